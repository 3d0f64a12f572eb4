#pragma once

// Whole statements that a user wrote.

#include <utility>

#include "constrel/expression/fragment.hpp"
#include "constrel/query/from.hpp"

namespace constrel {

namespace detail {

/// A result column of raw SQL. It is NULL only if `V` is optional.
template <class V>
struct RawItem {
  using value_type = V;
  static constexpr Term term{.field = &plain_field<V>};
};

template <class Sql, class... Values>
struct [[nodiscard]] Raw {
  using is_raw = void;
  using shape = Shape<void, List<>, List<RawItem<Values>...>>;
  static constexpr Term term = with_args({.op = Op::raw}, terms_of<Sql, RawItem<Values>...>);

  Sql sql;

  Cell* bind(Cell* cells, Scratch& scratch) const { return sql.bind(cells, scratch); }
};

template <class T>
concept RawType = requires { typename T::is_raw; };

/// Rows that have the columns of `T`, and stand in for it.
template <class T, class Sql>
struct RawTable {
  using is_source = void;
  using table = T;
  using shape = typename TableRef<T>::shape;

  static constexpr FixedString name = "";
  static constexpr Term term = with_args(
      {.op = Op::raw_table, .text = Meta<T>::name, .source = Meta<T>::id, .table = &Meta<T>::facts}, terms_of<Sql>);

  Sql sql;

  Cell* bind(Cell* cells, Scratch& scratch) const { return sql.bind(cells, scratch); }
};

}  // namespace detail

/// A whole statement, with `?` or `:name` for each argument. `Values` are the types of the columns that it gives.
template <detail::FixedString Sql, detail::Storable... Values, class... Args>
constexpr auto raw(Args&&... args) {
  (void)detail::Require<!(detail::borrows<Values> || ...), detail::rule::ResultOwnsItsText<Values...>>{};
  auto text = sql<Sql>(std::forward<Args>(args)...);
  return detail::Raw<decltype(text), Values...>{std::move(text)};
}

/// A query over the rows of a SELECT that gives the table's columns, by name and in any order.
template <detail::FixedString Sql, TableType T, class... Args>
constexpr auto from_sql(const T& /*table*/, Args&&... args) {
  auto text = sql<Sql>(std::forward<Args>(args)...);
  return detail::start_from(detail::RawTable<T, decltype(text)>{std::move(text)});
}

}  // namespace constrel
