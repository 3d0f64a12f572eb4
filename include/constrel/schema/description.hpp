#pragma once

// A table's declaration as plain constant data, for DDL and for comparing with a live database.

#include <array>
#include <span>
#include <string_view>
#include <type_traits>

#include "constrel/schema/link.hpp"

namespace constrel::detail {

struct ColumnDescription {
  const Field* field;
  ColumnTraits traits;
  bool nullable;
  bool serial;  ///< The database makes up this key.
  /// Null unless the column has a `default_to<>`.
  Cell (*default_value)(Scratch& scratch);
};

struct IndexDescription {
  std::span<const std::string_view> columns;
  bool unique;
};

struct ForeignKeyDescription {
  std::span<const std::string_view> columns;
  std::string_view target_schema;
  std::string_view target;
  std::span<const std::string_view> target_columns;
  KeyAction on_delete;
  KeyAction on_update;
  bool deferred;
};

struct TableDescription {
  const TableFacts* facts;
  bool read_only;
  std::span<const ColumnDescription> columns;
  std::span<const std::string_view> key;
  /// Those of several columns and those of one, unique or not.
  std::span<const IndexDescription> indexes;
  std::span<const ForeignKeyDescription> foreign_keys;
};

template <class Columns>
inline constexpr std::array<std::string_view, 0> names_of{};
template <class First, class... Rest>
inline constexpr std::array<std::string_view, sizeof...(Rest) + 1> names_of<List<First, Rest...>>{First::traits.name,
                                                                                                  Rest::traits.name...};

template <class Option>
constexpr auto given_default() {
  if constexpr (requires { Option::literal.view(); }) {
    return Option::literal.view();
  } else {
    return Option::literal;
  }
}

template <class V, class Option, class Given = decltype(given_default<Option>())>
constexpr bool default_fits() {
  if constexpr (std::is_arithmetic_v<V> && std::is_arithmetic_v<Given>) {
    return std::is_floating_point_v<V> || static_cast<Given>(static_cast<V>(Option::literal)) == Option::literal;
  } else {
    return std::is_constructible_v<V, Given> ||
           (std::is_same_v<Given, std::string_view> && Value<V>::type.kind > Kind::real);
  }
}

template <class C, class Options = typename C::options, bool = C::traits.default_value>
struct DefaultRules {};
template <class C, class... Options>
struct DefaultRules<C, List<Options...>, true>
    : Require<default_fits<typename C::value_type, OptionOf<DefaultOption, void, Options...>>(),
              rule::DefaultFitsColumn<typename C::member>> {};

template <class C, class Option>
Cell default_cell([[maybe_unused]] Scratch& scratch) {
  using V = typename C::value_type;
  using Given = decltype(given_default<Option>());
  if constexpr (!default_fits<V, Option>()) {
    return Cell::null();
  } else if constexpr (std::is_constructible_v<V, Given>) {
    static const V value = static_cast<V>(given_default<Option>());
    return Value<V>::encode(value, scratch);
  } else {
    return Cell::of_bytes(given_default<Option>());
  }
}

template <class T, class C, class... Options>
constexpr ColumnDescription describe_column(List<Options...> /*options*/) {
  ColumnDescription column{&C::field, C::traits, C::nullable, C::traits.key && has_serial_key<T>, nullptr};
  if constexpr (C::traits.default_value)
    column.default_value = &default_cell<C, OptionOf<DefaultOption, void, Options...>>;
  return column;
}

/// Whether the database enforces the association. It cannot across databases, or against a view.
template <class T, class A>
constexpr bool is_constraint() {
  if constexpr (A::kind == Relationship::belongs_to && is_direct<A> && !A::template has<ForeignTypeOption>) {
    using Target = BaseFacts<BaseOf<typename A::target>>;
    return !A::template has<unconstrained> && Meta<T>::database == Target::database && !Target::template has<read_only>;
  } else {
    return false;
  }
}

template <class T, class A>
constexpr ForeignKeyDescription describe_key() {
  using None = ActionOption<OnDeleteOption, KeyAction::none>;
  return {names_of<typename Link<T, A>::owner_columns>,
          Meta<typename A::target>::schema,
          Meta<typename A::target>::name,
          names_of<typename Link<T, A>::target_columns>,
          A::template option<OnDeleteOption, None>::action,
          A::template option<OnUpdateOption, None>::action,
          A::template has<deferred>};
}

template <class... Columns>
auto indexed_in(List<Columns...>)
    -> decltype((List<>{} + ... + ListIf<Columns::traits.unique || Columns::traits.indexed, Columns>{}));
template <class T, class... Associations>
auto constraints_in(List<Associations...>)
    -> decltype((List<>{} + ... + ListIf<is_constraint<T, Associations>(), Associations>{}));

/// The verdict on the key of each direct association, as `Link` would give it.
template <class T, class A, bool = is_direct<A>>
struct AssociationRules {};
template <class T, class A>
struct AssociationRules<T, A, true> : Link<T, A> {};

template <class T, class Columns = typename Meta<T>::columns, class Indexed = decltype(indexed_in(Columns{})),
          class Indexes = IndexesOf<T>, class Associations = AssociationsOf<T>,
          class Constraints = decltype(constraints_in<T>(Associations{}))>
struct Described;

template <class T, class... Columns, class... Indexed, class... Indexes, class... Associations, class... Constraints>
struct Described<T, List<Columns...>, List<Indexed...>, List<Indexes...>, List<Associations...>, List<Constraints...>> {
  static_assert((sizeof(DefaultRules<Columns>) + ... + 1) > 0);
  static_assert((sizeof(AssociationRules<T, Associations>) + ... + 1) > 0);

  static constexpr std::array<ColumnDescription, sizeof...(Columns)> columns{
      describe_column<T, Columns>(typename Columns::options{})...};
  static constexpr std::array<IndexDescription, sizeof...(Indexed) + sizeof...(Indexes)> indexes{
      IndexDescription{names_of<List<Indexed>>, Indexed::traits.unique}...,
      IndexDescription{names_of<typename ColumnsFor<T, typename Indexes::members>::type>, Indexes::unique}...};
  static constexpr std::array<ForeignKeyDescription, sizeof...(Constraints)> foreign_keys{
      describe_key<T, Constraints>()...};
  static constexpr TableDescription table{&Meta<T>::facts, Meta<T>::template has<read_only>,
                                          columns,         names_of<typename Meta<T>::keys>,
                                          indexes,         foreign_keys};
};

template <TableType T>
constexpr const TableDescription& describe(const T& /*table*/) {
  if constexpr (InHierarchy<T>) {
    return Hierarchy<T>::description();
  } else {
    return Described<T>::table;
  }
}

}  // namespace constrel::detail
