#pragma once

// The key of one step of an association, in rows that are in memory.

#include <type_traits>
#include <utility>

#include "constrel/association/route.hpp"
#include "constrel/record/store.hpp"

namespace constrel::detail {

template <class S>
using ChildColumns = std::conditional_t<S::from_is_child, typename S::from_columns, typename S::to_columns>;
template <class S>
using ParentColumns = std::conditional_t<S::from_is_child, typename S::to_columns, typename S::from_columns>;

/// Every column of the child that the key takes, with any type column.
template <class S>
using KeyColumns =
    decltype(ChildColumns<S>{} + ListIf<!std::is_void_v<typename S::type_column>, typename S::type_column>{});

/// The steps of an association of one key: one for each of its targets.
template <class Owner, class A, class... Targets>
auto steps_to(List<Targets...>)
    -> decltype((List<>{} + ... + StepsOf<Owner, typename A::template narrowed<Targets>>{}));

template <class Owner, class A>
using EachStep = decltype(steps_to<Owner, A>(typename A::targets{}));

/// Calls `f(Item{})` for each of a list of empty types.
template <class... Items, class F>
void for_each_type(List<Items...> /*items*/, [[maybe_unused]] const F& f) {
  (f(Items{}), ...);
}

/// Either side may be optional, and either may be an `Id` where the other is its bare value.
template <class To, class From>
void copy_key_part(To& to, const From& from) {
  if constexpr (Optionality<From>::optional) {
    if (from) return copy_key_part(to, *from);
    to = To{};
  } else if constexpr (is_id<From> && !is_id<Bare<To>>) {
    to = from.value;
  } else {
    to = Bare<To>(from);
  }
}

/// Makes a child refer to a parent.
template <class S, class Child, class Parent>
void fill_key(Child& child, const Parent& parent) {
  [&]<class... To, class... From>(List<To...>, List<From...>) {
    (copy_key_part(To::accessor::get(child), From::accessor::get(parent)), ...);
  }(ChildColumns<S>{}, ParentColumns<S>{});
  if constexpr (!std::is_void_v<typename S::type_column>) {
    S::type_column::accessor::get(child) = std::string(polymorphic_name_of<typename S::parent>);
  }
}

template <class... Columns>
auto nullable_among(List<Columns...>) -> decltype((List<>{} + ... + ListIf<Columns::nullable, Columns>{}));

/// The parts of the key that are set to NULL when a child leaves its parent.
template <class S>
using ClearedColumns = decltype(nullable_among(KeyColumns<S>{}));

template <class S>
inline constexpr bool can_clear = decltype(nullable_among(ChildColumns<S>{}))::size > 0;

template <class S, class Child>
void clear_key(Child& child) {
  for_each_type(ClearedColumns<S>{}, [&]<class C>(C) { C::accessor::get(child).reset(); });
}

/// Whether the step leads anywhere from this row: its key has no NULL, and names no other table.
template <class S, class Row>
bool leads_on(const Row& from) {
  if constexpr (S::from_is_child && !std::is_void_v<typename S::type_column>) {
    if (S::type_column::accessor::get(from) != polymorphic_name_of<typename S::to>) return false;
  }
  return !any_null(typename S::from_columns{}, from);
}

/// The query for the rows that a step leads to, if it `leads_on`. It borrows the text of `from`.
template <class S, class Row>
auto reached_from(const Row& from) {
  return start_from(TableRef<typename S::to>{},
                    both(holding(typename S::to_columns{}, typename S::from_columns{}, from), step_scope<S, "">()));
}

/// Whether an association can be written: it is one key, or a join table between two.
template <class Steps>
inline constexpr bool is_writable_route = Steps::size == 1;
template <class In, class Out>
inline constexpr bool is_writable_route<List<In, Out>> = !In::from_is_child && Out::from_is_child;

/// The query for the join rows between an owner and a target. Both must have their keys.
template <class In, class Out, class Owner, class Target>
auto join_rows(const Owner& owner, const Target& target) {
  return reached_from<In>(owner).where(
      both(holding(ChildColumns<Out>{}, ParentColumns<Out>{}, target), names_parent<Out, "">()));
}

template <class Key>
inline char tag_for = 0;

/// An address that stands for an association. Parents go by their key, so that one takes the place of another.
template <class Owner, class A>
const void* association_tag() noexcept {
  using Steps = EachStep<Owner, A>;
  if constexpr (Steps::size > 0 && A::kind == Relationship::belongs_to) {
    return &tag_for<typename First<Steps>::from_columns>;
  } else {
    return &tag_for<A>;
  }
}

}  // namespace constrel::detail
