#pragma once

// Writes the statements that count or aggregate exactly the rows of a relation.

#include <cstddef>
#include <cstdint>

#include "constrel/sql/select_text.hpp"

namespace constrel::detail::render {

inline constexpr Field count_field{.type = {.kind = Kind::integer, .bytes = 8}};

/// Whether the relation has one row for each row of its joined and filtered tables.
constexpr bool is_plain(const Frame& frame) {
  if (frame.distinct || frame.aggregates || frame.limited() || frame.locks()) return false;
  for (std::size_t i = 1; i < frame.select.term->count; ++i) {
    const Op op = unwrapped(arg(frame.select, i)).term->op;
    if (op != Op::column && op != Op::table) return false;
  }
  return true;
}

/// `SELECT what FROM` the rows of a query.
constexpr void write_over_rows(Writer& out, Ref query, const char* what) {
  out.result(&count_field);
  Select frame(nullptr, out.cells, query);
  if (is_plain(frame)) return write_select(out, frame, {.kind = Projection::constant, .text = what});
  out.put("SELECT ");
  out.put(what);
  out.put(" FROM (");
  write_select(out, frame, {.named = true});
  out.put(") AS \"rows\"");
}

/// Fails unless DISTINCT already depends on everything that the expression does.
constexpr void require_selected(Writer& out, const Frame& frame, const Growing<Ref>& outputs, Ref ref) {
  for (const Ref output : outputs) {
    if (same(ref, output)) return;
  }
  if (ref.term->op == Op::column) out.fail(Fault::unselected_sort, *ref.term);
  for (std::size_t i = 0; i < ref.term->count; ++i) require_selected(out, frame, outputs, arg(ref, i));
}

constexpr void write_calculation(Writer& out, Ref calculation) {
  Select grouped(nullptr, out.cells, calculation);
  if (grouped.grouped) {
    if (grouped.distinct) out.fail(Fault::unselected_sort, *calculation.term->args[1]);
    return write_select(out, grouped, {.results = true});
  }
  const Ref aggregate = arg(calculation, 1);
  Select frame(nullptr, out.cells, arg(calculation, 0));
  if (is_plain(frame))
    return write_select(out, frame, {.kind = Projection::total, .results = true, .extra = aggregate});
  const Ref operand = arg(aggregate, 0);
  if (frame.distinct && (frame.selects() || !is_subquery(frame.root().op))) {
    Growing<Ref> outputs;
    add_outputs(frame, outputs);
    require_selected(out, frame, outputs, operand);
  }
  // The aggregate again, over the subquery's first column.
  const Term column{.op = Op::fragment, .field = operand.term->field, .text = "\"c0\""};
  const Term* const args[] = {&column};
  Term outer = *aggregate.term;
  outer.args = args;
  Frame empty(nullptr, out.cells);
  empty.place.aggregates = true;
  out.result(outer.field);
  out.put("SELECT ");
  write_expression(out, empty, {&outer, 0, 0});
  out.put(" FROM (");
  write_select(out, frame, {.kind = Projection::operand, .named = true, .extra = operand});
  out.put(") AS \"rows\"");
}

}  // namespace constrel::detail::render
