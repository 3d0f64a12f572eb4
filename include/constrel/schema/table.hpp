#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>

#include "constrel/schema/association.hpp"
#include "constrel/schema/column.hpp"
#include "constrel/schema/inflection.hpp"
#include "constrel/schema/options.hpp"

namespace constrel {

/// The base of a table whose rows are `Row`. Without a name, it is the row's plural in snake case, as in Rails.
template <class Row, detail::FixedString Name = "", class... TableOptions>
struct Table {
  /// A column that holds a member of the row.
  template <auto Member, class... Options>
  using column = detail::Column<Table, Member, Options...>;

  /// So that the option is found beside `using namespace std`.
  using unique = constrel::unique;

  /// An index over several columns.
  template <auto... Members>
  using index = detail::Index<false, Members...>;
  /// No two rows may agree in all these columns.
  template <auto... Members>
  using unique_index = detail::Index<true, Members...>;

  /// This table holds the key of one row of `Target`.
  template <class Target, class... Options>
  using belongs_to = detail::Association<detail::Relationship::belongs_to, Table, Target, Options...>;
  /// At most one row of `Target` holds this table's key.
  template <class Target, class... Options>
  using has_one = detail::Association<detail::Relationship::has_one, Table, Target, Options...>;
  /// Any number of rows of `Target` hold this table's key.
  template <class Target, class... Options>
  using has_many = detail::Association<detail::Relationship::has_many, Table, Target, Options...>;
  /// A join table holds pairs of this table's keys and `Target`'s.
  template <class Target, class... Options>
  using has_and_belongs_to_many =
      detail::Association<detail::Relationship::has_and_belongs_to_many, Table, Target, Options...>;
};

namespace detail {

template <class Row, FixedString Name, class... Options>
struct BaseFacts<Table<Row, Name, Options...>> {
  using row = Row;
  template <class Tag, class Fallback = void>
  using option = OptionOf<Tag, Fallback, Options...>;
  template <class Tag>
  static constexpr bool has = (std::is_base_of_v<Tag, Options> || ...);

  static constexpr std::string_view name = [] {
    if constexpr (Name.view().empty()) {
      return trimmed<conventional_table_name<Row>>.view();
    } else {
      return Name.view();
    }
  }();
  static constexpr std::string_view schema = option<SchemaOption, in_schema<"">>::name;
  static constexpr std::string_view database = option<DatabaseOption, stored_in<"primary">>::name;
  static constexpr std::uint64_t id = name_id(name);
};

template <class Row, FixedString Name, class... Options>
Table<Row, Name, Options...> base_of(const Table<Row, Name, Options...>* table);

/// The `Table<...>` that `T` derives from. Traits come from there, since a member of `T` may be called anything.
template <class T>
using BaseOf = decltype(base_of(static_cast<const T*>(nullptr)));

/// What a type column holds for a row of `T`.
template <class T, class Facts = BaseFacts<BaseOf<T>>>
inline constexpr std::string_view stored_name =
    Facts::template option<StoredNameOption, stored_as<type_name<typename Facts::row>>>::name;

/// A table that has subtypes, or is one.
template <class T>
concept InHierarchy = BaseFacts<BaseOf<T>>::template has<HierarchyOption>;

/// What such a table does in its own way. <constrel/inheritance.hpp> defines it.
template <class T>
struct Hierarchy;

/// A row that has members which the table `T` does not write.
template <class Row, class T>
concept SubtypeRowOf = InHierarchy<T> && Hierarchy<T>::template slices<Row>;

}  // namespace detail

/// A struct that derives from `Table`.
template <class T>
concept TableType = requires { typename detail::BaseOf<std::remove_cvref_t<T>>; };

/// The struct that holds one row of a table.
template <TableType T>
using RowOf = typename detail::BaseFacts<detail::BaseOf<std::remove_cvref_t<T>>>::row;

}  // namespace constrel
