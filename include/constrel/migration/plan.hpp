#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/schema_calls.hpp"
#include "constrel/migration/session.hpp"

namespace constrel {

/// How far `migrate` or `rollback` goes, and what it says on the way.
struct MigrateOptions {
  /// The version to end at; 0 is before the first. `migrate` rolls back what is newer.
  std::optional<std::int64_t> to{};
  /// The most migrations to run. `rollback` with neither this nor `to` runs one.
  std::optional<std::size_t> steps{};
  /// Prints the SQL and changes nothing.
  bool dry_run = false;
  /// Takes each line of progress, or the SQL of a dry run. Without it, only a dry run prints, to standard output.
  std::function<void(std::string_view)> log{};
  /// How long to wait for another migrator.
  std::chrono::milliseconds lock_timeout = std::chrono::hours(1);
};

namespace detail::ddl {

/// One migration in one direction.
struct Planned {
  std::int64_t version = 0;
  std::string label{};
  bool up = true;
  bool atomic = true;
  std::vector<Step> steps{};
};

[[nodiscard]] inline std::string label_of(const Migration& migration) {
  return cat({std::to_string(migration.version), " ", migration.name});
}

/// Rails reads each row as a number, so `001` is version 1.
[[nodiscard]] inline bool is_version(std::string_view stored, std::int64_t version) {
  while (stored.starts_with('0')) stored.remove_prefix(1);
  return stored == std::to_string(version);
}

/// The row of `schema_migrations` that records this version; empty if there is none.
[[nodiscard]] inline std::string row_for(const Strings& stored, std::int64_t version) {
  for (const std::string& row : stored) {
    if (is_version(row, version)) return row;
  }
  return {};
}

/// Oldest first. Throws if the list itself is wrong.
[[nodiscard]] inline std::vector<const Migration*> in_order(const std::vector<Migration>& migrations) {
  std::vector<const Migration*> sorted;
  for (const Migration& migration : migrations) {
    if (migration.version <= 0) throw MigrationError("migration " + label_of(migration) + " needs a version above 0");
    if (!migration.change) throw MigrationError("migration " + label_of(migration) + " has no function");
    const auto place = std::partition_point(sorted.begin(), sorted.end(),
                                            [&](const Migration* other) { return other->version < migration.version; });
    if (place != sorted.end() && (*place)->version == migration.version) {
      throw MigrationError(cat({"migrations ", label_of(**place), " and ", label_of(migration), " have one version"}));
    }
    sorted.insert(place, &migration);
  }
  return sorted;
}

inline void check_fits_transaction(const Step& step, Engine engine) {
  if (step.sort == Step::Sort::concurrent) {
    throw MigrationError(step.title + " is concurrent, so the migration must call disable_ddl_transaction()");
  }
  for (const ScriptStatement& statement : split_script(step.script, engine)) {
    if (!statement.controls_transaction()) continue;
    throw MigrationError(cat({statement.sql,
                              " would break the migration's own transaction: leave it out, or call "
                              "disable_ddl_transaction()"}));
  }
}

[[nodiscard]] inline Planned plan_one(const Migration& migration, bool up, Engine engine) {
  try {
    const auto record = [engine](const std::function<void(Schema&)>& function) {
      Recording recording{.engine = engine};
      Schema schema(recording);
      function(schema);
      return recording;
    };
    const bool explicit_down = !up && migration.down;
    const Recording recording = record(explicit_down ? migration.down : migration.change);
    Planned planned{migration.version, label_of(migration), up, recording.atomic,
                    up || explicit_down ? recording.forwards() : recording.backwards()};
    if (planned.atomic) {
      for (const Step& step : planned.steps) check_fits_transaction(step, engine);
    }
    return planned;
  } catch (Error& error) {
    add_context(error, "migration " + label_of(migration));
    throw;
  }
}

/// Everything that a run will do. Each function is called here, so whatever it throws comes before any change.
[[nodiscard]] inline std::vector<Planned> plan(const std::vector<Migration>& migrations, const Strings& stored,
                                               const MigrateOptions& options, bool rolling_back, Engine engine) {
  const std::vector<const Migration*> sorted = in_order(migrations);
  if (options.to.value_or(0) != 0 &&
      std::none_of(sorted.begin(), sorted.end(), [&](const Migration* m) { return m->version == *options.to; })) {
    throw MigrationError("no migration has the version " + std::to_string(*options.to));
  }
  const std::size_t limit = options.steps.value_or(rolling_back && !options.to ? 1 : sorted.size());
  const std::int64_t target = options.to.value_or(rolling_back ? 0 : INT64_MAX);
  std::vector<Planned> planned;
  for (auto newest = sorted.rbegin(); newest != sorted.rend() && planned.size() < limit; ++newest) {
    if ((*newest)->version <= target || row_for(stored, (*newest)->version).empty()) continue;
    planned.push_back(plan_one(**newest, false, engine));
  }
  for (const Migration* migration : sorted) {
    if (rolling_back || planned.size() == limit || migration->version > target) break;
    if (row_for(stored, migration->version).empty()) planned.push_back(plan_one(*migration, true, engine));
  }
  return planned;
}

}  // namespace detail::ddl
}  // namespace constrel
