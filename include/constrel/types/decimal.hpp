#pragma once

#include <charconv>
#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>

#include "constrel/types/scalars.hpp"

namespace constrel {

namespace detail {

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_decimal_misfit(const Field& field, int precision, int scale) {
  char text[2][number_text_size];
  throw_conversion(field, {"the value does not fit Decimal<", format_decimal(precision, 0, text[0]), ", ",
                           format_decimal(scale, 0, text[1]), "> exactly"});
}

/// Orders two decimals whose scales may differ.
constexpr std::strong_ordering compare_decimals(Scaled left, Scaled right) noexcept {
  const int scale = -(left.exponent < right.exponent ? left.exponent : right.exponent);
  Int128 a = 0;
  Int128 b = 0;
  // One that overflows at the finer scale is the further from zero.
  if (!rescale(left, scale, a)) return left.digits <=> 0;
  if (!rescale(right, scale, b)) return 0 <=> right.digits;
  return a <=> b;
}

constexpr int larger(int a, int b) noexcept { return a > b ? a : b; }
constexpr int capped_digits(int digits) noexcept { return digits > max_decimal_digits ? max_decimal_digits : digits; }

}  // namespace detail

/// An exact number of `Precision` digits, `Scale` of them after the point. Whatever would lose a digit throws
/// `ConversionError`.
template <int Precision, int Scale = 0>
class Decimal {
  static_assert(Precision >= 1 && Precision <= detail::max_decimal_digits && Scale >= 0 && Scale <= Precision,
                "constrel: Decimal<Precision, Scale> needs a Precision from 1 to 38 and a Scale from 0 to Precision");

  template <int P, int S>
  using Sum = Decimal<detail::capped_digits(detail::larger(Precision - Scale, P - S) + detail::larger(Scale, S)),
                      detail::larger(Scale, S)>;

 public:
  static constexpr int precision = Precision;
  static constexpr int scale = Scale;
  /// `std::int64_t` up to 18 digits, and a 128-bit integer beyond.
  using unscaled_type = std::conditional_t<(Precision <= 18), std::int64_t, detail::Int128>;

  constexpr Decimal() = default;

  /// Reads text such as "-1.99" or "2e3".
  constexpr explicit Decimal(std::string_view text) {
    detail::Scaled number;
    if (!detail::parse_decimal(text, number)) detail::throw_conversion({}, {"'", text, "' is not a decimal number"});
    *this = exactly(number);
  }

  // NOLINTBEGIN(google-explicit-constructor): these keep the value or throw.
  template <detail::PlainInteger Integer>
  constexpr Decimal(Integer whole) : Decimal(exactly({whole, 0})) {}

  template <int P, int S>
  constexpr Decimal(const Decimal<P, S>& other) : Decimal(exactly({other.unscaled(), -S})) {}

  /// Exists to explain the mistake.
  template <std::floating_point Real>
  constexpr Decimal(Real /*inexact*/) {
    static_assert(
        !std::floating_point<Real>,
        "constrel: a floating-point number is not exact; write the Decimal as text: Decimal<10, 2>(\"1.99\")");
  }
  // NOLINTEND(google-explicit-constructor)

  /// The decimal that is `units` of its last place: 199 gives 1.99 at a scale of 2.
  [[nodiscard]] static constexpr Decimal from_unscaled(detail::Int128 units) {
    constexpr detail::Int128 limit = detail::power_of_ten(detail::capped_digits(Precision));
    if (units >= limit || units <= -limit) misfit();
    Decimal result;
    result.unscaled_ = static_cast<unscaled_type>(units);
    return result;
  }

  /// The nearest value of this type; halves go away from zero.
  template <int P, int S>
  [[nodiscard]] static constexpr Decimal round(const Decimal<P, S>& other) {
    constexpr detail::Int128 unit = detail::power_of_ten(S - Scale);
    const detail::Int128 half = other.unscaled() < 0 ? -(unit / 2) : unit / 2;
    return exactly({(other.unscaled() + half) / unit, S > Scale ? -Scale : -S});
  }

  /// The value times 10^`Scale`.
  [[nodiscard]] constexpr unscaled_type unscaled() const noexcept { return unscaled_; }

  /// The value with exactly `Scale` places.
  [[nodiscard]] std::string to_string() const {
    char buffer[detail::number_text_size];
    return std::string(detail::format_decimal(unscaled_, Scale, buffer));
  }

  /// The nearest double.
  [[nodiscard]] double to_double() const noexcept { return detail::nearest_real(unscaled_, Scale); }

  template <int P, int S>
  constexpr std::strong_ordering operator<=>(const Decimal<P, S>& other) const noexcept {
    return detail::compare_decimals({unscaled_, -Scale}, {other.unscaled(), -S});
  }
  template <int P, int S>
  constexpr bool operator==(const Decimal<P, S>& other) const noexcept {
    return std::is_eq(*this <=> other);
  }
  template <detail::PlainInteger Integer>
  constexpr std::strong_ordering operator<=>(Integer whole) const noexcept {
    return detail::compare_decimals({unscaled_, -Scale}, {whole, 0});
  }
  template <detail::PlainInteger Integer>
  constexpr bool operator==(Integer whole) const noexcept {
    return std::is_eq(*this <=> whole);
  }

  [[nodiscard]] constexpr Decimal operator-() const { return from_unscaled(-unscaled_); }

