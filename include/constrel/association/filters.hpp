#pragma once

// The conditions that a row has, or has not, associated rows.

#include <cstddef>
#include <type_traits>
#include <utility>

#include "constrel/association/owner.hpp"
#include "constrel/association/route.hpp"

namespace constrel {

namespace detail {

constexpr std::size_t subqueries_in(const Term& term) {
  std::size_t count = term.op == Op::from ? 1 : 0;
  for (std::size_t i = 0; i < term.count; ++i) count += subqueries_in(*term.args[i]);
  return count;
}

template <class Owner, FixedString OwnerName, class T, class X>
constexpr auto target_exists(const X& refined) {
  using Steps = StepsOf<Owner, typename X::association::template narrowed<T>>;
  // No table of the subquery may hide the owner. The number keeps this alias apart from any inside its condition.
  constexpr std::size_t depth = subqueries_in(decltype(refined.condition)::term);
  using Target = std::conditional_t<Meta<T>::id == Meta<Owner>::id,
                                    TableRef<T, trimmed<copy_name<T, depth, TableRef<T, "any">>>>, TableRef<T>>;
  using R = Itinerary<Steps, Target, false, Owner>;
  auto rows = route_query<R>(step_link<First<Steps>, OwnerName, SourceAt<R, 0>::name>(), refined);
  return node<Op::exists, bool>(
      then<Op::select>(then<Op::drop>(std::move(rows), Clause::order), NamedNode<Op::fragment, "1", int>{}));
}

template <class Owner, FixedString OwnerName, class X>
constexpr auto association_exists(const X& refined) {
  using A = typename X::association;
  if constexpr (std::is_void_v<Owner>) {
    (void)rule::OwnerTableIsKnown<typename BaseFacts<typename A::base>::row>{};
    return Invalid{};
  } else if constexpr (!declares<Owner, A>) {
    (void)rule::OwnerIsInQuery<A>{};
    return Invalid{};
  } else if constexpr (!X::only_filters) {
    (void)rule::JoinedAssociationOnlyFilters<typename A::target>{};
    return Invalid{};
  } else if constexpr (!resolves<Owner, A>) {
    (void)ResolutionRule<Owner, A>{};
    return Invalid{};
  } else {
    return [&]<class... Targets>(List<Targets...>) {
      return (target_exists<Owner, OwnerName, Targets>(refined) || ...);
    }(typename A::targets{});
  }
}

}  // namespace detail

/// The condition that the association, which may have a `where`, has a row. Unlike a join, it repeats no owner.
template <class A>
[[nodiscard]] constexpr auto has_any(A association) {
  if constexpr (detail::Refinable<A>) {
    using Owner = detail::DeclaredOwner<typename detail::RefinedOf<A>::association>;
    return detail::association_exists<Owner, "">(detail::refined(std::move(association)));
  } else {
    (void)detail::rule::ArgumentIsAssociation<A>{};
    return detail::Invalid{};
  }
}

/// The same for the rows of this table or alias, which is needed if the target has no association back to it.
template <class Owner, detail::Refinable A>
  requires(TableType<Owner> || detail::is_table_ref<Owner>)
[[nodiscard]] constexpr auto has_any(const Owner& owner, A association) {
  using Source = decltype(detail::as_source(owner));
  return detail::association_exists<typename Source::table, Source::name>(detail::refined(std::move(association)));
}

/// The opposite of `has_any`, with the same arguments.
template <class... Arguments>
[[nodiscard]] constexpr auto has_none(Arguments... arguments) {
  return !has_any(std::move(arguments)...);
}

}  // namespace constrel
