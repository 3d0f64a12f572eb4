#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "constrel/types/conversion.hpp"
#include "constrel/types/scratch.hpp"

// How each kind of cell is spelled in SQLite's five storage classes.
namespace constrel::detail::lite {

/// A number and never text, so that it compares as one in any expression.
inline Cell stored_decimal(const Cell& cell, const Field& field) {
  Scaled number;
  if (!exact_number(cell, number)) throw_unreadable(cell, field, "a decimal");
  Int128 whole = 0;
  if (rescale(number, 0, whole) && fits_int64(whole)) return Cell::of_integer(static_cast<std::int64_t>(whole));
  double real = 0;
  if (!survives_double(number.digits) || (cell.kind == Kind::text && !parse_real(cell.view(), real))) {
    throw_conversion(field, "SQLite would round a decimal of more than 15 significant digits");
  }
  return Cell::of_real(cell.kind == Kind::text ? real : nearest_real(number.digits, -number.exponent));
}

/// Whether a text cell is a decimal too long for a decimal cell.
constexpr bool holds_decimals(const Field& field) noexcept {
  return field.type.kind == Kind::decimal || field.type.element == Kind::decimal;
}

/// A scalar as a null, integer, real, text or blob cell.
[[gnu::noinline]] inline Cell stored_scalar(const Cell& cell, const Field& field, Scratch& scratch) {
  std::string_view text;
  switch (cell.kind) {
    case Kind::boolean: return Cell::of_integer(cell.integer);
    case Kind::real:
      if (__builtin_isnan(cell.real) != 0) throw_conversion(field, "SQLite cannot store NaN; it would become NULL");
      return cell;
    case Kind::text: return holds_decimals(field) ? stored_decimal(cell, field) : cell;
    case Kind::decimal: return stored_decimal(cell, field);
    case Kind::timestamp: text = format_timestamp(cell.integer, scratch.allocate(time_text_size)); break;
    case Kind::date: text = format_date(cell.integer, scratch.allocate(time_text_size)); break;
    case Kind::uuid: return Cell::of_bytes(format_uuid(cell.bytes, scratch.allocate(uuid_text_size)));
    case Kind::invalid: throw_conversion(field, cell.view());
    default: return cell;
  }
  if (text.empty()) throw_conversion(field, "SQLite stores only the years 0 to 9999");
  return Cell::of_bytes(text);
}

/// A list whose elements are as `stored_scalar` gives them. It lasts as long as the list and the scratch.
inline const Cell* stored_list(const Cell& list, const Field& field, Scratch& scratch) {
  const Kind plain = field.type.element == Kind::text ? Kind::text : Kind::integer;
  std::size_t ready = 0;
  while (ready < list.size && list.items[ready].kind == plain) ++ready;
  if (ready == list.size) return &list;
  Cell* copy = scratch.cells(list.size + 1);
  for (std::size_t i = 0; i < list.size; ++i) copy[i + 1] = stored_scalar(list.items[i], field, scratch);
  copy[0] = Cell::of_list(copy + 1, list.size);
  return copy;
}

inline void append_json_string(std::string_view text, std::string& json) {
  json.push_back('"');
  for (const char& c : text) {
    if (static_cast<unsigned char>(c) < ' ') {
      char escape[] = "\\u0000";
      format_hex({&c, 1}, escape + 4);
      json.append(escape);
      continue;
    }
    if (c == '"' || c == '\\') json.push_back('\\');
    json.push_back(c);
  }
  json.push_back('"');
}

/// An array column's value: a JSON array.
[[gnu::cold]] inline Cell stored_array(const Cell& list, const Field& field, Scratch& scratch) {
  std::string json = "[";
  for (std::size_t i = 0; i < list.size; ++i) {
    if (i > 0) json.push_back(',');
    const Cell& item = list.items[i];
    char buffer[number_text_size];
    // As JSON numbers, decimals keep every digit.
    if (item.kind == Kind::boolean || item.kind == Kind::decimal ||
        (item.kind == Kind::text && holds_decimals(field))) {
      json.append(format_cell(item, buffer));
      continue;
    }
    const Cell cell = stored_scalar(item, field, scratch);
    if (cell.kind == Kind::text) {
      append_json_string(cell.view(), json);
    } else if (cell.kind == Kind::blob) {
      char* hex = scratch.allocate(2 * cell.size);
      format_hex(cell.view(), hex);
      append_json_string({hex, 2 * cell.size}, json);
    } else if (cell.kind == Kind::real && __builtin_isinf(cell.real) != 0) {
      append_json_string(cell.real < 0 ? "-Infinity" : "Infinity", json);
    } else {
      json.append(cell.kind == Kind::null ? "null" : format_cell(cell, buffer));
    }
  }
  json.push_back(']');
  return Cell::of_bytes(scratch.keep(json));
}

/// SQLite takes a null pointer for NULL, and an empty value may have one.
constexpr const char* bytes_of(const Cell& cell) noexcept { return cell.size == 0 ? "" : cell.bytes; }

}  // namespace constrel::detail::lite
