#pragma once

// A statement's type as constant SQL.

#include <cstddef>
#include <string_view>
#include <type_traits>

#include "constrel/expression/node.hpp"
#include "constrel/sql/rules.hpp"
#include "constrel/sql/shapes.hpp"

namespace constrel::detail {

/// A statement that is only ever a type: its parts stay where they are, and are bound in turn.
template <Op O, class... Parts>
struct Composed {
  static constexpr Term term = with_args({.op = O}, terms_of<Parts...>);
};

template <std::size_t Size, std::size_t Params, std::size_t Results, std::size_t Twins>
struct Rendering {
  char text[Size + 1]{};
  const Field* params[Params + 1]{};
  const Field* results[Results + 1]{};
  std::size_t order[Params + 1]{};
  render::Twin twins[Twins + 1]{};

  constexpr Rendering(const Term& statement, const Dialect& dialect) {
    if (!statement.broken)
      render::write(statement, dialect, nullptr, statement.values, {text, params, results, order, twins});
  }
};

template <class Stmt, class D>
inline constexpr render::Survey survey_of = render::survey(Stmt::term, D::dialect, nullptr, Stmt::term.values);

template <class Stmt, class D, const render::Survey& Measured = survey_of<Stmt, D>>
inline constexpr Rendering<Measured.size, Measured.params, Measured.results, Measured.twins> rendering_of{Stmt::term,
                                                                                                          D::dialect};

/// `table.column`, as a type that the compiler will print.
template <const render::Survey& Measured>
inline constexpr auto culprit_name = [] {
  FixedString<Measured.table.size() + Measured.column.size() + (Measured.column.empty() ? 1 : 2)> name;
  std::size_t at = 0;
  for (const char c : Measured.table) name.chars[at++] = c;
  if (!Measured.column.empty()) name.chars[at++] = '.';
  for (const char c : Measured.column) name.chars[at++] = c;
  return name;
}();

template <render::Fault F, class Name>
constexpr auto rule_for() {
  using render::Fault;
  // clang-format off
  if constexpr (F == Fault::not_in_query) return List<rule::ColumnIsInQuery<Name>>{};
  if constexpr (F == Fault::not_in_subquery) return List<rule::SubquerySelectsColumn<Name>>{};
  if constexpr (F == Fault::ungrouped) return List<rule::ColumnIsGrouped<Name>>{};
  if constexpr (F == Fault::misplaced_aggregate) return List<rule::AggregateIsInPlace<Name>>{};
  if constexpr (F == Fault::no_window) return List<rule::WindowFunctionHasWindow<Name>>{};
  if constexpr (F == Fault::named_twice) return List<rule::SourceIsNamedOnce<Name>>{};
  if constexpr (F == Fault::other_database) return List<rule::TablesShareADatabase<Name>>{};
  if constexpr (F == Fault::unselected_sort) return List<rule::DistinctSortsBySelection<Name>>{};
  if constexpr (F == Fault::irreversible) return List<rule::ReversedQueryHasOrder<Name>>{};
  if constexpr (F == Fault::unlockable) return List<rule::LockedRowsAreStored<Name>>{};
  if constexpr (F == Fault::unwritable) return List<rule::WriteHasRowsOfATable<Name>>{};
  if constexpr (F == Fault::write_without_key) return List<rule::ComplexWriteHasKey<Name>>{};
  if constexpr (F == Fault::null_into_required) return List<rule::RequiredColumnGetsNoNull<Name>>{};
  if constexpr (F == Fault::unpageable) return List<rule::PagesFollowAKey<Name>>{};
  if constexpr (F == Fault::subquery_in_check) return List<rule::CheckHasNoSubquery<Name>>{};
  if constexpr (F == Fault::not_eager) return List<rule::EagerQueryIsPlain<Name>>{};
  // clang-format on
}

/// The rule that a statement breaks. Only name it if there is one.
template <const render::Survey& Measured>
using BrokenRule = First<decltype(rule_for<Measured.fault, Constant<culprit_name<Measured>>>())>;

template <class Stmt, class Dialects>
struct Compiled;

template <class Stmt, class D, class... Others>
struct Compiled<Stmt, List<D, Others...>> {
  static constexpr Text texts[] = {
      {.engine = D::dialect.engine, .sql = {rendering_of<Stmt, D>.text, survey_of<Stmt, D>.size}},
      {.engine = Others::dialect.engine, .sql = {rendering_of<Stmt, Others>.text, survey_of<Stmt, Others>.size}}...};
  static constexpr Plan plan =
      make_plan(Stmt::term, survey_of<Stmt, D>, texts, sizeof...(Others) + 1, rendering_of<Stmt, D>.params,
                rendering_of<Stmt, D>.results, rendering_of<Stmt, D>.order, rendering_of<Stmt, D>.twins);
};

/// How many cells a statement needs: its values, and room to put them in order.
template <class Stmt>
inline constexpr std::size_t room_for = 2 * Stmt::term.values + 1;

/// The statement `Stmt` with the values that have been bound to `cells`.
template <class Stmt, class D, class... Others>
Bound bound_statement(List<D, Others...> /*dialects*/, Cell* cells, [[maybe_unused]] Scratch& scratch) {
  if constexpr (survey_of<Stmt, D>.fault != render::Fault::none) {
    (void)BrokenRule<survey_of<Stmt, D>>{};
    return {};
  } else if constexpr (Stmt::term.shaped) {
    return bind_shaped(Stmt::term, DialectsOf<D, Others...>::set, cells, scratch);
  } else if constexpr (survey_of<Stmt, D>.direct) {
    return {&Compiled<Stmt, List<D, Others...>>::plan, cells};
  } else {
    const Plan& plan = Compiled<Stmt, List<D, Others...>>::plan;
    return {&plan, gather(plan, cells, cells + Stmt::term.values)};
  }
}

}  // namespace constrel::detail
