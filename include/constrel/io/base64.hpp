#pragma once

// Bytes as JSON and YAML carry them.

#include <cstddef>
#include <string>
#include <string_view>

namespace constrel::detail::io {

inline constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

inline std::string to_base64(std::string_view bytes) {
  std::string text;
  unsigned held = 0;
  unsigned bits = 0;
  for (const char byte : bytes) {
    held = held << 8U | static_cast<unsigned char>(byte);
    for (bits += 8; bits >= 6; bits -= 6) text += base64_digits[(held >> (bits - 6)) & 63U];
  }
  if (bits > 0) text += base64_digits[(held << (6 - bits)) & 63U];
  return text.append((4 - text.size() % 4) % 4, '=');
}

/// Spaces and line breaks are skipped, and padding is optional.
inline bool from_base64(std::string_view text, std::string& bytes) {
  unsigned held = 0;
  unsigned bits = 0;
  bool padded = false;
  for (const char c : text) {
    padded = padded || c == '=';
    if (c == '=' || c == ' ' || c == '\n' || c == '\r') continue;
    const std::size_t digit = base64_digits.find(c);
    if (padded || digit == std::string_view::npos) return false;
    held = held << 6U | static_cast<unsigned>(digit);
    bits += 6;
    if (bits < 8) continue;
    bits -= 8;
    bytes += static_cast<char>(held >> bits);
  }
  return bits < 6;
}

}  // namespace constrel::detail::io
