#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "constrel/types/json_array.hpp"
#include "constrel/types/scalars.hpp"

namespace constrel::detail {

/// The type of a list whose elements have this one.
constexpr Type list_of(Type element) noexcept {
  element.element = element.kind;
  element.kind = Kind::list;
  return element;
}

/// A sized range of `T` as a `list` cell, or as the `invalid` cell of its first bad element.
template <class T, class Range>
Cell encode_list(const Range& range, Scratch& scratch) {
  Cell* items = scratch.cells(range.size());
  std::size_t count = 0;
  for (const auto& element : range) {
    const Cell item = Value<T>::encode(element, scratch);
    if (item.kind == Kind::invalid) return item;
    items[count++] = item;
  }
  return Cell::of_list(items, count);
}

template <Storable T>
  requires(!std::same_as<T, std::byte> && Value<T>::type.kind != Kind::list)
struct Value<std::vector<T>> {
  static constexpr Type type = list_of(Value<T>::type);

  static Cell encode(const std::vector<T>& value, Scratch& scratch) { return encode_list<T>(value, scratch); }
  static void decode(const Cell& cell, std::vector<T>& out, const Field& field) {
    static_assert(!std::same_as<T, std::string_view> && !std::same_as<T, std::optional<std::string_view>>,
                  "constrel: the elements of an array cannot be borrowed; read it as std::vector<std::string>");
    Scratch scratch;
    const Cell list = convert_list(cell, type.element, scratch, field);
    out.clear();
    out.reserve(list.size);
    for (std::size_t i = 0; i < list.size; ++i) out.push_back(decode_new<T>(list.items[i], field));
  }
};

}  // namespace constrel::detail
