#pragma once

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <system_error>

namespace constrel::detail {

__extension__ using Int128 = __int128;

inline constexpr int max_decimal_digits = 38;
/// Every decimal of this many significant digits survives a trip through a double.
inline constexpr int double_digits = 15;
/// Room for what `format_decimal` and `format_real` write.
inline constexpr std::size_t number_text_size = 48;

/// For exponents from 0 to 38.
constexpr Int128 power_of_ten(int exponent) noexcept {
  Int128 power = 1;
  for (int i = 0; i < exponent; ++i) power *= 10;
  return power;
}

constexpr bool is_digit(char c) noexcept { return c >= '0' && c <= '9'; }

constexpr bool fits_int64(Int128 value) noexcept { return value >= INT64_MIN && value <= INT64_MAX; }

/// The number `digits` * 10^`exponent`, where `digits` has at most 38 digits.
struct Scaled {
  Int128 digits = 0;
  int exponent = 0;
};

/// Reads the `e-12` that may end a number. An absurd exponent is clamped to one that still fits nothing.
constexpr bool parse_exponent(std::string_view text, std::int64_t& exponent) noexcept {
  if (text.empty()) return true;
  if (text[0] != 'e' && text[0] != 'E') return false;
  text.remove_prefix(1);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  std::int64_t written = 0;
  for (const char c : text) {
    if (!is_digit(c)) return false;
    if (written < INT64_MAX / 100) written = written * 10 + (c - '0');
  }
  exponent += negative ? -written : written;
  return !text.empty();
}

/// Reads `-12.50` or `1.25e1`, dropping trailing zeros. False for anything else, or for over 38 significant digits.
constexpr bool parse_decimal(std::string_view text, Scaled& out) noexcept {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  Int128 digits = 0;
  std::int64_t exponent = 0;
  std::int64_t length = 0;
  std::int64_t zeros = 0;  // Held back until a later digit makes them significant.
  bool point = false;
  bool any = false;
  for (; !text.empty() && (is_digit(text[0]) || (text[0] == '.' && !point)); text.remove_prefix(1)) {
    if (text[0] == '.') {
      point = true;
      continue;
    }
    any = true;
    if (point) --exponent;
    if (text[0] == '0') {
      if (digits != 0) ++zeros;
      continue;
    }
    length += zeros + 1;
    if (length > max_decimal_digits) return false;
    digits = digits * power_of_ten(static_cast<int>(zeros) + 1) + (text[0] - '0');
    zeros = 0;
  }
  exponent += zeros;
  if (!any || !parse_exponent(text, exponent)) return false;
  if (digits == 0) exponent = 0;
  if (exponent < -INT16_MAX || exponent > INT16_MAX) return false;
  out = {negative ? -digits : digits, static_cast<int>(exponent)};
  return true;
}

/// The number in units of 10^-`scale`. False if that drops a digit, or needs more than 38.
constexpr bool rescale(Scaled number, int scale, Int128& out) noexcept {
  const int shift = number.digits == 0 ? 0 : number.exponent + scale;
  if (shift < -max_decimal_digits || shift > max_decimal_digits) return false;
  if (shift == 0) {
    out = number.digits;
  } else if (shift < 0) {
    const Int128 unit = power_of_ten(-shift);
    if (number.digits % unit != 0) return false;
    out = number.digits / unit;
  } else {
    const Int128 limit = power_of_ten(max_decimal_digits - shift);
    if (number.digits >= limit || number.digits <= -limit) return false;
    out = number.digits * power_of_ten(shift);
  }
  return true;
}

/// Writes `unscaled` / 10^`scale` with exactly `scale` places, at most 38, somewhere in `buffer`.
[[gnu::noinline]] inline std::string_view format_decimal(Int128 unscaled, int scale,
                                                         char (&buffer)[number_text_size]) noexcept {
  std::size_t at = number_text_size;
  const int sign = unscaled < 0 ? -1 : 1;
  for (int place = 0; unscaled != 0 || place <= scale; ++place) {
    if (place == scale && scale > 0) buffer[--at] = '.';
    buffer[--at] = static_cast<char>('0' + sign * static_cast<int>(unscaled % 10));
    unscaled /= 10;
  }
  if (sign < 0) buffer[--at] = '-';
  return {buffer + at, number_text_size - at};
}

/// Writes the shortest text that reads back as the same double.
inline std::string_view format_real(double value, char (&buffer)[number_text_size]) noexcept {
  return {buffer, static_cast<std::size_t>(std::to_chars(buffer, buffer + number_text_size, value).ptr - buffer)};
}

/// The double nearest to decimal text of any length. The only words it reads are `Infinity` and `-Infinity`.
inline bool parse_real(std::string_view text, double& out) noexcept {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const std::string_view body = text.substr(text.starts_with('-') ? 1 : 0);
  if (body.empty() || (!is_digit(body[0]) && body[0] != '.' && body != "Infinity")) return false;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), out);
  return error == std::errc{} && end == text.data() + text.size();
}

/// The double nearest to `unscaled` / 10^`scale`.
[[gnu::noinline]] inline double nearest_real(Int128 unscaled, int scale) noexcept {
  constexpr std::int64_t exact = std::int64_t{1} << 53;
  if (unscaled >= -exact && unscaled <= exact && scale <= 18) {
    // Both operands are exact, so the one rounding is the division's.
    return static_cast<double>(static_cast<std::int64_t>(unscaled)) /
           static_cast<double>(static_cast<std::int64_t>(power_of_ten(scale)));
  }
  char buffer[number_text_size];
  double nearest = 0;
  parse_real(format_decimal(unscaled, scale, buffer), nearest);
  return nearest;
}

/// Whether a double can stand for this number without losing a digit.
constexpr bool survives_double(Int128 digits) noexcept {
  constexpr Int128 limit = power_of_ten(double_digits);
  while (digits >= limit || digits <= -limit) {
    if (digits % 10 != 0) return false;
    digits /= 10;
  }
  return true;
}

}  // namespace constrel::detail
