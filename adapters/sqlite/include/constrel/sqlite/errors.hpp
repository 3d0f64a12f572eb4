#pragma once

#include <sqlite3.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/types/error.hpp"

namespace constrel::detail::lite {

/// The name of an extended result code, or of its primary code, without `SQLITE_`.
[[gnu::cold]] inline const char* code_name(int code) noexcept {
  switch (code) {
    case SQLITE_BUSY_RECOVERY: return "BUSY_RECOVERY";
    case SQLITE_BUSY_SNAPSHOT: return "BUSY_SNAPSHOT";
    case SQLITE_CONSTRAINT_CHECK: return "CONSTRAINT_CHECK";
    case SQLITE_CONSTRAINT_FOREIGNKEY: return "CONSTRAINT_FOREIGNKEY";
    case SQLITE_CONSTRAINT_NOTNULL: return "CONSTRAINT_NOTNULL";
    case SQLITE_CONSTRAINT_PRIMARYKEY: return "CONSTRAINT_PRIMARYKEY";
    case SQLITE_CONSTRAINT_ROWID: return "CONSTRAINT_ROWID";
    case SQLITE_CONSTRAINT_TRIGGER: return "CONSTRAINT_TRIGGER";
    case SQLITE_CONSTRAINT_UNIQUE: return "CONSTRAINT_UNIQUE";
    default: break;
  }
  static constexpr const char* primary[] = {
      "OK",        "ERROR",      "INTERNAL", "PERM",     "ABORT", "BUSY",     "LOCKED",   "NOMEM", "READONLY",
      "INTERRUPT", "IOERR",      "CORRUPT",  "NOTFOUND", "FULL",  "CANTOPEN", "PROTOCOL", "EMPTY", "SCHEMA",
      "TOOBIG",    "CONSTRAINT", "MISMATCH", "MISUSE",   "NOLFS", "AUTH",     "FORMAT",   "RANGE", "NOTADB"};
  return (code & 0xFF) <= SQLITE_NOTADB ? primary[code & 0xFF] : "ERROR";
}

/// Reads the names from "UNIQUE constraint failed: t.a, t.b", the only place where SQLite gives them.
[[gnu::cold]] inline void read_constraint(int code, std::string_view message, StatementInvalid::Details& details) {
  constexpr std::string_view marker = "constraint failed: ";
  constexpr std::string_view index = "index '";
  const std::size_t at = message.find(marker);
  if (at == std::string_view::npos || code == SQLITE_CONSTRAINT_TRIGGER) return;
  std::string_view names = message.substr(at + marker.size());
  if (code == SQLITE_CONSTRAINT_CHECK) {
    details.constraint = names;
  } else if (names.starts_with(index)) {
    details.constraint = names.substr(index.size(), names.size() - index.size() - 1);
  } else {
    details.table = names.substr(0, names.find('.'));
    while (names.size() > details.table.size()) {
      names.remove_prefix(details.table.size() + 1);
      const std::size_t comma = names.find(", ");
      const std::size_t end = comma == std::string_view::npos ? names.size() : comma + 2;
      details.columns.append(names.substr(0, end));
      names.remove_prefix(end);
    }
  }
}

/// Throws the core's error for a result code.
[[noreturn, gnu::cold, gnu::noinline]] inline void fail(int code, std::string_view why, std::string_view sql) {
  const std::string message(why);
  StatementInvalid::Details details{.code = "SQLITE_", .sql = std::string(sql)};
  details.code.append(code_name(code));
  if ((code & 0xFF) == SQLITE_CONSTRAINT) read_constraint(code, why, details);
  // ON DELETE RESTRICT reports itself as a trigger.
  if (why == "FOREIGN KEY constraint failed") throw InvalidForeignKey(message, std::move(details));
  if (why == "integer overflow") throw ConversionError(message);
  switch (code) {
    case SQLITE_CONSTRAINT_PRIMARYKEY:
    case SQLITE_CONSTRAINT_ROWID:
    case SQLITE_CONSTRAINT_UNIQUE: throw RecordNotUnique(message, std::move(details));
    case SQLITE_CONSTRAINT_NOTNULL: throw NotNullViolation(message, std::move(details));
    case SQLITE_CONSTRAINT_CHECK:
    case SQLITE_CONSTRAINT_TRIGGER: throw CheckViolation(message, std::move(details));
    case SQLITE_CONSTRAINT_DATATYPE:
    case SQLITE_MISMATCH:
    case SQLITE_TOOBIG: throw ConversionError(message);
    case SQLITE_BUSY_SNAPSHOT: throw SerializationFailure(message, std::move(details));
    case SQLITE_INTERRUPT: throw StatementTimeout("the statement ran past its time limit", std::move(details));
    default: break;
  }
  if ((code & 0xFF) == SQLITE_BUSY) throw LockWaitTimeout(message, std::move(details));
  if ((code & 0xFF) == SQLITE_READONLY) throw ReadOnlyError(message, std::move(details));
  throw StatementInvalid(message, std::move(details));
}

/// Throws the connection's latest error.
[[noreturn, gnu::cold, gnu::noinline]] inline void fail(sqlite3* db, std::string_view sql) {
  fail(sqlite3_extended_errcode(db), sqlite3_errmsg(db), sql);
}

[[noreturn, gnu::cold, gnu::noinline]] inline void fail(sqlite3_stmt* stmt) {
  fail(sqlite3_db_handle(stmt), sqlite3_sql(stmt));
}

}  // namespace constrel::detail::lite
