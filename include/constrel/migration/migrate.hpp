#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "constrel/migration/migrator.hpp"
#include "constrel/runtime/database.hpp"

namespace constrel {

/// Where one version stands.
struct MigrationStatus {
  std::string version{};  ///< As `schema_migrations` holds it.
  std::string name{};
  bool applied = false;
  bool known = true;  ///< False for a version that only the database has, such as another application's.
};

namespace detail::ddl {

[[nodiscard]] inline std::vector<MigrationStatus> status(const std::shared_ptr<Backend>& backend,
                                                         const std::vector<Migration>& migrations) {
  Session session(backend);
  Strings stored = stored_versions(session);
  std::vector<MigrationStatus> lines;
  for (const Migration* migration : in_order(migrations)) {
    const std::size_t rows =
        std::erase_if(stored, [&](const auto& row) { return is_version(row, migration->version); });
    lines.push_back({std::to_string(migration->version), migration->name, rows > 0});
  }
  for (const std::string& row : stored) {
    const auto place = std::find_if(lines.begin(), lines.end(), [&](const MigrationStatus& line) {
      return to_integer(line.version) > to_integer(row);
    });
    lines.insert(place, {.version = row, .applied = true, .known = false});
  }
  return lines;
}

}  // namespace detail::ddl

/// Runs the migrations that the database lacks, oldest first, and returns their versions. Another process that does
/// the same waits its turn. A failure undoes the migration it happens in, and keeps those before.
template <class... Dialects>
std::vector<std::int64_t> migrate(const BasicDatabase<Access::write, Dialects...>& db,
                                  const std::vector<Migration>& migrations, const MigrateOptions& options = {}) {
  return detail::ddl::Migrator(db.backend(), options).run(migrations, false);
}

/// Undoes the newest of these migrations that has run, or several, and returns their versions. If any of them cannot
/// be undone, throws `IrreversibleMigration` and undoes none.
template <class... Dialects>
std::vector<std::int64_t> rollback(const BasicDatabase<Access::write, Dialects...>& db,
                                   const std::vector<Migration>& migrations, const MigrateOptions& options = {}) {
  return detail::ddl::Migrator(db.backend(), options).run(migrations, true);
}

/// Every version in the list or in the database, oldest first.
template <Access Allowed, class... Dialects>
[[nodiscard]] std::vector<MigrationStatus> migration_status(const BasicDatabase<Allowed, Dialects...>& db,
                                                            const std::vector<Migration>& migrations) {
  return detail::ddl::status(db.backend(), migrations);
}

}  // namespace constrel
