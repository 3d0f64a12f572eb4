#pragma once

// Turns a statement's tree into SQL. The same code runs during constant evaluation and, once for each combination,
// for a statement whose shape depends on its values.

#include <cstddef>

#include "constrel/sql/eager_text.hpp"
#include "constrel/sql/statement.hpp"
#include "constrel/sql/summary_text.hpp"
#include "constrel/sql/write_text.hpp"

namespace constrel::detail::render {

constexpr void write_raw(Writer& out, Ref raw) {
  Frame empty(nullptr, out.cells);
  write_fragment(out, empty, arg(raw, 0));
  for (std::size_t i = 1; i < raw.term->count; ++i) out.result(raw.term->args[i]->field);
}

[[gnu::cold]] constexpr void write_statement(Writer& out, Ref ref) {
  out.subquery = write_subquery;
  out.owners = write_owners;
  switch (ref.term->op) {
    case Op::explain: out.put(out.dialect->explain); return write_statement(out, arg(ref, 0));
    case Op::raw: return write_raw(out, ref);
    case Op::count_query: return write_over_rows(out, arg(ref, 0), "count(*)");
    case Op::exists_query:
      write_over_rows(out, arg(ref, 0), "1");
      out.put(" LIMIT ");
      return out.number(ref.term->args[1]->source);
    case Op::eager_rows: return write_eager_rows(out, arg(ref, 0));
    case Op::calculate: return write_calculation(out, ref);
    case Op::update:
    case Op::remove: return write_change(out, ref);
    case Op::insert:
    case Op::bulk_suffix: return Insert(out, ref).write();
    case Op::insert_select: return write_insert_select(out, ref);
    default: {
      Select frame(nullptr, out.cells, ref);
      return write_select(out, frame, {.results = true});
    }
  }
}

/// Measures and checks a statement. `cells` holds its `count` values, and is null at compile time.
constexpr Survey survey(const Term& statement, const Dialect& dialect, const Cell* cells, std::size_t count) {
  if (statement.broken) return {};
  Writer out(dialect, cells, count);
  write_statement(out, {&statement, 0, 0});
  return static_cast<const Survey&>(out);
}

/// Writes a statement into room of the sizes that `survey` gave.
constexpr void write(const Term& statement, const Dialect& dialect, const Cell* cells, std::size_t count,
                     Target target) {
  Writer out(dialect, cells, count);
  out.target = target;
  out.writing = true;
  write_statement(out, {&statement, 0, 0});
}

constexpr Access access_of(const Term& statement, const Survey& survey) {
  if (statement.op == Op::raw) return Access::unknown;
  if (statement.op >= Op::update) return Access::write;
  return survey.locks && statement.op != Op::explain ? Access::lock : Access::read;
}

}  // namespace constrel::detail::render
