#pragma once

#include <algorithm>
#include <cstdint>
#include <ctime>
#include <filesystem>
#include <string>
#include <vector>

#include "constrel/migration/migrate.hpp"
#include "constrel/migration/source.hpp"
#include "constrel/tasks/targets.hpp"

// The folder of `VERSION_name.hpp` files, and the `all.hpp` that lists them.
namespace constrel::detail::tasks {

struct MigrationFile {
  std::int64_t version = 0;
  std::string name{};
  std::string file{};
};

/// Oldest first.
[[nodiscard]] inline std::vector<MigrationFile> migration_files(const std::string& folder) {
  std::vector<MigrationFile> files;
  if (!std::filesystem::is_directory(folder)) return files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string file = entry.path().filename().string();
    const std::int64_t version = ddl::to_integer(file);
    const std::string start = std::to_string(version) + "_";
    if (version <= 0 || !file.starts_with(start) || !file.ends_with(".hpp")) continue;
    const auto later = std::ranges::upper_bound(files, version, {}, &MigrationFile::version);
    files.insert(later, {version, file.substr(start.size(), file.size() - start.size() - 4), file});
  }
  return files;
}

/// A runner that was built before a migration was written would otherwise report that there is nothing to do.
inline void require_compiled(const Target& target) {
  for (const MigrationFile& found : migration_files(target.migrations_folder())) {
    if (std::ranges::count(target.migrations, found.version, &Migration::version) > 0) continue;
    throw TaskError(cat({target.migrations_folder(), "/", found.file,
                         " is not compiled into this program; pass it to run_tasks, and rebuild"}));
  }
}

inline void require_migrated(const AnyDatabase& db, const Target& target) {
  for (const MigrationStatus& line : migration_status(db, target.migrations)) {
    if (!line.applied)
      throw TaskError(cat({"migration ", line.version, " ", line.name, " is pending; run db:migrate"}));
  }
}

/// The present time in UTC, or more if that would not come last.
[[nodiscard]] inline std::int64_t next_version(const Target& target) {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  char digits[32]{};
  (void)std::strftime(digits, sizeof digits, "%Y%m%d%H%M%S", ::gmtime_r(&now, &parts));
  std::int64_t newest = ddl::to_integer(digits) - 1;
  for (const MigrationFile& found : migration_files(target.migrations_folder()))
    newest = std::max(newest, found.version);
  for (const Migration& migration : target.migrations) newest = std::max(newest, migration.version);
  if (newest == INT64_MAX) throw TaskError("no version can follow " + std::to_string(newest));
  return newest + 1;
}

inline constexpr std::string_view list_mark = "// Written anew by each `generate`";

[[nodiscard]] inline std::string migration_list(const std::vector<MigrationFile>& files, std::string_view function) {
  std::string includes;
  std::string calls;
  for (const MigrationFile& found : files) {
    includes += cat({"#include ", ddl::source::literal(found.file), "\n"});
    calls += cat({"      migration_", std::to_string(found.version), "(),\n"});
  }
  return cat({list_mark, ", from the names of the files in this folder.\n#pragma once\n\n#include <vector>\n\n",
              includes, "\ninline std::vector<constrel::Migration> ", function, "() {\n  return {\n", calls,
              "  };\n}\n"});
}

}  // namespace constrel::detail::tasks
