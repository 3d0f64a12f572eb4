#pragma once

#include <sqlite3.h>

#include <cstddef>
#include <string>
#include <string_view>

#include "constrel/runtime/request.hpp"

namespace constrel::detail::lite {

[[gnu::cold]] inline void append_name(std::string_view name, std::string& sql) {
  sql.push_back('"');
  for (const char c : name) sql.append(c == '"' ? 2 : 1, c);
  sql.push_back('"');
}

/// How many rows of a bulk insert go in one statement.
inline std::size_t rows_per_statement(sqlite3* db, const BulkInsert& bulk) noexcept {
  constexpr std::size_t most = 256;  // A longer statement costs more to compile than it saves.
  const std::size_t columns = bulk.statement->param_count;
  // SQLite promises no order for the rows that one statement returns.
  if (columns == 0 || bulk.sink.take != nullptr) return 1;
  const std::size_t allowed = static_cast<std::size_t>(sqlite3_limit(db, SQLITE_LIMIT_VARIABLE_NUMBER, -1)) / columns;
  if (allowed == 0) return 1;
  return allowed < most ? allowed : most;
}

/// The INSERT for this many rows. Its placeholders are bare, since SQLite looks numbered ones up in quadratic time.
[[gnu::cold]] inline std::string insert_sql(const BulkInsert& bulk, std::size_t rows) {
  const Statement& statement = *bulk.statement;
  std::string sql = "INSERT INTO ";
  std::string row;
  sql.append(bulk.table);
  for (std::size_t i = 0; i < statement.param_count; ++i) {
    row.append(i == 0 ? "(?" : ",?");
    append_name(statement.params[i]->column, sql.append(i == 0 ? " (" : ", "));
  }
  if (row.empty()) {
    sql.append(" DEFAULT VALUES");
  } else {
    for (std::size_t i = 0; i < rows; ++i) sql.append(i == 0 ? ") VALUES " : ",").append(row).push_back(')');
  }
  sql.append(statement.sql_for("sqlite"));
  return sql;
}

}  // namespace constrel::detail::lite
