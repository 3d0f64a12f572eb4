// The parser that rebuilds SQLite tables: it refuses its input or gives every byte back, and it reads every table that
// SQLite accepts, with the same columns and foreign keys. The statement splitter stays within its script.
#include <sqlite3.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "constrel/migration/sqlite_ddl.hpp"

namespace {

namespace ddl = constrel::detail::ddl;

/// The first column of the first statement.
ddl::Strings ask(sqlite3* db, const std::string& sql) {
  ddl::Strings values;
  sqlite3_stmt* statement = nullptr;
  sqlite3_prepare_v2(db, sql.c_str(), -1, &statement, nullptr);
  while (statement != nullptr && sqlite3_step(statement) == SQLITE_ROW) {
    values.emplace_back(reinterpret_cast<const char*>(sqlite3_column_text(statement, 0)));
  }
  sqlite3_finalize(statement);
  return values;
}

void compare_with_sqlite(const std::string& sql) {
  sqlite3* db = nullptr;
  sqlite3_open(":memory:", &db);
  ask(db, sql);
  for (const std::string& stored : ask(db, "SELECT sql FROM sqlite_master WHERE name = 't'")) {
    ddl::Strings columns;
    std::size_t keys = 0;
    for (const ddl::Element& element : ddl::parse_table(stored).elements) {
      if (element.is_column) columns.push_back(element.name);
      for (const ddl::Clause& clause : element.clauses) keys += clause.rule == ddl::Clause::Rule::foreign_key ? 1 : 0;
    }
    if (columns != ask(db, "SELECT name FROM pragma_table_xinfo('t')")) std::abort();
    if (keys != ask(db, "SELECT DISTINCT id FROM pragma_foreign_key_list('t')").size()) std::abort();
  }
  sqlite3_close(db);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  for (const ddl::Engine engine : {ddl::Engine::sqlite, ddl::Engine::postgres}) {
    for (const ddl::ScriptStatement& statement : ddl::split_script(text, engine)) {
      if (statement.sql.empty() || statement.tokens.back().end() > size) std::abort();
    }
  }
  const std::string sql = ddl::cat({"CREATE TABLE t(", text});
  compare_with_sqlite(sql);
  try {
    const ddl::TableText table = ddl::parse_table(sql);
    if (table.sql() != sql) std::abort();
    (void)ddl::with_standard_strings(table, table.names());
    (void)ddl::names_in_index(ddl::renamed_index(text, "name"));
  } catch (const constrel::MigrationError&) {
    return 0;
  }
  return 0;
}
