#pragma once

// Finds where the columns of an expression come from, and what a query gives.

#include <cstddef>
#include <cstdint>

#include "constrel/sql/frame.hpp"

namespace constrel::detail::render {

/// A column of a table that is read as `table`, which may be an alias.
constexpr Ref column_of(Ref table, std::size_t index) {
  const Term& term = *table.term;
  return {term.table->columns[index], 0, term.source == term.table->id ? 0 : term.source};
}

constexpr void add_item(Ref item, Growing<Ref>& outputs) {
  if (item.term->op != Op::table && item.term->op != Op::raw_table) return outputs.push(item);
  for (std::size_t i = 0; i < item.term->table->column_count; ++i) outputs.push(column_of(item, i));
}

/// The query behind a subquery source. For a recursive query's view of itself, that is its seed.
constexpr Ref query_behind(const Frame& frame, Ref source) {
  if (source.term->op != Op::cte_self) return arg(source, 0);
  for (const Frame* outer = &frame; outer != nullptr; outer = outer->parent) {
    if (outer->recursion.term->source == source.term->source) return arg(arg(outer->recursion, 0), 0);
  }
  return no_ref;
}

constexpr void add_outputs(const Frame& frame, Growing<Ref>& outputs);

constexpr void add_outputs(Frame* parent, const Cell* cells, Ref query, Growing<Ref>& outputs) {
  while (query.term->op == Op::set_operation) query = arg(query, 0);
  if (is_query(query.term->op)) add_outputs(Frame(parent, cells, query), outputs);
}

/// Lists the result columns. A query that passes on a subquery's rows lists them as the subquery does.
constexpr void add_outputs(const Frame& frame, Growing<Ref>& outputs) {
  const Ref root = frame.sources.items[0].ref;
  if (frame.ending.term->op == Op::calculate) {
    for (const Entry& entry : frame.entries) {
      if (entry.op == Op::group) outputs.push(entry.ref);
    }
    outputs.push(arg(frame.ending, 1));
  } else if (frame.selects()) {
    for (std::size_t i = 1; i < frame.select.term->count; ++i) add_item(arg(frame.select, i), outputs);
  } else if (is_subquery(root.term->op)) {
    add_outputs(frame.parent, frame.cells, query_behind(frame, root), outputs);
  } else {
    add_item(root, outputs);
  }
}

/// Where an expression is read from.
struct Found {
  Frame* frame = nullptr;  ///< Null if no source has it.
  const Source* source = nullptr;
  std::size_t output = 0;  ///< For a subquery: which of its columns,
  Ref inner = no_ref;      ///< and what that is.
  bool near_miss = false;  ///< A subquery should have had it.
};

constexpr Found find_output(Frame& frame, const Source& source, Ref ref) {
  Growing<Ref> outputs;
  add_outputs(frame.parent, frame.cells, query_behind(frame, source.ref), outputs);
  for (std::size_t i = 0; i < outputs.size; ++i) {
    if (same(ref, outputs.items[i])) return {&frame, &source, i, outputs.items[i]};
  }
  return {.near_miss = true};
}

constexpr const Source* source_named(const Frame& frame, std::uint64_t name) {
  for (std::size_t i = 0; i < frame.sources.size && i < frame.visible; ++i) {
    if (frame.sources.items[i].ref.term->source == name) return frame.sources.items + i;
  }
  return nullptr;
}

/// Finds the source of a column, or the subquery that selects an expression. The innermost query comes first.
constexpr Found locate(Frame& start, Ref ref) {
  const Term& term = *ref.term;
  const bool column = term.op == Op::column;
  bool near_miss = false;
  for (Frame* frame = &start; frame != nullptr; frame = frame->parent) {
    if (const Source* named = ref.alias == 0 ? nullptr : source_named(*frame, ref.alias); named != nullptr) {
      if (is_subquery(named->ref.term->op)) return find_output(*frame, *named, {ref.term, ref.at, 0});
      if (column && named->ref.term->table->id == term.source) return {frame, named};
    }
    if (const Source* own = column ? source_named(*frame, term.source) : nullptr; own != nullptr) {
      if (!is_subquery(own->ref.term->op)) return {frame, own};
    }
    // An aggregate without a name is the outer query's own.
    if (frame->transparent && (column || (frame == &start && (!term.aggregates || term.op == Op::label)))) {
      const Found found = find_output(*frame, frame->sources.items[0], ref);
      if (found.frame != nullptr) return found;
      near_miss = true;
    }
  }
  return {.near_miss = near_miss};
}

/// Whether `locate` could find this.
constexpr bool may_be_located(const Frame& frame, Ref ref) {
  const Op op = ref.term->op;
  return op == Op::column || ((ref.alias != 0 || frame.transparent) && op != Op::param && !is_query(op));
}

/// A frame that also knows whether its items and its order aggregate.
struct Select : Frame {
  constexpr Select(Frame* outer, const Cell* values, Ref query) : Frame(outer, values, query) {
    note(select);
    for (const Entry& entry : entries) {
      if (entry.op == Op::order) note(entry.ref);
    }
  }

 private:
  /// Notes the aggregates and windows in an expression, other than those that it reads from the subquery.
  constexpr void note(Ref ref, bool windowed = false) {
    const Term& term = *ref.term;
    if (!term.aggregates && !term.windows) return;
    if (transparent && may_be_located(*this, ref) && locate(*this, ref).frame != nullptr) return;
    if (is_aggregate(term.op) && !windowed) aggregates = true;
    if (term.op == Op::window) windows = true;
    for (std::size_t i = 0; i < term.count; ++i) {
      if (!is_query(term.args[i]->op)) note(arg(ref, i), term.op == Op::window && i == 0);
    }
  }
};

/// The key of the query's groups that an expression is.
constexpr const Entry* group_key(const Frame& frame, Ref ref) {
  for (const Entry& entry : frame.entries) {
    if (entry.op == Op::group && same(entry.ref, ref)) return &entry;
  }
  return nullptr;
}

/// Whether each group has one row of the source, because its whole primary key is grouped.
constexpr bool grouped_by_key(const Frame& frame, const Source& source) {
  const Term& table = *source.ref.term;
  if (table.op != Op::table || !table.table->has_key) return false;
  for (std::size_t i = 0; i < table.table->column_count; ++i) {
    if (table.table->columns[i]->key && group_key(frame, column_of(source.ref, i)) == nullptr) return false;
  }
  return true;
}

/// Whether a condition has been left out: an optional filter, or a default scope after `unscoped`.
constexpr bool absent(const Frame& frame, Ref ref) {
  switch (ref.term->op) {
    case Op::nothing: return true;
    case Op::within: return absent(frame, arg(ref, 0));
    case Op::default_scope: return frame.unscoped(ref.term->source, ref.alias);
    case Op::choice: return frame.cells != nullptr && absent(frame, frame.chosen(ref));
    case Op::logical_and:
    case Op::logical_or: return absent(frame, arg(ref, 1)) && absent(frame, arg(ref, 0));
    default: return false;
  }
}

}  // namespace constrel::detail::render
