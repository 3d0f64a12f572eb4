#pragma once

#include <array>
#include <cstdio>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <variant>
#include <vector>

#include "constrel/types.hpp"

// Results as text, to compare with another program's: one line for each row, with `|` between its values.
namespace test {

using Lines = std::vector<std::string>;

/// A number with a fraction has four places, whatever its type. A row is shown through its `fields(row)`.
template <class T>
std::string line_of(const T& value) {
  const auto joined = [](const auto& first, const auto&... rest) {
    return (line_of(first) + ... + ("|" + line_of(rest)));
  };
  if constexpr (std::is_convertible_v<T, std::string>) {
    return value;
  } else if constexpr (std::is_same_v<T, bool>) {
    return value ? "true" : "false";
  } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    return std::to_string(static_cast<long long>(value));
  } else if constexpr (std::is_floating_point_v<T>) {
    std::array<char, 64> text{};
    std::snprintf(text.data(), text.size(), "%.4f", value);
    return text.data();
  } else if constexpr (requires { value.to_double(); }) {
    return line_of(value.to_double());
  } else if constexpr (requires { fields(value); }) {
    return std::apply(joined, fields(value));
  } else if constexpr (requires { value.has_value(); }) {
    return value ? line_of(*value) : "null";
  } else if constexpr (requires { std::variant_size<T>::value; }) {
    return std::visit(joined, value);
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    return [&]<std::size_t... I>(std::index_sequence<I...>) {
      return joined(get<I>(value)...);
    }(std::make_index_sequence<std::tuple_size_v<T>>{});
  } else if constexpr (requires { value.begin(); }) {
    std::string list;
    for (const auto& item : value) list += (list.empty() ? "" : ", ") + line_of(item);
    return "[" + list + "]";
  } else if constexpr (requires { value.value; }) {
    return line_of(value.value);
  } else {
    return constrel::to_string(value);
  }
}

template <class Row>
Lines lines_of(const std::vector<Row>& rows) {
  Lines lines;
  for (const Row& row : rows) lines.push_back(line_of(row));
  return lines;
}

}  // namespace test
