#pragma once

#include <rapidcheck.h>

#include <cstdint>
#include <string_view>

#include "constrel/types.hpp"
#include "support/catch.hpp"

namespace test::cells {

using constrel::adapter::Cell;
using constrel::adapter::Kind;

inline Cell integer(std::int64_t value) { return Cell::of_integer(value); }
inline Cell real(double value) { return Cell::of_real(value); }
inline Cell text(std::string_view value) { return Cell::of_bytes(value); }
inline Cell decimal(std::int64_t units, std::size_t scale) {
  return {.kind = Kind::decimal, .size = scale, .integer = units};
}

/// Decodes a cell of the column `things.value`.
template <class T>
T read(const Cell& cell) {
  return constrel::detail::decode_new<T>(cell, {.table = "things", .column = "value"});
}

/// Whether decoding throws a `ConversionError` that names the column and says `why`.
template <class T>
bool refuses(const Cell& cell, std::string_view why = {}) {
  try {
    (void)read<T>(cell);
  } catch (const constrel::ConversionError& error) {
    const std::string_view message = error.what();
    return message.starts_with("things.value: ") && message.find(why) != std::string_view::npos;
  }
  return false;
}

template <class T>
T through_cell(const T& value) {
  constrel::adapter::Scratch scratch;
  return read<T>(constrel::detail::Value<T>::encode(value, scratch));
}

/// Any integer from `least` to `most`, whatever the size of the test.
inline std::int64_t between(std::int64_t least, std::int64_t most) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

}  // namespace test::cells
