#pragma once

// Finds and checks the key of a direct association.

#include <type_traits>

#include "constrel/schema/meta.hpp"

namespace constrel::detail {

/// Whether an association is one foreign key between two tables, as opposed to a chain or a polymorphic key.
struct IndirectOption {};
template <class A>
inline constexpr bool is_direct = A::kind != Relationship::has_and_belongs_to_many &&
                                  !A::template has<IndirectOption> && TableType<typename A::target>;

template <class V, class Row>
inline constexpr bool is_id_of = false;
template <class Of, class V, class Row>
inline constexpr bool is_id_of<Id<Of, V>, Row> = std::is_base_of_v<Of, Row>;

/// The columns of `Child` that could hold the key of `Parent`: those of its id type, or else the one Rails would name.
template <class Child, class Parent, class... Columns>
constexpr auto key_candidates(List<Columns...> /*columns*/) {
  using Row = RowOf<Parent>;
  // In a table that refers to itself, its own key is no candidate.
  constexpr bool self = Meta<Child>::id == Meta<Parent>::id && Meta<Child>::keys::size == 1;
  constexpr auto typed =
      (List<>{} + ... + ListIf < is_id_of<typename Columns::value_type, Row> && !(self && Columns::traits.key),
       Columns > {});
  if constexpr (typed.size > 0) {
    return typed;
  } else {
    return (List<>{} + ... + ListIf < Columns::traits.name == conventional_key_name<Row>.view(), Columns > {});
  }
}

template <class Left, class Right>
inline constexpr bool same_columns = false;
template <class... Left, class... Right>
inline constexpr bool same_columns<List<Left...>, List<Right...>> =
    sizeof...(Left) == sizeof...(Right) && (is_listed<Left, List<Right...>> && ...);

/// Whether no two rows of `T` can agree in `Columns`.
template <class T, class Columns, class... Indexes>
constexpr bool is_unique(List<Indexes...> /*indexes*/) {
  if constexpr (Columns::size == 1) {
    if (First<Columns>::traits.unique) return true;
  }
  return same_columns<Columns, typename Meta<T>::keys> ||
         ((Indexes::unique && same_columns<Columns, typename ColumnsFor<T, typename Indexes::members>::type>) || ...);
}

/// An id fits its own kind and its bare value.
template <class A, class B>
inline constexpr bool key_types_match =
    std::is_same_v<A, B> || (is_id<A> != is_id<B> && std::is_same_v<Unwrapped<A>, Unwrapped<B>>);

template <class... Child, class... Parent>
constexpr bool keys_match(List<Child...> /*child*/, List<Parent...> /*parent*/) {
  return (key_types_match<typename Child::value_type, typename Parent::value_type> && ...);
}

template <class... Columns>
constexpr bool all_nullable(List<Columns...> /*columns*/) {
  return (Columns::nullable && ...);
}

/// A foreign key: `child` columns refer to `parent` columns. After a misuse both lists are empty.
template <class ChildColumns = List<>, class ParentColumns = List<>>
struct KeyPair {
  using child = ChildColumns;
  using parent = ParentColumns;
};

/// A `KeyPair`, and the rule that it breaks if any. The rule is instantiated by the caller, which keeps errors short.
template <class Pair, class Rule = rule::Holds>
struct Checked {
  using pair = Pair;
  using verdict = Rule;
};

template <class A>
inline constexpr bool nullifies =
    is_listed<on_delete::nullify, typename A::options> || is_listed<on_update::nullify, typename A::options> ||
    is_listed<dependent::nullify, typename A::options>;

template <class A, class Parent, class ChildColumns>
constexpr auto check_key() {
  using Named = typename A::template option<ReferencesOption, references<>>::members;
  using Listed = ColumnsFor<Parent, Named>;
  using ParentColumns = std::conditional_t<Named::size == 0, typename Meta<Parent>::keys, typename Listed::type>;
  if constexpr (!Listed::valid || ChildColumns::size == 0) {
    return Checked<KeyPair<>>{};
  } else if constexpr (ParentColumns::size == 0) {
    return Checked<KeyPair<>, rule::ForeignKeyTargetIsUnique<A>>{};
  } else if constexpr (ParentColumns::size != ChildColumns::size) {
    return Checked<KeyPair<>, rule::ForeignKeyArityMatches<A>>{};
  } else if constexpr (!keys_match(ChildColumns{}, ParentColumns{})) {
    return Checked<KeyPair<>, rule::ForeignKeyTypesMatch<ChildColumns, ParentColumns>>{};
  } else if constexpr (!is_unique<Parent, ParentColumns>(IndexesOf<Parent>{})) {
    return Checked<KeyPair<>, rule::ForeignKeyTargetIsUnique<A>>{};
  } else if constexpr (nullifies<A> && !all_nullable(ChildColumns{})) {
    return Checked<KeyPair<>, rule::NullifiedKeyIsOptional<A>>{};
  } else {
    return Checked<KeyPair<ChildColumns, ParentColumns>>{};
  }
}

template <class A, class Parent>
constexpr bool is_inverse() {
  if constexpr (A::kind == Relationship::belongs_to && std::is_same_v<typename A::target, Parent>) {
    return is_direct<A>;
  } else {
    return false;
  }
}

template <class Parent, class... Associations>
auto inverses_in(List<Associations...>)
    -> decltype((List<>{} + ... + ListIf<is_inverse<Associations, Parent>(), Associations>{}));

template <class A, class Child, class Parent>
constexpr auto resolve_key() {
  using Inverses = decltype(inverses_in<Parent>(AssociationsOf<Child>{}));
  if constexpr (A::template has<ForeignKeyOption>) {
    using Members = typename A::template option<ForeignKeyOption>::members;
    return check_key<A, Parent, typename ColumnsFor<Child, Members>::type>();
  } else if constexpr (A::kind != Relationship::belongs_to && Inverses::size == 1 &&
                       !A::template has<ReferencesOption>) {
    using Inverse = decltype(resolve_key<First<Inverses>, Child, Parent>());
    constexpr bool fits = !nullifies<A> || all_nullable(typename Inverse::pair::child{});
    return std::conditional_t<fits, Inverse, Checked<KeyPair<>, rule::NullifiedKeyIsOptional<A>>>{};
  } else {
    using Candidates = decltype(key_candidates<Child, Parent>(typename Meta<Child>::columns{}));
    if constexpr (Candidates::size > 1 || (A::kind != Relationship::belongs_to && Inverses::size > 1)) {
      return Checked<KeyPair<>, rule::AssociationKeyIsUnambiguous<A>>{};
    } else if constexpr (Candidates::size == 0) {
      return Checked<KeyPair<>, rule::AssociationHasKey<A>>{};
    } else {
      return check_key<A, Parent, Candidates>();
    }
  }
}

/// The key of the direct association `A` of the table `Owner`.
template <class Owner, class A>
struct Link {
  using target = typename A::target;
  static constexpr bool owner_is_child = A::kind == Relationship::belongs_to;
  using checked = decltype(resolve_key<A, std::conditional_t<owner_is_child, Owner, target>,
                                       std::conditional_t<owner_is_child, target, Owner>>());
  using pair = typename checked::pair;
  using owner_columns = std::conditional_t<owner_is_child, typename pair::child, typename pair::parent>;
  using target_columns = std::conditional_t<owner_is_child, typename pair::parent, typename pair::child>;

  static constexpr bool valid = sizeof(typename checked::verdict) > 0 && pair::child::size > 0;
  static_assert(sizeof(typename checked::verdict) > 0);
};

}  // namespace constrel::detail
