#pragma once

#include <sqlite3.h>

namespace constrel::detail::lite {

/// The SQL function `constrel_fit(value, column, bytes, precision, scale)`: the value, or an error that names the
/// column if it is a number that such an integer or decimal cannot hold. SQLite would store it, and it turns an integer
/// that overflows into a real.
inline void require_fit(sqlite3_context* result, int /*count*/, sqlite3_value** arguments) noexcept {
  const int type = sqlite3_value_type(arguments[0]);
  const int bytes = sqlite3_value_int(arguments[2]);
  const int precision = sqlite3_value_int(arguments[3]);
  bool fits = true;
  if (type == SQLITE_INTEGER && precision == 0) {
    const sqlite3_int64 sign = sqlite3_value_int64(arguments[0]) >> ((8 * bytes - 1) & 63);
    // An unsigned integer has its own width in place of a scale.
    const int width = sqlite3_value_int(arguments[4]);
    const sqlite3_int64 value = sqlite3_value_int64(arguments[0]);
    fits = width == 0 ? sign == 0 || sign == -1 : value >= 0 && (width == 8 || value >> (8 * width) == 0);
  } else if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
    constexpr int exact_digits = 15;
    const int digits = precision == 0 || (type == SQLITE_FLOAT && precision > exact_digits) ? exact_digits : precision;
    double limit = 1;
    for (int i = sqlite3_value_int(arguments[4]); i < digits; ++i) limit *= 10;
    fits = __builtin_fabs(sqlite3_value_double(arguments[0])) < limit;
  }
  if (fits) return sqlite3_result_value(result, arguments[0]);
  char message[400];
  sqlite3_snprintf(sizeof message, message, "%s: the result %s does not fit", sqlite3_value_text(arguments[1]),
                   sqlite3_value_text(arguments[0]));
  sqlite3_result_error(result, message, -1);
  sqlite3_result_error_code(result, SQLITE_MISMATCH);
}

inline int install_fit(sqlite3* db) noexcept {
  return sqlite3_create_function(db, "constrel_fit", 5, SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS, nullptr,
                                 require_fit, nullptr, nullptr);
}

}  // namespace constrel::detail::lite
