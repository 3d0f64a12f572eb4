#pragma once

// An order as a flat list of keys.

#include <cstddef>

#include "constrel/sql/resolve.hpp"

namespace constrel::detail::render {

struct Sort {
  Ref ref;
  bool descending;
  Op nulls;  ///< `nulls_first`, `nulls_last` or `nothing`.
};

constexpr void add_sorts(const Frame& frame, Ref ref, bool reversed, Growing<Sort>& sorts) {
  const Term& term = *ref.term;
  switch (term.op) {
    case Op::nulls_first:
    case Op::nulls_last:
      add_sorts(frame, arg(ref, 0), reversed, sorts);
      sorts.items[sorts.size - 1].nulls = (term.op == Op::nulls_first) != reversed ? Op::nulls_first : Op::nulls_last;
      return;
    case Op::ascending:
    case Op::descending: return sorts.push({arg(ref, 0), (term.op == Op::descending) != reversed, Op::nothing});
    case Op::choice:
      if (frame.cells != nullptr) return add_sorts(frame, frame.chosen(ref), reversed, sorts);
      [[fallthrough]];
    case Op::order_by:
      for (std::size_t i = 0; i < term.count; ++i) add_sorts(frame, arg(ref, i), reversed, sorts);
      return;
    case Op::selector:
    case Op::nothing: return;
    default: return sorts.push({ref, reversed, Op::nothing});
  }
}

/// Adds the columns of a source's primary key that are not sorted by already. False if it has none.
constexpr bool add_key(Ref source, bool descending, Growing<Sort>& sorts) {
  if (is_subquery(source.term->op) || !source.term->table->has_key) return false;
  for (std::size_t i = 0; i < source.term->table->column_count; ++i) {
    const Ref column = column_of(source, i);
    bool wanted = column.term->key;
    for (const Sort& sort : sorts) wanted = wanted && !same(sort.ref, column);
    if (wanted) sorts.push({column, descending, Op::nothing});
  }
  return true;
}

/// Whether the rows are still those of the query's table, so that its default order and its key apply.
constexpr bool gives_rows(const Frame& frame) { return !frame.aggregates && !(frame.distinct && frame.selects()); }

constexpr bool add_default_order(const Frame& frame, bool reversed, Growing<Sort>& sorts) {
  if (frame.default_order.term->op == Op::nothing || !gives_rows(frame) || frame.unscoped(frame.root().table->id)) {
    return false;
  }
  const Ref root = frame.sources.items[0].ref;
  add_sorts(frame, {frame.default_order.term, frame.default_order.at, column_of(root, 0).alias}, reversed, sorts);
  return true;
}

/// Adds the key columns among those of the subquery that a query starts from. False if there are none.
constexpr bool add_passed_keys(const Frame& frame, bool descending, Growing<Sort>& sorts) {
  Growing<Ref> outputs;
  add_outputs(frame.parent, frame.cells, query_behind(frame, frame.sources.items[0].ref), outputs);
  const std::size_t before = sorts.size;
  for (const Ref output : outputs) {
    if (output.term->op != Op::column || !output.term->key || (!frame.transparent && output.alias != 0)) continue;
    sorts.push(
        {{output.term, output.at, frame.transparent ? output.alias : frame.root().source}, descending, Op::nothing});
  }
  return sorts.size > before;
}

/// The order that `first`, `last` and `reverse_order` assume when there is none.
constexpr bool add_implicit_order(const Frame& frame, bool reversed, Growing<Sort>& sorts) {
  if (add_default_order(frame, reversed, sorts)) return true;
  if (gives_rows(frame) && is_subquery(frame.root().op)) return add_passed_keys(frame, reversed, sorts);
  if (gives_rows(frame)) return add_key(frame.sources.items[0].ref, reversed, sorts);
  Growing<Ref> keys;
  if (frame.distinct && frame.selects()) {
    add_outputs(frame, keys);
  } else {
    for (const Entry& entry : frame.entries) {
      if (entry.op == Op::group) keys.push(entry.ref);
    }
  }
  for (const Ref key : keys) sorts.push({key, reversed, Op::nothing});
  return keys.size > 0;
}

}  // namespace constrel::detail::render
