#pragma once

#include <sqlite3.h>

// These are called for every statement or every cell, and g++ can spare each call its jump through the PLT. In a
// loadable extension they are macros.
#if defined(__GNUC__) && !defined(__clang__) && !defined(sqlite3_step)
extern "C" {
[[gnu::noplt]] decltype(sqlite3_bind_double) sqlite3_bind_double;
[[gnu::noplt]] decltype(sqlite3_bind_int64) sqlite3_bind_int64;
[[gnu::noplt]] decltype(sqlite3_bind_text64) sqlite3_bind_text64;
[[gnu::noplt]] decltype(sqlite3_changes64) sqlite3_changes64;
[[gnu::noplt]] decltype(sqlite3_column_count) sqlite3_column_count;
[[gnu::noplt]] decltype(sqlite3_column_value) sqlite3_column_value;
[[gnu::noplt]] decltype(sqlite3_get_autocommit) sqlite3_get_autocommit;
[[gnu::noplt]] decltype(sqlite3_last_insert_rowid) sqlite3_last_insert_rowid;
[[gnu::noplt]] decltype(sqlite3_reset) sqlite3_reset;
[[gnu::noplt]] decltype(sqlite3_step) sqlite3_step;
[[gnu::noplt]] decltype(sqlite3_stmt_status) sqlite3_stmt_status;
[[gnu::noplt]] decltype(sqlite3_value_bytes) sqlite3_value_bytes;
[[gnu::noplt]] decltype(sqlite3_value_double) sqlite3_value_double;
[[gnu::noplt]] decltype(sqlite3_value_int64) sqlite3_value_int64;
[[gnu::noplt]] decltype(sqlite3_value_text) sqlite3_value_text;
[[gnu::noplt]] decltype(sqlite3_value_type) sqlite3_value_type;
}
#endif
