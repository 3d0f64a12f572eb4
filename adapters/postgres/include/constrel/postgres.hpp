#pragma once

#include <memory>
#include <string_view>
#include <utility>

#include "constrel/association.hpp"
#include "constrel/postgres/connection.hpp"

namespace constrel::postgres {

/// A pool of connections to one PostgreSQL database.
using Database = BasicDatabase<Access::write, Postgres>;

/// Takes a URL or a conninfo string, as libpq does. It connects on first use, but throws `ConfigurationError` at once
/// if `target` is malformed.
[[nodiscard, gnu::cold]] inline Database open(std::string_view target, Options options = {}) {
  auto connector = std::make_unique<detail::pg::Connector>(target, options);
  return Database(detail::open_pool(std::move(connector), options));
}

}  // namespace constrel::postgres
