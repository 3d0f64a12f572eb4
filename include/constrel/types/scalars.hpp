#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <new>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "constrel/types/conversion.hpp"
#include "constrel/types/value.hpp"

namespace constrel {

/// Bytes that are not text.
using Blob = std::vector<std::byte>;

/// A JSON document, kept as its text: `jsonb` on PostgreSQL.
struct Json {
  std::string text = "null";

  friend bool operator==(const Json&, const Json&) = default;
};

}  // namespace constrel

namespace constrel::detail {

/// An integer that is a number: not `bool`, and not a character.
template <class T>
concept PlainInteger =
    std::integral<T> && sizeof(T) <= sizeof(std::int64_t) && !std::same_as<T, bool> && !std::same_as<T, char> &&
    !std::same_as<T, wchar_t> && !std::same_as<T, char8_t> && !std::same_as<T, char16_t> && !std::same_as<T, char32_t>;

template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

/// Decodes into a new value, for which a type with a `Codec` needs no default constructor.
template <class T>
T decode_new(const Cell& cell, const Field& field) {
  if constexpr (requires { Value<T>::make(cell, field); }) {
    return Value<T>::make(cell, field);
  } else {
    T value{};
    Value<T>::decode(cell, value, field);
    return value;
  }
}

[[gnu::cold, gnu::noinline]] inline Int128 convert_integer(const Cell& cell, const Field& field, std::int64_t least,
                                                           std::uint64_t most) {
  Int128 value = 0;
  if (!whole_number(cell, value)) throw_unreadable(cell, field, "an integer");
  if (value < least || value > most) {
    char text[3][number_text_size];
    throw_conversion(field, {format_decimal(value, 0, text[0]), " is outside its C++ type's range, ",
                             format_decimal(least, 0, text[1]), " to ", format_decimal(most, 0, text[2])});
  }
  return value;
}

template <std::integral T>
struct IntegerValue {
  static constexpr std::int64_t least = +std::numeric_limits<T>::min();
  static constexpr std::uint64_t most = std::numeric_limits<T>::max();
  static constexpr std::int64_t most_stored = most > INT64_MAX ? INT64_MAX : static_cast<std::int64_t>(most);
  static constexpr Type type{.kind = Kind::integer,
                             .bytes = std::is_signed_v<T> || sizeof(T) == 8 ? sizeof(T) : 2 * sizeof(T),
                             .unsigned_bytes = std::is_signed_v<T> ? 0 : sizeof(T)};

  static constexpr Cell encode(T value, Scratch& /*scratch*/) noexcept {
    if constexpr (most > INT64_MAX) {
      if (value > INT64_MAX) return Cell::of_bytes("an integer above 2^63 - 1 cannot be stored", Kind::invalid);
    }
    return Cell::of_integer(static_cast<std::int64_t>(value));
  }
  static void decode(const Cell& cell, T& out, const Field& field) {
    if (cell.kind == Kind::integer && cell.integer >= least && cell.integer <= most_stored) [[likely]] {
      out = static_cast<T>(cell.integer);
    } else {
      out = static_cast<T>(convert_integer(cell, field, least, most));
    }
  }
};

template <PlainInteger T>
struct Value<T> : IntegerValue<T> {};

[[gnu::cold, gnu::noinline]] inline bool convert_boolean(const Cell& cell, const Field& field) {
  if (cell.kind == Kind::text) {
    for (const std::string_view word : {"t", "true", "T", "TRUE", "True", "f", "false", "F", "FALSE", "False"}) {
      if (cell.view() == word) return word[0] == 't' || word[0] == 'T';
    }
  }
  Int128 value = 0;
  if (!whole_number(cell, value) || value < 0 || value > 1) {
    throw_unreadable(cell, field, "a boolean: expected 0, 1, t, f, true or false");
  }
  return value == 1;
}

template <>
struct Value<bool> {
  static constexpr Type type{.kind = Kind::boolean};

  static constexpr Cell encode(bool value, Scratch& /*scratch*/) noexcept {
    return Cell::of_integer(value ? 1 : 0, Kind::boolean);
  }
  static void decode(const Cell& cell, bool& out, const Field& field) {
    const bool plain = (cell.kind == Kind::boolean || cell.kind == Kind::integer) && (cell.integer >> 1) == 0;
    out = plain ? cell.integer != 0 : convert_boolean(cell, field);
  }
};

[[gnu::noinline]] inline double convert_real(const Cell& cell, const Field& field) {
  double value = 0;
  if (cell.kind == Kind::integer) {
    value = static_cast<double>(cell.integer);
    if (value < 0x1p63 && static_cast<std::int64_t>(value) == cell.integer) return value;
    throw_unreadable(cell, field, "a floating-point number without rounding it");
  }
  if (cell.kind == Kind::decimal && cell.size <= max_decimal_digits) {
    return nearest_real(cell.integer, static_cast<int>(cell.size));
  }
  if (cell.kind != Kind::text || !parse_real(cell.view(), value)) {
    throw_unreadable(cell, field, "a floating-point number");
  }
  return value;
}

template <>
struct Value<double> {
  static constexpr Type type{.kind = Kind::real, .bytes = 8};

