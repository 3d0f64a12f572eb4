#pragma once

// The rules for building relations. See schema/rules.hpp for how they work.

namespace constrel::detail::rule {

// clang-format off
template <class... Condition> struct RowFilterHasNoAggregate { static_assert(!sizeof...(Condition),
  "constrel: an aggregate or a window function cannot be in where(); use having(), or select it in a subquery"); };
template <class... Item> struct SelectTakesExpressions { static_assert(!sizeof...(Item),
  "constrel: select() takes columns, expressions and tables; wrap a plain value in bound()"); };
template <class... Key> struct SortKeyIsExpression { static_assert(!sizeof...(Key),
  "constrel: order() and group() take columns and expressions; for a sort picked at run time use choose()"); };
template <class... Table> struct DefaultOrderIsASortKey { static_assert(!sizeof...(Table),
  "constrel: default_order() returns one sort key; put several in order_by()"); };
template <class... Arguments> struct JoinSaysHow { static_assert(!sizeof...(Arguments),
  "constrel: a join takes an association, or a table and a condition; write joins(table, a == b)"); };
template <class... Association> struct OwnerIsInQuery { static_assert(!sizeof...(Association),
  "constrel: this association's table is not in the query; start from that table, or join it first"); };
template <class... Query> struct MergedQueryOnlyFilters { static_assert(!sizeof...(Query),
  "constrel: merge() takes a query without select, group or includes; add those after merging"); };
template <class... Items> struct SetOperandsMatch { static_assert(!sizeof...(Items),
  "constrel: these queries select different things; give both the same number and types of columns"); };
template <class... Query> struct SubqueryHasNoIncludes { static_assert(!sizeof...(Query),
  "constrel: a subquery cannot load associations; move includes() to the outer query"); };
// clang-format on

}  // namespace constrel::detail::rule
