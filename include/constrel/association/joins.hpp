#pragma once

// Joins by association.

#include <type_traits>
#include <utility>

#include "constrel/association/route.hpp"

namespace constrel::detail {

/// The table among `Tables` that declares the association `A`, as a list.
template <class A, class... Tables>
auto owner_among(List<Tables...>) -> decltype((List<>{} + ... + ListIf<declares<Tables, A>, Tables>{}));

template <class Owner, FixedString OwnerName, class Q, class X, class T, class... Rest>
constexpr auto join_each_target(Q query, const X& refined, List<T, Rest...> /*targets*/) {
  using R = Itinerary<StepsOf<Owner, typename X::association::template narrowed<T>>, TableRef<T>>;
  auto joined = join_forward<Op::left_join, R, OwnerName>(std::move(query), refined);
  if constexpr (sizeof...(Rest) == 0) {
    return joined;
  } else {
    return join_each_target<Owner, OwnerName>(std::move(joined), refined, List<Rest...>{});
  }
}

/// `Alias` is the user's name for the target, or void.
template <Op Kind, class Owner, FixedString OwnerName, class Alias, class Q, class X>
constexpr auto join_association(Q query, const X& refined) {
  using A = typename X::association;
  using Target = std::conditional_t<std::is_void_v<Alias>, TableRef<First<typename A::targets>>, Alias>;
  const auto broken = [&] { return then<Kind>(std::move(query), Target{}, Invalid{}); };
  if constexpr (std::is_void_v<Owner>) {
    (void)rule::OwnerIsInQuery<A>{};
    return broken();
  } else if constexpr (!X::only_filters) {
    (void)rule::JoinedAssociationOnlyFilters<typename A::target>{};
    return broken();
  } else if constexpr (!is_listed<typename Target::table, typename A::targets>) {
    (void)rule::JoinSaysHow<A, typename Target::table>{};
    return broken();
  } else if constexpr (!resolves<Owner, A>) {
    (void)ResolutionRule<Owner, A>{};
    return broken();
  } else if constexpr (A::polymorphic && std::is_void_v<Alias> && Kind == Op::left_join) {
    return join_each_target<Owner, OwnerName>(std::move(query), refined, typename A::targets{});
  } else if constexpr (A::polymorphic && std::is_void_v<Alias>) {
    return join_each_target<Owner, OwnerName>(std::move(query), refined, typename A::targets{})
        .where(any_found<Owner, A>(typename A::targets{}));
  } else {
    using Root = std::conditional_t<std::is_void_v<typename Q::shape::root>, Owner, typename Q::shape::root>;
    using Steps = StepsOf<Owner, typename A::template narrowed<typename Target::table>>;
    using R = Itinerary<Steps, Target, !std::is_void_v<Alias>, Owner, Root>;
    return join_forward<Kind, R, OwnerName>(std::move(query), refined);
  }
}

template <Refinable X>
struct AssociationJoin<X> {
  using is_join = void;

  template <Op Kind, class Q, class... Alias>
  static constexpr auto apply(Q query, X association, Alias... /*alias*/) {
    using Owner = First<decltype(owner_among<typename RefinedOf<X>::association>(typename Q::shape::tables{}))>;
    return join_association<Kind, Owner, "", First<List<Alias...>>>(std::move(query), refined(std::move(association)));
  }
};

template <class Owner, FixedString Name, class A>
struct AssociationJoin<AliasedAssociation<Owner, Name, A>> {
  using is_join = void;

  template <Op Kind, class Q, class... Alias>
  static constexpr auto apply(Q query, AliasedAssociation<Owner, Name, A> /*association*/, Alias... /*alias*/) {
    using Declaring = std::conditional_t<declares<Owner, A>, Owner, void>;
    return join_association<Kind, Declaring, Name, First<List<Alias...>>>(std::move(query), Refined<A>{});
  }
};

}  // namespace constrel::detail
