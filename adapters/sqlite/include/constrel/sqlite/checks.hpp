#pragma once

#include <sqlite3.h>

#include <cstddef>
#include <string_view>

#include "constrel/sql/statement.hpp"
#include "constrel/sqlite/prepared.hpp"

// What the adapter refuses although SQLite would allow it.
namespace constrel::detail::lite {

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_lost_transaction() {
  throw TransactionError("SQLite ended this transaction after an earlier error; nothing more can be done in it");
}

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_read_only(std::string_view sql) {
  fail(SQLITE_READONLY, "cannot write or lock in a read-only transaction or database", sql);
}

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_count(const Prepared& prepared, const char* what,
                                                              std::size_t actual, std::size_t wanted) {
  char message[100];
  sqlite3_snprintf(sizeof message, message, "the statement has %d %s, but the call has %d", static_cast<int>(actual),
                   what, static_cast<int>(wanted));
  fail(SQLITE_RANGE, message, sqlite3_sql(prepared.get()));
}

inline int checked_columns(const Prepared& prepared, const Statement& statement) {
  const int columns = sqlite3_column_count(prepared.get());
  if (statement.results != nullptr && static_cast<std::size_t>(columns) != statement.result_count) {
    fail_count(prepared, "result columns", static_cast<std::size_t>(columns), statement.result_count);
  }
  return columns;
}

/// SQLite reads an unbound parameter as NULL. A write's columns are checked before it can change anything.
inline void check_shape(const Prepared& prepared, const Statement& statement) {
  if (prepared.param_count() != statement.param_count) {
    fail_count(prepared, "parameters", prepared.param_count(), statement.param_count);
  }
  if (prepared.writes()) checked_columns(prepared, statement);
}

}  // namespace constrel::detail::lite
