#pragma once

// The words that declare a hierarchy, and what a subtype takes from its base.

#include <cstdint>
#include <string_view>
#include <type_traits>

#include "constrel/inheritance/rules.hpp"
#include "constrel/query/source.hpp"
#include "constrel/schema/meta.hpp"

namespace constrel {
namespace detail {

struct SubtypesOption : HierarchyOption {};
struct TypeColumnOption {};
struct OwnTableOption {};

template <class Parent>
struct Extends {};

}  // namespace detail

/// The table's rows are its own kind, or that of one of these tables. It loads as a `std::variant` of them.
template <class... Tables>
struct subtypes : detail::SubtypesOption {
  using tables = detail::List<Tables...>;
  static constexpr bool concrete = true;
};

/// `subtypes`, for a table that has no rows of its own kind.
template <class First, class... Rest>
struct only_subtypes : subtypes<First, Rest...> {
  static constexpr bool concrete = false;
};

/// The column that holds each row's type, where it is not `type`.
template <detail::FixedString Name>
struct inheritance_column : detail::TypeColumnOption {
  static constexpr std::string_view name = Name.view();
};

/// The subtype keeps its own columns in a second table, which shares its base's key. The name defaults as a table's
/// does.
template <detail::FixedString Name = "">
struct own_table : detail::OwnTableOption {
  static constexpr auto name = Name;
};

namespace detail {

/// The options that say something of one table of a hierarchy only.
template <class Tag>
inline constexpr bool is_inherited = !is_listed<Tag, List<SubtypesOption, StoredNameOption, OwnTableOption>>;

/// Every table of a hierarchy has one `id`, so a query over any of them takes the columns of the others.
template <class Row, FixedString Name, class Parent, class... Options>
struct BaseFacts<Table<Row, Name, Extends<Parent>, Options...>> {
  using row = Row;
  using parent = Parent;
  using inherited = BaseFacts<BaseOf<Parent>>;
  template <class Tag, class Fallback = void>
  using option =
      OptionOf<Tag, std::conditional_t<is_inherited<Tag>, typename inherited::template option<Tag, Fallback>, Fallback>,
               Options...>;
  template <class Tag>
  static constexpr bool has = std::is_same_v<Tag, HierarchyOption> || (std::is_base_of_v<Tag, Options> || ...) ||
                              (is_inherited<Tag> && inherited::template has<Tag>);

  static constexpr std::string_view name =
      has<OwnTableOption> ? BaseFacts<Table<Row, option<OwnTableOption, own_table<>>::name>>::name : inherited::name;
  static constexpr std::string_view schema = inherited::schema;
  static constexpr std::string_view database = inherited::database;
  static constexpr std::uint64_t id = inherited::id;
};

template <class T>
concept IsSubtype = requires { typename BaseFacts<BaseOf<T>>::parent; };

template <class T>
using ParentOf = typename BaseFacts<BaseOf<T>>::parent;

template <class Member, class Base>
inline constexpr bool is_declared_by = true;
template <class Member, class Base>
  requires ColumnType<Member>
inline constexpr bool is_declared_by<Member, Base> = std::is_same_v<typename Member::base, Base>;

/// The members that `T` itself declares, without the columns that it only repeats.
template <class T>
constexpr auto own_members() {
  if constexpr (Unpackable<T>) {
    return []<class... Members>(List<Members...>) {
      return (List<>{} + ... + ListIf<is_declared_by<Members, BaseOf<T>>, Members>{});
    }(MembersOf<T>{});
  } else {
    (void)Require<std::is_empty_v<T> || !IsSubtype<T>, rule::TableHoldsOnlyDeclarations<T>>{};
    return List<>{};
  }
}

/// The members of `T` after those of its bases.
template <class T>
constexpr auto all_members() {
  if constexpr (IsSubtype<T>) {
    return all_members<ParentOf<T>>() + own_members<T>();
  } else {
    return own_members<T>();
  }
}

template <class... Members>
auto columns_in(List<Members...>) -> decltype((List<>{} + ... + ListIf<is_usable<Members>, Members>{}));

template <class T>
using OwnColumns = decltype(columns_in(own_members<T>()));
template <class T>
using AllColumns = decltype(columns_in(all_members<T>()));

/// The column of `Parent` that holds the same member as `C`, or else `C`.
template <class C, class... Columns>
auto inherited_or(List<Columns...>) -> First<
    decltype((List<>{} + ... + ListIf<std::is_same_v<typename Columns::member, typename C::member>, Columns>{})), C>;

}  // namespace detail

/// The base of a table whose rows are those of `Parent` that are a `Row`. It has all that `Parent` declares.
template <class Row, TableType Parent, class... TableOptions>
struct Subtype : Table<Row, "", detail::Extends<Parent>, TableOptions...> {
  /// A column that only this subtype has, or a second name for one that it inherits.
  template <auto Member, class... Options>
  using column = decltype(detail::inherited_or<
                          detail::Column<Table<Row, "", detail::Extends<Parent>, TableOptions...>, Member, Options...>>(
      detail::AllColumns<Parent>{}));

  /// The order of `Parent`, unless the subtype declares its own.
  [[nodiscard]] constexpr auto default_order() const { return detail::default_order_of<detail::TableRef<Parent>>(); }
};

}  // namespace constrel
