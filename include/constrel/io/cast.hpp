#pragma once

// Turns a scalar, as a person typed it or a document spelled it, into a cell of a column's kind.

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

#include "constrel/io/base64.hpp"
#include "constrel/io/document.hpp"
#include "constrel/types.hpp"

namespace constrel::detail::io {

/// Where a document came from. A form has only text, so an empty field is its NULL.
enum class Origin : std::uint8_t { form, json, stored };

/// Without outer spaces, also the invisible ones that pasting brings along.
constexpr std::string_view trim(std::string_view text) noexcept {
  constexpr std::string_view spaces[] = {" ", "\t", "\n", "\r", "\u00A0", "\u200B", "\u202F", "\u3000", "\uFEFF"};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

inline Cell cast_boolean(std::string_view text) {
  const std::string word = lower_case(text);
  for (const std::string_view yes : {"1", "true", "t", "on", "yes", "y"}) {
    if (word == yes) return Cell::of_integer(1, Kind::boolean);
  }
  for (const std::string_view no : {"0", "false", "f", "off", "no", "n"}) {
    if (word == no) return Cell::of_integer(0, Kind::boolean);
  }
  throw Misfit("not_a_boolean", "must be true or false");
}

/// `1.500` is a thousand and a half in much of the world.
constexpr bool may_be_grouped(std::string_view text) noexcept {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t point = text.find('.');
  return point >= 1 && point <= 3 && text[0] != '0' && text.size() == point + 4 &&
         std::all_of(text.end() - 3, text.end(), is_digit);
}

inline Cell cast_real(const Document& node, std::string_view text, Origin origin) {
  using Limits = std::numeric_limits<double>;
  if (origin == Origin::stored) {
    const std::string word = lower_case(text);
    if (word == "nan" || word == ".nan") return Cell::of_real(Limits::quiet_NaN());
    if (word == "infinity" || word == ".inf" || word == "+.inf") return Cell::of_real(Limits::infinity());
    if (word == "-infinity" || word == "-.inf") return Cell::of_real(-Limits::infinity());
  }
  double value = 0;
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (node.sort == Document::boolean || !parse_real(text, value) || __builtin_isfinite(value) == 0) return Cell::null();
  return Cell::of_real(value);
}

inline Cell cast_number(const Document& node, std::string_view text, const Type& type, Origin origin,
                        Scratch& scratch) {
  constexpr std::string_view minus_sign = "\u2212";
  if (text.starts_with(minus_sign)) text = scratch.keep("-" + std::string(text.substr(minus_sign.size())));
  const bool typed = node.sort == Document::text && origin != Origin::stored;
  // YAML reads an unquoted 010 as eight.
  const bool octal = node.plain && node.sort == Document::text && text.find('.') == std::string_view::npos;
  if (typed && type.kind != Kind::real && type.scale < 3 && may_be_grouped(text)) {
    throw Misfit("ambiguous", "could be a fraction or thousands; write it without separators or extra zeros");
  }
  Scaled number;
  if (!octal && type.kind == Kind::real) {
    if (const Cell real = cast_real(node, text, origin); real.kind == Kind::real) return real;
  } else if (!octal && parse_decimal(text, number)) {
    if (type.kind == Kind::integer && number.digits != 0 && number.exponent < 0) {
      throw Misfit("not_an_integer", "must be an integer");
    }
    return Cell::of_bytes(text);
  }
  if (text.find(',') != std::string_view::npos && std::any_of(text.begin(), text.end(), is_digit)) {
    throw Misfit("ambiguous", "has a comma; write a point before any fraction, and no thousands separator");
  }
  throw Misfit("not_a_number", "is not a number");
}

inline Cell cast_time(std::string text, Kind kind) {
  // With the year first there is only one order, whatever separates the parts.
  if (text.size() >= 10 && (text[4] == '/' || text[4] == '.') && text[7] == text[4]) text[4] = text[7] = '-';
  std::int64_t micros = 0;
  if (!parse_timestamp(text, micros)) {
    const bool year_first = text.size() > 4 && std::all_of(text.begin(), text.begin() + 4, is_digit);
    const bool dated =
        std::count_if(text.begin(), text.end(), [](char c) { return c == '/' || c == '.' || c == '-'; }) >= 2;
    if (dated && !year_first) throw Misfit("ambiguous", "may have its day or its month first; write YYYY-MM-DD");
    throw Misfit("not_a_date", kind == Kind::date ? "is not a date; write YYYY-MM-DD"
                                                  : "is not a time; write YYYY-MM-DD HH:MM[:SS][+HH:MM]");
  }
  if (kind == Kind::timestamp) return Cell::of_integer(micros, kind);
  // Midnight in any zone names the day that is written. Any other time could be either of two days.
  TimeReader reader{text};
  std::int64_t days = 0;
  std::int64_t clock = 0;
  reader.date(days);
  if (reader.skip(' ') || reader.skip('T') || reader.skip('t')) reader.clock(clock);
  if (clock != 0) throw Misfit("ambiguous", "has a time of day; write only YYYY-MM-DD");
  return Cell::of_integer(days, kind);
}

/// The cell borrows from the node and the scratch. `verbatim` keeps the outer spaces of text.
inline Cell cast_scalar(const Document& node, const Type& type, bool verbatim, Origin origin, Scratch& scratch) {
  if (!node.is_scalar()) throw Misfit("invalid", "must be a single value");
  std::string_view text = trim(node.word());
  switch (type.kind) {
    case Kind::boolean: return cast_boolean(text);
    case Kind::integer:
    case Kind::real:
    case Kind::decimal:
      // Ruby writes a BigDecimal after its precision.
      if (node.tag.ends_with(":BigDecimal")) text.remove_prefix(text.find(':') + 1);
      return cast_number(node, text, type, origin, scratch);
    case Kind::timestamp:
    case Kind::date: return cast_time(std::string(text), type.kind);
    case Kind::uuid:
      if (char bytes[uuid_size]; parse_uuid(text, bytes)) return Cell::of_bytes(text);
      throw Misfit("invalid", "is not a UUID");
    case Kind::blob:
      if (origin == Origin::form || node.sort == Document::bytes || !node.tag.empty() || node.plain)
        return Cell::of_bytes(node.value, Kind::blob);
      if (std::string bytes; from_base64(text, bytes)) return Cell::of_bytes(scratch.keep(bytes), Kind::blob);
      throw Misfit("invalid", "is not in Base64");
    default: break;
  }
  if (node.sort == Document::boolean) throw Misfit("invalid", "must be text");
  if (origin == Origin::stored) return Cell::of_bytes(node.word());
  require_text(node.value);
  return Cell::of_bytes(verbatim ? node.word() : text);
}

}  // namespace constrel::detail::io
