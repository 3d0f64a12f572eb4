#pragma once

// Joins by association.

#include <type_traits>
#include <utility>

#include "constrel/query/clauses.hpp"
#include "constrel/schema/link.hpp"

namespace constrel::detail {

/// The table among `Tables` that declares the association `A`, or void.
template <class A, class... Tables>
auto owner_among(List<Tables...>)
    -> First<decltype((List<>{} + ... + ListIf<is_listed<A, typename Meta<Tables>::members>, List<Tables>>{})), List<>>;

/// The condition that these columns of two sources are equal, pair by pair.
template <FixedString Left, FixedString Right, class L, class... Ls, class R, class... Rs>
constexpr auto columns_equal(List<L, Ls...> /*left*/, List<R, Rs...> /*right*/) {
  auto first = node<Op::equal, bool>(within<Left>(L{}), within<Right>(R{}));
  if constexpr (sizeof...(Ls) == 0) {
    return first;
  } else {
    return both(first, columns_equal<Left, Right>(List<Ls...>{}, List<Rs...>{}));
  }
}

template <Op Kind, class Owner, FixedString OwnerName, class A, class Q, class Target>
constexpr auto join_direct(Q query, Target target) {
  using Key = Link<Owner, A>;
  if constexpr (!std::is_same_v<typename Target::table, typename A::target>) {
    (void)rule::JoinSaysHow<A, typename Target::table>{};
    return then<Kind>(std::move(query), target, Invalid{});
  } else if constexpr (!Key::valid) {
    return then<Kind>(std::move(query), target, Invalid{});
  } else {
    return join_source<Kind>(
        std::move(query), target,
        columns_equal<Target::name, OwnerName>(typename Key::target_columns{}, typename Key::owner_columns{}));
  }
}

template <AssociationType A>
struct AssociationJoin<A> {
  using is_join = void;

  template <Op Kind, class Q, class Target = TableRef<typename A::target>>
  static constexpr auto apply(Q query, A /*association*/, Target target = {}) {
    using Owner = First<decltype(owner_among<A>(typename Q::shape::tables{}))>;
    if constexpr (std::is_void_v<Owner>) {
      (void)rule::OwnerIsInQuery<A>{};
      return then<Kind>(std::move(query), target, Invalid{});
    } else {
      return join_direct<Kind, Owner, "", A>(std::move(query), target);
    }
  }
};

template <class Owner, FixedString Name, class A>
struct AssociationJoin<AliasedAssociation<Owner, Name, A>> {
  using is_join = void;

  template <Op Kind, class Q, class Target = TableRef<typename A::target>>
  static constexpr auto apply(Q query, AliasedAssociation<Owner, Name, A> /*association*/, Target target = {}) {
    return join_direct<Kind, Owner, Name, A>(std::move(query), target);
  }
};

}  // namespace constrel::detail
