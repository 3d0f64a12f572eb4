#pragma once

// Queries as sources: subqueries in FROM, common table expressions and set operations.

#include <concepts>
#include <type_traits>
#include <utility>

#include "constrel/query/from.hpp"

namespace constrel::detail {

/// An expression over what the subquery called `Name` selects. Any aggregate or window in it is the subquery's.
template <FixedString Name, class E>
struct Selected : Operations<Selected<Name, E>> {
  using value_type = typename E::value_type;
  static constexpr Term term = [] {
    Term within = NamedNode<Op::within, Name, value_type, E>::term;
    within.aggregates = within.windows = false;
    return within;
  }();

  E expression;

  Cell* bind(Cell* cells, Scratch& scratch) const { return expression.bind(cells, scratch); }
};

template <FixedString Name, class E>
struct ColumnBehind<Selected<Name, E>> : ColumnBehind<E> {};

/// A source whose rows are those of a query with the shape `Inner`. One without a name lends them to the query around
/// it, which goes on naming them as the inner one did.
template <Op O, FixedString Name, class Inner, class... Queries>
struct Subquery {
  static constexpr bool named = !Name.view().empty();

  using is_source = void;
  using shape = Shape<std::conditional_t<named, void, typename Inner::root>,
                      std::conditional_t<named, List<>, typename Inner::tables>, typename Inner::items,
                      typename Inner::items, List<>, typename Inner::into>;
  static constexpr Term term =
      with_args({.op = O, .text = Name.view(), .source = name_id(Name.view())}, terms_of<Queries...>);

  Pack<Queries...> queries;

  Cell* bind(Cell* cells, Scratch& scratch) const { return queries.bind(cells, scratch); }

  /// What the subquery selects as this expression, or an expression over such things.
  template <Expression E>
  [[nodiscard]] constexpr Selected<Name, E> operator[](E expression) const {
    return {{}, std::move(expression)};
  }
  /// A whole row that the subquery selects, for `select`.
  template <TableType T>
  [[nodiscard]] constexpr TableRef<T, Name> operator[](const T& /*table*/) const {
    return {};
  }
};

template <Op O, FixedString Name, class Q>
constexpr Subquery<O, Name, typename Q::shape, Q> subquery(Q query) {
  (void)Require<Q::shape::includes::size == 0, rule::SubqueryHasNoIncludes<typename Q::shape::root>>{};
  return {{{std::move(query)}}};
}

template <class Left, class Right>
constexpr bool items_match() {
  if constexpr (is_table_ref<Left> && is_table_ref<Right>) {
    return std::is_same_v<typename Left::table, typename Right::table>;
  } else if constexpr (is_table_ref<Left> || is_table_ref<Right>) {
    return false;
  } else {
    return comparable<typename Left::value_type, typename Right::value_type>();
  }
}

template <class Left, class Right>
inline constexpr bool selections_match = false;
template <class... Left, class... Right>
  requires(sizeof...(Left) == sizeof...(Right))
inline constexpr bool selections_match<List<Left...>, List<Right...>> = (items_match<Left, Right>() && ...);

template <FixedString Keyword, class Left, class Right>
struct SetOperation {
  using shape = typename Left::shape;
  static constexpr Term term = with_args({.op = Op::set_operation, .text = Keyword.view()}, terms_of<Left, Right>);

  Left left;
  Right right;

  Cell* bind(Cell* cells, Scratch& scratch) const { return right.bind(left.bind(cells, scratch), scratch); }
};

template <FixedString Keyword, class Left, class Right>
constexpr auto set_operation(Left left, Right right) {
  if constexpr (!selections_match<typename Left::items, typename Right::items>) {
    (void)rule::SetOperandsMatch<typename Left::items, typename Right::items>{};
    return then<Op::where>(std::move(left), Invalid{});
  } else {
    (void)Require<Right::shape::includes::size == 0 || (Left::shape::includes::size > 0),
                  rule::SubqueryHasNoIncludes<typename Right::shape::root>>{};
    return SetOperation<Keyword, Left, Right>{std::move(left), std::move(right)};
  }
}

template <FixedString Keyword, class Left, class Right>
constexpr auto combined(Left left, Right right) {
  return start_from(subquery<Op::derived, "">(set_operation<Keyword>(std::move(left), std::move(right))));
}

/// How a recursive query names its own rows so far.
template <FixedString Name, class Q>
using Recursion = Subquery<Op::cte_self, Name, typename Q::shape>;

}  // namespace constrel::detail

namespace constrel {

/// A query over the rows of another, whose selected items keep their names.
template <detail::QueryType Q>
constexpr auto from(Q query) {
  return detail::start_from(detail::subquery<detail::Op::derived, "">(std::move(query)));
}

/// A query as a named source for `from` or a join. `source[item]` is an item that it selects.
template <detail::FixedString Name, detail::QueryType Q>
[[nodiscard]] constexpr auto alias(Q query) {
  return detail::subquery<detail::Op::derived, Name>(std::move(query));
}

/// The same, written as a common table expression.
template <detail::FixedString Name, detail::QueryType Q>
[[nodiscard]] constexpr auto cte(Q query) {
  return detail::subquery<detail::Op::cte, Name>(std::move(query));
}

/// A recursive one: the rows of `seed`, then those of `step(rows_so_far)` until it gives nothing new. No row repeats.
template <detail::FixedString Name, detail::QueryType Q, std::invocable<detail::Recursion<Name, Q>> Step>
[[nodiscard]] constexpr auto cte(Q seed, Step step) {
  return detail::subquery<detail::Op::cte, Name>(
      detail::set_operation<" UNION ">(std::move(seed), step(detail::Recursion<Name, Q>{})));
}

/// The same with repeated rows kept, so that a cycle in the data never ends.
template <detail::FixedString Name, detail::QueryType Q, std::invocable<detail::Recursion<Name, Q>> Step>
[[nodiscard]] constexpr auto cte_all(Q seed, Step step) {
  return detail::subquery<detail::Op::cte, Name>(
      detail::set_operation<" UNION ALL ">(std::move(seed), step(detail::Recursion<Name, Q>{})));
}

/// The rows of either query, each once. Later clauses name the items of the first.
template <detail::QueryType Left, detail::QueryType Right>
constexpr auto union_of(Left left, Right right) {
  return detail::combined<" UNION ">(std::move(left), std::move(right));
}

/// The rows of one and those of the other.
template <detail::QueryType Left, detail::QueryType Right>
constexpr auto union_all(Left left, Right right) {
  return detail::combined<" UNION ALL ">(std::move(left), std::move(right));
}

/// The rows that both give.
template <detail::QueryType Left, detail::QueryType Right>
constexpr auto intersect(Left left, Right right) {
  return detail::combined<" INTERSECT ">(std::move(left), std::move(right));
}

/// The rows that only the first gives.
template <detail::QueryType Left, detail::QueryType Right>
constexpr auto except(Left left, Right right) {
  return detail::combined<" EXCEPT ">(std::move(left), std::move(right));
}

}  // namespace constrel
