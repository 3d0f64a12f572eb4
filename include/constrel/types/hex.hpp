#pragma once

#include <cstddef>
#include <string_view>

namespace constrel::detail {

inline constexpr std::size_t uuid_size = 16;
inline constexpr std::size_t uuid_text_size = 36;

/// The value of a hexadecimal digit, or -1.
constexpr int hex_value(char c) noexcept {
  if (c >= '0' && c <= '9') return c - '0';
  if (c >= 'a' && c <= 'f') return c - 'a' + 10;
  if (c >= 'A' && c <= 'F') return c - 'A' + 10;
  return -1;
}

/// Writes two lower-case digits for each byte, and returns their end.
constexpr char* format_hex(std::string_view bytes, char* out) noexcept {
  constexpr std::string_view digits = "0123456789abcdef";
  for (const char byte : bytes) {
    *out++ = digits[static_cast<unsigned char>(byte) / 16U];
    *out++ = digits[static_cast<unsigned char>(byte) % 16U];
  }
  return out;
}

/// Reads two digits into each byte of `out`.
template <class Byte>
constexpr bool parse_hex(std::string_view text, Byte* out) noexcept {
  if (text.size() % 2 != 0) return false;
  for (std::size_t i = 0; i < text.size(); i += 2) {
    const int high = hex_value(text[i]);
    const int low = hex_value(text[i + 1]);
    if (high < 0 || low < 0) return false;
    out[i / 2] = static_cast<Byte>(high * 16 + low);
  }
  return true;
}

/// The bytes in each of a UUID's hyphenated groups.
inline constexpr std::size_t uuid_groups[] = {4, 2, 2, 2, 6};

/// Writes 16 bytes to `out` as 36 characters.
constexpr std::string_view format_uuid(const char* bytes, char* out) noexcept {
  char* at = out;
  for (const std::size_t group : uuid_groups) {
    if (at != out) *at++ = '-';
    at = format_hex({bytes, group}, at);
    bytes += group;
  }
  return {out, uuid_text_size};
}

/// Reads 32 digits, with all four hyphens or with none, into 16 bytes.
template <class Byte>
constexpr bool parse_uuid(std::string_view text, Byte* out) noexcept {
  if (text.size() == 2 * uuid_size) return parse_hex(text, out);
  if (text.size() != uuid_text_size) return false;
  std::size_t at = 0;
  for (const std::size_t group : uuid_groups) {
    if ((at != 0 && text[at - 1] != '-') || !parse_hex(text.substr(at, 2 * group), out)) return false;
    at += 2 * group + 1;
    out += group;
  }
  return true;
}

}  // namespace constrel::detail
