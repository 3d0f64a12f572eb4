#pragma once

// Who is related to whom, and which table holds what.

#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>

#include "constrel/inheritance/subtype.hpp"
#include "constrel/schema/link.hpp"

namespace constrel::detail {

template <class T>
using SubtypesOf = typename BaseFacts<BaseOf<T>>::template option<SubtypesOption, subtypes<>>;

template <class T, class Parent>
concept SubtypeOf = std::is_same_v<ParentOf<T>, Parent>;

/// The root of the hierarchy, and each table from there down to `T`.
template <class T>
constexpr auto lineage() {
  if constexpr (IsSubtype<T>) {
    return lineage<ParentOf<T>>() + List<T>{};
  } else {
    return List<T>{};
  }
}

template <class T>
using Lineage = decltype(lineage<T>());
template <class T>
using TopOf = typename Topmost<T>::type;

template <class T>
constexpr auto descendants();

/// One that breaks a rule is left out, so that nothing else fails.
template <class T, class Parent>
constexpr auto branch() {
  if constexpr (!SubtypeOf<T, Parent>) {
    return List<>{};
  } else if constexpr (!std::is_base_of_v<RowOf<Parent>, RowOf<T>>) {
    return List<>{};
  } else {
    return List<T>{} + descendants<T>();
  }
}

/// The subtypes of `T` at any depth, each before its own.
template <class T>
constexpr auto descendants() {
  return []<class... Children>(List<Children...>) {
    return (List<>{} + ... + branch<Children, T>());
  }(typename SubtypesOf<T>::tables{});
}

template <class T>
using Descendants = decltype(descendants<T>());

/// `T` and its descendants.
template <class T>
using Kinds = decltype(List<T>{} + Descendants<T>{});

template <class... Tables>
auto concrete_in(List<Tables...>) -> decltype((List<>{} + ... + ListIf<SubtypesOf<Tables>::concrete, Tables>{}));

/// Whether `T` has a table in the database to itself and the subtypes that share it.
template <class T>
inline constexpr bool is_holder = !IsSubtype<T> || BaseFacts<BaseOf<T>>::template has<OwnTableOption>;

template <class... Tables>
auto holders_in(List<Tables...>) -> decltype((List<>{} + ... + ListIf<is_holder<Tables>, Tables>{}));

template <class Tables>
using Holders = decltype(holders_in(Tables{}));

template <class T>
constexpr auto holder() {
  if constexpr (is_holder<T>) {
    return List<T>{};
  } else {
    return holder<ParentOf<T>>();
  }
}

/// The table that holds the columns that `T` adds.
template <class T>
using HolderOf = First<decltype(holder<T>())>;

/// Whether any row of the hierarchy of `T` is in more than one table.
template <class T>
inline constexpr bool has_split_rows = Holders<Kinds<TopOf<T>>>::size > 1;

template <class T>
inline constexpr std::string_view type_column_name =
    BaseFacts<BaseOf<T>>::template option<TypeColumnOption, inheritance_column<"type">>::name;

template <class Root, class... Columns>
auto type_column_in(List<Columns...>) -> First<decltype((
    List<>{} + ... +
    ListIf<Columns::traits.name == type_column_name<Root> && std::is_same_v<typename Columns::value_type, std::string>,
           Columns>{}))>;

/// The column that holds each row's type, or void.
template <class T>
using TypeColumn = decltype(type_column_in<TopOf<T>>(OwnColumns<TopOf<T>>{}));

/// The root's key, as the table `Holder` repeats it.
template <class Holder, class... Columns>
auto repeated_keys(List<Columns...>) -> decltype((
    List<>{} + ... +
    ListIf<Columns::traits.key, Column<BaseOf<Holder>, Columns::member::value, primary_key,
                                       named<FixedString<Columns::traits.name.size() + 1>(Columns::traits.name)>>>{}));

/// The key of a subtype's own table. Any other has none of its own.
template <class T>
using SharedKeys =
    std::conditional_t<IsSubtype<T> && is_holder<T>, decltype(repeated_keys<T>(OwnColumns<TopOf<T>>{})), List<>>;

/// The place of a column among some fields, or their number.
constexpr std::size_t place_of(const Field& field, const Field* const* fields, std::size_t count) {
  std::size_t at = 0;
  while (at < count && (fields[at]->column != field.column || fields[at]->table != field.table)) ++at;
  return at;
}

template <class... Columns>
constexpr bool columns_agree(List<Columns...> /*columns*/) {
  const Field* const fields[] = {&Columns::field..., nullptr};
  for (std::size_t i = 0; i < sizeof...(Columns); ++i) {
    const Type& own = fields[i]->type;
    const Type& first = fields[place_of(*fields[i], fields, i)]->type;
    if (own.kind != first.kind || own.element != first.element || own.bytes != first.bytes ||
        own.precision != first.precision || own.scale != first.scale) {
      return false;
    }
  }
  return true;
}

template <class... Tables>
constexpr bool names_differ(List<Tables...> /*tables*/) {
  const std::uint64_t names[] = {name_id(stored_name<Tables>)...};
  return repeated_column(names, names, sizeof...(Tables)) == sizeof...(Tables);
}

/// The first of these that is not void, or void. Joining lists with `+` would instantiate the rules in them.
template <class... Rules>
struct FirstBroken {
  using type = void;
};
template <class Rule, class... Rules>
struct FirstBroken<Rule, Rules...> {
  using type = std::conditional_t<std::is_void_v<Rule>, typename FirstBroken<Rules...>::type, Rule>;
};

template <bool Broken, class Rule>
using RuleIf = std::conditional_t<Broken, Rule, void>;

template <class T, class Parent>
struct BranchRule {
  using type = rule::SubtypeIsListed<T>;
};
template <class T, class Parent>
  requires SubtypeOf<T, Parent>
struct BranchRule<T, Parent> {
  using type = RuleIf<!std::is_base_of_v<RowOf<Parent>, RowOf<T>>, rule::SubtypeRowDerives<RowOf<T>>>;
};

template <class T, class Children = typename SubtypesOf<T>::tables>
struct ListingRule;
template <class T, class... Children>
struct ListingRule<T, List<Children...>> : FirstBroken<typename BranchRule<Children, T>::type...> {};

template <class T, class Tables = Kinds<TopOf<T>>>
struct FamilyRules;
template <class T, class Root, class... Tables>
struct FamilyRules<T, List<Root, Tables...>>
    : FirstBroken<typename ListingRule<Root>::type, typename ListingRule<Tables>::type...,
                  RuleIf<!is_listed<T, List<Root, Tables...>>, rule::SubtypeIsListed<T>>,
                  RuleIf<std::is_void_v<TypeColumn<Root>>, rule::HierarchyHasTypeColumn<Root>>,
                  RuleIf<!names_differ(List<Root, Tables...>{}), rule::TypeNamesDiffer<Root>>,
                  RuleIf<!columns_agree((List<>{} + ... + OwnColumns<Tables>{})), rule::SharedColumnsAgree<Root>>,
                  RuleIf<has_split_rows<Root>&& decltype(repeated_keys<Root>(OwnColumns<Root>{}))::size == 0,
                         rule::TableHasKey<Root>>,
                  rule::Holds> {};

/// The first rule that `T` or its hierarchy breaks.
template <class T>
using FamilyRule = typename FamilyRules<T>::type;

/// A table of a hierarchy that keeps the rules. One that does not is reported, and then treated as a plain table.
template <class T>
concept InSoundHierarchy = InHierarchy<T> && std::is_same_v<FamilyRule<T>, rule::Holds>;

/// An inherited association has the key that it has in the table that declares it.
template <IsSubtype Owner, class A>
  requires(is_listed<A, decltype(all_members<ParentOf<Owner>>())>)
struct Link<Owner, A> : Link<ParentOf<Owner>, A> {};

}  // namespace constrel::detail
