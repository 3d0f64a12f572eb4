#pragma once

// Tables as a query reads them: under their own name or an alias, and with their default scope.

#include <type_traits>
#include <utility>

#include "constrel/expression/operators.hpp"
#include "constrel/expression/ordering.hpp"
#include "constrel/query/rules.hpp"
#include "constrel/query/shape.hpp"
#include "constrel/schema/hooks.hpp"

namespace constrel::detail {

/// An expression whose columns are those of the source called `Name`; with no name, the expression itself.
template <FixedString Name, class E>
constexpr auto within(E expression) {
  if constexpr (Name.view().empty()) {
    return expression;
  } else {
    return NamedNode<Op::within, Name, typename E::value_type, E>{{}, {{std::move(expression)}}};
  }
}

/// An association of the copy of `Owner` that is called `Name`.
template <class Owner, FixedString Name, class A>
struct AliasedAssociation {};

/// The table `T`, called `Name` if that is not empty. In `select` it stands for the whole row.
template <class T, FixedString Name = "">
struct TableRef {
  using is_source = void;
  using table = T;
  using shape = Shape<T, List<T>, List<TableRef>>;

  static constexpr auto name = Name;
  static constexpr Term term{.op = Op::table,
                             .text = Name.view().empty() ? Meta<T>::name : Name.view(),
                             .source = Name.view().empty() ? Meta<T>::id : name_id(Name.view()),
                             .table = &Meta<T>::facts};

  static constexpr Cell* bind(Cell* cells, Scratch& /*scratch*/) { return cells; }

  /// A column, a condition or a scope of the table, applied to this copy of it.
  template <Expression E>
  [[nodiscard]] constexpr auto operator[](E expression) const {
    return within<Name>(std::move(expression));
  }
  /// An association of the table, starting from this copy of it.
  template <AssociationType A>
  [[nodiscard]] constexpr AliasedAssociation<T, Name, A> operator[](A /*association*/) const {
    return {};
  }
};

template <class T>
inline constexpr bool is_table_ref = false;
template <class T, FixedString Name>
inline constexpr bool is_table_ref<TableRef<T, Name>> = true;

/// What FROM and JOIN can name, besides a bare table.
template <class T>
concept SourceType = requires { typename T::is_source; };

template <class T>
constexpr auto as_source(T source) {
  if constexpr (TableType<T>) {
    return TableRef<T>{};
  } else {
    return source;
  }
}

/// The default scope of the table `T`.
template <class T, class Condition>
struct DefaultScope : Operations<DefaultScope<T, Condition>> {
  using value_type = bool;
  static constexpr Term term =
      with_args({.op = Op::default_scope, .field = &plain_field<bool>, .source = Meta<T>::id}, terms_of<Condition>);

  Condition condition;

  Cell* bind(Cell* cells, Scratch& scratch) const { return condition.bind(cells, scratch); }
};

/// Both conditions, either of which may be `Nothing`.
template <class A, class B>
constexpr auto both(A first, B second) {
  if constexpr (std::is_same_v<A, Nothing>) {
    return second;
  } else if constexpr (std::is_same_v<B, Nothing>) {
    return first;
  } else {
    return logical<Op::logical_and>(std::move(first), std::move(second));
  }
}

/// The condition that the rows of a source meet wherever it is read, or `Nothing`.
template <class Source, bool Inherits = true>
constexpr auto scope_of() {
  if constexpr (Inherits && requires { requires InHierarchy<typename Source::table>; }) {
    return Hierarchy<typename Source::table>::template scope<Source::name>();
  } else if constexpr (requires { std::declval<typename Source::table&>().default_scope(); }) {
    using T = typename Source::table;
    using Condition = decltype(T{}.default_scope());
    if constexpr (is_truth<ValueOf<Condition>>) {
      return within<Source::name>(DefaultScope<T, Operand<Condition>>{{}, operand(T{}.default_scope())});
    } else {
      (void)rule::OperandIsCondition<T>{};
      return Nothing{};
    }
  } else if constexpr (requires { requires NamesDefaultScope<typename Source::table>; }) {
    (void)rule::HookCanBeCalled<typename Source::table, Constant<FixedString("default_scope")>>{};
    return Nothing{};
  } else {
    return Nothing{};
  }
}

/// The order of a source's rows when the query gives none, or `Nothing`.
template <class Source>
constexpr auto default_order_of() {
  if constexpr (requires { std::declval<typename Source::table&>().default_order(); }) {
    using T = typename Source::table;
    using Order = decltype(T{}.default_order());
    if constexpr (SortKey<Order> || std::is_same_v<Order, Nothing>) {
      return T{}.default_order();
    } else {
      (void)rule::DefaultOrderIsASortKey<T>{};
      return Nothing{};
    }
  } else if constexpr (requires { requires NamesDefaultOrder<typename Source::table>; }) {
    (void)rule::HookCanBeCalled<typename Source::table, Constant<FixedString("default_order")>>{};
    return Nothing{};
  } else {
    return Nothing{};
  }
}

}  // namespace constrel::detail

namespace constrel {

/// A second copy of a table, for a self join. `copy[table.column]` is that column of the copy.
template <detail::FixedString Name, TableType T>
[[nodiscard]] constexpr detail::TableRef<T, Name> alias(const T& /*table*/) {
  return {};
}

}  // namespace constrel
