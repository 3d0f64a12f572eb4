#pragma once

// Finds the table that declares an association, and reads an owner's key.
//
// The type of `artists.albums` can name only `Table<Artist, ...>`, since C++20 gives a member no way to name the struct
// that it is in. A query knows its tables. Elsewhere the struct is found from the association's other side, and failing
// that a stand-in is made from the row alone.

#include <cstddef>
#include <string>
#include <type_traits>
#include <utility>

#include "constrel/association/steps.hpp"
#include "constrel/runtime/key_index.hpp"
#include "constrel/runtime/reader.hpp"

namespace constrel::detail {

template <class T, class A>
concept Declares = TableType<T> && declares<T, A>;

template <class A, class... Tables>
auto declaring(List<Tables...>) -> decltype((List<>{} + ... + ListIf<Declares<Tables, A>, Tables>{}));
template <class... Associations>
auto targets_in(List<Associations...>) -> decltype((List<>{} + ... + typename Associations::targets{}));
template <class... Tables>
auto neighbourhood(List<Tables...>)
    -> decltype((List<Tables...>{} + ... + decltype(targets_in(AssociationsOf<Tables>{})){}));

template <class Chain>
struct ChainStart {
  using type = List<>;
};
template <class A, class T, class... Rest>
struct ChainStart<List<A T::*, Rest...>> {
  using type = List<T>;
};

/// In a hierarchy, some tables among which is the one that derives from `Base`: its siblings, or its subtypes' base.
template <class Base, class Facts = BaseFacts<Base>>
constexpr auto relatives() {
  if constexpr (requires { typename Facts::parent; }) {
    return typename BaseFacts<BaseOf<typename Facts::parent>>::template option<HierarchyOption>::tables{};
  } else if constexpr (Facts::template has<HierarchyOption>) {
    return List<typename Topmost<First<typename Facts::template option<HierarchyOption>::tables>>::type>{};
  } else {
    return List<>{};
  }
}

/// The table that declares `A`, if its hierarchy, its chain or its other side names it. Otherwise void.
template <class A>
using DeclaredOwner = First<decltype(declaring<A>(
    relatives<typename A::base>() +
    typename ChainStart<typename A::template option<ThroughOption, through<0>>::chain>::type{} +
    decltype(neighbourhood(typename A::targets{})){}))>;

template <class Row>
struct AnyBaseOf {
  template <class T>
    requires(std::is_base_of_v<T, Row> && !std::is_same_v<T, Row>)
  operator T() const;  // NOLINT(google-explicit-constructor)
};

/// How many members a structured binding finds in `Row`, or 0 if it cannot be taken apart.
template <class Row, class... Counted>
constexpr std::size_t member_count() {
  if constexpr (!std::is_aggregate_v<Row> || sizeof...(Counted) > max_members || requires { Row{AnyBaseOf<Row>{}}; }) {
    return 0;
  } else if constexpr (requires { Row{Counted{}..., AnyMember{}}; }) {
    return member_count<Row, Counted..., AnyMember>();
  } else {
    return sizeof...(Counted);
  }
}

/// A null pointer to this stands for a pointer to the member of `Row` with that index.
template <class Row, std::size_t I, class V>
struct MemberAt;

template <auto Member, class Row, std::size_t I, class V>
struct Accessor<Member, MemberAt<Row, I, V>*> {
  using type = V;
  using owner = Row;
  static constexpr std::string_view name = "key";

