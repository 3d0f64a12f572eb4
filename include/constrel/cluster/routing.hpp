#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/cluster/query_cache.hpp"
#include "constrel/cluster/topology.hpp"
#include "constrel/cluster/write_log.hpp"

namespace constrel {

/// A handle that is locked to one shard was asked for another.
class ShardSwapProhibited : public Error {
 public:
  using Error::Error;
};

namespace detail {

/// Where one database's statements go.
struct Route {
  std::string_view database{};
  std::string_view shard = default_shard;
  std::size_t role = Topology::writing;
  bool read_only = false;
  Site* site = nullptr;  ///< Null if the database lacks this shard or role, which is an error only when it is used.
  ReplicaSet* replicas = nullptr;
  PoolBackend* pool = nullptr;  ///< Null if one of `replicas` has to be picked.
};

/// What a handle has chosen. Each choice makes a changed copy.
struct Routing {
  explicit Routing(const ClusterConfig& config) : topology(std::make_shared<Topology>(config)) {
    for (const Topology::Database& database : topology->databases()) routes.push_back({.database = database.name});
    // The default entry serves the default shard even if its name makes it another.
    routes[0].shard = topology->config().default_database().shard;
    for (std::size_t i = 0; i < routes.size(); ++i) connect(i);
  }

  /// For one database, or for all if `database` is empty.
  [[nodiscard]] Routing in_role(std::size_t role, bool read_only, std::string_view database = {}) const {
    return changed(database, [&](Route& route, const Topology::Database& /*sites*/) {
      route.role = role;
      route.read_only = read_only || role != Topology::writing;
    });
  }

  /// Databases that have no shards stay as they are.
  [[nodiscard]] Routing on_shard(std::string_view name, std::string_view database = {}) const {
    const std::string_view shard = topology->shards()[topology->shard_index(name)];
    return changed(database, [&](Route& route, const Topology::Database& sites) {
      if (database.empty() && !sites.sharded()) return;
      if (shard_locked && route.shard != shard) {
        throw ShardSwapProhibited("this handle is locked to shard '" + std::string(route.shard) +
                                  "', so it cannot switch to '" + std::string(shard) + "'");
      }
      route.shard = shard;
    });
  }

  /// The database of a call that names none is the handle's own.
  [[nodiscard]] const Route& route(std::string_view database) const {
    const Route& found = routes[database.empty() ? own : topology->database_index(database)];
    if (found.site == nullptr) refuse(found);
    return found;
  }

  std::shared_ptr<Topology> topology;
  std::vector<Route> routes{};  ///< In the order of the topology's databases.
  std::size_t own = 0;          ///< The database for transactions and raw SQL.
  bool shard_locked = false;
  bool cross_database_writes = false;
  std::shared_ptr<QueryCache> cache{};
  std::shared_ptr<WriteLog> writes{};

 private:
  template <class Change>
  [[nodiscard]] Routing changed(std::string_view database, const Change& change) const {
    Routing copy = *this;
    const std::size_t only = topology->database_index(database);
    for (std::size_t i = 0; i < routes.size(); ++i) {
      if (!database.empty() && i != only) continue;
      change(copy.routes[i], topology->databases()[i]);
      copy.connect(i);
    }
    return copy;
  }

  // A database without replicas reads from its writer, so that one program serves development and production.
  void connect(std::size_t index) {
    Route& route = routes[index];
    Site* site = topology->databases()[index].find(route.shard);
    route.replicas = site == nullptr ? nullptr : site->by_role[route.role].get();
    route.site = route.replicas != nullptr || route.role <= Topology::reading ? site : nullptr;
    route.pool = nullptr;
    if (route.site != nullptr && route.replicas == nullptr) {
      route.pool = (route.read_only ? site->guarded : site->writer).get();
    }
  }

  [[noreturn, gnu::cold]] void refuse(const Route& route) const {
    const std::string database = "database '" + std::string(route.database) + "'";
    const std::string shard = "shard '" + std::string(route.shard) + "'";
    if (topology->databases()[topology->database_index(route.database)].find(route.shard) == nullptr) {
      throw ConnectionNotEstablished(database + " has no " + shard + "; choose one of its own with shard(name)");
    }
    throw ConnectionNotEstablished(database + " has no replica with the role '" +
                                   std::string(topology->role_name(route.role)) + "' on " + shard);
  }
};

}  // namespace detail
}  // namespace constrel
