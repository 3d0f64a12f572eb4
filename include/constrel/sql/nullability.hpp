#pragma once

// Works out which results can be NULL, and so are optional.

#include <cstddef>

#include "constrel/sql/resolve.hpp"

namespace constrel::detail::render {

/// What counts as NULL: any value that is, or only a row that an outer join did not find.
enum class Missing : bool { value, row };

constexpr bool nullable(Frame& frame, Ref ref, Missing missing = Missing::value);
constexpr bool nullable_output(Frame* parent, const Cell* cells, Ref query, std::size_t index, Missing missing);

constexpr bool nullable_in_source(Frame& frame, const Source& source, std::size_t index, Missing missing) {
  if (source.join == Op::left_join) return true;
  Frame outer(frame.parent, frame.cells);
  if (source.ref.term->op == Op::cte) outer.recursion = source.ref;
  return nullable_output(&outer, frame.cells, query_behind(frame, source.ref), index, missing);
}

constexpr bool nullable_output(Frame* parent, const Cell* cells, Ref query, std::size_t index, Missing missing) {
  if (query.term->op == Op::set_operation) {
    return nullable_output(parent, cells, arg(query, 0), index, missing) ||
           nullable_output(parent, cells, arg(query, 1), index, missing);
  }
  if (!is_query(query.term->op)) return false;
  Select frame(parent, cells, query);
  if (!frame.selects() && is_subquery(frame.root().op) && frame.ending.term->op != Op::calculate) {
    return nullable_in_source(frame, frame.sources.items[0], index, missing);
  }
  Growing<Ref> outputs;
  add_outputs(frame, outputs);
  return index < outputs.size && nullable(frame, outputs.items[index], missing);
}

constexpr bool any_nullable(Frame& frame, Ref ref) {
  for (std::size_t i = 0; i < ref.term->count; ++i) {
    if (nullable(frame, arg(ref, i))) return true;
  }
  return false;
}

constexpr bool nullable_window(Frame& frame, Ref window) {
  const Ref function = arg(window, 0);
  const Op op = function.term->op;
  if (op != Op::first_value && op != Op::last_value && (op < Op::sum || op > Op::maximum)) {
    return nullable(frame, function);
  }
  for (std::size_t i = 1; i < window.term->count; ++i) {
    if (window.term->args[i]->op == Op::frame) return true;  // It may hold no row.
  }
  return any_nullable(frame, function);
}

/// Only a subquery that aggregates all its rows is sure to give one.
constexpr bool nullable_scalar(Frame& frame, Ref query) {
  const Select inner(&frame, frame.cells, query);
  for (const Entry& entry : inner.entries) {
    if (entry.op == Op::having) return true;
  }
  return !inner.aggregates || inner.grouped || inner.limited() || query.term->shaped ||
         nullable_output(&frame, frame.cells, query, 0, Missing::value);
}

constexpr bool nullable(Frame& frame, Ref ref, Missing missing) {
  const Term& term = *ref.term;
  if (may_be_located(frame, ref)) {
    if (const Found found = locate(frame, ref); found.frame != nullptr) {
      if (is_subquery(found.source->ref.term->op)) {
        return nullable_in_source(*found.frame, *found.source, found.output, missing);
      }
      return found.source->join == Op::left_join || (term.nullable && missing == Missing::value);
    }
  }
  if (is_query(term.op)) return nullable_output(&frame, frame.cells, ref, 0, Missing::value);
  switch (term.op) {
    case Op::column:
    case Op::param:
    case Op::call:
    case Op::fragment: return term.nullable;
    case Op::is_null:
    case Op::is_not_null:
    case Op::exists:
    case Op::count:
    case Op::count_distinct: return false;
    case Op::null_if:
    case Op::lag:
    case Op::lead:
    case Op::json_member:
    case Op::json_element:
    case Op::json_text: return true;
    case Op::sum:
    case Op::average:
    case Op::minimum:
    case Op::maximum: return !frame.grouped || any_nullable(frame, ref);
    case Op::coalesce: return nullable(frame, arg(ref, 0)) && nullable(frame, arg(ref, 1));
    case Op::case_when: return term.args[term.count - 1]->op != Op::otherwise || any_nullable(frame, ref);
    case Op::when: return nullable(frame, arg(ref, 1));
    case Op::window: return nullable_window(frame, ref);
    case Op::scalar: return nullable_scalar(frame, arg(ref, 0));
    case Op::within:
    case Op::label: return nullable(frame, arg(ref, 0), missing);
    default: return any_nullable(frame, ref);
  }
}

}  // namespace constrel::detail::render