  static constexpr const V& get(const Row& row) {
    return *Unpack<member_count<Row>()>::members(
        row, [](const auto&... members) { return slot<I>(Pack<decltype(&members)...>{{&members}...}); });
  }
};

/// A column for each member of the owner's row that is an id of the association's target.
template <class A, class Row, class... Members, std::size_t... I>
auto id_members(List<Members...>, std::index_sequence<I...>)
    -> decltype((List<>{} + ... +
                 ListIf<is_id_of<Bare<Members>, RowOf<typename A::target>>,
                        Column<typename A::base, static_cast<MemberAt<Row, I, Members>*>(nullptr)>>{}));

template <class Base, class Option, class... Members>
auto columns_for(List<Members...>) -> List<Column<Base, Members::value, Option>...>;

/// The owner's columns that `A` reads, as far as its options and the types of its row tell them.
template <class A>
constexpr auto evident_columns() {
  using Base = typename A::base;
  using Row = typename BaseFacts<Base>::row;
  using Key = typename A::template option<ForeignKeyOption, foreign_key<>>::members;
  using Naming = typename A::template option<ForeignTypeOption, foreign_type<>>::members;
  using Referred = typename A::template option<ReferencesOption, references<>>::members;
  if constexpr (A::template has<ThroughOption>) {
    return List<>{};
  } else if constexpr (A::kind != Relationship::belongs_to && Referred::size > 0) {
    return decltype(columns_for<Base, primary_key>(Referred{})){};
  } else if constexpr (A::kind != Relationship::belongs_to) {
    if constexpr (requires { requires is_id_of<decltype(Row::id), Row>; }) {
      return List<Column<Base, &Row::id, primary_key>>{};
    } else {
      return List<>{};
    }
  } else if constexpr (A::polymorphic || A::template has<ForeignTypeOption>) {
    using Both = decltype(columns_for<Base, ColumnOption>(Key{} + Naming{}));
    return std::conditional_t<(Key::size > 0 && Naming::size > 0), Both, List<>>{};
  } else if constexpr (Key::size > 0 || member_count<Row>() == 0) {
    return decltype(columns_for<Base, ColumnOption>(Key{})){};
  } else {
    using Members = decltype(Unpack<member_count<Row>()>::members(std::declval<Row&>()));
    using Ids = decltype(id_members<A, Row>(Members{}, std::make_index_sequence<Members::size>{}));
    return std::conditional_t<Ids::size == 1, Ids, List<>>{};
  }
}

/// Stands for the table that declares `A`. It serves to read an owner's key, and is never part of a statement.
template <class A>
struct StandIn : A::base {};

template <class A>
struct Declarations<StandIn<A>> {
  using members = decltype(evident_columns<A>());
};

/// The table that declares `A`, a stand-in for it, or void.
template <class A>
constexpr auto find_owner() {
  if constexpr (std::is_void_v<DeclaredOwner<A>>) {
    return ListIf<(Declarations<StandIn<A>>::members::size > 0), StandIn<A>>{};
  } else {
    return List<DeclaredOwner<A>>{};
  }
}

/// The member of an owner's row that the column `C` holds.
template <class C, class Row>
constexpr const auto& owner_value(const Row& owner) {
  return C::accessor::get(owner);
}

template <class Naming, class Row>
constexpr const std::string* type_named_by(const Row& owner) {
  const auto& name = owner_value<Naming>(owner);
  if constexpr (Naming::nullable) {
    return name ? &*name : nullptr;
  } else {
    return &name;
  }
}

/// Whether the step can start from this owner: false if its key is polymorphic, and names another table.
template <class S, class Row>
constexpr bool can_take([[maybe_unused]] const Row& owner) {
  if constexpr (S::from_is_child && !std::is_void_v<typename S::type_column>) {
    const std::string* const name = type_named_by<typename S::type_column>(owner);
    return name != nullptr && *name == polymorphic_name_of<typename S::to>;
  } else {
    return true;
  }
}

/// Throws if the owner's polymorphic key names a type that is none of the association's.
template <class Owner, class A, class Row, class... Targets>
void require_known_type(const Row& owner, List<Targets...> /*targets*/) {
  using Naming = typename PolymorphicKey<A, Owner>::type_column;
  const std::string* const name = type_named_by<Naming>(owner);
  if (name == nullptr || name->empty() || ((*name == polymorphic_name_of<Targets>) || ...)) return;
  throw_conversion(Naming::field, "the type '" + name->substr(0, 100) + "' is not in the association's one_of<>");
}

constexpr bool has_null(const Cell* key, std::size_t width) {
  for (std::size_t i = 0; i < width; ++i) {
    if (key[i].kind == Kind::null) return true;
  }
  return false;
}

/// Writes the key from which a step starts. False if the owner has none.
template <class S, class Row>
bool owner_key(const Row& owner, Cell* key, Scratch& scratch) {
  [&]<class... C>(List<C...>) {
    Cell* next = key;
    ((*next++ = Value<std::remove_cvref_t<decltype(owner_value<C>(owner))>>::encode(owner_value<C>(owner), scratch)),
     ...);
  }(typename S::from_columns{});
  return can_take<S>(owner) && !has_null(key, S::from_columns::size);
}

}  // namespace constrel::detail
