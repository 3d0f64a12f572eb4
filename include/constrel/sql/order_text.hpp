#pragma once

// Settles a query's order, and writes the condition that starts a page.

#include <cstddef>

#include "constrel/sql/expression_text.hpp"
#include "constrel/sql/nullability.hpp"

namespace constrel::detail::render {

/// The most sort keys that a page's cursor holds.
inline constexpr std::size_t cursor_width = 16;

/// The query's own order, as `all` would have it.
constexpr void add_order(Writer& out, const Frame& frame, bool reversed, Growing<Sort>& sorts) {
  if (!frame.ordered) add_default_order(frame, reversed, sorts);
  for (const Entry& entry : frame.entries) {
    if (entry.op != Op::order) continue;
    if (entry.ref.term->op != implicit_order.op) {
      add_sorts(frame, entry.ref, entry.reversed != reversed, sorts);
    } else if (!add_implicit_order(frame, entry.reversed != reversed, sorts)) {
      out.fail(Fault::irreversible, frame.root().text);
    }
  }
}

/// Ends a page's order with keys, so that no two rows tie.
constexpr void add_tie_breakers(Writer& out, const Frame& frame, Growing<Sort>& sorts) {
  const bool descending = sorts.size > 0 && sorts.items[sorts.size - 1].descending;
  bool total = !frame.aggregates && !frame.windows && !frame.limited();
  for (const Source& source : frame.sources) {
    if (source.join == Op::from || !frame.distinct) total = add_key(source.ref, descending, sorts) && total;
  }
  // A choice has all its alternatives listed while it is being checked.
  const bool counted = frame.cells != nullptr || !frame.ending.term->shaped;
  if (!total || (counted && sorts.size > cursor_width)) out.fail(Fault::unpageable, frame.root().text);
  if (sorts.size > cursor_width) sorts.size = cursor_width;
  out.sorts = sorts.size;
  for (const Sort& sort : sorts) {
    const Term& term = *unwrapped(sort.ref).term;
    out.sort_id = out.sort_id * 31 + name_id(term.field->column) + term.source + static_cast<std::uint64_t>(term.op) +
                  (static_cast<std::uint64_t>(sort.nulls) << 9U) + (sort.descending ? 256 : 0);
  }
}

/// With DISTINCT, PostgreSQL sorts only by what is selected, down to the parameters.
constexpr void match_selection(Writer& out, const Frame& frame, Ref& ref) {
  if (!frame.selects() && is_subquery(frame.root().op)) return;
  Growing<Ref> outputs;
  add_outputs(frame, outputs);
  for (const Ref output : outputs) {
    if (!same(ref, output)) continue;
    out.twin(ref, output);
    ref = output;
    return;
  }
  out.fail(Fault::unselected_sort, *ref.term);
}

/// Writes the condition for the rows after a cursor, whose values start at the index `cursor`.
class Keyset {
 public:
  constexpr Keyset(Writer& out, Frame& frame, const Growing<Sort>& sorts, std::size_t cursor)
      : out_(&out), frame_(&frame), sorts_(&sorts), cursor_(cursor) {}

  [[gnu::noinline]] constexpr void write() const {
    bool uniform = true;
    for (std::size_t i = 0; i < sorts_->size; ++i) {
      uniform = uniform && !may_be_null(i) && sorts_->items[i].descending == sorts_->items[0].descending;
    }
    if (uniform) return write_row_comparison();
    // Says again where the first key starts, in a form that an index can use.
    if (!may_be_null(0)) spell(sorts_->items[0].descending ? "k <= v AND " : "k >= v AND ", 0);
    out_->put("(");
    for (std::size_t i = 0; i < sorts_->size; ++i) {
      if (i > 0) out_->put(" OR ");
      for (std::size_t k = 0; k < i; ++k) {
        spell(may_be_null(k) ? "(k = v OR k IS NULL AND v IS NULL) AND " : "k = v AND ", k);
      }
      const Sort& sort = sorts_->items[i];
      spell(sort.descending ? "(k < v" : "(k > v", i);
      const bool nulls_first =
          sort.nulls == Op::nothing ? out_->dialect->null_is_least != sort.descending : sort.nulls == Op::nulls_first;
      if (may_be_null(i)) spell(nulls_first ? " OR k IS NOT NULL AND v IS NULL" : " OR k IS NULL AND v IS NOT NULL", i);
      out_->put(")");
    }
    out_->put(")");
  }

 private:
  [[nodiscard]] constexpr bool may_be_null(std::size_t index) const {
    return nullable(*frame_, sorts_->items[index].ref);
  }

  /// Writes `text` with a sort key for each `k`, and the cursor's value for each `v`.
  [[gnu::noinline]] constexpr void spell(const char* text, std::size_t index) const {
    const Ref key = sorts_->items[index].ref;
    for (; *text != '\0'; ++text) {
      if (*text == 'k') {
        write_expression(*out_, *frame_, key, Precedence::text);
      } else if (*text == 'v') {
        out_->param(cursor_ + index, unwrapped(key).term->field);
      } else {
        out_->put(text, 1);
      }
    }
  }

  constexpr void write_row_comparison() const {
    if (sorts_->size == 0) return;
    for (std::size_t i = 0; i < sorts_->size; ++i) spell(i == 0 ? "(k" : ", k", i);
    out_->put(sorts_->items[0].descending ? ") < " : ") > ");
    for (std::size_t i = 0; i < sorts_->size; ++i) spell(i == 0 ? "(v" : ", v", i);
    out_->put(")");
  }

  Writer* out_;
  Frame* frame_;
  const Growing<Sort>* sorts_;
  std::size_t cursor_;
};

}  // namespace constrel::detail::render
