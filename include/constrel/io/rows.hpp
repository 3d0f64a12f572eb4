#pragma once

// A row as a map from its members' names to their values.

#include <string>
#include <type_traits>
#include <variant>

#include "constrel/io/values.hpp"
#include "constrel/schema/meta.hpp"

namespace constrel::detail::io {

template <class Row>
inline constexpr bool is_variant = false;
template <class... Rows>
inline constexpr bool is_variant<std::variant<Rows...>> = true;

template <class C, class Row>
inline constexpr bool is_member_of = std::is_base_of_v<typename C::accessor::owner, Row>;
template <class C, class... Rows>
inline constexpr bool is_member_of<C, std::variant<Rows...>> = (is_member_of<C, Rows> && ...);

/// The first of `Columns` that is no member of `Row`, or void.
template <class Row, class... Columns>
using Stranger = First<decltype((List<>{} + ... + ListIf<!is_member_of<Columns, Row>, typename Columns::member>{}))>;

/// Calls `f(table, row)` with the table of the subtype that the row is.
template <class T, class Row, class F>
auto with_own_table(const Row& row, const F& f) {
  if constexpr (is_variant<Row>) {
    return std::visit([&f](const auto& held) { return with_own_table<T>(held, f); }, row);
  } else if constexpr (InHierarchy<T>) {
    return f(typename Hierarchy<T>::template table_for<Row>{}, row);
  } else {
    return f(T{}, row);
  }
}

/// Appends one column's value as JSON. Throws `ConversionError`.
template <class C, class Row>
void append_column(std::string& out, const Row& row) {
  try {
    append_json(out, to_document(C::accessor::get(row)));
  } catch (const Misfit& misfit) {
    throw_conversion(C::field, misfit.what());
  }
}

}  // namespace constrel::detail::io
