#pragma once

// The tables of the pages on clusters.

#include <cstdint>
#include <string>

#include "constrel/cluster.hpp"

struct Order {
  constrel::Id<Order> id{};
  std::string customer{};
  std::int64_t total{};
};

struct Orders : constrel::Table<Order, "orders"> {
  column<&Order::id, constrel::primary_key> id;
  column<&Order::customer> customer;
  column<&Order::total> total;
};
inline constexpr Orders orders;

extern const constrel::Cluster cluster;
