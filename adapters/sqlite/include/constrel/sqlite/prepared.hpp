#pragma once

#include <sqlite3.h>

#include <climits>
#include <cstddef>
#include <new>
#include <string_view>
#include <utility>

#include "constrel/sqlite/direct_calls.hpp"
#include "constrel/sqlite/encoding.hpp"
#include "constrel/sqlite/errors.hpp"
#include "constrel/sqlite/list_table.hpp"

namespace constrel::detail::lite {

/// What is left of SQL after leading space, comments and semicolons.
[[gnu::cold]] inline std::string_view skip_blanks(std::string_view sql) noexcept {
  while (!sql.empty()) {
    if (sql.starts_with("--") || sql.starts_with("/*")) {
      const std::string_view closer = sql[0] == '-' ? "\n" : "*/";
      const std::size_t end = sql.find(closer, 2);
      sql.remove_prefix(end == std::string_view::npos ? sql.size() : end + closer.size());
    } else if (sql[0] == ';' || sql[0] == ' ' || (sql[0] >= '\t' && sql[0] <= '\r')) {
      sql.remove_prefix(1);
    } else {
      break;
    }
  }
  return sql;
}

/// Owns one compiled statement.
class Prepared {
 public:
  /// Compiles the first statement of `sql`, and leaves the others in it.
  [[gnu::cold, gnu::noinline]] Prepared(sqlite3* db, std::string_view& sql, unsigned flags) {
    if (sql.size() > INT_MAX) fail(SQLITE_ERROR, "the SQL is too long", {});
    if (sql.find('\0') != std::string_view::npos) fail(SQLITE_ERROR, "the SQL holds a NUL character", sql);
    if (skip_blanks(sql).empty()) fail(SQLITE_ERROR, "the SQL holds no statement", sql);
    const char* tail = nullptr;
    if (sqlite3_prepare_v3(db, sql.data(), static_cast<int>(sql.size()), flags, &stmt_, &tail) != SQLITE_OK) {
      fail(db, sql);
    }
    const auto length = static_cast<std::size_t>(tail - sql.data());
    param_count_ = static_cast<std::size_t>(sqlite3_bind_parameter_count(stmt_));
    writes_ = sqlite3_stmt_readonly(stmt_) == 0;
    gives_rows_ = sqlite3_column_count(stmt_) != 0;
    takes_lists_ = sql.substr(0, length).find(ListTable::name) != std::string_view::npos;
    sql = skip_blanks(sql.substr(length));
  }
  Prepared(Prepared&& other) noexcept
      : stmt_(std::exchange(other.stmt_, nullptr)),
        param_count_(other.param_count_),
        writes_(other.writes_),
        gives_rows_(other.gives_rows_),
        takes_lists_(other.takes_lists_) {}
  Prepared& operator=(Prepared&&) = delete;
  ~Prepared() { sqlite3_finalize(stmt_); }

  [[nodiscard]] sqlite3_stmt* get() const noexcept { return stmt_; }
  [[nodiscard]] std::size_t param_count() const noexcept { return param_count_; }
  [[nodiscard]] bool writes() const noexcept { return writes_; }
  [[nodiscard]] bool gives_rows() const noexcept { return gives_rows_; }

  /// Binds cells from placeholder `first` on. The cells and the scratch must last until the statement is reset.
  [[gnu::always_inline]] void bind(int first, const Cell* cells, const Field* const* fields, std::size_t count,
                                   Scratch& scratch) const {
    for (std::size_t i = 0; i < count; ++i) {
      const Cell& cell = cells[i];
      const int index = first + static_cast<int>(i);
      int code = SQLITE_OK;
      if (cell.kind == Kind::integer || cell.kind == Kind::boolean) {
        code = sqlite3_bind_int64(stmt_, index, cell.integer);
      } else if (cell.kind == Kind::text && fields[i]->type.kind != Kind::decimal) {
        code = sqlite3_bind_text64(stmt_, index, bytes_of(cell), cell.size, SQLITE_STATIC, SQLITE_UTF8);
      } else if (cell.kind == Kind::real && __builtin_isnan(cell.real) == 0) {
        code = sqlite3_bind_double(stmt_, index, cell.real);
      } else if (cell.kind == Kind::null) {
        code = sqlite3_bind_null(stmt_, index);
      } else {
        code = bind_converted(index, cell, *fields[i], scratch);
      }
      if (code != SQLITE_OK) [[unlikely]] {
        if (code == SQLITE_TOOBIG) throw_conversion(*fields[i], "the value is longer than SQLite allows");
        fail(stmt_);
      }
    }
  }

