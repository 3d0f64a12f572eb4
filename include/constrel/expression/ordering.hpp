#pragma once

#include <cstddef>
#include <string>
#include <type_traits>
#include <utility>

#include "constrel/expression/param.hpp"

namespace constrel::detail {

/// An expression with a direction, or such an ordering with a place for NULL.
template <Op O, class Of>
struct Ordering {
  static constexpr Term term = with_args({.op = O}, terms_of<Of>);

  Of of;

  Cell* bind(Cell* cells, Scratch& scratch) const { return of.bind(cells, scratch); }

  /// Without these two, NULL sorts as the least value on SQLite and as the greatest on PostgreSQL.
  [[nodiscard]] constexpr auto nulls_first() const
    requires Expression<Of>
  {
    return Ordering<Op::nulls_first, Ordering>{*this};
  }
  [[nodiscard]] constexpr auto nulls_last() const
    requires Expression<Of>
  {
    return Ordering<Op::nulls_last, Ordering>{*this};
  }
};

template <Op O, class Of>
inline constexpr Op op_of<Ordering<O, Of>> = O;

/// What `order` takes: an expression, an ordering, several in `order_by`, or a `choose` among those.
template <class T>
concept SortKey = Expression<T> || op_of<T> == Op::choice || op_of<T> == Op::order_by ||
                  (op_of<T> >= Op::ascending && op_of<T> <= Op::nulls_last);

[[noreturn, gnu::cold]] inline void throw_bad_choice(std::size_t index, std::size_t count) {
  throw Error("choose() was given index " + std::to_string(index) + ", but has only " + std::to_string(count) +
              " alternatives");
}

}  // namespace constrel::detail

namespace constrel {

/// Several sort keys as one: for a window, or for an alternative of `choose`.
template <detail::SortKey First, detail::SortKey... Rest>
[[nodiscard]] constexpr auto order_by(First first, Rest... rest) {
  return detail::part<detail::Op::order_by>(std::move(first), std::move(rest)...);
}

/// A sort chosen at run time by an integer or an enumerator, counting from 0. Each is prepared once.
template <class Index, detail::SortKey... Alternatives>
  requires(std::is_integral_v<Index> || std::is_enum_v<Index>)
[[nodiscard]] constexpr auto choose(Index index, Alternatives... alternatives) {
  const auto chosen = static_cast<std::size_t>(index);
  if (chosen >= sizeof...(Alternatives)) detail::throw_bad_choice(chosen, sizeof...(Alternatives));
  return detail::part<detail::Op::choice>(detail::Selector<sizeof...(Alternatives)>{chosen},
                                          std::move(alternatives)...);
}

}  // namespace constrel
