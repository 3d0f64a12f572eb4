#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace constrel::detail::ddl {

using Strings = std::vector<std::string>;

/// One call in place of a chain of `+`, each of which the compiler would have to expand.
[[nodiscard, gnu::noinline]] inline std::string cat(std::initializer_list<std::string_view> parts) {
  std::string out;
  for (const std::string_view part : parts) out += part;
  return out;
}

[[nodiscard]] constexpr bool is_digit(char c) noexcept { return c >= '0' && c <= '9'; }
[[nodiscard]] constexpr bool is_upper(char c) noexcept { return c >= 'A' && c <= 'Z'; }
[[nodiscard]] constexpr bool is_lower(char c) noexcept { return c >= 'a' && c <= 'z'; }
[[nodiscard]] constexpr bool is_letter(char c) noexcept { return is_upper(c) || is_lower(c); }
[[nodiscard]] constexpr bool is_space(char c) noexcept { return c == ' ' || (c >= '\t' && c <= '\r'); }
[[nodiscard]] constexpr char lower(char c) noexcept { return is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c; }
[[nodiscard]] constexpr char upper(char c) noexcept { return is_lower(c) ? static_cast<char>(c - 'a' + 'A') : c; }

[[nodiscard]] inline std::string lower(std::string_view text) {
  std::string out(text);
  for (char& c : out) c = lower(c);
  return out;
}

/// Equality as SQL compares keywords, and as SQLite compares names.
[[nodiscard]] constexpr bool same_word(std::string_view a, std::string_view b) noexcept {
  if (a.size() != b.size()) return false;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (lower(a[i]) != lower(b[i])) return false;
  }
  return true;
}

[[nodiscard]] constexpr bool any_word(std::string_view word, std::initializer_list<std::string_view> words) noexcept {
  for (const std::string_view candidate : words) {
    if (same_word(word, candidate)) return true;
  }
  return false;
}

[[nodiscard]] inline bool has_word(const Strings& words, std::string_view word) noexcept {
  for (const std::string& candidate : words) {
    if (same_word(word, candidate)) return true;
  }
  return false;
}

[[nodiscard]] inline bool same_words(const Strings& a, const Strings& b) noexcept {
  if (a.size() != b.size()) return false;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (!same_word(a[i], b[i])) return false;
  }
  return true;
}

[[nodiscard]] constexpr bool has_text(std::string_view text, std::string_view part) noexcept {
  return text.find(part) != std::string_view::npos;
}

[[nodiscard]] constexpr std::string_view trim(std::string_view text) noexcept {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

[[nodiscard]] inline std::string enclose(std::string_view text, char mark) {
  std::string out(1, mark);
  for (const char c : text) out.append(c == mark ? 2 : 1, c);
  return out += mark;
}

/// A name as SQL.
[[nodiscard]] inline std::string quote(std::string_view name) { return enclose(name, '"'); }
/// A string as SQL. DDL takes no parameters, so defaults and labels have to be spelled out.
[[nodiscard]] inline std::string quote_text(std::string_view text) { return enclose(text, '\''); }

[[nodiscard]] inline std::string join(const Strings& parts, std::string_view separator = ", ") {
  std::string out;
  for (std::size_t i = 0; i < parts.size(); ++i) out.append(i == 0 ? "" : separator).append(parts[i]);
  return out;
}

[[nodiscard]] inline std::string join_each(Strings parts, std::string (*spell)(std::string_view)) {
  for (std::string& part : parts) part = spell(part);
  return join(parts);
}

/// `("a", "b")`
[[nodiscard]] inline std::string name_list(const Strings& names) { return cat({"(", join_each(names, quote), ")"}); }

[[nodiscard]] inline Strings split(std::string_view text, char separator) {
  Strings parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.emplace_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.emplace_back(text);
  return parts;
}

[[nodiscard]] constexpr std::uint32_t crc32(std::string_view text) noexcept {
  std::uint32_t crc = 0xFFFFFFFFU;
  for (const char c : text) {
    crc ^= static_cast<unsigned char>(c);
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) != 0 ? 0xEDB88320U : 0U);
  }
  return ~crc;
}

[[nodiscard]] inline std::string digest(std::string_view text) {
  std::string out(8, '0');
  std::uint32_t crc = crc32(text);
  for (std::size_t i = out.size(); i-- > 0; crc >>= 4U) out[i] = "0123456789abcdef"[crc & 15U];
  return out;
}

/// PostgreSQL cuts longer names without an error.
inline constexpr std::size_t longest_name = 63;

/// A generated name that fits every engine. Two that differ only past the cut stay different.
[[nodiscard]] inline std::string fit_name(std::string name) {
  if (name.size() <= longest_name) return name;
  std::size_t keep = longest_name - 9;
  while (keep > 0 && (static_cast<unsigned char>(name[keep]) & 0xC0U) == 0x80U) --keep;
  return cat({std::string_view(name).substr(0, keep), "_", digest(name)});
}

}  // namespace constrel::detail::ddl
