#pragma once

// The rules for building expressions. See schema/rules.hpp for how they work.

namespace constrel::detail::rule {

// clang-format off
template <class... Sides> struct ComparedTypesMatch { static_assert(!sizeof...(Sides),
  "constrel: cannot compare these types; pass a value of the column's type, or convert one side with cast<>()"); };
template <class... Sides> struct AssignedTypeFits { static_assert(!sizeof...(Sides),
  "constrel: cannot assign this type to the column; pass a value of the column's type, or use cast<>()"); };
template <class... Sides> struct IdsShareATable { static_assert(!sizeof...(Sides),
  "constrel: these ids belong to different tables; use the column or the id that refers to the same table"); };
template <class... Column> struct RequiredColumnGetsAValue { static_assert(!sizeof...(Column),
  "constrel: cannot put NULL into a required column; use value_or() or coalesce(), or make the member optional"); };
template <class... Column> struct GeneratedColumnIsNotWritten { static_assert(!sizeof...(Column),
  "constrel: the database generates this column; assign the columns that it is computed from"); };
template <class... Sides> struct NullIsOnlyTestedForEquality { static_assert(!sizeof...(Sides),
  "constrel: only == and != can take an optional or nullopt; for an optional filter use where_if()"); };
template <class... Operand> struct OperandIsCondition { static_assert(!sizeof...(Operand),
  "constrel: this is not a condition; compare it with something, as in column == value"); };
template <class... Operand> struct OperandIsNumber { static_assert(!sizeof...(Operand),
  "constrel: this operation needs numbers (integers for %); use concat() for text, or cast<>()"); };
template <class... Operand> struct OperandIsText { static_assert(!sizeof...(Operand),
  "constrel: this operation needs text; pass a string, or use cast<std::string>()"); };
template <class... Operand> struct ArgumentFitsFunction { static_assert(!sizeof...(Operand),
  "constrel: these arguments do not fit the function; pass the number and types that its signature lists"); };
template <class... Value> struct ValueIsStorable { static_assert(!sizeof...(Value),
  "constrel: a value of this type cannot be bound; specialise constrel::Codec for it"); };
template <class... Types> struct CastIsPortable { static_assert(!sizeof...(Types),
  "constrel: cast<>() converts between numbers and text; write any other cast with sql<>()"); };
template <class... Query> struct SubqueryHasOneColumn { static_assert(!sizeof...(Query),
  "constrel: this subquery must give one column; add select(column) to it"); };
template <class... Function> struct WindowHasAFunction { static_assert(!sizeof...(Function),
  "constrel: over() follows an aggregate or a window function, and takes partition_by, order_by, rows_between"); };
template <class... Sql> struct PlaceholdersMatchArguments { static_assert(!sizeof...(Sql),
  "constrel: the placeholders and the arguments differ; pass one value for each ?, or one param<> for each :name"); };
// clang-format on

}  // namespace constrel::detail::rule
