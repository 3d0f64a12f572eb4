#pragma once

#include <sqlite3.h>

#include <cstddef>
#include <new>

#include "constrel/sqlite/encoding.hpp"

namespace constrel::detail::lite {

/// The table-valued function `constrel_list(?1, ..., ?8)`, whose columns `v1` to `v8` zip lists bound as pointers. It
/// makes a list one parameter, with no copy and no limit on its length.
class ListTable {
 public:
  /// The function's name, and the type tag of its pointers.
  static constexpr const char* name = "constrel_list";

  [[gnu::cold]] static int install(sqlite3* db) noexcept {
    static constexpr sqlite3_module module = [] {
      sqlite3_module methods{};
      methods.xConnect = connect;
      methods.xBestIndex = plan;
      methods.xDisconnect = disconnect;
      methods.xOpen = open;
      methods.xClose = close;
      methods.xFilter = start;
      methods.xNext = next;
      methods.xEof = at_end;
      methods.xColumn = column;
      methods.xRowid = position;
      return methods;
    }();
    return sqlite3_create_module(db, name, &module, nullptr);
  }

 private:
  static constexpr int width = 8;

  struct Cursor : sqlite3_vtab_cursor {
    const Cell* lists[width];
    std::size_t row;
    std::size_t size;
  };

  static Cursor& self(sqlite3_vtab_cursor* base) noexcept { return *static_cast<Cursor*>(base); }

  [[gnu::cold]] static int connect(sqlite3* db, void* /*data*/, int /*count*/, const char* const* /*arguments*/,
                                   sqlite3_vtab** table, char** /*error*/) noexcept {
    const int code = sqlite3_declare_vtab(db,
                                          "CREATE TABLE x(v1, v2, v3, v4, v5, v6, v7, v8, l1 HIDDEN, l2 HIDDEN, "
                                          "l3 HIDDEN, l4 HIDDEN, l5 HIDDEN, l6 HIDDEN, l7 HIDDEN, l8 HIDDEN)");
    if (code != SQLITE_OK) return code;
    *table = new (std::nothrow) sqlite3_vtab{};
    return *table == nullptr ? SQLITE_NOMEM : SQLITE_OK;
  }

  static int disconnect(sqlite3_vtab* table) noexcept {
    delete table;
    return SQLITE_OK;
  }

  [[gnu::cold]] static int plan(sqlite3_vtab* /*table*/, sqlite3_index_info* info) noexcept {
    for (int i = 0; i < info->nConstraint; ++i) {
      const auto& constraint = info->aConstraint[i];
      if (constraint.iColumn < width || constraint.op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
      if (constraint.usable == 0) return SQLITE_CONSTRAINT;
      info->aConstraintUsage[i].argvIndex = constraint.iColumn - width + 1;
      info->aConstraintUsage[i].omit = 1;
    }
    // A short list, so that the planner looks each element up in an index.
    info->estimatedCost = 10;
    info->estimatedRows = 10;
    return SQLITE_OK;
  }

  static int open(sqlite3_vtab* /*table*/, sqlite3_vtab_cursor** cursor) noexcept {
    *cursor = new (std::nothrow) Cursor{};
    return *cursor == nullptr ? SQLITE_NOMEM : SQLITE_OK;
  }

  static int close(sqlite3_vtab_cursor* cursor) noexcept {
    delete &self(cursor);
    return SQLITE_OK;
  }

  static int start(sqlite3_vtab_cursor* base, int /*plan*/, const char* /*plan_name*/, int count,
                   sqlite3_value** arguments) noexcept {
    Cursor& cursor = self(base);
    cursor.row = cursor.size = 0;
    for (int i = 0; i < count; ++i) {
      const auto* list = static_cast<const Cell*>(sqlite3_value_pointer(arguments[i], name));
      if (list == nullptr || (i > 0 && list->size != cursor.size)) {
        base->pVtab->zErrMsg = sqlite3_mprintf("%s takes list parameters of one length", name);
        return SQLITE_ERROR;
      }
      cursor.lists[i] = list->items;
      cursor.size = list->size;
    }
    return SQLITE_OK;
  }

  static int next(sqlite3_vtab_cursor* base) noexcept {
    ++self(base).row;
    return SQLITE_OK;
  }

  static int at_end(sqlite3_vtab_cursor* base) noexcept { return self(base).row >= self(base).size ? 1 : 0; }

  static int column(sqlite3_vtab_cursor* base, sqlite3_context* result, int index) noexcept {
    const Cursor& cursor = self(base);
    if (index >= width || cursor.lists[index] == nullptr) return SQLITE_OK;
    const Cell& cell = cursor.lists[index][cursor.row];
    switch (cell.kind) {
      case Kind::integer: sqlite3_result_int64(result, cell.integer); break;
      case Kind::real: sqlite3_result_double(result, cell.real); break;
      case Kind::text: sqlite3_result_text64(result, bytes_of(cell), cell.size, SQLITE_STATIC, SQLITE_UTF8); break;
      case Kind::blob: sqlite3_result_blob64(result, bytes_of(cell), cell.size, SQLITE_STATIC); break;
      default: break;
    }
    return SQLITE_OK;
  }

  static int position(sqlite3_vtab_cursor* base, sqlite3_int64* rowid) noexcept {
    *rowid = static_cast<sqlite3_int64>(self(base).row) + 1;
    return SQLITE_OK;
  }
};

}  // namespace constrel::detail::lite
