#pragma once

// Writes the statements of a query that has `eager_load`. Its rows are those of its own table, each once, however many
// rows its joins give; so its limit counts those, and each has the place of its first joined row.

#include <cstddef>
#include <cstdint>

#include "constrel/sql/select_text.hpp"

namespace constrel::detail::render {

/// Whether an expression may read a table that the query joins.
constexpr bool reads_joined(const Frame& frame, const Term& term) {
  if (term.op == Op::fragment || term.op == Op::erased) return true;
  if (term.op == Op::column || term.op == Op::within) {
    const Source* const source = source_named(frame, term.source);
    if (source != nullptr && source->join != Op::from) return true;
  }
  for (std::size_t i = 0; i < term.count; ++i) {
    if (reads_joined(frame, *term.args[i])) return true;
  }
  return false;
}

/// Whether the joins have a say in which rows the query has, or in their order.
constexpr bool joins_matter(const Frame& frame) {
  for (const Source& source : frame.sources) {
    if (source.join == Op::join) return true;
  }
  for (const Entry& entry : frame.entries) {
    if (entry.op == Op::merge) return true;
    if ((entry.op == Op::where || entry.op == Op::order) && reads_joined(frame, *entry.ref.term)) return true;
  }
  return reads_joined(frame, *frame.scope.term);
}

constexpr bool check_eager(Writer& out, const Frame& frame) {
  const bool fits = frame.root().op == Op::table && !frame.aggregates && !frame.windows;
  if (!fits) out.fail(Fault::not_eager, frame.root().text);
  return fits;
}

constexpr void write_own_key(Writer& out, Frame& frame, bool named) {
  const Projection projection{.named = named};
  Columns(out, frame, projection).key();
}

/// Lists `"c0", "c1"`, one for each column of the key.
constexpr void write_key_outputs(Writer& out, const TableFacts& table, const char* source) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < table.column_count; ++i) {
    if (!table.columns[i]->key) continue;
    if (count > 0) out.put(", ");
    out.put(source);
    write_output_name(out, count++);
  }
}

/// The key of each row, and the number `n` of its first joined row.
constexpr void write_places(Writer& out, Frame& frame) {
  Growing<Sort> sorts;
  add_order(out, frame, false, sorts);
  add_key(frame.sources.items[0].ref, false, sorts);
  out.put("SELECT ");
  write_key_outputs(out, *frame.root().table, "");
  out.put(R"(, min("n") AS "n" FROM (SELECT )");
  write_own_key(out, frame, true);
  write_sorts(out, frame, sorts, ", row_number() OVER (ORDER BY ");
  out.put(") AS \"n\"");
  write_sources(out, frame);
  Separator conditions{" WHERE ", " AND "};
  write_where(out, frame, conditions);
  out.put(") AS \"joined\" GROUP BY ");
  write_key_outputs(out, *frame.root().table, "");
}

/// What `write_select` is to any other query.
constexpr void write_owners(Writer& out, Frame& frame, const Projection& projection) {
  if (!check_eager(out, frame)) return;
  frame.distinct = false;
  if (!joins_matter(frame)) {
    frame.eager = false;
    frame.sources.size = 1;
    return write_select(out, frame, projection);
  }
  const Op ending = frame.ending.term->op;
  if (ending == Op::page || frame.locks()) return out.fail(Fault::not_eager, frame.root().text);
  write_with(out, frame);
  out.put("SELECT ");
  frame.visible = 1;
  frame.place.aggregates = true;
  write_projection(out, frame, projection, Growing<Sort>());
  frame.visible = SIZE_MAX;
  frame.place = {};
  out.put(" FROM ");
  write_source(out, frame, frame.sources.items[0].ref);
  out.put(" INNER JOIN (");
  write_places(out, frame);
  out.put(") AS \"eager places\" ON (");
  write_own_key(out, frame, false);
  out.put(") = (");
  write_key_outputs(out, *frame.root().table, "\"eager places\".");
  out.put(")");
  if (!frame.limited() && (projection.named || projection.kind != Projection::items)) return;
  const bool reversed = ending == Op::last && !frame.limited();
  out.put(R"( ORDER BY "eager places"."n")");
  if (reversed) out.put(" DESC");
  const std::uint64_t one = ending == Op::first || reversed ? 1 : 0;
  write_limit(out, frame, ending == Op::take ? frame.ending.term->args[1]->source : one);
}

/// The joined rows: the columns of the query's table, then those of each association.
constexpr void write_eager_rows(Writer& out, Ref query) {
  Select frame(nullptr, out.cells, query);
  if (!check_eager(out, frame)) return;
  const Ref root = frame.sources.items[0].ref;
  Growing<Sort> sorts;
  add_order(out, frame, false, sorts);
  add_key(root, false, sorts);
  write_with(out, frame);
  out.put("SELECT ");
  const Projection projection{.results = true};
  Columns columns(out, frame, projection);
  columns.item(root);
  for (const Entry& entry : frame.entries) {
    if (entry.op != Op::eager) continue;
    columns.item(entry.ref);
    add_sorts(frame, entry.twin, false, sorts);
  }
  write_sources(out, frame);
  Separator conditions{" WHERE ", " AND "};
  write_where(out, frame, conditions);
  if (frame.limited() || frame.ending.term->op != Op::nothing) {
    conditions(out);
    out.put("(");
    write_own_key(out, frame, false);
    out.put(") IN (SELECT ");
    write_own_key(out, frame, false);
    out.put(" FROM (");
    Select owners(nullptr, out.cells, query);
    write_owners(out, owners, {});
    out.put(") AS ");
    write_source_name(out, frame, *root.term);
    out.put(")");
  }
  write_sorts(out, frame, sorts, " ORDER BY ");
  if (frame.locks()) write_lock(out, frame);
}

}  // namespace constrel::detail::render
