#pragma once

// Finds and checks the key of a direct association.

#include <string>
#include <string_view>
#include <type_traits>

#include "constrel/schema/meta.hpp"

namespace constrel::detail {

/// Whether an association is one foreign key between two tables, as opposed to a chain or several targets.
template <class A>
inline constexpr bool is_direct = A::kind != Relationship::has_and_belongs_to_many && !A::template has<ThroughOption> &&
                                  TableType<typename A::target>;

/// The table that `T` is a subtype of, at any remove, or else `T`.
template <class T>
struct Topmost {
  using type = T;
};
template <class T>
  requires requires { typename BaseFacts<BaseOf<T>>::parent; }
struct Topmost<T> : Topmost<typename BaseFacts<BaseOf<T>>::parent> {};

/// What a polymorphic key calls the table `T`. As in Rails, a subtype goes by the name of its base.
template <class T>
inline constexpr std::string_view polymorphic_name_of = stored_name<typename Topmost<T>::type>;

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
      (List<>{} + ... +
       ListIf<(is_id_of<typename Columns::value_type, Row> && !(self && Columns::traits.key)), Columns>{});
  if constexpr (typed.size > 0) {
    return typed;
  } else {
    return (List<>{} + ... + ListIf<(Columns::traits.name == conventional_key_name<Row>.view()), Columns>{});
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
template <class ChildColumns = List<>, class ParentColumns = List<>, class TypeColumn = void>
struct KeyPair {
  using type_column = TypeColumn;  ///< The child's, if the key is polymorphic.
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

template <class A, class Parent, class ChildColumns, class TypeColumn = void>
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
    return Checked<KeyPair<ChildColumns, ParentColumns, TypeColumn>>{};
  }
}

/// Whether these are the names that Rails gives the two columns of a polymorphic key: `subject_id`, `subject_type`.
constexpr bool is_polymorphic_pair(std::string_view key, std::string_view type) {
  return key.ends_with("_id") && type.ends_with("_type") &&
         key.substr(0, key.size() - 3) == type.substr(0, type.size() - 5);
}

template <class Type, class... Columns>
auto keys_beside(List<Columns...>)
    -> decltype((List<>{} + ... + ListIf<is_polymorphic_pair(Columns::traits.name, Type::traits.name), Columns>{}));
template <class Keys, class... Columns>
auto types_beside(List<Columns...>)
    -> decltype((List<>{} + ... + ListIf<(decltype(keys_beside<Columns>(Keys{}))::size > 0), Columns>{}));

/// The columns of `Child` that hold a polymorphic key, as far as they can be known without its parent.
template <class A, class Child>
constexpr auto polymorphic_key() {
  using Columns = typename Meta<Child>::columns;
  using Keys = typename ColumnsFor<Child, typename A::template option<ForeignKeyOption, foreign_key<>>::members>::type;
  using Named = ColumnsFor<Child, typename A::template option<ForeignTypeOption, foreign_type<>>::members>;
  using Types =
      std::conditional_t<Named::type::size == 1, typename Named::type,
                         decltype(types_beside<std::conditional_t<Keys::size == 0, Columns, Keys>>(Columns{}))>;
  if constexpr (Types::size != 1) {
    return KeyPair<>{};
  } else if constexpr (!std::is_same_v<typename First<Types>::value_type, std::string>) {
    return KeyPair<>{};
  } else {
    using Beside = decltype(keys_beside<First<Types>>(Columns{}));
    return KeyPair<std::conditional_t<Keys::size == 0, Beside, Keys>, List<>, First<Types>>{};
  }
}

template <class A, class Child>
using PolymorphicKey = decltype(polymorphic_key<A, Child>());

/// The `belongs_to` associations among these that can lead to `Parent`.
template <class Parent, bool Polymorphic, class... A>
auto inverses_in(List<A...>)
    -> decltype((List<>{} + ... +
                 ListIf<A::kind == Relationship::belongs_to && !A::template has<ThroughOption> &&
                            is_listed<Parent, typename A::targets> &&
                            (A::polymorphic || A::template has<ForeignTypeOption>) == Polymorphic,
                        typename A::template narrowed<Parent>>{}));

template <class Child, class Columns, class... A>
auto keyed_by(List<A...>)
    -> decltype((List<>{} + ... + ListIf<std::is_same_v<typename PolymorphicKey<A, Child>::child, Columns>, A>{}));

template <class A, class Child, class Parent>
constexpr auto resolve_key();

/// The key of the association `A`, which is the other side of the child's `Inverse`.
template <class A, class Inverse, class Child, class Parent>
constexpr auto inverse_key() {
  using Key = decltype(resolve_key<Inverse, Child, Parent>());
  constexpr bool fits = !nullifies<A> || all_nullable(typename Key::pair::child{});
  return std::conditional_t<fits, Key, Checked<KeyPair<>, rule::NullifiedKeyIsOptional<A>>>{};
}

template <class A, class Child, class Parent>
constexpr auto resolve_key() {
  using Others = std::conditional_t<A::kind == Relationship::belongs_to, List<>, AssociationsOf<Child>>;
  using Inverses = decltype(inverses_in<Parent, false>(Others{}));
  using Own = decltype(inverses_in<Parent, true>(Others{}));
  using Polymorphic =
      std::conditional_t<Own::size == 0, decltype(inverses_in<typename Topmost<Parent>::type, true>(Others{})), Own>;
  if constexpr (A::template has<ForeignTypeOption>) {
    using Key = PolymorphicKey<A, Child>;
    if constexpr (Key::child::size == 0) {
      return Checked<KeyPair<>, rule::PolymorphicKeyIsKnown<Child>>{};
    } else {
      return check_key<A, Parent, typename Key::child, typename Key::type_column>();
    }
  } else if constexpr (A::template has<ForeignKeyOption>) {
    using Columns = typename ColumnsFor<Child, typename A::template option<ForeignKeyOption>::members>::type;
    using Same = decltype(keyed_by<Child, Columns>(Polymorphic{}));
    if constexpr (Same::size > 0) {
      return inverse_key<A, First<Same>, Child, Parent>();
    } else {
      return check_key<A, Parent, Columns>();
    }
  } else if constexpr (Inverses::size == 1 && !A::template has<ReferencesOption>) {
    return inverse_key<A, First<Inverses>, Child, Parent>();
  } else {
    using Candidates = decltype(key_candidates<Child, Parent>(typename Meta<Child>::columns{}));
    if constexpr (Candidates::size > 1 || Inverses::size > 1 || (Candidates::size == 0 && Polymorphic::size > 1)) {
      return Checked<KeyPair<>, rule::AssociationKeyIsUnambiguous<A>>{};
    } else if constexpr (Candidates::size == 1) {
      return check_key<A, Parent, Candidates>();
    } else if constexpr (Polymorphic::size == 1) {
      return inverse_key<A, First<Polymorphic>, Child, Parent>();
    } else {
      return Checked<KeyPair<>, rule::AssociationHasKey<A>>{};
    }
  }
}

/// `Link`, without reporting the rule that the key breaks.
template <class Owner, class A>
struct UncheckedLink {
  using target = typename A::target;
  static constexpr bool owner_is_child = A::kind == Relationship::belongs_to;
  using checked = decltype(resolve_key<A, std::conditional_t<owner_is_child, Owner, target>,
                                       std::conditional_t<owner_is_child, target, Owner>>());
  using pair = typename checked::pair;
  using owner_columns = std::conditional_t<owner_is_child, typename pair::child, typename pair::parent>;
  using target_columns = std::conditional_t<owner_is_child, typename pair::parent, typename pair::child>;
  /// The child's column that holds `polymorphic_name_of` the parent, or void.
  using type_column = typename pair::type_column;

  static constexpr bool valid = pair::child::size > 0;
};

/// The key of the direct association `A` of the table `Owner`.
template <class Owner, class A>
struct Link : UncheckedLink<Owner, A>, UncheckedLink<Owner, A>::checked::verdict {};

}  // namespace constrel::detail
