#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/types/decimal_text.hpp"

namespace constrel::detail {

inline constexpr std::int64_t micros_per_second = 1'000'000;
inline constexpr std::int64_t micros_per_day = 86'400 * micros_per_second;
/// 0000-01-01 and 9999-12-31 as days since 1970. Only four-digit years sort correctly as text.
inline constexpr std::int64_t first_text_day = -719'528;
inline constexpr std::int64_t last_text_day = 2'932'896;
/// Room for what `format_timestamp` and `format_date` write.
inline constexpr std::size_t time_text_size = 26;

/// Takes the parts of a time off the front of a text.
struct TimeReader {
  std::string_view rest;

  constexpr bool skip(char c) noexcept {
    if (rest.empty() || rest[0] != c) return false;
    rest.remove_prefix(1);
    return true;
  }

  constexpr bool number(std::size_t width, int most, int& out) noexcept {
    if (rest.size() < width) return false;
    out = 0;
    for (std::size_t i = 0; i < width; ++i) {
      if (!is_digit(rest[i])) return false;
      out = out * 10 + (rest[i] - '0');
    }
    rest.remove_prefix(width);
    return out <= most;
  }

  constexpr bool date(std::int64_t& days) noexcept {
    int y = 0;
    int m = 0;
    int d = 0;
    if (!(number(4, 9999, y) && skip('-') && number(2, 12, m) && skip('-') && number(2, 31, d))) return false;
    const std::chrono::year_month_day civil{std::chrono::year{y}, std::chrono::month{static_cast<unsigned>(m)},
                                            std::chrono::day{static_cast<unsigned>(d)}};
    if (!civil.ok()) return false;
    days = std::chrono::sys_days{civil}.time_since_epoch().count();
    return true;
  }

  /// Digits after the sixth are dropped.
  constexpr bool fraction(std::int64_t& micros) noexcept {
    int count = 0;
    for (std::int64_t unit = micros_per_second / 10; !rest.empty() && is_digit(rest[0]); unit /= 10) {
      micros += unit * (rest[0] - '0');
      rest.remove_prefix(1);
      if (++count > 9) return false;
    }
    return count > 0;
  }

  constexpr bool clock(std::int64_t& micros) noexcept {
    int h = 0;
    int m = 0;
    int s = 0;
    if (!(number(2, 23, h) && skip(':') && number(2, 59, m))) return false;
    if (skip(':') && (!number(2, 59, s) || (skip('.') && !fraction(micros)))) return false;
    micros += ((h * 60 + m) * 60 + s) * micros_per_second;
    return true;
  }

  constexpr bool zone(std::int64_t& micros) noexcept {
    if (rest.empty()) return true;
    skip(' ');
    if (rest == "Z" || rest == "z" || rest == "UTC") return true;
    const bool behind = skip('-');
    int h = 0;
    int m = 0;
    if (!(behind || skip('+')) || !number(2, 23, h)) return false;
    if ((skip(':') || !rest.empty()) && !number(2, 59, m)) return false;
    micros += (behind ? 60 : -60) * micros_per_second * (h * 60 + m);
    return rest.empty();
  }
};

/// Reads `YYYY-MM-DD` as days since 1970.
constexpr bool parse_date(std::string_view text, std::int64_t& days) noexcept {
  TimeReader reader{text};
  return reader.date(days) && reader.rest.empty();
}

/// Reads `YYYY-MM-DD[( |T)HH:MM[:SS[.fraction]][zone]]` as microseconds since 1970. No zone means UTC.
constexpr bool parse_timestamp(std::string_view text, std::int64_t& micros) noexcept {
  TimeReader reader{text};
  std::int64_t days = 0;
  std::int64_t time = 0;
  if (!reader.date(days)) return false;
  if (!reader.rest.empty()) {
    if (!(reader.skip(' ') || reader.skip('T') || reader.skip('t'))) return false;
    if (!reader.clock(time) || !reader.zone(time)) return false;
  }
  micros = days * micros_per_day + time;
  return true;
}

constexpr void write_digits(char* out, int width, std::int64_t value) noexcept {
  for (; width > 0; value /= 10) out[--width] = static_cast<char>('0' + value % 10);
}

/// Writes `YYYY-MM-DD` to `out`. Empty outside the years 0 to 9999.
[[gnu::noinline]] inline std::string_view format_date(std::int64_t days, char* out) noexcept {
  if (days < first_text_day || days > last_text_day) return {};
  const std::chrono::year_month_day civil{std::chrono::sys_days{std::chrono::days{days}}};
  write_digits(out, 4, static_cast<int>(civil.year()));
  out[4] = out[7] = '-';
  write_digits(out + 5, 2, static_cast<unsigned>(civil.month()));
  write_digits(out + 8, 2, static_cast<unsigned>(civil.day()));
  return {out, 10};
}

/// Writes a UTC time to `out` as Rails does: six fraction digits, or none. Empty outside the years 0 to 9999.
[[gnu::noinline]] inline std::string_view format_timestamp(std::int64_t micros, char* out) noexcept {
  std::int64_t days = micros / micros_per_day;
  std::int64_t time = micros % micros_per_day;
  if (time < 0) {
    time += micros_per_day;
    --days;
  }
  if (format_date(days, out).empty()) return {};
  const std::int64_t seconds = time / micros_per_second;
  out[10] = ' ';
  out[13] = out[16] = ':';
  write_digits(out + 11, 2, seconds / 3600);
  write_digits(out + 14, 2, seconds / 60 % 60);
  write_digits(out + 17, 2, seconds % 60);
  if (time % micros_per_second == 0) return {out, 19};
  out[19] = '.';
  write_digits(out + 20, 6, time % micros_per_second);
  return {out, time_text_size};
}

}  // namespace constrel::detail
