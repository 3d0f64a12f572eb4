#pragma once

// Opt-in formatters for fmt. Ids take the format of their bare value; the other types take that of a string.

#include <fmt/format.h>

#include <string_view>

#include "constrel/types.hpp"

namespace constrel::detail {

/// Formats a value as the text of its cell.
template <class T>
struct CellFormatter : fmt::formatter<std::string_view> {
  template <class Context>
  auto format(const T& value, Context& context) const {
    Scratch scratch;
    char buffer[number_text_size];
    return fmt::formatter<std::string_view>::format(format_cell(Value<T>::encode(value, scratch), buffer), context);
  }
};

}  // namespace constrel::detail

template <class Row, class Value>
struct fmt::formatter<constrel::Id<Row, Value>> : fmt::formatter<Value> {
  template <class Context>
  auto format(const constrel::Id<Row, Value>& id, Context& context) const {
    return fmt::formatter<Value>::format(id.value, context);
  }
};

template <int P, int S>
struct fmt::formatter<constrel::Decimal<P, S>> : constrel::detail::CellFormatter<constrel::Decimal<P, S>> {};

template <>
struct fmt::formatter<constrel::Uuid> : constrel::detail::CellFormatter<constrel::Uuid> {};

template <>
struct fmt::formatter<constrel::Json> : constrel::detail::CellFormatter<constrel::Json> {};
