#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "constrel/types/error.hpp"

namespace constrel::detail {

[[noreturn, gnu::cold]] inline void refuse_line(std::string_view file, std::size_t line, const std::string& problem) {
  throw ConfigurationError(std::string(file) + ":" + std::to_string(line) + ": " + problem);
}

/// The number of the line on which `text` ends.
[[nodiscard]] inline std::size_t last_line_of(std::string_view text) noexcept {
  return 1 + static_cast<std::size_t>(std::ranges::count(text, '\n'));
}

inline void append_code_point(std::string& out, char32_t code) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>(tail == 0 ? code : (0xFF80U >> tail) | (code >> (6 * tail)));
  for (int i = tail - 1; i >= 0; --i) out += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

/// Whether every byte above ASCII belongs to a UTF-8 sequence, which tells UTF-8 from a legacy code page.
[[nodiscard]] inline bool looks_like_utf8(std::string_view text) noexcept {
  int owed = 0;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (((byte & 0xC0U) == 0x80) != (owed > 0) || byte == 0xC0 || byte == 0xC1 || byte > 0xF4) return false;
    owed = owed > 0 ? owed - 1 : byte >= 0xF0 ? 3 : byte >= 0xE0 ? 2 : byte >= 0xC0 ? 1 : 0;
  }
  return owed == 0;
}

/// UTF-16 or UTF-32, by `width`, as UTF-8.
[[nodiscard]] inline std::string from_wide_text(std::string_view bytes, std::size_t width, bool big_endian,
                                                std::string_view file) {
  std::string out;
  const auto refuse = [&] {
    refuse_line(file, last_line_of(out), "this is not valid UTF-" + std::to_string(8 * width));
  };
  const auto next = [&] {
    if (bytes.size() < width) refuse();
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
    }
    bytes.remove_prefix(width);
    return unit;
  };
  while (!bytes.empty()) {
    char32_t code = next();
    if (width == 2 && code >= 0xD800 && code < 0xDC00) {
      const char32_t low = next();
      if (low < 0xDC00 || low > 0xDFFF) refuse();
      code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
    }
    if ((code >= 0xD800 && code <= 0xDFFF) || code > 0x10FFFF) refuse();
    append_code_point(out, code);
  }
  return out;
}

/// A file's bytes as UTF-8 with LF line ends and no byte-order mark. The encoding is found as YAML prescribes: by the
/// mark, or else by the zero bytes of the first character.
[[nodiscard]] inline std::string decode_text_file(std::string_view bytes, std::string_view file) {
  using namespace std::string_view_literals;
  std::string text;
  if (bytes.starts_with("\0\0"sv)) {
    text = from_wide_text(bytes, 4, true, file);
  } else if (bytes.size() >= 4 && bytes.substr(2, 2) == "\0\0"sv) {
    text = from_wide_text(bytes, 4, false, file);
  } else if (bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0')) {
    text = from_wide_text(bytes, 2, true, file);
  } else if (bytes.starts_with("\xFF\xFE") || (bytes.size() >= 2 && bytes[1] == '\0')) {
    text = from_wide_text(bytes, 2, false, file);
  } else {
    text = bytes;
  }

  std::string_view rest = text;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // The end-of-file mark of DOS tools.
  std::string out;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    const char letter = rest[i];
    if (letter == '\r' && rest.substr(i + 1).starts_with('\n')) continue;
    if (static_cast<unsigned char>(letter) < ' ' && letter != '\n' && letter != '\r' && letter != '\t') {
      refuse_line(file, last_line_of(out), "control character " + std::to_string(letter) + " cannot be in a text file");
    }
    out += letter == '\r' ? '\n' : letter;
  }
  return out;
}

}  // namespace constrel::detail
