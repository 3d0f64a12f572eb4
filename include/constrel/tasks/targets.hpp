#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "constrel/cluster/database_yml.hpp"
#include "constrel/migration/comparison.hpp"
#include "constrel/tasks/application.hpp"
#include "constrel/tasks/files.hpp"

// Which databases a task works on, and what the application has for each.
namespace constrel::detail::tasks {

inline constexpr const char* usual_config = "config/database.yml";

/// One writable database or shard.
struct Target {
  DatabaseConfig entry{};
  /// Its `stored_in` name; empty for the default database and its shards.
  std::string database{};
  std::vector<Migration> migrations{};
  std::function<void(AnyDatabase&)> seed{};
  ddl::Declarations tables{};
  std::string dump_file{};  ///< Empty if it keeps no dump.

  [[nodiscard]] std::string prefix() const { return database.empty() ? "" : database + "_"; }
  [[nodiscard]] std::string seed_file() const { return cat({"db/", prefix(), "seeds.sql"}); }
  [[nodiscard]] std::string migrations_folder() const {
    return entry.migrations_paths.empty() ? cat({"db/", prefix(), "migrate"}) : entry.migrations_paths.front();
  }
};

[[nodiscard]] inline std::string variable(const std::string& name) { return process_variable(name).value_or(""); }

[[nodiscard]] inline std::string environment_of(const Invocation& call) {
  for (const std::string& name : {call.environment, variable("CONSTREL_ENV"), variable("RAILS_ENV")}) {
    if (!name.empty()) return name;
  }
  return "development";
}

/// Unset if nothing names a database.
[[nodiscard]] inline std::optional<ClusterConfig> configuration(const Invocation& call,
                                                                const Application& application) {
  const std::string environment = environment_of(call);
  if (call.url.empty()) {
    if (!call.config.empty()) return read_database_yml(call.config, environment);
    if (application.config) return application.config(environment).resolved();
    if (file_exists(usual_config)) return read_database_yml(usual_config, environment);
  }
  ClusterConfig config;
  config.databases.push_back({.url = call.url.empty() ? variable("DATABASE_URL") : call.url, .stored_in = "primary"});
  if (config.databases.front().url.empty()) return std::nullopt;
  for (const OtherDatabase& other : application.others) {
    std::string name = other.name + "_DATABASE_URL";
    for (char& c : name) c = ddl::upper(c);
    const std::string url = call.url.empty() ? variable(name) : (other.name == call.database ? call.url : "");
    if (!url.empty()) config.databases.push_back({.name = other.name, .url = url, .stored_in = other.name});
  }
  return config;
}

[[nodiscard]] inline Target target_for(const DatabaseConfig& entry, const DatabaseConfig& usual,
                                       const Application& application) {
  Target target{.entry = entry, .database = entry.stored_in == usual.stored_in ? "" : entry.stored_in};
  if (target.database.empty()) {
    target.migrations = application.migrations;
    target.seed = application.seed;
  }
  for (const OtherDatabase& other : application.others) {
    if (other.name != entry.stored_in) continue;
    target.migrations.insert(target.migrations.end(), other.migrations.begin(), other.migrations.end());
    if (other.seed) target.seed = other.seed;
  }
  for (const ddl::DeclaredTable& table : application.tables) {
    const std::string_view home = table.description->facts->database;
    if (home == target.database || home == entry.stored_in) target.tables.push_back(table);
  }
  target.dump_file = entry.schema_dump.value_or(entry.name == usual.name ? "schema.sql" : entry.name + "_schema.sql");
  if (!target.dump_file.empty() && !ddl::has_text(target.dump_file, "/")) target.dump_file.insert(0, "db/");
  return target;
}

/// Every writer that takes tasks, the default one first; or the entry that `--database` names; or else all the shards
/// of the database that it names.
[[nodiscard]] inline std::vector<Target> select_targets(const ClusterConfig& config, const Invocation& call,
                                                        const Application& application) {
  const DatabaseConfig* named = config.find(call.database);
  if (named != nullptr && (named->replica || !named->database_tasks)) {
    throw TaskError(cat({"'", named->name, named->replica ? "' is a replica" : "' has database_tasks: false",
                         ", so no task runs on it"}));
  }
  const DatabaseConfig& usual = config.default_database();
  std::vector<Target> targets;
  Strings known;
  for (const DatabaseConfig& entry : config.databases) {
    if (entry.replica || !entry.database_tasks) continue;
    known.push_back(entry.name);
    if (!call.database.empty() && (named != nullptr ? &entry != named : entry.stored_in != call.database)) continue;
    targets.insert(&entry == &usual ? targets.begin() : targets.end(), target_for(entry, usual, application));
  }
  if (known.empty()) throw TaskError("every database of this environment has database_tasks: false");
  if (targets.empty()) throw UsageError(cat({"there is no database '", call.database, "', only ", ddl::join(known)}));
  return targets;
}

[[nodiscard]] inline std::vector<Target> find_targets(const Invocation& call, const Application& application) {
  const std::optional<ClusterConfig> config = configuration(call, application);
  if (!config) throw UsageError(cat({"name a database with --url, DATABASE_URL or ", usual_config}));
  for (const OtherDatabase& other : application.others) {
    const bool for_all = call.url.empty() && call.database.empty();
    if (!for_all || std::ranges::count(config->databases, other.name, &DatabaseConfig::stored_in) > 0) continue;
    throw ConfigurationError(
        cat({"the application has the database '", other.name, "', but its configuration does not"}));
  }
  return select_targets(*config, call, application);
}

/// For the generators that only write files, and so need no URL.
[[nodiscard]] inline Target find_target_offline(const Invocation& call, const Application& application) {
  if (!call.config.empty() || application.config || (call.url.empty() && file_exists(usual_config))) {
    return find_targets(call, application).front();
  }
  const DatabaseConfig usual{.stored_in = "primary"};
  return target_for(call.database.empty() ? usual : DatabaseConfig{.name = call.database, .stored_in = call.database},
                    usual, application);
}

}  // namespace constrel::detail::tasks
