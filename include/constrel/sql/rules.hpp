#pragma once

// The rules that only a whole statement can be checked against. See schema/rules.hpp for how they work.

namespace constrel::detail::rule {

// clang-format off
template <class... Name> struct ColumnIsInQuery { static_assert(!sizeof...(Name),
  "constrel: this column's table is not in the query; join it, or if it has an alias write alias[column]"); };
template <class... Name> struct SubquerySelectsColumn { static_assert(!sizeof...(Name),
  "constrel: the subquery or alias does not have this column; add it to the subquery's select()"); };
template <class... Name> struct ColumnIsGrouped { static_assert(!sizeof...(Name),
  "constrel: this column is neither grouped nor aggregated; add it to group(), or wrap it in an aggregate"); };
template <class... Name> struct AggregateIsInPlace { static_assert(!sizeof...(Name),
  "constrel: an aggregate or a window cannot be used here; compute it in a subquery"); };
template <class... Name> struct WindowFunctionHasWindow { static_assert(!sizeof...(Name),
  "constrel: a window function needs a window; add over(...)"); };
template <class... Name> struct SourceIsNamedOnce { static_assert(!sizeof...(Name),
  "constrel: this table is in the query twice; give one copy a name with alias<>()"); };
template <class... Name> struct TablesShareADatabase { static_assert(!sizeof...(Name),
  "constrel: this table is stored in another database; use includes(), or two queries"); };
template <class... Name> struct DistinctSortsBySelection { static_assert(!sizeof...(Name),
  "constrel: with distinct(), only what is selected can be sorted or aggregated; add it to select()"); };
template <class... Name> struct ReversedQueryHasOrder { static_assert(!sizeof...(Name),
  "constrel: there is no order or primary key to reverse; add order()"); };
template <class... Name> struct LockedRowsAreStored { static_assert(!sizeof...(Name),
  "constrel: lock() needs rows of a table; remove distinct, group, aggregates and windows, or lock a subquery"); };
template <class... Name> struct WriteHasRowsOfATable { static_assert(!sizeof...(Name),
  "constrel: this write needs the rows of one table; remove select(), or write where(key.in(query))"); };
template <class... Name> struct ComplexWriteHasKey { static_assert(!sizeof...(Name),
  "constrel: a write with joins, groups or a limit finds its rows by key; mark a column primary_key"); };
template <class... Name> struct RequiredColumnGetsNoNull { static_assert(!sizeof...(Name),
  "constrel: cannot put NULL into a required column; use coalesce(), or make the member optional"); };
template <class... Name> struct PagesFollowAKey { static_assert(!sizeof...(Name),
  "constrel: pages and batches go by the keys of tables, 16 sort keys at most; remove limit, offset, group and windows"); };
template <class... Name> struct CheckHasNoSubquery { static_assert(!sizeof...(Name),
  "constrel: a check sees only its own row; use a foreign key, a trigger or a validation in place of the subquery"); };
template <class... Types> struct ErasedQueryGivesRows { static_assert(!sizeof...(Types),
  "constrel: AnyQuery<T, Joined...> holds whole rows of T with each Joined inner-joined; add select, group and includes later"); };
template <class... Name> struct EagerQueryIsPlain { static_assert(!sizeof...(Name),
  "constrel: eager_load() cannot go with groups or a subquery in FROM, nor with pages or lock() if joined tables filter or sort; use includes()"); };
// clang-format on

}  // namespace constrel::detail::rule
