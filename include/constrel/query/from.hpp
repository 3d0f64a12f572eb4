#pragma once

#include <utility>

#include "constrel/query/query.hpp"

namespace constrel {

namespace detail {

/// What comes before a query's first clause.
struct Start {
  using shape = void;
  static constexpr Term term{};
  static constexpr Cell* bind(Cell* cells, Scratch& /*scratch*/) { return cells; }
};

/// Starts a query. No `unscope` removes the condition `fixed`, which may be `Nothing`.
template <class Source, class Fixed = Nothing>
constexpr auto start_from(Source source, Fixed fixed = {}) {
  return then<Op::from>(Start{}, std::move(source), both(std::move(fixed), scope_of<Source>()),
                        default_order_of<Source>());
}

}  // namespace detail

/// The query for all the rows of a table that are in its default scope.
template <TableType T>
constexpr auto from(const T& /*table*/) {
  return detail::start_from(detail::TableRef<T>{});
}

/// The same for an `alias` or a `cte`.
template <detail::SourceType Source>
constexpr auto from(Source source) {
  return detail::start_from(std::move(source));
}

/// A query, or a table, which stands for `from(table)`.
template <class T>
concept Relation = detail::QueryType<T> || TableType<T>;

}  // namespace constrel
