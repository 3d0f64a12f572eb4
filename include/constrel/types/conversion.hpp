#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "constrel/types/cell.hpp"
#include "constrel/types/decimal_text.hpp"
#include "constrel/types/error.hpp"
#include "constrel/types/hex.hpp"
#include "constrel/types/time_text.hpp"

namespace constrel::detail {

/// Throws a `ConversionError` whose message is the field's name and then these parts.
[[noreturn, gnu::cold, gnu::noinline]] inline void throw_conversion(const Field& field,
                                                                    std::initializer_list<std::string_view> why) {
  std::string message;
  if (!field.table.empty()) message.append(field.table).append(".");
  message.append(field.column);
  if (!message.empty()) message.append(": ");
  for (const std::string_view part : why) message.append(part);
  throw ConversionError(message);
}

/// Throws a `ConversionError` that reads "table.column: why".
[[noreturn, gnu::cold]] inline void throw_conversion(const Field& field, std::string_view why) {
  throw_conversion(field, {why});
}

/// A scalar cell as text, in `buffer` unless the cell has bytes of its own. Empty for a cell with no spelling.
[[gnu::noinline]] inline std::string_view format_cell(const Cell& cell, char (&buffer)[number_text_size]) noexcept {
  switch (cell.kind) {
    case Kind::boolean: return cell.integer != 0 ? "true" : "false";
    case Kind::integer: return format_decimal(cell.integer, 0, buffer);
    case Kind::real: return format_real(cell.real, buffer);
    case Kind::text: return cell.view();
    case Kind::decimal:
      return cell.size > max_decimal_digits ? "" : format_decimal(cell.integer, static_cast<int>(cell.size), buffer);
    case Kind::timestamp: return format_timestamp(cell.integer, buffer);
    case Kind::date: return format_date(cell.integer, buffer);
    case Kind::uuid: return format_uuid(cell.bytes, buffer);
    default: return {};
  }
}

/// Throws for a cell that does not convert to `wanted`, a noun phrase. Text is not quoted: it may be a secret.
[[noreturn, gnu::cold, gnu::noinline]] inline void throw_unreadable(const Cell& cell, const Field& field,
                                                                    std::string_view wanted) {
  char buffer[number_text_size];
  std::string_view found = format_cell(cell, buffer);
  switch (cell.kind) {
    case Kind::null: throw_conversion(field, "cannot read NULL into a required value; declare it std::optional");
    case Kind::invalid: throw_conversion(field, cell.view());
    case Kind::text: found = "the stored text"; break;
    case Kind::blob: found = "a blob"; break;
    case Kind::list: found = "an array"; break;
    default: break;
  }
  throw_conversion(field, {"cannot read ", found.empty() ? "the stored value" : found, " as ", wanted});
}

/// The exact number in an integer, decimal or text cell.
constexpr bool exact_number(const Cell& cell, Scaled& out) noexcept {
  if (cell.kind == Kind::text) return parse_decimal(cell.view(), out);
  if (cell.kind != Kind::integer && cell.kind != Kind::decimal) return false;
  out = {cell.integer, cell.kind == Kind::decimal ? -static_cast<int>(cell.size) : 0};
  return true;
}

/// The whole number in a cell of any numeric kind.
inline bool whole_number(const Cell& cell, Int128& out) noexcept {
  if (cell.kind == Kind::boolean) {
    out = cell.integer;
    return true;
  }
  if (cell.kind == Kind::real) {
    const bool in_range = cell.real > -0x1p64 && cell.real < 0x1p64;  // False for NaN too.
    if (in_range) out = static_cast<Int128>(cell.real);
    return in_range && static_cast<double>(out) == cell.real;
  }
  Scaled number;
  return exact_number(cell, number) && rescale(number, 0, out);
}

}  // namespace constrel::detail
