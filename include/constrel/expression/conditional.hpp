#pragma once

// Expressions that choose between values or convert them: CASE, COALESCE, NULLIF, CAST, and subqueries as values.

#include <string>
#include <type_traits>
#include <utility>

#include "constrel/expression/membership.hpp"

namespace constrel::detail {

/// The type that holds both of two comparable types. `nullopt` alone comes here as `Poison`, and gives way.
template <class A, class B>
constexpr auto common_value() {
  if constexpr (is_poison<A>) {
    return std::type_identity<B>{};
  } else if constexpr (std::is_same_v<A, B> || is_poison<B> || is_id<A> || !comparable<A, B>()) {
    return std::type_identity<A>{};
  } else if constexpr (is_number<A>) {
    return std::type_identity<decltype(arithmetic_result<Op::add, A, B>())>{};
  } else {
    return std::type_identity<std::conditional_t<is_text<A>, std::string, A>>{};
  }
}

/// A borrowed string is read back as one that the result owns.
template <class V>
using Owned = std::conditional_t<std::is_same_v<V, std::string_view>, std::string, V>;

template <class A, class B>
using Common = Owned<typename decltype(common_value<A, B>())::type>;

template <class V>
struct PeerOf {
  using value_type = V;
};

/// A CASE under construction.
template <class V, class... Branches>
struct Case : Operations<Case<V, Branches...>> {
  using value_type = V;
  static constexpr Term term = with_args({.op = Op::case_when, .field = &plain_field<V>}, terms_of<Branches...>);

  Pack<Branches...> branches;

  Cell* bind(Cell* cells, Scratch& scratch) const { return branches.bind(cells, scratch); }

  /// Adds a branch.
  template <Expression Condition, class T>
  [[nodiscard]] constexpr auto when(Condition condition, T&& result) const {
    if constexpr (!is_truth<typename Condition::value_type>) {
      (void)rule::OperandIsCondition<Culprit<Condition>>{};
      return *this;
    } else if constexpr (!fits<T>) {
      (void)rule::ComparedTypesMatch<V, Culprit<Result<T>>>{};
      return *this;
    } else {
      auto branch = part<Op::when>(std::move(condition), operand<PeerOf<V>>(std::forward<T>(result)));
      return branches.apply([&](const Branches&... earlier) {
        return Case<Merged<T>, Branches..., decltype(branch)>{{}, {{earlier}..., {std::move(branch)}}};
      });
    }
  }

  /// The value when no branch holds. Without it, that is NULL.
  template <class T>
  [[nodiscard]] constexpr auto otherwise(T&& result) const {
    if constexpr (fits<T>) {
      auto branch = part<Op::otherwise>(operand<PeerOf<V>>(std::forward<T>(result)));
      return branches.apply(
          [&](const Branches&... earlier) { return node<Op::case_when, Merged<T>>(earlier..., std::move(branch)); });
    } else {
      (void)rule::ComparedTypesMatch<V, Culprit<Result<T>>>{};
      return Invalid{};
    }
  }

 private:
  template <class T>
  using Result = Operand<T, PeerOf<V>>;
  template <class T>
  using Merged = Common<V, typename Result<T>::value_type>;
  template <class T>
  static constexpr bool fits =
      Storable<typename Result<T>::value_type> && comparable<V, typename Result<T>::value_type>();
};

}  // namespace constrel::detail

namespace constrel {

/// CASE: `case_when(a, x).when(b, y).otherwise(z)`.
template <detail::Expression Condition, class T>
[[nodiscard]] constexpr auto case_when(Condition condition, T&& result) {
  return detail::Case<detail::Poison>{}.when(std::move(condition), std::forward<T>(result));
}

/// The first argument that is not NULL.
template <detail::Expression E, class T, class... More>
[[nodiscard]] constexpr auto coalesce(E first, T&& second, More&&... more) {
  using Second = detail::Operand<T, E>;
  if constexpr (!detail::comparable<typename E::value_type, typename Second::value_type>()) {
    (void)detail::Mismatch<E, Second>{};
    return detail::Invalid{};
  } else {
    using V = detail::Common<typename E::value_type, typename Second::value_type>;
    auto two = detail::node<detail::Op::coalesce, V>(std::move(first), detail::operand<E>(std::forward<T>(second)));
    if constexpr (sizeof...(More) == 0) {
      return two;
    } else {
      return coalesce(std::move(two), std::forward<More>(more)...);
    }
  }
}

/// NULL where the two are equal, and the first otherwise.
template <detail::Expression E, class T>
[[nodiscard]] constexpr auto null_if(E expression, T&& value) {
  using V = typename E::value_type;
  if constexpr (detail::comparable<V, detail::ValueOf<T, E>>()) {
    return detail::node<detail::Op::null_if, V>(std::move(expression), detail::operand<E>(std::forward<T>(value)));
  } else {
    (void)detail::Mismatch<E, detail::Operand<T, E>>{};
    return detail::Invalid{};
  }
}

/// Converts between numbers and text. To an integer it cuts towards zero, and to a decimal it rounds.
template <class To, detail::Expression E>
[[nodiscard]] constexpr auto cast(E expression) {
  using namespace detail;
  using From = typename E::value_type;
  if constexpr ((is_number<To> || is_text<To>) && (is_number<From> || is_text<From>)) {
    constexpr bool cuts = is_integer<To> && is_number<From> && !is_integer<From>;
    return node<(cuts ? Op::truncate : Op::cast), Owned<To>>(std::move(expression));
  } else {
    (void)rule::CastIsPortable<Culprit<E>, To>{};
    return Invalid{};
  }
}

/// A bound value where an expression is wanted, as in `select`.
template <class T>
[[nodiscard]] constexpr auto bound(T&& value) {
  auto param = detail::any_operand(std::forward<T>(value));
  using Param = decltype(param);
  return detail::NamedNode<detail::Op::label, "", detail::Owned<typename Param::value_type>, Param>{
      {}, {{std::move(param)}}};
}

/// Whether the subquery has a row. It may use the columns of the query around it.
template <detail::QueryType Q>
[[nodiscard]] constexpr auto exists(Q query) {
  return detail::node<detail::Op::exists, bool>(std::move(query));
}

/// The one value of a subquery that has at most one row, or NULL.
template <detail::QueryType Q>
[[nodiscard]] constexpr auto scalar(Q query) {
  if constexpr (std::is_void_v<detail::OnlyItem<Q>>) {
    (void)detail::rule::SubqueryHasOneColumn<typename Q::items>{};
    return detail::Invalid{};
  } else {
    return detail::node<detail::Op::scalar, typename detail::OnlyItem<Q>::value_type>(std::move(query));
  }
}

}  // namespace constrel
