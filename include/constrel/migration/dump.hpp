#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "constrel/migration/introspect.hpp"
#include "constrel/migration/postgres_dump.hpp"
#include "constrel/runtime/database.hpp"

namespace constrel {
namespace detail::ddl {

inline constexpr std::string_view dump_mark = "-- constrel schema, format ";
inline constexpr std::string_view dump_format = "1";
/// Without it, a file that was cut short would load as a smaller schema.
inline constexpr std::string_view dump_end = "-- end of schema";

[[nodiscard]] inline std::string dump_heading(Engine engine) {
  return cat({dump_mark, dump_format, ", for ", engine == Engine::sqlite ? "sqlite" : "postgres"});
}

[[nodiscard]] inline Strings sqlite_statements(Session& session) {
  Strings statements;
  for (const std::string pragma : {"application_id", "user_version"}) {
    const std::string value = session.value("PRAGMA " + pragma);
    if (value != "0") statements.push_back(cat({"PRAGMA ", pragma, " = ", value}));
  }
  // The triggers of one table fire in an order that depends on their age.
  for (const Strings& row : session.query(cat({R"(SELECT type, sql,
        (SELECT sql FROM sqlite_master t WHERE t.name = o.tbl_name AND t.rootpage > 0 AND t.type = 'table')
      FROM sqlite_master o WHERE sql IS NOT NULL AND )",
                                               sqlite_user_objects, R"(
      ORDER BY type = 'trigger', type = 'view', tbl_name, type = 'index', CASE type WHEN 'trigger' THEN rowid ELSE name END)"}))) {
    if (row[2].empty() || row[0] == "trigger") {
      statements.push_back(row[1]);
      continue;
    }
    const TableText table = parse_table(row[2]);
    statements.push_back(row[0] == "index" ? with_standard_strings(row[1], table.names())
                                           : with_standard_strings(table, table.names()).sql());
  }
  return statements;
}

[[nodiscard]] inline std::string dump(const std::shared_ptr<Backend>& backend) {
  Session session(backend);
  const bool nested = session.backend()->in_transaction({});
  const OpenScope snapshot = session.begin(
      nested ? TransactionOptions{} : TransactionOptions{.isolation = Isolation::repeatable_read, .read_only = true});
  if (session.has_table(std::string(progress_table))) {
    throw MigrationError("a migration without a transaction is half done: finish it before dumping the schema");
  }
  std::string text =
      dump_heading(session.engine()) + "\n-- Written from the database. Change it through migrations.\n\n";
  for (const std::string& sql : session.on_postgres() ? postgres_statements(session) : sqlite_statements(session)) {
    text.append(terminated(sql, session.engine())).append("\n\n");
  }
  // One line for each version, so that two branches merge.
  for (const std::string& version : stored_versions(session)) {
    text += cat({R"(INSERT INTO "schema_migrations" ("version") VALUES ()", quote_text(version), ");\n"});
  }
  return cat({text, dump_end, "\n"});
}

/// Throws unless this is a whole dump for the engine, in a format we know.
inline void check_dump(std::string_view text, Engine engine) {
  const std::size_t mark = text.find(dump_mark);
  if (mark == std::string_view::npos || !tokenize(text.substr(0, mark)).empty()) {
    throw MigrationError(
        cat({"this is not a schema dump of constrel: it should start with '", dump_heading(engine), "'"}));
  }
  const std::string_view heading = trim(text.substr(mark, text.find('\n', mark) - mark));
  if (heading != dump_heading(engine)) {
    throw MigrationError(
        cat({"the dump is '", heading.substr(3), "', but this needs '", dump_heading(engine).substr(3), "'"}));
  }
  const std::size_t end = text.rfind(dump_end);
  if (end == std::string_view::npos || text.find('\0') != std::string_view::npos) {
    throw MigrationError(cat({"the dump is damaged or cut short: it should end with '", dump_end, "'"}));
  }
}

inline void load(const std::shared_ptr<Backend>& backend, std::string_view text) {
  Session session(backend);
  check_dump(text, session.engine());
  const OpenScope transaction = session.begin();
  for (const LiveTable& table : read_catalog(session).tables) {
    const bool unused =
        is_bookkeeping(table.name) && (table.name != versions_table || stored_versions(session).empty());
    if (!unused)
      throw MigrationError(cat({"a schema loads only into an empty database, and this one has ", table.name}));
    session.execute("DROP TABLE " + quote(table.name));
  }
  for (const ScriptStatement& statement : split_script(text, session.engine())) {
    try {
      if (statement.controls_transaction()) throw MigrationError("a dump loads in one transaction, and cannot end it");
      session.execute(statement.sql);
    } catch (Error& error) {
      const std::string_view before = text.substr(0, statement.tokens.front().begin);
      add_context(error, "line " + std::to_string(1 + std::count(before.begin(), before.end(), '\n')));
      throw;
    }
  }
  transaction->commit();
}

}  // namespace detail::ddl

/// The SQL that creates this database's schema and records its versions. It holds no other rows, owners or grants.
template <Access Allowed, class... Dialects>
[[nodiscard]] std::string dump_schema(const BasicDatabase<Allowed, Dialects...>& db) {
  return detail::ddl::dump(db.backend());
}

/// Runs the text of a dump, all or nothing. Throws `MigrationError` if the database has tables already.
template <class... Dialects>
void load_schema(const BasicDatabase<Access::write, Dialects...>& db, std::string_view dump) {
  detail::ddl::load(db.backend(), dump);
}

}  // namespace constrel
