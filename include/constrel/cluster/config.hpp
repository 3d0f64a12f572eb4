#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/runtime/options.hpp"
#include "constrel/types/error.hpp"

namespace constrel {

/// One server or file of a cluster: an entry of `database.yml`.
struct DatabaseConfig {
  std::string name = "primary";
  /// What `constrel::open` takes. It may hold a password.
  std::string url{};
  Options options{};

  /// The name that its tables give to `stored_in`. Empty: from `name`.
  std::string stored_in{};
  /// Empty: `shard_X` for an entry called `NAME_shard_X`, otherwise `default`.
  std::string shard{};
  /// Empty: the cluster's reading role for a replica, otherwise its writing role.
  std::string role{};

  /// Implied by `replica_of`, and by the name `NAME_replica` unless `role` is the writing role.
  bool replica = false;
  /// The `name` of its writer. Empty: from its own name.
  std::string replica_of{};
  /// A replica further behind than this gets no reads; zero allows any lag.
  std::chrono::milliseconds max_replica_lag{0};
  /// How often a replica's lag is measured, and how long a dead one rests.
  std::chrono::milliseconds replica_check_interval{1000};
  /// Reads go to the writer while every replica is out. Set it on the writer or on a replica.
  bool fallback_to_writer = false;
  /// False keeps its rows out of query caches.
  bool query_cache = true;

  /// False keeps the `db:` tasks away. They never touch a replica.
  bool database_tasks = true;
  std::vector<std::string> migrations_paths{};
  /// The file of its schema dump. Unset: the usual name. Empty: no dump.
  std::optional<std::string> schema_dump{};

  /// Where it was written, such as `config/database.yml:12`, for error messages.
  std::string origin{};
};

/// The databases of one environment.
struct ClusterConfig {
  std::vector<DatabaseConfig> databases{};
  std::string environment{};
  std::string writing_role = "writing";
  std::string reading_role = "reading";

  /// A copy in which every entry's `stored_in`, `shard`, `role`, `replica` and `replica_of` are filled in. Throws
  /// `ConfigurationError` if the entries contradict each other.
  [[nodiscard]] ClusterConfig resolved() const;

  /// The entry with this name, or null.
  [[nodiscard]] const DatabaseConfig* find(std::string_view name) const noexcept {
    const auto found = std::ranges::find(databases, name, &DatabaseConfig::name);
    return found == databases.end() ? nullptr : &*found;
  }

