#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/cluster/database_yml.hpp"
#include "constrel/cluster/router.hpp"
#include "constrel/cluster/shard_set.hpp"

namespace constrel {

/// One replica as the cluster last saw it.
struct ReplicaStatus {
  std::string name{};
  ReplicaState state = ReplicaState::up;
  PoolStatistics pool{};
};

/// A handle on several databases, with every call of a single one. Each table's statements go to the database that it
/// is `stored_in`. Choosing a role or a shard gives a new handle on the same pools.
template <Access Allowed>
class BasicCluster : public BasicDatabase<Allowed, Sqlite, Postgres> {
  using Base = BasicDatabase<Allowed, Sqlite, Postgres>;

 public:
  /// Checks the configuration. Nothing connects until it is used.
  explicit BasicCluster(const ClusterConfig& config)
    requires(Allowed == Access::write)
      : Base(detail::Router::make_root(config)) {}

  /// For the library.
  explicit BasicCluster(std::shared_ptr<detail::Router> router) noexcept : Base(std::move(router)) {}

  /// The cluster that a Rails `database.yml` describes for this environment.
  [[nodiscard]] static BasicCluster from_yaml(const std::string& path, std::string_view environment)
    requires(Allowed == Access::write)
  {
    return BasicCluster(read_database_yml(path, environment));
  }

  /// The replicas, or the writer of a database that has none. A write through this handle does not compile.
  [[nodiscard]] BasicCluster<Access::read> reading() const { return BasicCluster<Access::read>(router().reading()); }

  /// The same for a role with any name. The writing role reads from the writer.
  [[nodiscard]] BasicCluster<Access::read> reading(std::string_view role) const {
    return with<Access::read>(routing().in_role(topology().role_index(role), true));
  }

  /// A role chosen at run time, for all databases or for one. A write in a reading role throws `ReadOnlyError`.
  [[nodiscard]] BasicCluster role(std::string_view name, std::string_view only_database = {}) const {
    return with(routing().in_role(topology().role_index(name), Allowed == Access::read, only_database))
        .checked(only_database);
  }

  /// A shard of every database that has shards.
  [[nodiscard]] BasicCluster shard(std::string_view name) const { return BasicCluster(router().shard(name)); }

  /// A shard of one database.
  [[nodiscard]] BasicCluster shard(std::string_view name, std::string_view only_database) const {
    return with(routing().on_shard(name, only_database)).checked(only_database);
  }

  /// Sends transactions and raw SQL to this database. Tables still go where they are stored.
  [[nodiscard]] BasicCluster database(std::string_view name) const {
    return changed(&detail::Routing::own, topology().database_index(name));
  }

  /// This handle, and all that come from it, throw `ShardSwapProhibited` when asked for another shard.
  [[nodiscard]] BasicCluster lock_shard() const { return changed(&detail::Routing::shard_locked, true); }

  /// May write from inside a transaction on another database or shard. Such a write commits on its own.
  [[nodiscard]] BasicCluster allow_cross_database_writes() const {
    return changed(&detail::Routing::cross_database_writes, true);
  }

  /// Has a new query cache, which it shares with the handles that come from it. Keep it for one request or job.
  [[nodiscard]] BasicCluster cached(const QueryCacheLimits& limits = {}) const {
    return changed(&detail::Routing::cache,
                   limits.entries == 0 ? nullptr : std::make_shared<detail::QueryCache>(limits));
  }

  /// Neither uses nor fills a query cache.
  [[nodiscard]] BasicCluster uncached() const { return cached({.entries = 0}); }

  /// Runs queries on every shard of their database, in this handle's role.
  [[nodiscard]] ShardSet<BasicCluster> all_shards() const { return ShardSet<BasicCluster>(*this, std::nullopt); }

  /// The same for these shards.
  [[nodiscard]] ShardSet<BasicCluster> shards(std::vector<std::string> names) const {
    return ShardSet<BasicCluster>(*this, std::move(names));
  }

  /// The shard that a database's statements go to; by default, the handle's own database.
  [[nodiscard]] std::string_view current_shard(std::string_view name = {}) const { return routing().route(name).shard; }

  /// The role that a database's statements run in.
  [[nodiscard]] std::string_view current_role(std::string_view name = {}) const {
    return topology().role_name(routing().route(name).role);
  }

  /// The resolved configuration.
  [[nodiscard]] const ClusterConfig& config() const noexcept { return topology().config(); }

  /// Every replica of every database.
  [[nodiscard]] std::vector<ReplicaStatus> replicas() const {
    std::vector<ReplicaStatus> found;
    topology().each_replica([&](const detail::Replica& replica) {
      found.push_back({replica.name(), replica.state(), replica.pool().statistics({})});
    });
    return found;
  }

  /// For the library.
  [[nodiscard]] const detail::Routing& routing() const noexcept { return router().routing(); }

 private:
  [[nodiscard]] const detail::Router& router() const noexcept {
    return static_cast<const detail::Router&>(*this->backend());
  }
  [[nodiscard]] const detail::Topology& topology() const noexcept { return *routing().topology; }

  template <Access Other = Allowed>
  [[nodiscard]] static BasicCluster<Other> with(detail::Routing choices) {
    return BasicCluster<Other>(std::make_shared<detail::Router>(std::move(choices)));
  }

  template <class T>
  [[nodiscard]] BasicCluster changed(T detail::Routing::* choice, std::type_identity_t<T> value) const {
    detail::Routing copy = routing();
    copy.*choice = std::move(value);
    return with(std::move(copy));
  }

  [[nodiscard]] BasicCluster checked(std::string_view name) const {
    if (!name.empty()) (void)routing().route(name);
    return *this;
  }
};

/// The handle that a program starts with: the writers, on the default shard.
using Cluster = BasicCluster<Access::write>;

/// A handle whose writes do not compile.
using ReadingCluster = BasicCluster<Access::read>;

}  // namespace constrel
