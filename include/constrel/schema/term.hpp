#pragma once

// Every expression, clause and statement type has a constant `Term`. Together they form a tree that one renderer, which
// is not a template, turns into SQL during constant evaluation. That is why a query instantiates so little.
//
// Under UBSan, g++ cannot compare the address of an inline variable with null in a constant expression. So code that
// walks terms goes by their `op` and `count`, and never tests one of their pointers.

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/types/cell.hpp"

namespace constrel::adapter {

/// The operations of SQL. A dialect spells those from `logical_or` to `maximum`.
enum class Op : std::uint8_t {
  // clang-format off
  logical_or, logical_and, logical_not, always_false,
  equal, not_equal, less, less_equal, greater, greater_equal, is_null, is_not_null, between,
  in_list, not_in_list, in_lists, typed_list, list_rows, tuple, in_query, not_in_query, exists, scalar,
  like, ilike, like_case_sensitive, starts_with, ends_with, contains,
  add, subtract, multiply, divide, divide_real, modulo, negate, abs, round,
  concat, lower, upper, length, trim, substring, replace, coalesce, null_if, case_when, when, otherwise, cast, truncate,
  now, today, year, month, day, hour, minute, second, to_date, add_days, json_member, json_element, json_text,
  row_number, rank, dense_rank, ntile, lag, lead, first_value, last_value,
  count_rows, count, count_distinct, sum, average, minimum, maximum,
  // Expressions that the renderer spells itself.
  column, param, call, fragment, label, within, window, excluded, row_count,
  nothing,   // No SQL: an absent filter, or what only the loader reads.
  invalid,   // Stands in for a misuse that has been reported.
  choice,    // A selector, then alternatives, one of which is picked at run time.
  selector,
  ascending, descending, nulls_first, nulls_last, partition_by, order_by, frame,
  // Sources.
  table, derived, cte, cte_self, raw_table, set_operation,
  // Clauses. The first argument of each is the query so far.
  from, join, left_join, where, group, having, order, limit, offset, select, distinct, lock, default_scope,
  default_order, merge, erased, reverse_order, unscoped, drop, reorder, includes, key_order, at_most, last,
  // Statements other than a plain SELECT, and their parts.
  count_query, exists_query, update, remove, insert, insert_select, bulk_suffix, raw, assign, returning,
  conflict_target, conflict_update,
  // clang-format on
};

}  // namespace constrel::adapter

namespace constrel::detail {

using adapter::Op;

struct Term;

/// What the renderer needs to know of a table.
struct TableFacts {
  std::uint64_t id = 0;
  std::string_view name{};
  std::string_view schema{};
  std::string_view database{};
  const Term* const* columns = nullptr;
  std::size_t column_count = 0;
  std::string_view column_list{};  ///< Quoted and qualified, ready for SELECT.
  bool has_key = false;
};

/// One node of a query.
struct Term {
  Op op = Op::nothing;
  /// Whether the text depends on values: there is a `choice` or an `erased` query at or below this node.
  bool shaped = false;
  bool nullable = false;  ///< For a column or a user's function.
  bool key = false;       ///< For a column: part of the primary key.
  /// How many cells the node's value binds. Those of its arguments follow each other, in order.
  std::size_t values = 0;
  std::size_t count = 0;
  const Term* const* args = nullptr;
  const Field* field = nullptr;  ///< The type of an expression.
  std::string_view text{};       ///< A name, or SQL.
  std::uint64_t source = 0;      ///< The `name_id` of the source that this is, or that it refers to.
  const TableFacts* table = nullptr;
};

/// Completes `term` with its arguments.
template <std::size_t N>
constexpr Term with_args(Term term, const Term* const (&args)[N]) {
  term.args = args;
  // The last is a null pointer, so that a node without arguments has an array too.
  term.count = N - 1;
  for (std::size_t i = 0; i + 1 < N; ++i) {
    term.values += args[i]->values;
    term.shaped = term.shaped || args[i]->shaped;
  }
  return term;
}

inline constexpr Term no_term{};

template <class... Args>
inline constexpr const Term* terms_of[sizeof...(Args) + 1] = {&Args::term..., nullptr};

}  // namespace constrel::detail