  static constexpr Cell encode(double value, Scratch& /*scratch*/) noexcept { return Cell::of_real(value); }
  static void decode(const Cell& cell, double& out, const Field& field) {
    out = cell.kind == Kind::real ? cell.real : convert_real(cell, field);
  }
};

template <>
struct Value<float> {
  static constexpr Type type{.kind = Kind::real, .bytes = 4};

  static constexpr Cell encode(float value, Scratch& /*scratch*/) noexcept {
    return Cell::of_real(static_cast<double>(value));
  }
  /// SQLite computes in doubles, so a fraction takes the nearest float. An integer must be exact.
  static void decode(const Cell& cell, float& out, const Field& field) {
    const double wide = cell.kind == Kind::real ? cell.real : convert_real(cell, field);
    const auto narrow = static_cast<float>(wide);
    if (static_cast<double>(narrow) != wide) {
      constexpr float most = std::numeric_limits<float>::max();
      if (cell.kind == Kind::integer || narrow == 0 || narrow > most || narrow < -most) {
        throw_unreadable(cell, field, "a float; use a double");
      }
    }
    out = narrow;
  }
};

[[gnu::noinline]] inline void convert_text(const Cell& cell, std::string& out, const Field& field) {
  char buffer[number_text_size];
  const bool bytes = cell.kind == Kind::text || cell.kind == Kind::blob;
  const std::string_view text = bytes ? cell.view() : format_cell(cell, buffer);
  if (text.empty() && !bytes) throw_unreadable(cell, field, "text");
  out.assign(text.data(), text.size());
}

template <>
struct Value<std::string> {
  static constexpr Type type{.kind = Kind::text};

  static Cell encode(const std::string& value, Scratch& /*scratch*/) noexcept { return Cell::of_bytes(value); }
  [[gnu::noinline, gnu::flatten]] static void decode(const Cell& cell, std::string& out, const Field& field) {
    if (cell.kind != Kind::text || !out.empty()) return convert_text(cell, out, field);
    // Constructing a string takes half the instructions of assigning to an empty one.
    out.~basic_string();
    try {
      new (&out) std::string(cell.bytes, cell.size);
    } catch (...) {
      new (&out) std::string;
      throw;
    }
  }
};

/// Decoding borrows the cell's bytes.
template <>
struct Value<std::string_view> {
  static constexpr Type type{.kind = Kind::text};

  static constexpr Cell encode(std::string_view value, Scratch& /*scratch*/) noexcept { return Cell::of_bytes(value); }
  static void decode(const Cell& cell, std::string_view& out, const Field& field) {
    if (cell.kind != Kind::text && cell.kind != Kind::blob) throw_unreadable(cell, field, "text");
    out = cell.view();
  }
};

template <>
struct Value<Json> {
  static constexpr Type type{.kind = Kind::json};

  static Cell encode(const Json& value, Scratch& /*scratch*/) noexcept { return Cell::of_bytes(value.text); }
  static void decode(const Cell& cell, Json& out, const Field& field) {
    Value<std::string>::decode(cell, out.text, field);
  }
};

/// A template, so that only a program with blobs compiles the vector's members.
template <std::same_as<std::byte> Byte>
struct Value<std::vector<Byte>> {
  static constexpr Type type{.kind = Kind::blob};

  static Cell encode(const std::vector<Byte>& value, Scratch& /*scratch*/) noexcept {
    return Cell::of_bytes({reinterpret_cast<const char*>(value.data()), value.size()}, Kind::blob);
  }
  static void decode(const Cell& cell, std::vector<Byte>& out, const Field& field) {
    if (cell.kind != Kind::blob && cell.kind != Kind::text) throw_unreadable(cell, field, "a blob");
    const auto* first = reinterpret_cast<const Byte*>(cell.bytes);
    out.assign(first, first + cell.size);
  }
};

template <Storable T>
  requires(!is_optional<T>)
struct Value<std::optional<T>> {
  static constexpr Type type = Value<T>::type;

  static constexpr Cell encode(const std::optional<T>& value, Scratch& scratch) {
    return value ? Value<T>::encode(*value, scratch) : Cell::null();
  }
  static void decode(const Cell& cell, std::optional<T>& out, const Field& field) {
    if (cell.kind == Kind::null) {
      out.reset();
    } else if constexpr (std::is_default_constructible_v<T>) {
      Value<T>::decode(cell, out ? *out : out.emplace(), field);
    } else {
      out = decode_new<T>(cell, field);
    }
  }
};

}  // namespace constrel::detail
