#pragma once

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/postgres/decode.hpp"
#include "constrel/types/hex.hpp"
#include "constrel/types/time_text.hpp"

// libpq asks for one format for a whole result, so one column of an unknown type brings all the others as text. These
// give the cells that the binary format would have.
namespace constrel::detail::pg {

template <class Number>
bool parse_all(std::string_view text, Number& out) noexcept {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), out);
  return error == std::errc{} && end == text.data() + text.size();
}

/// Reads the date that `text` starts with. Its year may have up to seven digits, and count back from year 1.
[[gnu::cold]] inline bool read_long_date(std::string_view& text, bool before_christ, std::int64_t& days) noexcept {
  constexpr std::size_t month_and_day = 6;
  const std::size_t dash = text.find('-');
  std::int64_t year = 0;
  if (dash > 7 || text.size() < dash + month_and_day || !parse_all(text.substr(0, dash), year)) return false;
  if (before_christ) year = 1 - year;
  // The calendar repeats every 400 years.
  const std::int64_t cycles = (year >= 0 ? year : year - 399) / 400;
  char date[4 + month_and_day];
  write_digits(date, 4, year - cycles * 400);
  for (std::size_t i = 0; i < month_and_day; ++i) date[4 + i] = text[dash + i];
  if (!parse_date({date, sizeof date}, days)) return false;
  days += cycles * 146'097;
  text.remove_prefix(dash + month_and_day);
  return true;
}

[[gnu::cold]] inline Cell decode_text_time(Family family, std::string_view text) noexcept {
  if (text == "infinity" || text == "-infinity") return infinite_time(text[0] == '-');
  const bool before_christ = text.ends_with(" BC");
  if (before_christ) text.remove_suffix(3);
  std::int64_t days = 0;
  if (!read_long_date(text, before_christ, days)) return invalid_cell("the session's DateStyle must be ISO");
  if (family == Family::date) return text.empty() ? Cell::of_integer(days, Kind::date) : malformed();

  TimeReader reader{text};
  std::int64_t time = 0;
  if (!reader.skip(' ') || !reader.clock(time)) return malformed();
  const bool behind = reader.skip('-');
  if (behind || reader.skip('+')) {
    // Before time zones were standard, an offset had seconds too.
    int part = 0;
    for (std::int64_t unit = 3600; unit > 0 && reader.number(2, 99, part); unit /= 60) {
      time += (behind ? unit : -unit) * part * micros_per_second;
      reader.skip(':');
    }
  }
  if (!reader.rest.empty()) return malformed();
  const Int128 micros = Int128{days} * micros_per_day + time;
  return fits_int64(micros) ? Cell::of_integer(static_cast<std::int64_t>(micros), Kind::timestamp) : too_late();
}

/// Reads either setting of `bytea_output`.
[[gnu::cold]] inline Cell decode_text_bytes(std::string_view text, Scratch& scratch) {
  char* bytes = scratch.allocate(text.size());
  if (text.starts_with("\\x")) {
    text.remove_prefix(2);
    return parse_hex(text, bytes) ? Cell::of_bytes({bytes, text.size() / 2}, Kind::blob) : malformed();
  }
  std::size_t size = 0;
  while (!text.empty()) {
    const std::size_t width = text[0] != '\\' ? 1 : text.starts_with("\\\\") ? 2 : 4;
    if (width > text.size()) return malformed();
    const auto octal = [text](std::size_t at) { return text[at] - '0'; };
    bytes[size++] = width == 4 ? static_cast<char>(octal(1) * 64 + octal(2) * 8 + octal(3)) : text[0];
    text.remove_prefix(width);
  }
  return Cell::of_bytes({bytes, size}, Kind::blob);
}

[[gnu::cold]] inline Cell decode_text_numeric(std::string_view text) noexcept {
  const std::size_t point = text.find('.');
  const std::size_t places = point == std::string_view::npos ? 0 : text.size() - point - 1;
  Scaled number;
  Int128 units = 0;
  const bool fits = places <= max_decimal_digits && parse_decimal(text, number) &&
                    rescale(number, static_cast<int>(places), units) && fits_int64(units);
  if (!fits) return Cell::of_bytes(text);
  return {.kind = Kind::decimal, .size = places, .integer = static_cast<std::int64_t>(units)};
}

[[gnu::cold]] inline Cell decode_text(Family family, std::string_view text, Scratch& scratch) {
  std::int64_t integer = 0;
  float narrow = 0;
  double wide = 0;
  switch (family) {
    case Family::boolean: return Cell::of_integer(text == "t" ? 1 : 0, Kind::boolean);
    case Family::int2:
    case Family::int4:
    case Family::int8: return parse_all(text, integer) ? Cell::of_integer(integer) : malformed();
    case Family::float4: return parse_all(text, narrow) ? Cell::of_real(static_cast<double>(narrow)) : malformed();
    case Family::float8: return parse_all(text, wide) ? Cell::of_real(wide) : malformed();
    case Family::numeric: return decode_text_numeric(text);
    case Family::bytea: return decode_text_bytes(text, scratch);
    case Family::date:
    case Family::timestamp: return decode_text_time(family, text);
    case Family::uuid: {
      char* bytes = scratch.allocate(uuid_size);
      return parse_uuid(text, bytes) ? Cell::of_bytes({bytes, uuid_size}, Kind::uuid) : malformed();
    }
    default: return Cell::of_bytes(text);
  }
}

/// Reads `{1,NULL,"a \"b\""}`, after any bounds such as `[0:2]=`.
[[gnu::cold]] inline Cell decode_text_array(const ServerType& type, std::string_view text, Scratch& scratch) {
  const std::size_t open = text.find('{');
  if (open == std::string_view::npos || !text.ends_with('}')) return malformed();
  text = {text.data() + open + 1, text.size() - open - 2};
  if (text.empty()) return Cell::of_list(nullptr, 0);
  if (text[0] == '{') return too_many_dimensions();

  std::size_t most = 1;
  for (const char c : text) most += c == type.delimiter ? 1 : 0;
  Cell* items = scratch.cells(most);
  char* out = scratch.allocate(text.size());
  std::size_t count = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    const char* const first = out;
    bool quoted = false;
    bool inside = false;
    for (; at < text.size() && (inside || text[at] != type.delimiter); ++at) {
      if (text[at] == '"') {
        quoted = true;
        inside = !inside;
        continue;
      }
      if (text[at] == '\\') ++at;
      if (at == text.size()) return malformed();
      *out++ = text[at];
    }
    if (inside) return malformed();
    const std::string_view item(first, static_cast<std::size_t>(out - first));
    items[count] = !quoted && item == "NULL" ? Cell::null() : decode_text(type.family, item, scratch);
    if (items[count].kind == Kind::invalid) return items[count];
    ++count;
  }
  return Cell::of_list(items, count);
}

}  // namespace constrel::detail::pg
