#pragma once

#include <boost/hana/tuple.hpp>
#include <string_view>

#include "constrel/schema/meta.hpp"

namespace constrel {

/// The table's columns in order, as a `boost::hana::tuple`.
template <TableType T>
[[nodiscard]] constexpr auto columns_of(const T& /*table*/) {
  return []<class... Columns>(detail::List<Columns...>) {
    return boost::hana::tuple<Columns...>{};
  }(typename detail::Meta<T>::columns{});
}

/// The table's name in SQL.
template <TableType T>
[[nodiscard]] constexpr std::string_view name_of(const T& /*table*/) {
  return detail::Meta<T>::name;
}

/// The column's name in SQL.
template <detail::ColumnType C>
[[nodiscard]] constexpr std::string_view name_of(const C& /*column*/) {
  return C::traits.name;
}

/// The member of `row` that the column holds.
template <detail::ColumnType C, class Row>
[[nodiscard]] constexpr auto& value_of(const C& /*column*/, Row& row) {
  return C::accessor::get(row);
}

}  // namespace constrel
