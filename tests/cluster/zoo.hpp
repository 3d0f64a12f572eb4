#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "constrel/cluster.hpp"
#include "support/engine.hpp"

namespace cluster_zoo {

using namespace constrel;

struct Keeper {
  Id<Keeper> id{};
  std::string name{};
};
struct Dog {
  Id<Dog> id{};
  std::string name{};
};

struct Keepers : Table<Keeper, "keepers"> {
  column<&Keeper::id, primary_key> id;
  column<&Keeper::name> name;
};
struct Dogs : Table<Dog, "dogs", stored_in<"animals">> {
  column<&Dog::id, primary_key> id;
  column<&Dog::name> name;
};
inline constexpr Keepers keepers;
inline constexpr Dogs dogs;

/// Gives each entry an empty database of its own, with both tables and one row in each that holds the entry's name. As
/// nothing is replicated, a read shows where it went.
inline ClusterConfig labelled(std::vector<DatabaseConfig> entries) {
  for (DatabaseConfig& entry : entries) {
    if (!entry.url.empty()) continue;
    entry.url = test::fresh_url();
    const AnyDatabase db = open(entry.url);
    db.create_tables(keepers, dogs);
    db.insert(keepers, {.name = entry.name});
    db.insert(dogs, {.name = entry.name});
  }
  return {entries};
}

/// The entries that serve each table, as `keepers/dogs`.
template <class Db>
std::string served(const Db& db) {
  return db.find(keepers, 1).name + "/" + db.find(dogs, 1).name;
}

}  // namespace cluster_zoo
