#pragma once

#include <optional>
#include <type_traits>
#include <utility>

#include "constrel/expression/operators.hpp"

namespace constrel::detail {

/// A number for a column of another numeric type. It passes through that type, so that one too large is refused.
template <class V, class C>
struct Narrowed {
  static constexpr Term term = Param<V, C>::term;

  V value;

  Cell* bind(Cell* cells, Scratch& scratch) const {
    *cells = Value<V>::encode(value, scratch);
    if (cells->kind != Kind::null && cells->kind != Kind::invalid) {
      typename C::value_type narrow{};
      Value<typename C::value_type>::decode(*cells, narrow, C::field);
      *cells = Value<typename C::value_type>::encode(narrow, scratch);
    }
    return cells + 1;
  }
};

/// Whether a `From` goes into a `To` unrounded. A value's digits are checked when it is bound; an expression's cannot
/// be.
template <class To, class From>
constexpr bool assignable(bool is_value) {
  if constexpr (!comparable<To, From>()) {
    return false;
  } else if constexpr (is_poison<To> || is_poison<From> || !is_number<To> || std::is_floating_point_v<To>) {
    return true;
  } else {
    return !std::is_floating_point_v<From> && (is_value || scale_of<From> <= scale_of<To>);
  }
}

template <class T>
inline constexpr bool is_nullable_column = false;
template <ColumnType C>
inline constexpr bool is_nullable_column<C> = C::nullable;

template <class C, class T>
constexpr auto assign(T&& value) {
  using To = typename C::value_type;
  using From = Operand<T, C>;
  using H = Held<T, To>;
  if constexpr (!assignable<To, typename From::value_type>(!Expression<T>)) {
    (void)Mismatch<C, From, rule::AssignedTypeFits>{};
    return part<Op::assign>(C{}, Invalid{});
  } else if constexpr (!C::nullable && (is_null_value<T> || is_nullable_column<From>)) {
    (void)rule::RequiredColumnGetsAValue<typename C::member>{};
    return part<Op::assign>(C{}, Invalid{});
  } else if constexpr (C::traits.generated) {
    (void)rule::GeneratedColumnIsNotWritten<typename C::member>{};
    return part<Op::assign>(C{}, Invalid{});
  } else if constexpr (Expression<T>) {
    return part<Op::assign>(C{}, std::forward<T>(value));
  } else if constexpr (is_number<To> && !std::is_same_v<Bare<H>, To>) {
    return part<Op::assign>(C{}, Narrowed<H, C>{H(std::forward<T>(value))});
  } else {
    return part<Op::assign>(C{}, Param<H, C>{Holding<H>(std::forward<T>(value))});
  }
}

}  // namespace constrel::detail

namespace constrel {

/// In an upsert's `on_duplicate`, the value that the column would have been given.
template <detail::ColumnType C>
[[nodiscard]] constexpr auto excluded(const C& column) {
  return detail::node<detail::Op::excluded, typename C::value_type>(column);
}

}  // namespace constrel
