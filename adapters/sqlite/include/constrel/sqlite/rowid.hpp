#pragma once

#include <sqlite3.h>

#include <string>
#include <string_view>

#include "constrel/sql/statement.hpp"
#include "constrel/sqlite/insert_sql.hpp"
#include "constrel/sqlite/prepared.hpp"

// RETURNING builds a temporary table on every run. A key that is the rowid can be had for nothing.
namespace constrel::detail::lite {

/// Whether the column is another name for its table's rowid. Every other primary key has an index.
[[gnu::cold]] inline bool is_rowid(sqlite3* db, const Field& key) {
  std::string_view sql =
      "SELECT 1 FROM pragma_table_info(?1) WHERE pk = 1 AND name = ?2 COLLATE NOCASE "
      "AND NOT EXISTS (SELECT 1 FROM pragma_index_list(?1) WHERE origin = 'pk')";
  const Prepared query(db, sql, 0);
  sqlite3_bind_text64(query.get(), 1, key.table.data(), key.table.size(), SQLITE_STATIC, SQLITE_UTF8);
  sqlite3_bind_text64(query.get(), 2, key.column.data(), key.column.size(), SQLITE_STATIC, SQLITE_UTF8);
  return query.step();
}

/// The statement's text, less its RETURNING clause if the last rowid says the same.
[[gnu::cold]] inline std::string_view without_rowid_returning(sqlite3* db, const Statement& statement,
                                                              std::string_view sql) {
  // Only an address tells this statement from one with the same text, and an update leaves no last rowid.
  const bool plain = statement.returns_key && statement.constant && sql.find("DO UPDATE") == std::string_view::npos;
  return plain && is_rowid(db, *statement.results[0]) ? sql.substr(0, sql.rfind(" RETURNING ")) : sql;
}

/// A query for the key of the row just inserted.
[[gnu::cold]] inline std::string last_key_sql(const Field& key) {
  std::string sql = "SELECT ";
  append_name(key.column, sql);
  append_name(key.table, sql.append(" FROM "));
  sql.append(" WHERE _rowid_ = last_insert_rowid()");
  return sql;
}

}  // namespace constrel::detail::lite