  /// True if there is a row.
  [[nodiscard, gnu::always_inline]] bool step() const {
    const int code = sqlite3_step(stmt_);
    if (code == SQLITE_ROW) return true;
    if (code != SQLITE_DONE) fail(stmt_);
    return false;
  }

  /// The current row. Going through `sqlite3_value` finds each column once instead of once for each call.
  [[gnu::always_inline]] void read(Cell* cells, int count) const {
    sqlite3_stmt* const stmt = stmt_;
    for (int i = 0; i < count; ++i) {
      sqlite3_value* value = sqlite3_column_value(stmt, i);
      const int type = sqlite3_value_type(value);
      Cell& cell = cells[i];
      if (type == SQLITE_INTEGER) {
        cell = Cell::of_integer(sqlite3_value_int64(value));
      } else if (type == SQLITE_TEXT) {
        cell.kind = Kind::text;
        cell.bytes = reinterpret_cast<const char*>(sqlite3_value_text(value));
        if (cell.bytes == nullptr) throw std::bad_alloc();
        cell.size = static_cast<std::size_t>(sqlite3_value_bytes(value));
      } else if (type == SQLITE_FLOAT) {
        cell = Cell::of_real(sqlite3_value_double(value));
      } else if (type == SQLITE_NULL) {
        cell = Cell::null();
      } else {
        cell = read_blob(value);
      }
    }
  }

 private:
  static Cell read_blob(sqlite3_value* value) {
    const auto* bytes = static_cast<const char*>(sqlite3_value_blob(value));
    const auto size = static_cast<std::size_t>(sqlite3_value_bytes(value));
    if (bytes == nullptr && size != 0) throw std::bad_alloc();
    return Cell::of_bytes({size == 0 ? "" : bytes, size}, Kind::blob);
  }

  [[gnu::noinline]] int bind_converted(int index, const Cell& given, const Field& field, Scratch& scratch) const {
    // Anywhere but in the list table, a pointer would read as NULL.
    if (given.kind == Kind::list && field.table.empty() && takes_lists_) {
      return sqlite3_bind_pointer(stmt_, index, const_cast<Cell*>(stored_list(given, field, scratch)), ListTable::name,
                                  nullptr);
    }
    const Cell cell =
        given.kind == Kind::list ? stored_array(given, field, scratch) : stored_scalar(given, field, scratch);
    switch (cell.kind) {
      case Kind::integer: return sqlite3_bind_int64(stmt_, index, cell.integer);
      case Kind::real: return sqlite3_bind_double(stmt_, index, cell.real);
      case Kind::blob: return sqlite3_bind_blob64(stmt_, index, bytes_of(cell), cell.size, SQLITE_STATIC);
      default: return sqlite3_bind_text64(stmt_, index, bytes_of(cell), cell.size, SQLITE_STATIC, SQLITE_UTF8);
    }
  }

  sqlite3_stmt* stmt_ = nullptr;
  std::size_t param_count_ = 0;
  bool writes_ = false;
  bool gives_rows_ = false;
  bool takes_lists_ = false;
};

/// Resets a statement on every way out, which releases its locks.
class Reset {
 public:
  explicit Reset(const Prepared& prepared) noexcept : stmt_(prepared.get()) {}
  Reset(const Reset&) = delete;
  Reset& operator=(const Reset&) = delete;
  ~Reset() { sqlite3_reset(stmt_); }

 private:
  sqlite3_stmt* stmt_;
};

}  // namespace constrel::detail::lite
