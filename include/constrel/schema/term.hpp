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
  in_list, not_in_list, in_lists, typed_list, list_rows, list_position, tuple,
  in_query, not_in_query, exists, scalar,
  like, ilike, like_case_sensitive, starts_with, ends_with, contains,
  add, subtract, multiply, divide, divide_real, modulo, negate, abs, round,
  concat, lower, upper, length, trim, substring, replace, coalesce, null_if, case_when, when, otherwise, cast, truncate,
  now, today, year, month, day, hour, minute, second, to_date, add_days, json_member, json_element, json_text,
  row_number, rank, dense_rank, ntile, lag, lead, first_value, last_value,
  count_rows, count, count_distinct, sum, average, minimum, maximum,
  // Expressions that the renderer spells itself.
  column, param, call, fragment, label, within, window, excluded,
  nothing,   // No SQL: an absent filter, or what only the loader reads.
  invalid,   // Stands in for a misuse that has been reported.
  choice,    // A selector, then alternatives, one of which is picked at run time.
  selector,
  ascending, descending, nulls_first, nulls_last, partition_by, order_by, frame,
  default_scope,  // A condition that `unscoped` removes.
  // Sources.
  table, raw_table, derived, cte, cte_self, set_operation,
  // Clauses. The first argument of each is the query so far.
  from, join, left_join, where, none, group, having, order, reverse_order, limit, offset, select, distinct,
  lock, merge, erased, unscoped, drop, includes, eager, into, take, first, last, page, share, calculate,
  // Statements other than a plain SELECT, and their parts.
  count_query, exists_query, eager_rows, explain, raw, update, remove, insert, insert_select, bulk_suffix, assign,
  returning, conflict_target, conflict_update, conflict_skip,
  // clang-format on
};

}  // namespace constrel::adapter

namespace constrel::detail {

using adapter::Op;

struct Term;
namespace render {
struct Splitter;
}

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
  bool split = false;  ///< Its hierarchy keeps rows in several tables, which `splitter` knows.
  const render::Splitter* splitter = nullptr;
};

/// One node of a query.
struct Term {
  Op op = Op::nothing;
  /// Whether the text depends on values: there is a `choice` or an `erased` query at or below this node.
  bool shaped = false;
  bool broken = false;      ///< There is an `invalid` at or below this node.
  bool aggregates = false;  ///< There is an aggregate at or below this node, outside any subquery.
  bool windows = false;     ///< The same for a window.
  bool nullable = false;    ///< For a column or a user's function.
  bool key = false;         ///< For a column: part of the primary key.
  bool defaulted = false;   ///< For a column: an insert may leave it to its default.
  bool computed = false;    ///< For a column: never written.
  /// How many cells the node's value binds. Those of its arguments follow each other, in order.
  std::size_t values = 0;
  std::size_t count = 0;
  const Term* const* args = nullptr;
  const Field* field = nullptr;  ///< The type of an expression.
  std::string_view text{};       ///< A name, or SQL.
  std::uint64_t source = 0;      ///< The `name_id` of the source that this is, or that it refers to.
  const TableFacts* table = nullptr;
};

constexpr bool is_aggregate(Op op) { return op >= Op::count_rows && op <= Op::maximum; }
constexpr bool is_window_function(Op op) { return op >= Op::row_number && op <= Op::last_value; }

/// Completes `term` with its arguments. The last is a null pointer, so that a node without any has an array too.
template <std::size_t N>
constexpr Term with_args(Term term, const Term* const (&args)[N]) {
  term.args = args;
  term.count = N - 1;
  term.broken = term.op == Op::invalid;
  term.aggregates = is_aggregate(term.op);
  term.windows = term.op == Op::window;
  for (std::size_t i = 0; i + 1 < N; ++i) {
    const Term& arg = *args[i];
    term.values += arg.values;
    if (arg.shaped) term.shaped = true;
    if (arg.broken) term.broken = true;
    if (arg.op >= Op::table) continue;
    if (arg.windows) term.windows = true;
    if (!arg.aggregates) continue;
    // An aggregate over a window groups no rows, though one inside it does.
    const bool windowed = term.op == Op::window && i == 0 && is_aggregate(arg.op);
    if (!windowed || (arg.count > 0 && arg.args[0]->aggregates)) term.aggregates = true;
  }
  return term;
}

inline constexpr Term no_term{};

template <class... Args>
inline constexpr const Term* terms_of[sizeof...(Args) + 1] = {&Args::term..., nullptr};

}  // namespace constrel::detail
