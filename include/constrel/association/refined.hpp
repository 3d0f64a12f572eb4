#pragma once

// An association with clauses of its own.

#include <cstdint>
#include <type_traits>
#include <utility>

#include "constrel/association/steps.hpp"
#include "constrel/query/from.hpp"

namespace constrel::detail {

/// Both orders, either of which may be `Nothing`.
template <class A, class B>
constexpr auto then_by(A first, B second) {
  if constexpr (std::is_same_v<A, Nothing>) {
    return second;
  } else if constexpr (std::is_same_v<B, Nothing>) {
    return first;
  } else {
    return part<Op::order_by>(std::move(first), std::move(second));
  }
}

/// Which of an owner's rows are kept.
struct Share {
  std::int64_t limit = INT64_MAX;
  std::int64_t offset = 0;

  /// Whether it has the row with this index.
  [[nodiscard]] constexpr bool has(std::int64_t row) const { return row >= offset && row - offset < limit; }
  [[nodiscard]] constexpr std::int64_t end() const { return limit > INT64_MAX - offset ? INT64_MAX : offset + limit; }
};

/// A declared association, or one with clauses.
template <class T>
concept Refinable = AssociationType<T> || requires { typename T::is_refined; };

template <Refinable T>
constexpr auto refined(T association) {
  if constexpr (AssociationType<T>) {
    return Refining<T>::start();
  } else {
    return association;
  }
}

template <class T>
using RefinedOf = decltype(refined(std::declval<T>()));

/// The rule that `X` breaks as something to load for rows of one of `Tables`.
template <class X, class... Tables>
constexpr auto include_rule(List<Tables...> /*tables*/) {
  if constexpr (!Refinable<X>) {
    return Breach<rule::ArgumentIsAssociation<X>>{};
  } else {
    using A = typename RefinedOf<X>::association;
    return Breach<rule::IncludedBelongsToRows<Tables..., typename A::target>, !(declares<Tables, A> || ...)>{};
  }
}

template <class Tables, class... X>
using IncludeRule = FirstBreach<decltype((List<>{} + ... + include_rule<X>(Tables{})))>;

/// The association `A`, its clauses, and the associations to load with its rows.
template <class A, class Condition = Nothing, class Order = Nothing, bool Sliced = false, bool Unscoped = false,
          class... Nested>
struct [[nodiscard]] Refined {
  using is_refined = void;
  using association = A;
  using inner = List<Nested...>;
  static constexpr bool sliced = Sliced;
  static constexpr bool scoped = !Unscoped;
  static constexpr bool only_filters = std::is_same_v<Order, Nothing> && !Sliced && sizeof...(Nested) == 0;

  Condition condition;
  Order keys;
  Share slice;
  Pack<Nested...> nested;

  /// Keeps the rows that meet the condition.
  template <class C>
  constexpr auto where(C more) const {
    if constexpr (A::polymorphic) {
      (void)rule::AssociationHasOneTarget<typename A::target>{};
      return *this;
    } else if constexpr (!std::is_void_v<ConditionRule<true, C>>) {
      (void)ConditionRule<true, C>{};
      return *this;
    } else {
      return Refined<A, decltype(both(condition, more)), Order, Sliced, Unscoped, Nested...>{
          both(condition, std::move(more)), keys, slice, nested};
    }
  }

  /// Sorts each owner's rows by these, after any order that the association declares.
  template <class... Keys>
  constexpr auto order(Keys... more) const {
    if constexpr (A::polymorphic) {
      (void)rule::AssociationHasOneTarget<typename A::target>{};
      return *this;
    } else if constexpr (sizeof...(Keys) == 0 || !(SortKey<Keys> && ...)) {
      (void)rule::SortKeyIsExpression<List<Keys...>>{};
      return *this;
    } else {
      auto all = then_by(keys, order_by(std::move(more)...));
      return Refined<A, Condition, decltype(all), Sliced, Unscoped, Nested...>{condition, all, slice, nested};
    }
  }

  /// These two count the rows of each owner.
  template <PlainInteger N>
  constexpr Refined<A, Condition, Order, true, Unscoped, Nested...> limit(N rows) const {
    return {condition, keys, {row_count(rows).value, slice.offset}, nested};
  }
  template <PlainInteger N>
  constexpr Refined<A, Condition, Order, true, Unscoped, Nested...> offset(N rows) const {
    return {condition, keys, {slice.limit, row_count(rows).value}, nested};
  }

  /// Leaves out the default scope of the target.
  constexpr Refined<A, Condition, Order, Sliced, true, Nested...> unscoped() const {
    return {condition, keys, slice, nested};
  }

  /// Loads these associations of the target too.
  template <class... More>
  constexpr auto includes(More... more) const {
    if constexpr (std::is_void_v<IncludeRule<typename A::targets, More...>>) {
      return nested.apply([&](const Nested&... earlier) {
        return Refined<A, Condition, Order, Sliced, Unscoped, Nested..., RefinedOf<More>...>{
            condition, keys, slice, {{earlier}..., {refined(std::move(more))}...}};
      });
    } else {
      (void)IncludeRule<typename A::targets, More...>{};
      return *this;
    }
  }
};

template <class A>
struct Refining {
  static constexpr Refined<A> start() { return {}; }
};

template <class T, class... Nested, std::size_t... I>
auto declared_by(List<Nested...>, std::index_sequence<I...>)
    -> decltype((List<>{} + ... + ListIf<declares<T, typename Nested::association>, Constant<I>>{}));

/// The association where it leads to `T`, with those of its nested ones that start from there.
template <class T, class A, class Condition, class Order, bool Sliced, bool Unscoped, class... Nested>
constexpr auto narrow(const Refined<A, Condition, Order, Sliced, Unscoped, Nested...>& whole) {
  return [&]<class... Kept>(List<Kept...>) {
    return Refined<typename A::template narrowed<T>, Condition, Order, Sliced, Unscoped,
                   std::remove_cvref_t<decltype(slot<Kept::value>(whole.nested))>...>{
        whole.condition, whole.keys, whole.slice, {{slot<Kept::value>(whole.nested)}...}};
  }(decltype(declared_by<T>(List<Nested...>{}, std::index_sequence_for<Nested...>{})){});
}

template <class T, class R>
using NarrowedTo = decltype(narrow<T>(std::declval<const R&>()));

template <bool Joined, class Owner, class X, class... Targets>
constexpr auto rules_below(List<Targets...> /*targets*/);

/// The rules that loading these refined associations of `T` breaks, at any depth. A join needs keys to tell rows apart.
template <bool Joined, class T, class... X>
constexpr auto loading_rules(List<X...> /*associations*/) {
  return (Breach<rule::EagerRowsHaveKeys<T>, (Joined && Meta<T>::keys::size == 0)>{} + ... +
          rules_below<Joined, T, X>(typename X::association::targets{}));
}

template <bool Joined, class Owner, class X, class... Targets>
constexpr auto rules_below(List<Targets...> targets) {
  return (resolution_rules<Owner, typename X::association>(targets) + ... +
          loading_rules<Joined, Targets>(typename NarrowedTo<Targets, X>::inner{}));
}

}  // namespace constrel::detail
