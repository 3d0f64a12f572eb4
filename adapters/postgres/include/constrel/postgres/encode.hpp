#pragma once

#include <bit>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string_view>

#include "constrel/postgres/buffer.hpp"
#include "constrel/postgres/numeric.hpp"
#include "constrel/postgres/server_type.hpp"
#include "constrel/types/conversion.hpp"

// From cells to exactly the type that the server expects. Each function returns why it could not, or null.
namespace constrel::detail::pg {

using Refusal = const char*;

inline constexpr Refusal wrong_kind = "the column's type cannot hold this kind of value";
inline constexpr Refusal too_many_digits = "the number has more digits than the column keeps";
inline constexpr Refusal too_large = "a value can have at most 1 GiB";
inline constexpr std::size_t max_value_size = (std::size_t{1} << 30) - 64;

template <class Integer>
Refusal encode_integer(const Cell& cell, Buffer& out) {
  Int128 value = cell.integer;
  if (cell.kind != Kind::integer && !whole_number(cell, value)) return "an integer column needs a whole number";
  if (value < std::numeric_limits<Integer>::min() || value > std::numeric_limits<Integer>::max()) {
    return "the number is outside the range of the column's integer type";
  }
  out.put(static_cast<Integer>(value));
  return nullptr;
}

/// The shortest decimal that reads back as this float or double.
template <class Real>
bool shortest_decimal(Real value, Scaled& out) noexcept {
  char text[number_text_size];
  const char* end = std::to_chars(text, text + sizeof text, value, std::chars_format::scientific).ptr;
  return parse_decimal({text, static_cast<std::size_t>(end - text)}, out);
}

/// An integer must be exact, and a decimal must read back with the same digits.
template <class Real>
[[gnu::cold]] bool to_real(const Cell& cell, Real& out) noexcept {
  if (cell.kind == Kind::integer) {
    out = static_cast<Real>(cell.integer);
    return static_cast<Int128>(out) == cell.integer;
  }
  if (cell.kind != Kind::decimal && cell.kind != Kind::text) return false;
  char buffer[number_text_size];
  const std::string_view text = format_cell(cell, buffer);
  Scaled given;
  Scaled kept;
  double nearest = 0;
  if (!parse_decimal(text, given) || !parse_real(text, nearest)) return false;
  out = static_cast<Real>(nearest);
  return shortest_decimal(out, kept) && kept.digits == given.digits && kept.exponent == given.exponent;
}

template <class Real, class Bits>
Refusal encode_real(const Cell& cell, Buffer& out) {
  Real value = 0;
  if (cell.kind == Kind::real) {
    value = static_cast<Real>(cell.real);
    if (static_cast<double>(value) != cell.real && !__builtin_isnan(cell.real)) {
      return "a real column would round this double; use a float";
    }
  } else if (!to_real(cell, value)) {
    return "a floating-point column cannot hold this value exactly";
  }
  out.put(std::bit_cast<Bits>(value));
  return nullptr;
}

[[gnu::noinline]] inline Refusal encode_numeric(const Cell& cell, int modifier, const Type& source, Buffer& out) {
  Scaled number;
  const bool finite = cell.kind != Kind::real ? exact_number(cell, number)
                      : source.bytes == 4     ? shortest_decimal(static_cast<float>(cell.real), number)
                                              : shortest_decimal(cell.real, number);
  if (!finite) return "a numeric column needs a finite number";
  if (!numeric_fits(number, modifier)) return too_many_digits;
  put_numeric(out, number, source.scale);
  return nullptr;
}

[[gnu::cold]] inline std::size_t count_characters(std::string_view text) noexcept {
  std::size_t count = 0;
  for (const char c : text) count += (static_cast<unsigned char>(c) & 0xC0U) != 0x80U ? 1 : 0;
  return count;
}

inline Refusal encode_string(std::string_view text, int modifier, Buffer& out) {
  if (text.size() > max_value_size) return too_large;
  if (text.find('\0') != std::string_view::npos) return "PostgreSQL text cannot hold a NUL byte; use a Blob";
  // The server would cut trailing spaces without a word.
  const auto limit = static_cast<std::size_t>(modifier - 4);
  if (modifier >= 4 && text.size() > limit && count_characters(text) > limit) {
    return "the text is longer than the column allows";
  }
  out.append(text);
  return nullptr;
}

[[gnu::noinline]] inline Refusal encode_spelling(const Cell& cell, int modifier, Buffer& out) {
  char buffer[number_text_size];
  const std::string_view text = format_cell(cell, buffer);
  return text.empty() && cell.kind != Kind::text ? wrong_kind : encode_string(text, modifier, out);
}

inline Refusal encode_date(const Cell& cell, Buffer& out) {
  std::int64_t days = cell.integer;
  if (cell.kind == Kind::timestamp) {
    if (cell.integer % micros_per_day != 0) return "a date column would drop the time of day";
    days /= micros_per_day;
  } else if (cell.kind != Kind::date) {
    return wrong_kind;
  }
  if (days < epoch_days - 2'451'545 || days >= epoch_days + 2'145'031'949) return "PostgreSQL has no such date";
  out.put(static_cast<std::int32_t>(days - epoch_days));
  return nullptr;
}

inline Refusal encode_timestamp(const Cell& cell, Buffer& out) {
  if (cell.kind != Kind::timestamp && cell.kind != Kind::date) return wrong_kind;
  const Int128 micros = Int128{cell.integer} * (cell.kind == Kind::date ? micros_per_day : 1) - epoch_micros;
  if (micros < -211'813'488'000'000'000 || micros >= 9'223'371'331'200'000'000) return "PostgreSQL has no such time";
  out.put(static_cast<std::int64_t>(micros));
  return nullptr;
}

[[gnu::noinline]] inline Refusal encode_scalar(const Cell& cell, const ServerType& type, const Type& source,
                                               Buffer& out) {
  switch (type.family) {
    case Family::boolean:
      if ((cell.kind != Kind::boolean && cell.kind != Kind::integer) || (cell.integer >> 1) != 0) return wrong_kind;
      out.put(static_cast<std::int8_t>(cell.integer));
      return nullptr;
    case Family::int2: return encode_integer<std::int16_t>(cell, out);
    case Family::int4: return encode_integer<std::int32_t>(cell, out);
    case Family::int8: return encode_integer<std::int64_t>(cell, out);
    case Family::float4: return encode_real<float, std::int32_t>(cell, out);
    case Family::float8: return encode_real<double, std::int64_t>(cell, out);
    case Family::numeric: return encode_numeric(cell, type.modifier, source, out);
    case Family::jsonb: out.put<std::int8_t>(1); [[fallthrough]];
    case Family::text:
      return cell.kind == Kind::text ? encode_string(cell.view(), type.modifier, out)
                                     : encode_spelling(cell, type.modifier, out);
    case Family::bytea:
      if (cell.kind != Kind::blob && cell.kind != Kind::text && cell.kind != Kind::uuid) return wrong_kind;
      if (cell.size > max_value_size) return too_large;
      out.append(cell.view());
      return nullptr;
    case Family::date: return encode_date(cell, out);
    case Family::timestamp: return encode_timestamp(cell, out);
    case Family::uuid:
      if ((cell.kind != Kind::uuid && cell.kind != Kind::blob) || cell.size != uuid_size) return wrong_kind;
      out.append(cell.view());
      return nullptr;
    case Family::other: break;
  }
  return wrong_kind;
}

[[gnu::noinline]] inline Refusal encode_array(const Cell& list, const ServerType& type, const Type& source,
                                              Buffer& out) {
  if (list.kind != Kind::list) return "an array column needs a list";
  const std::size_t begin = out.size();
  out.put<std::int32_t>(1);  // Dimensions.
  out.put<std::int32_t>(0);  // The server finds the NULLs by itself.
  out.put<std::uint32_t>(type.element);
  out.put(static_cast<std::uint32_t>(list.size));
  out.put<std::int32_t>(1);  // The lower bound.
  for (std::size_t i = 0; i < list.size; ++i) {
    if (list.items[i].kind == Kind::null) {
      out.put<std::int32_t>(-1);
      continue;
    }
    const std::size_t start = out.open_length();
    if (const Refusal refusal = encode_scalar(list.items[i], type, source, out)) return refusal;
    out.close_length(start);
  }
  return out.size() - begin > max_value_size ? too_large : nullptr;
}

/// Whether only the server can parse a string for this family. Numbers other than these are parsed here.
constexpr bool server_parses(Family family, const Type& source) noexcept {
  return family == Family::boolean || family == Family::date || family == Family::timestamp || family == Family::uuid ||
         (family == Family::numeric && scalar_kind(source) != Kind::decimal);
}

/// Whether a value that is not NULL has to be sent in the text format.
inline bool travels_as_text(const Cell& cell, const ServerType& type, const Type& source) noexcept {
  if (type.family == Family::other) return true;
  if (cell.kind == Kind::text) return type.element != 0 || server_parses(type.family, source);
  if (cell.kind != Kind::list || !server_parses(type.family, source)) return false;
  for (std::size_t i = 0; i < cell.size; ++i) {
    if (cell.items[i].kind != Kind::null) return cell.items[i].kind == Kind::text;
  }
  return false;
}

/// The server would round a string into a `numeric` as silently as it does a number.
[[gnu::cold]] inline bool numeric_text_fits(std::string_view text, int modifier) noexcept {
  Scaled number;
  if (parse_decimal(text, number)) return numeric_fits(number, modifier);
  if (modifier < 4) return true;
  const std::size_t point = text.find('.');
  const std::size_t places = point == std::string_view::npos ? 0 : text.find_last_not_of('0') - point;
  return text.find_first_of("eE") == std::string_view::npos &&
         static_cast<std::int64_t>(places) <= numeric_scale(modifier);
}

[[gnu::cold]] inline Refusal encode_text_scalar(const Cell& cell, const ServerType& type, Buffer& out) {
  char buffer[number_text_size];
  if (type.family == Family::numeric && !numeric_text_fits(format_cell(cell, buffer), type.modifier)) {
    return too_many_digits;
  }
  return encode_spelling(cell, -1, out);
}

/// Writes the text format, without a terminator.
[[gnu::cold]] inline Refusal encode_text(const Cell& cell, const ServerType& type, Buffer& out) {
  if (type.element == 0) return encode_text_scalar(cell, type, out);
  if (cell.kind != Kind::list) return encode_spelling(cell, -1, out);
  Buffer item;
  out.put('{');
  for (std::size_t i = 0; i < cell.size; ++i) {
    if (i > 0) out.put(type.delimiter);
    if (cell.items[i].kind == Kind::null) {
      out.append("NULL");
      continue;
    }
    item.truncate(0);
    if (const Refusal refusal = encode_text_scalar(cell.items[i], type, item)) return refusal;
    out.put('"');
    for (const char c : item.view()) {
      if (c == '"' || c == '\\') out.put('\\');
      out.put(c);
    }
    out.put('"');
  }
  out.put('}');
  return nullptr;
}

/// Writes a value after its length, or -1 for NULL, as parameters and COPY both want it.
[[gnu::always_inline]] inline Refusal encode_field(const Cell& cell, const ServerType& type, const Type& source,
                                                   bool as_text, Buffer& out) {
  if (cell.kind == Kind::null) {
    out.put<std::int32_t>(-1);
    return nullptr;
  }
  const std::size_t start = out.open_length();
  const Refusal refusal = as_text             ? encode_text(cell, type, out)
                          : type.element != 0 ? encode_array(cell, type, source, out)
                                              : encode_scalar(cell, type, source, out);
  out.close_length(start);
  return refusal;
}

/// Throws for a cell that was refused. One that was never valid has a better reason of its own.
[[noreturn, gnu::cold]] inline void throw_refusal(const Cell& cell, const Field& field, Refusal refusal) {
  if (cell.kind == Kind::invalid) throw_conversion(field, cell.view());
  for (std::size_t i = 0; cell.kind == Kind::list && i < cell.size; ++i) {
    if (cell.items[i].kind == Kind::invalid) throw_conversion(field, cell.items[i].view());
  }
  throw_conversion(field, refusal);
}

}  // namespace constrel::detail::pg
