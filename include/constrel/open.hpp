#pragma once

// Both adapters, for a program whose engine is chosen by a URL. It links with sqlite3 and libpq.

#include <cstddef>
#include <string>
#include <string_view>

#include "constrel/postgres.hpp"
#include "constrel/sqlite.hpp"
#include "constrel/types/hex.hpp"

namespace constrel {

namespace detail {

/// The file that a SQLite URL names, given what follows its scheme.
inline std::string sqlite_path_of(std::string_view rest) {
  if (rest.starts_with("//")) rest.remove_prefix(2);
  if (rest.empty()) throw ConfigurationError("the SQLite URL names no file; write sqlite3:PATH or sqlite3::memory:");
  if (rest.find('?') != std::string_view::npos) {
    throw ConfigurationError("a SQLite URL takes no parameters; pass Options, or write a ? in the path as %3F");
  }
  std::string path;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    char byte = rest[i];
    if (byte == '%') {
      if (i + 2 >= rest.size() || !parse_hex(rest.substr(i + 1, 2), &byte)) {
        throw ConfigurationError("a % in a SQLite URL starts two hexadecimal digits; write the sign itself as %25");
      }
      i += 2;
    }
    if (byte == '\0') throw ConfigurationError("the path in a SQLite URL cannot hold a NUL");
    path.push_back(byte);
  }
  return path;
}

}  // namespace detail

/// Opens `sqlite3:PATH` (or `sqlite:PATH`; percent-encoded) or `postgresql://...` (or `postgres://...`).
[[nodiscard]] inline AnyDatabase open(std::string_view url, const Options& options = {}) {
  if (url.starts_with("sqlite3:") || url.starts_with("sqlite:")) {
    return sqlite::open(detail::sqlite_path_of(url.substr(url.find(':') + 1)), options);
  }
  if (url.starts_with("postgresql://") || url.starts_with("postgres://")) {
    return postgres::open(std::string(url), options);
  }
  std::string message = "a database URL starts with sqlite3: or postgresql://";
  // Only a scheme is quoted, since the rest may hold a password.
  const std::size_t end = url.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-");
  if (end != std::string_view::npos && url.substr(end).starts_with("://")) {
    message.append(", not ").append(url.substr(0, end + 3));
  }
  throw ConfigurationError(message);
}

}  // namespace constrel
