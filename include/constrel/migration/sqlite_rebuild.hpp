#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/introspect.hpp"
#include "constrel/migration/session.hpp"
#include "constrel/migration/sqlite_ddl.hpp"

namespace constrel::detail::ddl {

/// A column whose values are to be computed anew.
struct Conversion {
  std::string column{};
  std::string sql{};
};

[[nodiscard]] inline bool is_rowid(const TableText& table, const Element& column) {
  if (table.without_rowid || !same_word(trim(column.type_text), "INTEGER")) return false;
  for (const Element& element : table.elements) {
    for (const Clause& clause : element.clauses) {
      if (clause.rule == Clause::Rule::primary_key && same_words(clause.columns, {column.name})) return true;
    }
  }
  return false;
}

/// The name under which the rowids of both tables can be copied; empty if there are none to copy, or a column has them.
[[nodiscard]] inline std::string rowid_name(TableText& before, TableText& after) {
  if (before.without_rowid || after.without_rowid) return {};
  for (const Element& element : after.elements) {
    for (const Clause& clause : element.clauses) {
      if (clause.rule != Clause::Rule::primary_key || clause.columns.size() != 1) continue;
      const Element* key = after.column(clause.columns.front());
      if (key != nullptr && same_word(trim(key->type_text), "INTEGER")) return {};
    }
  }
  for (const char* name : {"rowid", "_rowid_", "oid"}) {
    if (before.column(name) == nullptr && after.column(name) == nullptr) return name;
  }
  return {};
}

/// The statements that give a table a new definition and keep its rows, rowids, indexes, triggers, counter and
/// statistics. The rows wait in a table without types while the real one is dropped and created under its own name.
/// Renaming a copy into place would be one pass less, but makes SQLite rewrite the text and recheck every view.
[[nodiscard]] inline Strings rebuild_statements(Session& session, const std::string& table, TableText before,
                                                TableText after, const Conversion& conversion) {
  if (session.value("PRAGMA foreign_keys") != "0") {
    throw MigrationError(cat({"cannot rebuild ", table, " while foreign keys are on: its children would be deleted"}));
  }
  Strings targets;
  Strings sources;
  if (const std::string rowid = rowid_name(before, after); !rowid.empty()) targets = sources = {rowid};
  for (const Element& column : after.elements) {
    if (!column.is_column || column.has(Clause::Rule::computed) || before.column(column.name) == nullptr) continue;
    targets.push_back(quote(column.name));
    const bool converted = !conversion.sql.empty() && same_word(column.name, conversion.column);
    sources.push_back(converted ? conversion.sql : targets.back());
    // SQLite makes up a value for a NULL in a key that is the rowid, even one that is NOT NULL.
    if (is_rowid(after, column) &&
        !session.value(cat({"SELECT 1 FROM ", quote(table), " WHERE (", sources.back(), ") IS NULL LIMIT 1"}))
             .empty()) {
      throw MigrationError(cat({table, ".", column.name, " holds NULL, so it cannot become the primary key"}));
    }
  }
  Strings slots;
  while (slots.size() < targets.size()) slots.push_back("c" + std::to_string(slots.size()));

  const std::string name = quote(table);
  const std::string waiting = quote("constrel_rebuild_" + digest(table));
  // OR ABORT overrides an ON CONFLICT clause of the table, which would drop or replace rows without a word.
  Strings statements{cat({"CREATE TABLE ", waiting, " (", join(slots), ")"}),
                     cat({"INSERT INTO ", waiting, " SELECT ", join(sources), " FROM ", name}),
                     "DROP TABLE " + name,
                     after.sql(),
                     cat({"INSERT OR ABORT INTO ", name, " (", join(targets), ") SELECT * FROM ", waiting}),
                     "DROP TABLE " + waiting};
  for (const std::string& sql : session.values(R"(SELECT sql FROM sqlite_master WHERE type IN ('index', 'trigger')
      AND tbl_name = $1 COLLATE NOCASE AND sql IS NOT NULL ORDER BY rowid)",
                                               {table})) {
    statements.push_back(sql.starts_with("CREATE TRIGGER") ? sql : with_standard_strings(sql, before.names()));
  }
  const auto noted_in = [&](const std::string& store, std::string_view sql) {
    return session.has_table(store) ? session.value(sql, {table}) : std::string();
  };
  const std::string counter = noted_in("sqlite_sequence", "SELECT seq FROM sqlite_sequence WHERE name = $1");
  if (!counter.empty() && has_text(lower(after.sql()), "autoincrement")) {
    statements.push_back("DELETE FROM sqlite_sequence WHERE name = " + quote_text(table));
    statements.push_back(cat({"INSERT INTO sqlite_sequence VALUES (", quote_text(table), ", ", counter, ")"}));
  }
  if (!noted_in("sqlite_stat1", "SELECT 1 FROM sqlite_stat1 WHERE tbl = $1").empty()) {
    statements.push_back("ANALYZE " + name);
  }
  return statements;
}

