#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "constrel/migration/comparison.hpp"
#include "constrel/runtime/database.hpp"

namespace constrel {

/// What `generate_migration` writes.
struct GenerateOptions {
  std::int64_t version = 0;
  std::string name{};
  /// Without this, a step that could destroy data or drop a constraint is written as a comment.
  bool allow_destructive = false;
};

namespace detail::ddl {

[[nodiscard]] inline std::vector<SchemaDifference> differences(std::vector<Finding> findings) {
  std::vector<SchemaDifference> list;
  for (Finding& finding : findings) {
    if (!finding.difference.message.empty()) list.push_back(std::move(finding.difference));
  }
  return list;
}

[[nodiscard]] inline std::string migration_source(const std::vector<Finding>& findings,
                                                  const GenerateOptions& options) {
  using Phase = Finding::Phase;
  if (options.version <= 0) throw MigrationError("generate_migration needs a version above 0");
  Strings statements;
  for (const Phase phase : {Phase::old_keys, Phase::columns, Phase::keys, Phase::foreign_keys, Phase::removals}) {
    for (const Finding& finding : findings) {
      if (finding.phase != phase) continue;
      const std::string reason = source::remark(finding.difference.message);
      if (finding.remedy.empty()) {
        if (!reason.empty()) statements.push_back(cat({"// To be written by hand: ", reason, "."}));
      } else if (finding.destructive && !options.allow_destructive) {
        statements.push_back(cat({"// Destructive, so left out: ", reason, ".\n// ", finding.remedy}));
      } else {
        statements.push_back(finding.remedy);
      }
    }
  }
  return source::migration_file(options.version, options.name, statements);
}

}  // namespace detail::ddl

/// Every difference between these tables and the database; empty if they agree. Other tables are not looked at.
template <Access Allowed, class... Dialects, TableType... Tables>
[[nodiscard]] std::vector<SchemaDifference> verify_schema(const BasicDatabase<Allowed, Dialects...>& db,
                                                          const Tables&... tables) {
  return detail::ddl::differences(detail::ddl::compare_schema(db.backend(), {tables...}));
}

/// The source of a header with the migration that would remove those differences.
template <Access Allowed, class... Dialects, TableType... Tables>
[[nodiscard]] std::string generate_migration(const BasicDatabase<Allowed, Dialects...>& db,
                                             const GenerateOptions& options, const Tables&... tables) {
  return detail::ddl::migration_source(detail::ddl::compare_schema(db.backend(), {tables...}), options);
}

}  // namespace constrel
