#pragma once

// `in` and `not_in`. A list is one parameter, so its length changes no SQL.

#include <cstddef>
#include <iterator>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/expression/operators.hpp"

namespace constrel::detail {

template <class T>
concept ValueRange = requires(T& range) {
  std::begin(range);
  std::end(range);
} && !std::is_convertible_v<T, std::string_view>;

template <class T>
using Unproxied = std::conditional_t<std::is_same_v<T, std::vector<bool>::reference>, bool, T>;

template <ValueRange T>
using ElementOf = Unproxied<std::remove_cvref_t<decltype(*std::begin(std::declval<T&>()))>>;

template <class T>
inline constexpr bool is_span = false;
template <class T, std::size_t N>
inline constexpr bool is_span<std::span<T, N>> = true;

/// A list of values, without those that are empty.
template <class Container, class C = void>
struct ListParam {
  using element = typename Container::value_type;
  using value_type = Bare<element>;

  static constexpr Field field = [] {
    Field list = OwnType<value_type, C>::field;
    list.type.element = list.type.kind;
    list.type.kind = Kind::list;
    return list;
  }();
  static constexpr Term term{.op = Op::param, .values = 1, .field = &field};

  Container values;

  Cell* bind(Cell* cells, Scratch& scratch) const {
    Cell* const items = scratch.cells(values.size());
    std::size_t count = 0;
    for (const element& value : values) {
      items[count] = Value<element>::encode(value, scratch);
      if (items[count].kind != Kind::null) ++count;
    }
    *cells = Cell::of_list(items, count);
    return cells + 1;
  }
};

/// A list that the engine reads as rows, in an expression that keeps the list's `field`.
template <Op O, class Values>
struct ListAs {
  using value_type = typename Values::value_type;
  static constexpr Term term = with_args({.op = O, .field = &Values::field}, terms_of<Values>);

  Values list;

  Cell* bind(Cell* cells, Scratch& scratch) const { return list.bind(cells, scratch); }
};

/// Borrows a span, and owns any other range.
template <class Peer = NoPeer, class Range>
constexpr auto list_param(Range&& range) {
  using Plain = std::remove_cvref_t<Range>;
  using H = Held<ElementOf<Range>, typename Peer::value_type>;
  if constexpr ((is_span<Plain> && std::is_same_v<H, ElementOf<Range>>) || std::is_same_v<Plain, std::vector<H>>) {
    return ListParam<Plain, ColumnOf<Peer>>{std::forward<Range>(range)};
  } else {
    ListParam<std::vector<H>, ColumnOf<Peer>> list;
    for (auto&& value : range) list.values.emplace_back(value);
    return list;
  }
}

/// The one expression that a subquery selects, or void.
template <class Q, class Items = typename Q::items>
using OnlyItem = std::conditional_t<Items::size == 1 && Expression<First<Items>>, First<Items>, void>;

template <bool Negated, class E, class Q>
constexpr auto in_query(const E& expression, Q&& query) {
  using Item = OnlyItem<std::remove_cvref_t<Q>>;
  if constexpr (std::is_void_v<Item>) {
    (void)rule::SubqueryHasOneColumn<typename std::remove_cvref_t<Q>::items>{};
    return Invalid{};
  } else if constexpr (!comparable<typename E::value_type, typename Item::value_type>()) {
    (void)Mismatch<E, Item>{};
    return Invalid{};
  } else {
    return node<(Negated ? Op::not_in_query : Op::in_query), bool>(expression, std::forward<Q>(query));
  }
}

template <bool Negated, class E, class Range>
constexpr auto in_list(const E& expression, Range&& range) {
  auto list = list_param<E>(std::forward<Range>(range));
  constexpr Op op = Negated ? Op::not_in_list : Op::in_list;
  if constexpr (Optionality<typename decltype(list)::element>::optional) {
    // In SQL a NULL in the list matches nothing, and makes NOT IN match nothing at all.
    Maybe<Node<(Negated ? Op::is_not_null : Op::is_null), bool, E>> null_test{};
    for (const auto& value : list.values) {
      if (!value) null_test.condition.emplace(node<(Negated ? Op::is_not_null : Op::is_null), bool>(expression));
    }
    return node<(Negated ? Op::logical_and : Op::logical_or), bool>(node<op, bool>(expression, std::move(list)),
                                                                    std::move(null_test));
  } else {
    return node<op, bool>(expression, std::move(list));
  }
}

/// `(columns...) IN` the rows that the lists, all of one length, make side by side.
template <class... Columns, class... Lists>
constexpr auto in_lists(Part<Op::tuple, Columns...> columns, Lists... lists) {
  return node<Op::in_lists, bool>(std::move(columns),
                                  part<Op::tuple>(ListAs<Op::typed_list, Lists>{std::move(lists)}...));
}

}  // namespace constrel::detail