/// What SQLite lets pass while foreign keys are off, or at any time: rows without their parent, keys without a
/// target, and views that no longer compile. A migration may leave what it found, but may add nothing.
class Faults {
 public:
  explicit Faults(Session& session) {
    for (const Strings& row : session.query(
             "SELECT name, type FROM sqlite_master WHERE (type = 'table' AND rootpage > 0) OR type = 'view'")) {
      try {
        if (row[1] == "view") {
          session.execute(cat({"SELECT * FROM ", quote(row[0]), " LIMIT 0"}));
        } else {
          check_table(session, row[0]);
        }
      } catch (const TransactionConflict&) {
        throw;
      } catch (const StatementInvalid& error) {
        definitions_.push_back({cat({"the ", row[1], " ", row[0], " would be broken"}), 1, error.what()});
      }
    }
  }

  void refuse_any_beyond(const Faults& before) const {
    if (const Fault* fault = first_new(before.definitions_, definitions_)) {
      throw MigrationError(cat({fault->subject, ": ", fault->detail}));
    }
    if (const Fault* fault = first_new(before.orphans_, orphans_)) {
      throw InvalidForeignKey(cat({std::to_string(fault->count), " row(s) of ", fault->subject}),
                              {.code = "SQLITE_CONSTRAINT_FOREIGNKEY", .table = fault->detail});
    }
  }

 private:
  struct Fault {
    std::string subject;
    std::int64_t count;
    std::string detail;
  };

  void check_table(Session& session, const std::string& table) {
    for (const std::string& parent : session.values(R"(SELECT DISTINCT "table" FROM pragma_foreign_key_list($1)
        WHERE "table" COLLATE NOCASE NOT IN (SELECT name FROM sqlite_master WHERE type = 'table'))",
                                                    {table})) {
      definitions_.push_back({cat({table, " has a foreign key to ", parent}), 1, "that table would not exist"});
    }
    for (const Strings& row :
         session.query("SELECT parent, count(*) FROM pragma_foreign_key_check($1) GROUP BY 1", {table})) {
      orphans_.push_back({cat({table, " would refer to no row of ", row[0]}), to_integer(row[1]), table});
    }
  }

  /// A fault under a new name is an old one if as many have vanished, which is how a renamed table looks.
  [[nodiscard]] static const Fault* first_new(const std::vector<Fault>& before, const std::vector<Fault>& after) {
    const auto count_in = [](const std::vector<Fault>& faults, const Fault& wanted) -> std::int64_t {
      for (const Fault& fault : faults) {
        if (fault.subject == wanted.subject) return fault.count;
      }
      return 0;
    };
    std::int64_t vanished = 0;
    for (const Fault& fault : before) vanished += count_in(after, fault) == 0 ? fault.count : 0;
    for (const Fault& fault : after) {
      const std::int64_t known = count_in(before, fault);
      if (known == 0) vanished -= fault.count;
      if (known == 0 ? vanished < 0 : fault.count > known) return &fault;
    }
    return nullptr;
  }

  std::vector<Fault> definitions_;
  std::vector<Fault> orphans_;
};

}  // namespace constrel::detail::ddl
