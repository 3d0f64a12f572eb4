#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "constrel/migration.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace test::migration {

namespace ddl = constrel::detail::ddl;
using Catch::Contains;
using Versions = std::vector<std::int64_t>;
using Migrations = std::vector<constrel::Migration>;
using Change = std::function<void(constrel::Schema&)>;

/// The rows of a query that gives integers and text, as `1,a;2,b`.
inline std::string rows(const Db& db, const std::string& sql) {
  ddl::Strings lines;
  for (const ddl::Strings& row : ddl::Session(db.backend()).query(sql)) lines.push_back(ddl::join(row, ","));
  return ddl::join(lines, ";");
}

inline std::string versions(const Db& db) {
  ddl::Session session(db.backend());
  return ddl::join(ddl::stored_versions(session), ",");
}

/// The application's schema, one fact a line, apart from the order of columns and the spelling of definitions.
inline std::string shape(const Db& db) {
  ddl::Session session(db.backend());
  ddl::Strings facts = session.values(
      session.on_postgres()
          ? "SELECT conname::text FROM pg_constraint WHERE contype = 'c' AND connamespace = 'public'::regnamespace "
            "UNION ALL SELECT proname::text FROM pg_proc WHERE pronamespace = 'public'::regnamespace"
          : "SELECT name FROM sqlite_master WHERE type = 'trigger'");
  if (!session.on_postgres()) {
    for (const std::string& sql : session.values("SELECT sql FROM sqlite_master WHERE type = 'table'")) {
      for (const ddl::Token& token : ddl::tokenize(sql)) {
        if (token.name().starts_with("chk_")) facts.push_back(token.name());
      }
    }
  }
  for (const ddl::LiveTable& table : ddl::read_catalog(session).tables) {
    if (table.name == ddl::versions_table) continue;
    facts.push_back(ddl::cat({table.name, " key ", ddl::join(table.primary_key)}));
    for (const ddl::LiveColumn& column : table.columns) {
      facts.push_back(ddl::cat({table.name, ".", column.name, " ", ddl::lower(column.type_sql),
                                column.null ? "" : " required", " =", column.default_sql}));
    }
    for (const ddl::LiveIndex& index : table.indexes) {
      facts.push_back(ddl::cat({index.name, " (", ddl::join(index.columns), ")", index.unique ? " unique" : "",
                                index.partial ? " partial" : "", index.valid ? "" : " invalid"}));
    }
    for (const ddl::LiveForeignKey& key : table.foreign_keys) {
      facts.push_back(ddl::cat({table.name, " (", ddl::join(key.columns), ") -> ", key.to_table, " ", key.on_delete,
                                key.deferred ? " deferred" : ""}));
    }
  }
  std::sort(facts.begin(), facts.end());
  return ddl::join(facts, "\n");
}

/// Runs one migration that is newer than all before it.
inline void apply_change(const Db& db, const Change& change) {
  static std::int64_t version = 1000;
  constrel::migrate(db, {{++version, "change", change}});
}

/// Artists, and albums that are deleted with them.
inline void create_music(constrel::Schema& s) {
  s.create_table("artists", [](auto& t) { t.string("name", {.unique = true}); });
  s.create_table("albums", [](auto& t) {
    t.references("artist", {.null = false, .on_delete = "cascade"});
    t.string("title", {.null = false, .default_value = "it's new"});
    t.integer("year");
  });
}

inline Db music_database() {
  Db db = fresh_database();
  constrel::migrate(db, {{1, "create_music", create_music}});
  db.execute(R"(INSERT INTO artists (name) VALUES ('Nina'), ('Ella');
                INSERT INTO albums (artist_id, title, year) VALUES (1, 'Pastel', 1965), (2, 'Swings', NULL))");
  return db;
}

}  // namespace test::migration
