#pragma once

// The operators of expressions. Argument-dependent lookup finds them, so they need no using-directive.
// On the usual paths a cast stands for `std::forward`, which would be one more instantiation for each type.

#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>

#include "constrel/expression/param.hpp"

namespace constrel::detail {

constexpr Op mirrored(Op op) {
  switch (op) {
    case Op::less: return Op::greater;
    case Op::less_equal: return Op::greater_equal;
    case Op::greater: return Op::less;
    case Op::greater_equal: return Op::less_equal;
    default: return op;
  }
}

template <Op O, class L, class R>
constexpr auto compare(L&& left, R&& right) {
  if constexpr (!Expression<L>) {
    return compare<mirrored(O)>(std::forward<R>(right), std::forward<L>(left));
  } else {
    using Left = std::remove_cvref_t<L>;
    using Right = Operand<R, Left>;
    constexpr Op null_test = O == Op::equal ? Op::is_null : Op::is_not_null;
    if constexpr (!comparable<typename Left::value_type, typename Right::value_type>()) {
      (void)Mismatch<Left, Right>{};
      return Invalid{};
    } else if constexpr (!is_null_value<R>) {
      return Node<O, bool, Left, Right>{{}, static_cast<L&&>(left), operand<Left>(static_cast<R&&>(right))};
    } else if constexpr (O != Op::equal && O != Op::not_equal) {
      (void)rule::NullIsOnlyTestedForEquality<Culprit<Left>>{};
      return Invalid{};
    } else if constexpr (std::is_same_v<std::decay_t<R>, std::nullopt_t>) {
      return node<null_test, bool>(std::forward<L>(left));
    } else {
      const Selector<2> selector{right.has_value() ? 1U : 0U};
      return node<Op::choice, bool>(selector, node<null_test, bool>(left),
                                    node<O, bool>(left, operand<Left>(std::forward<R>(right))));
    }
  }
}

/// Spares the usual operands of `&&` and `||` the calls of `logical`.
template <class T>
inline constexpr bool is_condition = false;
template <Op O, class... Args>
inline constexpr bool is_condition<Node<O, bool, Args...>> = true;

template <Op O, class... Args>
constexpr auto logical(Args&&... args) {
  if constexpr ((is_truth<ValueOf<Args>> && ...)) {
    return node<O, bool>(operand(std::forward<Args>(args))...);
  } else {
    (void)
        First<decltype((ListIf<!is_truth<ValueOf<Args>>, rule::OperandIsCondition<Culprit<Operand<Args>>>>{} + ...))>{};
    return Invalid{};
  }
}

template <class V>
inline constexpr int scale_of = 0;
template <int P, int S>
inline constexpr int scale_of<Decimal<P, S>> = S;

/// The widest decimal of a scale: what sums and products are read as.
template <int Scale>
using WideDecimal = Decimal<38, (Scale < 38 ? Scale : 38)>;

template <Op O, class A, class B>
constexpr auto arithmetic_result() {
  if constexpr (is_poison<A> || is_poison<B>) {
    return Poison{};
  } else if constexpr (is_integer<A> && is_integer<B>) {
    return std::int64_t{};
  } else if constexpr (O == Op::divide || std::is_floating_point_v<A> || std::is_floating_point_v<B>) {
    return double{};
  } else if constexpr (O == Op::multiply) {
    return WideDecimal<scale_of<A> + scale_of<B>>{};
  } else {
    return WideDecimal<(scale_of<A> > scale_of<B> ? scale_of<A> : scale_of<B>)>{};
  }
}

template <Op O, class L, class R>
constexpr auto arithmetic(L&& left, R&& right) {
  using A = ValueOf<L>;
  using B = ValueOf<R>;
  if constexpr (O == Op::modulo ? is_integer<A> && is_integer<B> : is_number<A> && is_number<B>) {
    using V = decltype(arithmetic_result<O, A, B>());
    constexpr Op op = O == Op::divide && std::is_floating_point_v<V> ? Op::divide_real : O;
    return node<op, V>(operand(std::forward<L>(left)), operand(std::forward<R>(right)));
  } else {
    (void)rule::OperandIsNumber<Culprit<Operand<L>>, Culprit<Operand<R>>>{};
    return Invalid{};
  }
}

template <class L, class R>
concept Operands = Expression<L> || Expression<R>;

// clang-format off
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator==(L&& left, R&& right) {
  return compare<Op::equal>(static_cast<L&&>(left), static_cast<R&&>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator!=(L&& left, R&& right) {
  return compare<Op::not_equal>(static_cast<L&&>(left), static_cast<R&&>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator<(L&& left, R&& right) {
  return compare<Op::less>(static_cast<L&&>(left), static_cast<R&&>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator<=(L&& left, R&& right) {
  return compare<Op::less_equal>(static_cast<L&&>(left), static_cast<R&&>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator>(L&& left, R&& right) {
  return compare<Op::greater>(static_cast<L&&>(left), static_cast<R&&>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator>=(L&& left, R&& right) {
  return compare<Op::greater_equal>(static_cast<L&&>(left), static_cast<R&&>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator&&(L&& left, R&& right) {
  if constexpr (is_condition<L> && is_condition<R>) {
    return Node<Op::logical_and, bool, L, R>{{}, static_cast<L&&>(left), static_cast<R&&>(right)};
  } else {
    return logical<Op::logical_and>(std::forward<L>(left), std::forward<R>(right));
  }
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator||(L&& left, R&& right) {
  if constexpr (is_condition<L> && is_condition<R>) {
    return Node<Op::logical_or, bool, L, R>{{}, static_cast<L&&>(left), static_cast<R&&>(right)};
  } else {
    return logical<Op::logical_or>(std::forward<L>(left), std::forward<R>(right));
  }
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator+(L&& left, R&& right) {
  return arithmetic<Op::add>(std::forward<L>(left), std::forward<R>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator-(L&& left, R&& right) {
  return arithmetic<Op::subtract>(std::forward<L>(left), std::forward<R>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator*(L&& left, R&& right) {
  return arithmetic<Op::multiply>(std::forward<L>(left), std::forward<R>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator/(L&& left, R&& right) {
  return arithmetic<Op::divide>(std::forward<L>(left), std::forward<R>(right));
}
template <class L, class R> requires Operands<L, R> [[nodiscard]] constexpr auto operator%(L&& left, R&& right) {
  return arithmetic<Op::modulo>(std::forward<L>(left), std::forward<R>(right));
}
// clang-format on

template <Expression E>
[[nodiscard]] constexpr auto operator!(E&& condition) {
  return logical<Op::logical_not>(std::forward<E>(condition));
}

template <Expression E>
[[nodiscard]] constexpr auto operator-(E&& number) {
  using V = ValueOf<E>;
  if constexpr (is_number<V>) {
    return node<Op::negate, std::conditional_t<is_integer<V>, std::int64_t, V>>(std::forward<E>(number));
  } else {
    (void)rule::OperandIsNumber<Culprit<Operand<E>>>{};
    return Invalid{};
  }
}

}  // namespace constrel::detail
