#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/cluster/config.hpp"
#include "constrel/cluster/replica_set.hpp"
#include "constrel/cluster/url.hpp"

namespace constrel::detail {

/// One shard of one database: a writer and its replicas.
struct Site {
  const DatabaseConfig* entry = nullptr;
  std::shared_ptr<PoolBackend> writer{};
  /// Read-only connections to the writer, so that the engine stops raw SQL that reaches it in place of a replica. For
  /// a database in memory, which cannot have them, it is `writer`.
  std::shared_ptr<PoolBackend> guarded{};
  std::vector<std::unique_ptr<ReplicaSet>> by_role{};  ///< Null where it has no replica in that role.
  bool replicated = false;
};

/// Everything that a cluster's handles share. Only the pools and the replicas' health change after construction.
class Topology {
 public:
  static constexpr std::size_t writing = 0;
  static constexpr std::size_t reading = 1;

  /// The shards that share a `stored_in` name.
  struct Database {
    std::string_view name;
    std::vector<Site*> sites{};

    [[nodiscard]] bool sharded() const noexcept { return sites.size() > 1 || sites[0]->entry->shard != default_shard; }
    [[nodiscard]] Site* find(std::string_view shard) const noexcept {
      const auto found = std::ranges::find_if(sites, [&](const Site* site) { return site->entry->shard == shard; });
      return found == sites.end() ? nullptr : *found;
    }
  };

  explicit Topology(const ClusterConfig& config)
      : config_(config.resolved()), roles_{config_.writing_role, config_.reading_role} {
    databases_.push_back({config_.default_database().stored_in});
    for (const DatabaseConfig& entry : config_.databases) {
      if (std::ranges::find(roles_, entry.role) == roles_.end()) roles_.emplace_back(entry.role);
      if (std::ranges::find(shards_, entry.shard) == shards_.end()) shards_.emplace_back(entry.shard);
    }
    for (const DatabaseConfig& entry : config_.databases) {
      if (!entry.replica) add_writer(entry);
    }
    for (const DatabaseConfig& entry : config_.databases) {
      if (entry.replica) add_replica(entry);
    }
  }
  Topology(const Topology&) = delete;
  Topology& operator=(const Topology&) = delete;
  ~Topology() = default;

  [[nodiscard]] const ClusterConfig& config() const noexcept { return config_; }
  /// The default database comes first.
  [[nodiscard]] const std::vector<Database>& databases() const noexcept { return databases_; }
  [[nodiscard]] const std::vector<std::unique_ptr<Site>>& sites() const noexcept { return sites_; }
  [[nodiscard]] const std::vector<std::string_view>& shards() const noexcept { return shards_; }
  [[nodiscard]] std::string_view role_name(std::size_t role) const noexcept { return roles_[role]; }

  [[nodiscard]] std::size_t role_index(std::string_view name) const { return index_in(roles_, name, "role"); }
  [[nodiscard]] std::size_t shard_index(std::string_view name) const { return index_in(shards_, name, "shard"); }

  /// `primary` always means the default database, since tables without `stored_in` ask for it by that name.
  [[nodiscard]] std::size_t database_index(std::string_view name) const {
    return name == "primary" || name.empty() ? 0 : search_databases(name);
  }

  /// A database's shards. Its default entry is one of them unless it has other migrations, and so other tables.
  [[nodiscard]] std::vector<std::string> shards_of(std::string_view database) const {
    const std::vector<Site*>& sites = databases_[database_index(database)].sites;
    std::vector<std::string> names;
    for (const Site* site : sites) {
      const auto is_sibling = [&](const Site* other) {
        return other != site && other->entry->migrations_paths == site->entry->migrations_paths;
      };
      if (site->entry->shard != default_shard || sites.size() == 1 || std::ranges::any_of(sites, is_sibling)) {
        names.push_back(site->entry->shard);
      }
    }
    return names;
  }

  template <class F>
  void each_replica(const F& visit) const {
    for (const auto& site : sites_) {
      for (const auto& set : site->by_role) {
        if (set == nullptr) continue;
        for (const auto& replica : set->replicas()) visit(*replica);
      }
    }
  }

  template <class F>
  void each_pool(const F& visit) const {
    for (const auto& site : sites_) {
      visit(*site->writer);
      visit(*site->guarded);
    }
    each_replica([&](const Replica& replica) { visit(replica.pool()); });
  }

 private:
  [[nodiscard]] static std::size_t index_in(const std::vector<std::string_view>& names, std::string_view name,
                                            std::string_view kind) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) refuse_name(names, name, kind);
    return static_cast<std::size_t>(found - names.begin());
  }

  [[noreturn, gnu::cold]] static void refuse_name(const std::vector<std::string_view>& names, std::string_view name,
                                                  std::string_view kind) {
    std::string message = "there is no " + std::string(kind) + " '" + std::string(name) + "'; the configuration has";
    for (const std::string_view& known : names) message.append(&known == names.data() ? " " : ", ").append(known);
    throw ConnectionNotEstablished(message);
  }

  [[nodiscard, gnu::noinline]] std::size_t search_databases(std::string_view name) const {
    for (std::size_t i = 0; i < databases_.size(); ++i) {
      if (databases_[i].name == name) return i;
    }
    refuse_database(name);
  }

  [[noreturn, gnu::cold]] void refuse_database(std::string_view name) const {
    std::vector<std::string_view> names;
    names.reserve(databases_.size());
    for (const Database& database : databases_) names.push_back(database.name);
    refuse_name(names, name, "database");
  }

  void add_writer(const DatabaseConfig& entry) {
    Site& site = *sites_.emplace_back(std::make_unique<Site>(Site{.entry = &entry}));
    site.by_role.resize(roles_.size());
    const std::string url = url_following_promotion(entry.url);
    site.writer = open_entry(entry, url, entry.options);
    Options read_only = entry.options;
    read_only.read_only = true;
    site.guarded =
        site.writer->lender().connector().single_connection() ? site.writer : open_entry(entry, url, read_only);

    auto database = std::ranges::find(databases_, entry.stored_in, &Database::name);
    if (database == databases_.end()) database = databases_.insert(database, {entry.stored_in});
    database->sites.push_back(&site);
  }

  void add_replica(const DatabaseConfig& entry) {
    Site& site = *std::ranges::find(databases_, entry.stored_in, &Database::name)->find(entry.shard);
    std::unique_ptr<ReplicaSet>& set = site.by_role[role_index(entry.role)];
    if (set == nullptr) set = std::make_unique<ReplicaSet>();
    set->add(entry);
    if (site.entry->fallback_to_writer) set->allow_fallback();
    if (set->replicas().back()->pool().engine({}) != site.writer->engine({})) {
      refuse_entry(entry, "has another adapter than its writer");
    }
    site.replicated = true;
  }

  ClusterConfig config_;
  std::vector<std::string_view> roles_;
  std::vector<std::string_view> shards_;
  std::vector<Database> databases_;
  std::vector<std::unique_ptr<Site>> sites_;
};

}  // namespace constrel::detail
