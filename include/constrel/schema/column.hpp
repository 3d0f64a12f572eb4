#pragma once

#include <optional>
#include <string_view>
#include <type_traits>
#include <utility>

#include "constrel/schema/list.hpp"
#include "constrel/schema/names.hpp"
#include "constrel/schema/operations.hpp"
#include "constrel/schema/options.hpp"
#include "constrel/schema/term.hpp"
#include "constrel/types/value.hpp"

namespace constrel::detail {

template <class T>
struct Optionality {
  using bare = T;
  static constexpr bool optional = false;
};
template <class T>
struct Optionality<std::optional<T>> {
  using bare = T;
  static constexpr bool optional = true;
};

/// `T` without its `std::optional`.
template <class T>
using Bare = typename Optionality<T>::bare;

/// The type of an expression whose misuse has been reported. It fits everywhere, so that nothing else fails.
struct Poison {};

template <>
struct Value<Poison> {
  static constexpr Type type{};
  static constexpr Cell encode(const Poison& /*value*/, Scratch& /*scratch*/) { return Cell::null(); }
  static void decode(const Cell& /*cell*/, Poison& /*out*/, const Field& /*field*/) {}
};

/// `T`, or `Poison` if it cannot be stored.
template <class T>
using StorableOr = std::conditional_t<Storable<T>, T, Poison>;

/// Finds the `Class` in a variant of subtypes. <constrel/inheritance.hpp> defines it.
template <class Class>
struct CommonBase;

/// How a column reaches its value in a row, and what it is called by default.
template <auto Member, class Pointer = std::remove_cv_t<decltype(Member)>>
struct Accessor;

template <auto Member, class T, class Class>
struct Accessor<Member, T Class::*> {
  using type = T;
  using owner = Class;
  static constexpr std::string_view name = member_name<Member>.view();

  template <class Row>
  static constexpr auto& get(Row& row) {
    if constexpr (__is_base_of(Class, Row)) {
      return row.*Member;
    } else {
      return CommonBase<Class>::of(row).*Member;
    }
  }
};

/// The facts that `Table<...>` itself holds: its row, name and options.
template <class Base>
struct BaseFacts;

template <class... Options>
constexpr ColumnTraits column_traits(std::string_view name) {
  ColumnTraits traits{.name = name};
  (std::conditional_t<std::is_base_of_v<ColumnOption, Options>, Options, ColumnOption>::apply(traits), ...);
  return traits;
}

/// A column of the table whose base is `Base`.
template <class Base, auto Member, class... Options>
struct Column : Operations<Column<Base, Member, Options...>> {
  using base = Base;
  using member = Constant<Member>;
  using accessor = Accessor<Member>;
  using options = List<Options...>;
  using member_type = typename accessor::type;
  using value_type = StorableOr<Bare<member_type>>;

  static constexpr bool nullable = Optionality<member_type>::optional;
  static constexpr ColumnTraits traits = column_traits<Options...>(accessor::name);
  static constexpr Field field{Value<value_type>::type, BaseFacts<Base>::name, traits.name};
  static constexpr Term term{.op = Op::column,
                             .nullable = nullable,
                             .key = traits.key,
                             .defaulted = !traits.generated && (traits.default_now || !traits.default_sql.empty() ||
                                                                (traits.default_value && nullable)),
                             .computed = traits.generated,
                             .field = &field,
                             .source = BaseFacts<Base>::id};

  static constexpr Cell* bind(Cell* cells, Scratch& /*scratch*/) { return cells; }

  /// An assignment, for `update_all` and `upsert`.
  template <class V>
  [[nodiscard]] constexpr auto operator=(V&& value) const {
    return Build<Column>::assign(std::forward<V>(value));
  }
};

template <class T>
inline constexpr bool is_column = false;
template <class Base, auto Member, class... Options>
inline constexpr bool is_column<Column<Base, Member, Options...>> = true;

template <class T>
concept ColumnType = is_column<T>;

/// An index over the columns of `Members`.
template <bool Unique, auto... Members>
struct Index {
  static constexpr bool unique = Unique;
  using members = List<Constant<Members>...>;
};

template <class T>
inline constexpr bool is_index = false;
template <bool Unique, auto... Members>
inline constexpr bool is_index<Index<Unique, Members...>> = true;

}  // namespace constrel::detail
