#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

#include "constrel/types/conversion.hpp"
#include "constrel/types/value.hpp"

namespace constrel {

/// A moment in UTC, to the microsecond.
using Timestamp = std::chrono::sys_time<std::chrono::microseconds>;

/// A day of the Gregorian calendar.
using Date = std::chrono::year_month_day;

/// "2024-03-01 10:00:00.250000" in UTC, with no fraction if it is zero. Throws outside the years 0 to 9999.
[[nodiscard]] inline std::string to_string(Timestamp time) {
  char buffer[detail::time_text_size];
  const std::string_view text = detail::format_timestamp(time.time_since_epoch().count(), buffer);
  if (text.empty()) detail::throw_conversion({}, "only the years 0 to 9999 can be written as text");
  return std::string(text);
}

/// "2024-03-01". Throws for a day that the calendar lacks, and outside the years 0 to 9999.
[[nodiscard]] inline std::string to_string(Date date) {
  if (!date.ok()) detail::throw_conversion({}, "the Date is not a day of the calendar");
  std::string text = to_string(Timestamp{std::chrono::sys_days{date}});
  text.erase(text.find(' '));
  return text;
}

}  // namespace constrel

namespace constrel::detail {

/// Reads Unix seconds. The range is that of the text spellings, so that milliseconds are not mistaken for seconds.
inline bool unix_time(const Cell& cell, std::int64_t& micros) noexcept {
  constexpr double last_julian_day = 5'373'484.5;
  Int128 units = 0;
  if (cell.kind == Kind::real) {
    // A smaller real may as well be one of SQLite's Julian days.
    if (!(cell.real > last_julian_day && cell.real < 1e12)) return false;
    const auto seconds = static_cast<std::int64_t>(cell.real);
    units = seconds * micros_per_second + __builtin_llround((cell.real - static_cast<double>(seconds)) * 1e6);
  } else {
    Scaled number;
    // Shorter text may as well be 2024 or 20240301.
    if ((cell.kind == Kind::text && cell.size < 9) || !exact_number(cell, number)) return false;
    if (!rescale(number, 6, units)) return false;
  }
  micros = static_cast<std::int64_t>(units);
  return units >= first_text_day * micros_per_day && units < (last_text_day + 1) * micros_per_day;
}

[[gnu::noinline]] inline std::int64_t convert_timestamp(const Cell& cell, const Field& field) {
  std::int64_t micros = 0;
  if (cell.kind == Kind::text && parse_timestamp(cell.view(), micros)) return micros;
  if (cell.kind == Kind::date && !__builtin_mul_overflow(cell.integer, micros_per_day, &micros)) return micros;
  if (unix_time(cell, micros)) return micros;
  throw_unreadable(cell, field, "a date or time: expected a valid YYYY-MM-DD[ HH:MM[:SS[.fff]][zone]] or Unix seconds");
}

[[gnu::noinline]] inline Date convert_date(const Cell& cell, const Field& field) {
  using std::chrono::sys_days;
  constexpr auto first = sys_days{std::chrono::year::min() / 1 / 1}.time_since_epoch().count();
  constexpr auto last = sys_days{std::chrono::year::max() / 12 / 31}.time_since_epoch().count();
  std::int64_t days = 0;
  if (cell.kind == Kind::date) {
    days = cell.integer;
  } else {
    const std::int64_t micros = cell.kind == Kind::timestamp ? cell.integer : convert_timestamp(cell, field);
    if (micros % micros_per_day != 0) throw_unreadable(cell, field, "a Date: it has a time of day; use a Timestamp");
    days = micros / micros_per_day;
  }
  if (days < first || days > last) throw_conversion(field, "the year is outside the range of a Date");
  return Date{sys_days{std::chrono::days{days}}};
}

template <>
struct Value<Timestamp> {
  static constexpr Type type{.kind = Kind::timestamp};

  static constexpr Cell encode(Timestamp value, Scratch& /*scratch*/) noexcept {
    return Cell::of_integer(value.time_since_epoch().count(), Kind::timestamp);
  }
  static void decode(const Cell& cell, Timestamp& out, const Field& field) {
    out = Timestamp{Timestamp::duration{cell.kind == Kind::timestamp ? cell.integer : convert_timestamp(cell, field)}};
  }
};

template <>
struct Value<Date> {
  static constexpr Type type{.kind = Kind::date};

  static constexpr Cell encode(Date value, Scratch& /*scratch*/) noexcept {
    if (!value.ok()) return Cell::of_bytes("the Date is not a day of the calendar", Kind::invalid);
    return Cell::of_integer(std::chrono::sys_days{value}.time_since_epoch().count(), Kind::date);
  }
  static void decode(const Cell& cell, Date& out, const Field& field) { out = convert_date(cell, field); }
};

}  // namespace constrel::detail
