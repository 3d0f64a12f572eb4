#pragma once

#include <cstdint>
#include <type_traits>
#include <utility>

#include "constrel/expression/operators.hpp"

namespace constrel::detail {

template <class V>
using SumOf = std::conditional_t<is_integer<V>, std::int64_t,
                                 std::conditional_t<is_decimal<V>, WideDecimal<scale_of<V>>, double>>;

/// An operation on one number.
template <Op O, class V, class E>
constexpr auto numeric(E expression) {
  if constexpr (is_number<typename E::value_type>) {
    return node<O, V>(std::move(expression));
  } else {
    (void)rule::OperandIsNumber<Culprit<E>>{};
    return Invalid{};
  }
}

}  // namespace constrel::detail

namespace constrel {

/// The number of rows.
[[nodiscard]] constexpr auto count() { return detail::Node<detail::Op::count_rows, std::int64_t>{}; }

/// The number of rows where the expression is not NULL.
template <detail::Expression E>
[[nodiscard]] constexpr auto count(E expression) {
  return detail::node<detail::Op::count, std::int64_t>(std::move(expression));
}

/// The number of different values, NULL aside.
template <detail::Expression E>
[[nodiscard]] constexpr auto count_distinct(E expression) {
  return detail::node<detail::Op::count_distinct, std::int64_t>(std::move(expression));
}

/// These four are optional unless the query is grouped and their argument is required.
template <detail::Expression E>
[[nodiscard]] constexpr auto sum(E expression) {
  return detail::numeric<detail::Op::sum, detail::SumOf<typename E::value_type>>(std::move(expression));
}

template <detail::Expression E>
[[nodiscard]] constexpr auto average(E expression) {
  return detail::numeric<detail::Op::average, double>(std::move(expression));
}

template <detail::Expression E>
[[nodiscard]] constexpr auto minimum(E expression) {
  return detail::node<detail::Op::minimum, typename E::value_type>(std::move(expression));
}

template <detail::Expression E>
[[nodiscard]] constexpr auto maximum(E expression) {
  return detail::node<detail::Op::maximum, typename E::value_type>(std::move(expression));
}

}  // namespace constrel