  /// The entry that holds tables without `stored_in`: `primary`, or else the first writer.
  [[nodiscard]] const DatabaseConfig& default_database() const {
    if (const DatabaseConfig* primary = find("primary"); primary != nullptr && !primary->replica) return *primary;
    const auto first = std::ranges::find(databases, false, &DatabaseConfig::replica);
    if (first == databases.end()) throw ConfigurationError("the configuration has no database that takes writes");
    return *first;
  }
};

namespace detail {

inline constexpr std::string_view default_shard = "default";

[[noreturn, gnu::cold]] inline void refuse_entry(const DatabaseConfig& entry, const std::string& problem) {
  throw ConfigurationError((entry.origin.empty() ? "" : entry.origin + ": ") + "database '" + entry.name + "' " +
                           problem);
}

/// Where `word` starts in `name` as a word of its own or followed by a number, or npos.
[[nodiscard]] inline std::size_t find_word(std::string_view name, std::string_view word) noexcept {
  for (std::size_t at = name.find(word); at != std::string_view::npos; at = name.find(word, at + 1)) {
    const char next = at + word.size() < name.size() ? name[at + word.size()] : '_';
    if ((at == 0 || name[at - 1] == '_') && (next == '_' || (next >= '0' && next <= '9'))) return at;
  }
  return std::string_view::npos;
}

/// The `NAME` of `NAME_replica` or `NAME_replica_2`; empty for other names.
[[nodiscard]] inline std::string_view replica_stem(std::string_view name) noexcept {
  const std::size_t at = find_word(name, "replica");
  return at == std::string_view::npos || at == 0 ? std::string_view{} : name.substr(0, at - 1);
}

/// Fills in `shard`, and `stored_in` unless the entry is a shard of the default database.
inline void place_writer(DatabaseConfig& entry) {
  const std::string& name = entry.name;
  const std::size_t at = find_word(name, "shard");
  std::string stem = name;
  if (at != std::string::npos && !name.ends_with("shard")) {
    stem = name.substr(0, at == 0 ? 0 : at - 1);
    if (entry.shard.empty()) entry.shard = name.substr(at);
  } else if (entry.shard.empty()) {
    entry.shard = default_shard;
  } else if (entry.shard != default_shard && name != "primary") {
    stem = name.ends_with("_" + entry.shard) ? name.substr(0, name.size() - entry.shard.size() - 1) : "";
  }
  if (entry.stored_in.empty()) entry.stored_in = stem;
}

/// A wrong guess would serve another database's rows, so a replica whose name says too little is refused.
[[nodiscard]] inline const DatabaseConfig& writer_of(const ClusterConfig& config, const DatabaseConfig& replica) {
  const auto writer_named = [&](std::string_view name) {
    const DatabaseConfig* found = config.find(name);
    return found != nullptr && !found->replica ? found : nullptr;
  };
  if (!replica.replica_of.empty()) {
    if (const DatabaseConfig* writer = writer_named(replica.replica_of)) return *writer;
    refuse_entry(replica, "is a replica of '" + replica.replica_of + "', which is not a writer in this environment");
  }
  const std::string_view name = replica.name;
  const std::string_view stem = replica_stem(name);
  if (const DatabaseConfig* writer = writer_named(stem.empty() ? name.substr(0, name.rfind('_')) : stem)) {
    return *writer;
  }
  const bool plain = stem == "read" || (name.starts_with("replica") && find_word(name, "shard") == std::string::npos);
  if (plain || (stem.empty() && std::ranges::count(config.databases, false, &DatabaseConfig::replica) == 1)) {
    return config.default_database();
  }
  refuse_entry(replica, "is a replica, but its name does not say of which writer: add `replica_of: NAME`");
}

inline void check_entry(const ClusterConfig& config, const DatabaseConfig& entry) {
  if (entry.name.empty()) refuse_entry(entry, "needs a name");
  if (config.find(entry.name) != &entry) refuse_entry(entry, "is configured twice");
  if (entry.url.empty()) refuse_entry(entry, "needs a url");
  if (entry.options.pool_size == 0) refuse_entry(entry, "needs a pool of at least 1");
  if (entry.replica == (entry.role == config.writing_role)) {
    refuse_entry(entry, entry.replica ? "is a replica, so it cannot have the writing role"
                                      : "has the role '" + entry.role + "', so it needs `replica: true`");
  }
  for (const DatabaseConfig* other = config.databases.data(); other != &entry && !entry.replica; ++other) {
    if (!other->replica && other->stored_in == entry.stored_in && other->shard == entry.shard) {
      refuse_entry(entry, "and '" + other->name + "' are both the writer of shard '" + entry.shard + "' of '" +
                              entry.stored_in + "'");
    }
  }
}

}  // namespace detail

inline ClusterConfig ClusterConfig::resolved() const {
  if (writing_role.empty() || reading_role.empty() || writing_role == reading_role) {
    throw ConfigurationError("the writing role and the reading role need two different names");
  }
  ClusterConfig config = *this;
  for (DatabaseConfig& entry : config.databases) {
    const std::string_view stem = detail::replica_stem(entry.name);
    const bool by_name = !stem.empty() && entry.role != writing_role && find(stem) != nullptr;
    entry.replica = entry.replica || by_name || !entry.replica_of.empty();
    if (entry.role.empty()) entry.role = entry.replica ? reading_role : writing_role;
    if (!entry.replica) detail::place_writer(entry);
  }
  std::string default_name = config.default_database().stored_in;
  if (default_name.empty()) default_name = "primary";
  for (DatabaseConfig& entry : config.databases) {
    if (!entry.replica && entry.stored_in.empty()) entry.stored_in = default_name;
  }
  for (DatabaseConfig& entry : config.databases) {
    if (entry.replica) {
      const DatabaseConfig& writer = detail::writer_of(config, entry);
      entry.replica_of = writer.name;
      entry.stored_in = writer.stored_in;
      entry.shard = writer.shard;
      entry.options.read_only = true;
      entry.database_tasks = false;
    }
    detail::check_entry(config, entry);
  }
  return config;
}

}  // namespace constrel