  /// A sum or a difference has the whole digits and the places of whichever operand has more.
  template <int P, int S>
  [[nodiscard]] constexpr auto operator+(const Decimal<P, S>& other) const {
    detail::Int128 sum = 0;
    if (__builtin_add_overflow(Sum<P, S>(*this).unscaled(), Sum<P, S>(other).unscaled(), &sum)) misfit();
    return Sum<P, S>::from_unscaled(sum);
  }
  template <int P, int S>
  [[nodiscard]] constexpr auto operator-(const Decimal<P, S>& other) const {
    return *this + -other;
  }
  /// A product has the digits and the places of both operands together.
  template <int P, int S>
  [[nodiscard]] constexpr auto operator*(const Decimal<P, S>& other) const {
    return Decimal<detail::capped_digits(Precision + P), Scale + S>::from_unscaled(times(other.unscaled()));
  }

  [[nodiscard]] friend constexpr Decimal operator+(const Decimal& a, detail::PlainInteger auto b) {
    return a + Decimal(b);
  }
  [[nodiscard]] friend constexpr Decimal operator+(detail::PlainInteger auto a, const Decimal& b) { return b + a; }
  [[nodiscard]] friend constexpr Decimal operator-(const Decimal& a, detail::PlainInteger auto b) {
    return a - Decimal(b);
  }
  [[nodiscard]] friend constexpr Decimal operator-(detail::PlainInteger auto a, const Decimal& b) { return -b + a; }
  [[nodiscard]] friend constexpr Decimal operator*(const Decimal& a, detail::PlainInteger auto b) {
    return from_unscaled(a.times(b));
  }
  [[nodiscard]] friend constexpr Decimal operator*(detail::PlainInteger auto a, const Decimal& b) { return b * a; }

  constexpr Decimal& operator+=(const Decimal& other) { return *this = *this + other; }
  constexpr Decimal& operator-=(const Decimal& other) { return *this = *this - other; }
  constexpr Decimal& operator*=(detail::PlainInteger auto factor) { return *this = *this * factor; }

 private:
  [[noreturn]] static void misfit() { detail::throw_decimal_misfit({}, Precision, Scale); }

  static constexpr Decimal exactly(detail::Scaled number) {
    detail::Int128 units = 0;
    if (!detail::rescale(number, Scale, units)) misfit();
    return from_unscaled(units);
  }

  [[nodiscard]] constexpr detail::Int128 times(detail::Int128 factor) const {
    detail::Int128 product = 0;
    if (__builtin_mul_overflow(detail::Int128{unscaled_}, factor, &product)) misfit();
    return product;
  }

  unscaled_type unscaled_ = 0;
};

namespace detail {

template <class T>
inline constexpr bool is_decimal = false;
template <int P, int S>
inline constexpr bool is_decimal<Decimal<P, S>> = true;

/// The decimal that a double stands for, in units of 10^-`scale`. SQLite adds decimals as doubles, so a value within
/// `noise` units of a decimal is that decimal.
inline bool real_to_decimal(double real, int scale, double noise, Int128& out) noexcept {
  const double units = real * static_cast<double>(power_of_ten(scale));
  if (units > -1e15 && units < 1e15) {
    const auto nearest = static_cast<std::int64_t>(units < 0 ? units - 0.5 : units + 0.5);
    const double error = __builtin_fabs(units - static_cast<double>(nearest));
    out = nearest;
    if (error <= noise || error <= __builtin_fabs(units) * 0x1p-51) return true;
  }
  char buffer[number_text_size];
  const char* end = std::to_chars(buffer, buffer + number_text_size, real, std::chars_format::scientific).ptr;
  Scaled number;
  return parse_decimal({buffer, static_cast<std::size_t>(end - buffer)}, number) && survives_double(number.digits) &&
         rescale(number, scale, out);
}

[[gnu::noinline]] inline Int128 convert_decimal(const Cell& cell, const Field& field, int precision, int scale) {
  Int128 units = 0;
  bool exact = false;
  if (cell.kind == Kind::real) {
    // A computed result, such as a long sum, has gathered more noise than a column.
    exact = real_to_decimal(cell.real, scale, field.table.empty() ? 1e-3 : 1e-6, units);
  } else {
    Scaled number;
    if (!exact_number(cell, number)) throw_unreadable(cell, field, "a decimal of at most 38 digits");
    exact = rescale(number, scale, units);
  }
  const Int128 limit = power_of_ten(precision);
  if (!exact || units >= limit || units <= -limit) throw_decimal_misfit(field, precision, scale);
  return units;
}

template <int P, int S>
struct Value<Decimal<P, S>> {
  static constexpr Type type{.kind = Kind::decimal, .precision = P, .scale = S};

  static constexpr Cell encode(const Decimal<P, S>& value, Scratch& scratch) {
    if (fits_int64(value.unscaled())) {
      return {.kind = Kind::decimal, .size = S, .integer = static_cast<std::int64_t>(value.unscaled())};
    }
    char buffer[number_text_size]{};
    return Cell::of_bytes(scratch.keep(format_decimal(value.unscaled(), S, buffer)));
  }
  static void decode(const Cell& cell, Decimal<P, S>& out, const Field& field) {
    constexpr Int128 limit = power_of_ten(P);
    const bool plain = cell.kind == Kind::decimal && cell.size == S && cell.integer < limit && cell.integer > -limit;
    out = Decimal<P, S>::from_unscaled(plain ? cell.integer : convert_decimal(cell, field, P, S));
  }
};

}  // namespace detail

}  // namespace constrel

template <int P, int S>
struct std::hash<constrel::Decimal<P, S>> {
  std::size_t operator()(const constrel::Decimal<P, S>& value) const noexcept {
    return static_cast<std::size_t>(value.unscaled());
  }
};
