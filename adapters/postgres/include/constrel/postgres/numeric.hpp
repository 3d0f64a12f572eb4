#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/postgres/buffer.hpp"
#include "constrel/types/cell.hpp"
#include "constrel/types/decimal_text.hpp"
#include "constrel/types/scratch.hpp"

// A binary `numeric` is four 16-bit words (the number of groups, the power of 10,000 of the first, the sign and the
// places to show) and then its groups of four digits.
namespace constrel::detail::pg {

inline constexpr int numeric_base = 10'000;
inline constexpr int numeric_max_places = 16'383;
inline constexpr std::size_t numeric_header = 8;
enum NumericSign : std::uint16_t {
  numeric_positive = 0,
  numeric_negative = 0x4000,
  numeric_nan = 0xC000,
  numeric_infinity = 0xD000,
  numeric_minus_infinity = 0xF000,
};

inline Cell invalid_cell(std::string_view why) noexcept { return Cell::of_bytes(why, Kind::invalid); }
inline Cell malformed() noexcept { return invalid_cell("the server sent a malformed value"); }

/// The places that a `numeric(p, s)` keeps, which may be negative.
constexpr int numeric_scale(int modifier) noexcept { return (((modifier - 4) & 0x7FF) ^ 1024) - 1024; }

/// Whether a column with this modifier would store the number unchanged.
[[gnu::noinline]] inline bool numeric_fits(Scaled number, int modifier) noexcept {
  if (number.digits == 0) return true;
  const int scale = modifier < 4 ? numeric_max_places : numeric_scale(modifier);
  for (; number.exponent < -scale; ++number.exponent, number.digits /= 10) {
    if (number.digits % 10 != 0) return false;
  }
  if (modifier < 4) return true;
  const int room = ((modifier - 4) >> 16) - scale - number.exponent;
  if (room > max_decimal_digits) return true;
  const Int128 limit = power_of_ten(room);
  return number.digits < limit && number.digits > -limit;
}

/// Writes a number, to be shown with at least `places` places.
[[gnu::noinline]] inline void put_numeric(Buffer& out, Scaled number, int places) {
  const bool negative = number.digits < 0;
  Int128 rest = negative ? -number.digits : number.digits;
  const auto take = [&rest](std::int64_t unit) {
    // Dividing 128 bits is a library call, and few numbers need it.
    const Int128 quotient = fits_int64(rest) ? static_cast<std::int64_t>(rest) / unit : rest / unit;
    const auto remainder = static_cast<int>(rest - quotient * unit);
    rest = quotient;
    return remainder;
  };
  constexpr int powers[] = {1, 10, 100, 1000};
  const int shift = powers[number.exponent & 3];
  int groups[max_decimal_digits / 4 + 2];
  int count = 0;
  if (rest != 0) groups[count++] = take(numeric_base / shift) * shift;
  while (rest != 0) groups[count++] = take(numeric_base);

  if (places < -number.exponent) places = -number.exponent;
  out.put(static_cast<std::int16_t>(count));
  out.put(static_cast<std::int16_t>(count == 0 ? 0 : (number.exponent >> 2) + count - 1));
  out.put<std::uint16_t>(negative ? numeric_negative : numeric_positive);
  out.put(static_cast<std::int16_t>(places));
  while (count > 0) out.put(static_cast<std::int16_t>(groups[--count]));
}

/// A checked binary `numeric`.
struct NumericView {
  const char* groups;
  int count;
  int weight;
  int places;
  bool negative;

  /// The four digits worth 10,000 to this power.
  [[nodiscard]] int group(int power) const noexcept {
    const int index = weight - power;
    return index < 0 || index >= count ? 0 : load<std::uint16_t>(groups + 2 * index);
  }
};

[[gnu::cold]] inline Cell numeric_as_text(const NumericView& number, Scratch& scratch) {
  const int top = number.weight > 0 ? number.weight : 0;
  char* const start = scratch.allocate(static_cast<std::size_t>(4 * (top + 1L) + number.places + 2));
  char* at = start;
  if (number.negative) *at++ = '-';
  const char* const first_digit = at;
  constexpr int powers[] = {1, 10, 100, 1000};
  for (int power = 4 * top + 3; power >= -number.places; --power) {
    const int digit = number.group(power >> 2) / powers[power & 3] % 10;
    if (power == -1) *at++ = '.';
    if (digit != 0 || at != first_digit || power == 0) *at++ = static_cast<char>('0' + digit);
  }
  return Cell::of_bytes({start, static_cast<std::size_t>(at - start)});
}

/// A `decimal` cell, or the server's spelling as text if the number is too long for one or is not finite.
[[gnu::noinline]] inline Cell decode_numeric(std::string_view bytes, Scratch& scratch) {
  if (bytes.size() < numeric_header) return malformed();
  const char* data = bytes.data();
  const auto sign = load<std::uint16_t>(data + 4);
  if (sign == numeric_nan) return Cell::of_bytes("NaN");
  if (sign == numeric_infinity) return Cell::of_bytes("Infinity");
  if (sign == numeric_minus_infinity) return Cell::of_bytes("-Infinity");
  const NumericView number{data + numeric_header, load<std::uint16_t>(data), load<std::int16_t>(data + 2),
                           load<std::uint16_t>(data + 6), sign == numeric_negative};
  if (bytes.size() != numeric_header + 2 * static_cast<std::size_t>(number.count) ||
      number.places > numeric_max_places || (sign != numeric_positive && !number.negative)) {
    return malformed();
  }
  for (int i = 0; i < number.count; ++i) {
    if (number.group(number.weight - i) >= numeric_base) return malformed();
  }
  if (number.places > max_decimal_digits) return numeric_as_text(number, scratch);

  std::int64_t units = 0;
  const auto push = [&units](int unit, int digits) {
    return !__builtin_mul_overflow(units, unit, &units) && !__builtin_add_overflow(units, digits, &units);
  };
  const int last = -(number.places / 4);
  bool fits = true;
  for (int power = number.weight; fits && power >= last; --power) fits = push(numeric_base, number.group(power));
  constexpr int powers[] = {1, 10, 100, 1000, numeric_base};
  const int extra = number.places % 4;
  if (!fits || !push(powers[extra], number.group(last - 1) / powers[4 - extra])) {
    return numeric_as_text(number, scratch);
  }
  return {.kind = Kind::decimal,
          .size = static_cast<std::size_t>(number.places),
          .integer = number.negative ? -units : units};
}

}  // namespace constrel::detail::pg
