#pragma once

#include <sqlite3.h>

#include <cstddef>

namespace constrel::detail::lite {

/// The SQL function `constrel_glob(pattern)`: the GLOB pattern that means what this LIKE pattern, with `\` as its
/// escape, would mean if LIKE heeded case.
inline void like_to_glob(sqlite3_context* result, int /*count*/, sqlite3_value** arguments) noexcept {
  if (sqlite3_value_type(arguments[0]) == SQLITE_NULL) return;
  const auto* like = reinterpret_cast<const char*>(sqlite3_value_text(arguments[0]));
  const auto size = static_cast<std::size_t>(sqlite3_value_bytes(arguments[0]));
  auto* glob = static_cast<char*>(like == nullptr ? nullptr : sqlite3_malloc64(3 * size + 1));
  if (glob == nullptr) return sqlite3_result_error_nomem(result);
  std::size_t length = 0;
  for (std::size_t i = 0; i < size; ++i) {
    if (like[i] == '%' || like[i] == '_') {
      glob[length++] = like[i] == '%' ? '*' : '?';
      continue;
    }
    if (like[i] == '\\') ++i;
    if (i == size) {
      sqlite3_free(glob);
      return sqlite3_result_error(result, "a LIKE pattern must not end with its escape character", -1);
    }
    const bool special = like[i] == '*' || like[i] == '?' || like[i] == '[';
    if (special) glob[length++] = '[';
    glob[length++] = like[i];
    if (special) glob[length++] = ']';
  }
  sqlite3_result_text64(result, glob, length, sqlite3_free, SQLITE_UTF8);
}

inline int install_glob(sqlite3* db) noexcept {
  return sqlite3_create_function(db, "constrel_glob", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS, nullptr,
                                 like_to_glob, nullptr, nullptr);
}

}  // namespace constrel::detail::lite
