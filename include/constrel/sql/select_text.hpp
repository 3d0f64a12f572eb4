#pragma once

// Writes SELECT.

#include <cstddef>
#include <cstdint>

#include "constrel/sql/order_text.hpp"

namespace constrel::detail::render {

/// What a SELECT lists.
struct Projection {
  enum Kind : std::uint8_t {
    items,
    constant,  ///< `text`. Order is left out, as it could make no difference.
    key,       ///< The primary key of its table.
    operand,   ///< `extra` first, and the items too if DISTINCT depends on them.
    total,     ///< The aggregate `extra`, over all the rows.
  };
  Kind kind = items;
  bool named = false;    ///< Calls the columns c0, c1 and so on.
  bool results = false;  ///< The columns are the statement's results.
  const char* text = "";
  Ref extra = no_ref;
  /// For the seed of a recursive query: what its step selects.
  const Growing<Ref>* step = nullptr;
};

constexpr void write_select(Writer& out, Frame& frame, const Projection& projection);

/// An operand cannot have its own order, limit or WITH, unless it is a subquery.
constexpr void write_set_operand(Writer& out, Frame* parent, Ref query, const Growing<Ref>* step) {
  Select frame(parent, out.cells, query);
  bool wrapped = frame.limited() || frame.locks();
  for (const Source& source : frame.sources) wrapped = wrapped || source.ref.term->op == Op::cte;
  if (wrapped) out.put("SELECT * FROM (");
  write_select(out, frame, {.named = true, .step = step});
  if (wrapped) out.put(") AS \"operand\"");
}

constexpr void write_subquery(Writer& out, Frame* parent, Ref query, bool named) {
  if (query.term->op != Op::set_operation) {
    Select frame(parent, out.cells, query);
    return write_select(out, frame, {.named = named});
  }
  Growing<Ref> step;
  const bool recursive = parent != nullptr && parent->recursion.term->op == Op::cte;
  if (recursive) add_outputs(parent, out.cells, arg(query, 1), step);
  write_set_operand(out, parent, arg(query, 0), recursive ? &step : nullptr);
  out.put_view(query.term->text);
  write_set_operand(out, parent, arg(query, 1), nullptr);
}

constexpr void write_with(Writer& out, Frame& frame) {
  Separator separate{"WITH ", ", "};
  for (const Source& source : frame.sources) {
    const Term& term = *source.ref.term;
    if (term.op == Op::cte && term.args[0]->op == Op::set_operation) separate.opening = "WITH RECURSIVE ";
  }
  for (const Source& source : frame.sources) {
    if (source.ref.term->op != Op::cte) continue;
    separate(out);
    write_source_name(out, frame, *source.ref.term);
    out.put(" AS (");
    Frame outer(frame.parent, out.cells);
    outer.recursion = source.ref;
    write_subquery(out, &outer, arg(source.ref, 0), true);
    out.put(")");
  }
  if (separate.started) out.put(" ");
}

constexpr void write_source(Writer& out, Frame& frame, Ref source) {
  const Term& term = *source.term;
  if (term.op == Op::table) {
    if (term.table->split) return term.table->splitter->source(out, frame, term);
    out.table_name(*term.table);
    if (term.source == term.table->id) return;
    out.put(" AS ");
  } else if (term.op == Op::derived) {
    out.put("(");
    Frame outer(frame.parent, out.cells);
    write_subquery(out, &outer, arg(source, 0), true);
    out.put(") AS ");
  } else if (term.op == Op::raw_table) {
    Frame outer(frame.parent, out.cells);
    write_expression(out, outer, arg(source, 0));
    out.put(" AS ");
    out.note_database(*term.table);
  } else if (term.op == Op::cte_self && query_behind(frame, source).term->op == Op::nothing) {
    out.fail(Fault::not_in_query, term.text);
  }
  write_source_name(out, frame, term);
}

constexpr void write_sources(Writer& out, Frame& frame) {
  if (frame.clash.term->op != Op::nothing) out.fail(Fault::named_twice, frame.clash.term->text);
  for (std::size_t i = 0; i < frame.sources.size; ++i) {
    const Source& source = frame.sources.items[i];
    out.put(source.join == Op::from ? " FROM " : source.join == Op::join ? " INNER JOIN " : " LEFT JOIN ");
    write_source(out, frame, source.ref);
    if (source.join == Op::from) continue;
    out.put(" ON ");
    frame.visible = i + 1;
    write_expression(out, frame, source.on);
  }
  frame.visible = SIZE_MAX;
}

constexpr void write_condition(Writer& out, Frame& frame, Ref condition, Separator& separate) {
  if (absent(frame, condition)) return;
  separate(out);
  write_expression(out, frame, condition, Precedence::logical_and);
}

constexpr void write_where(Writer& out, Frame& frame, Separator& separate) {
  write_condition(out, frame, frame.scope, separate);
  for (const Entry& entry : frame.entries) {
    if (entry.op == Op::where) write_condition(out, frame, entry.ref, separate);
    if (entry.op == Op::join) out.twin(entry.ref, entry.twin);
    if (entry.op != Op::merge) continue;
    const Term& merged = *entry.ref.term;
    if (merged.op != Op::table || source_named(frame, merged.source) == nullptr)
      out.fail(Fault::not_in_query, merged.text);
    write_condition(out, frame, entry.twin, separate);
  }
  if (!frame.none) return;
  separate(out);
  out.put("1 = 0");
}

constexpr void write_groups(Writer& out, Frame& frame) {
  Separator keys{" GROUP BY ", ", "};
  for (const Entry& entry : frame.entries) {
    if (entry.op != Op::group) continue;
    keys(out);
    write_expression(out, frame, entry.ref);
  }
  frame.place = {.aggregates = true, .only_grouped = true};
  Separator conditions{" HAVING ", " AND "};
  for (const Entry& entry : frame.entries) {
    if (entry.op == Op::having) write_condition(out, frame, entry.ref, conditions);
  }
}

/// Lists the columns of a SELECT or of RETURNING.
class Columns {
 public:
  constexpr Columns(Writer& out, Frame& frame, const Projection& projection)
      : out_(&out), frame_(&frame), projection_(&projection) {}

  [[gnu::noinline]] constexpr void expression(Ref ref) {
    if (count_ > 0) out_->put(", ");
    const char* const type = widened_type(ref);
    if (*type != '\0') out_->put("CAST(");
    write_expression(*out_, *frame_, ref);
    if (*type != '\0') {
      out_->put(" AS ");
      out_->put(type);
      out_->put(")");
    }
    end(ref);
  }

  /// An expression, or every column of a table.
  constexpr void item(Ref ref) {
    const Term& term = *ref.term;
    if (term.op != Op::table && term.op != Op::raw_table) return expression(ref);
    const TableFacts& table = *term.table;
    const Source* const source = source_named(*frame_, term.source);
    if (source != nullptr && term.source == table.id && !projection_->named && !frame_->place.only_grouped) {
      if (count_ > 0) out_->put(", ");
      out_->put_view(table.column_list);
      count_ += table.column_count;
      for (std::size_t i = 0; i < table.column_count && projection_->results; ++i)
        out_->result(table.columns[i]->field);
      return;
    }
    if (source == nullptr && term.source != table.id) out_->fail(Fault::not_in_query, term.text);
    for (std::size_t i = 0; i < table.column_count; ++i) expression(column_of(ref, i));
  }

  constexpr void items() {
    const Frame& frame = *frame_;
    if (frame.selects()) {
      for (std::size_t i = 1; i < frame.select.term->count; ++i) item(arg(frame.select, i));
    } else if (is_subquery(frame.root().op)) {
      pass_on();
    } else {
      item(frame.sources.items[0].ref);
    }
  }

  constexpr void key() {
    const Ref root = frame_->sources.items[0].ref;
    for (std::size_t i = 0; i < root.term->table->column_count; ++i) {
      if (root.term->table->columns[i]->key) expression(column_of(root, i));
    }
  }

 private:
  constexpr void end(Ref ref) {
    if (projection_->named) {
      out_->put(" AS ");
      write_output_name(*out_, count_);
    }
    if (projection_->results) out_->result(unwrapped(ref).term->field);
    ++count_;
  }

  /// The columns of the subquery that the query starts from.
  constexpr void pass_on() {
    Growing<Ref> outputs;
    add_outputs(frame_->parent, frame_->cells, query_behind(*frame_, frame_->sources.items[0].ref), outputs);
    for (std::size_t i = 0; i < outputs.size; ++i) {
      if (frame_->place.only_grouped) out_->fail(Fault::ungrouped, *outputs.items[i].term);
      if (count_ > 0) out_->put(", ");
      write_source_name(*out_, *frame_, frame_->root());
      out_->put(".");
      write_output_name(*out_, i);
      end(outputs.items[i]);
    }
  }

  /// PostgreSQL wants a recursive query's seed to have the widest type that its step computes.
  [[nodiscard]] constexpr const char* widened_type(Ref ref) const {
    const Growing<Ref>* const step = projection_->step;
    if (step == nullptr || count_ >= step->size || unwrapped(step->items[count_]).term->op == Op::column) return "";
    const Kind kind = ref.term->field->type.kind;
    const bool widens = kind == Kind::integer || kind == Kind::real || kind == Kind::decimal || kind == Kind::text;
    return widens ? out_->dialect->type_name(kind, 8) : "";
  }

  Writer* out_;
  Frame* frame_;
  const Projection* projection_;
  std::size_t count_ = 0;
};

constexpr void write_projection(Writer& out, Frame& frame, const Projection& projection, const Growing<Sort>& sorts) {
  Columns columns(out, frame, projection);
  if (projection.kind == Projection::constant) {
    out.put(projection.text);
  } else if (projection.kind == Projection::key) {
    columns.key();
  } else if (projection.kind != Projection::items) {
    columns.expression(projection.extra);
    if (frame.distinct) columns.items();
  } else if (frame.ending.term->op == Op::calculate) {
    Growing<Ref> outputs;
    add_outputs(frame, outputs);
    for (const Ref output : outputs) columns.expression(output);
  } else {
    columns.items();
    if (frame.ending.term->op != Op::page && frame.ending.term->op != Op::share) return;
    for (const Sort& sort : sorts) columns.expression(sort.ref);
  }
}

/// Lists the order, and returns the most rows that the call wants, or 0 for all.
constexpr std::uint64_t plan_order(Writer& out, Frame& frame, const Projection& projection, Growing<Sort>& sorts) {
  const Op ending = frame.ending.term->op;
  // The last row of a limited relation cannot be had by turning it around, so all its rows are read.
  const bool reversed = ending == Op::last && !frame.limited();
  if (projection.kind == Projection::constant || projection.kind == Projection::total) return 0;
  if (!frame.limited() && (projection.named || projection.kind != Projection::items)) return 0;
  add_order(out, frame, reversed, sorts);
  const bool first = ending == Op::first || (ending == Op::share && frame.ending.term->args[2]->source != 0);
  if (sorts.size == 0 && (first || ending == Op::last)) add_implicit_order(frame, reversed, sorts);
  if (ending == Op::page) add_tie_breakers(out, frame, sorts);
  if (frame.distinct && ending != Op::calculate) {
    for (Sort& sort : sorts) match_selection(out, frame, sort.ref);
  }
  if (ending == Op::take) return frame.ending.term->args[1]->source;
  return ending == Op::first || (reversed && sorts.size > 0) ? 1 : 0;
}

constexpr void write_limit(Writer& out, Frame& frame, std::uint64_t most) {
  // One shard's share of a query starts at its first row: the offset applies once the shares are merged.
  const bool share = frame.ending.term->op == Op::share;
  const Ref limit = share || frame.ending.term->op == Op::page ? arg(frame.ending, 1) : frame.limit;
  const bool has_limit = limit.term->op == Op::param;
  const bool has_offset = !share && frame.offset.term->op == Op::param;
  if (!has_limit && !has_offset && most == 0) return;
  out.put(" LIMIT ");
  if (has_limit && most > 0) {
    out.put(out.dialect->least);
    out.put("(");
    out.param(limit.at, limit.term->field);
    out.put(", ");
    out.number(most);
    out.put(")");
  } else if (has_limit) {
    out.param(limit.at, limit.term->field);
  } else if (most > 0) {
    out.number(most);
  } else {
    out.put(out.dialect->no_limit);
  }
  if (!has_offset) return;
  out.put(" OFFSET ");
  out.param(frame.offset.at, frame.offset.term->field);
}

constexpr void write_lock(Writer& out, const Frame& frame) {
  out.locks = true;
  if (frame.distinct || frame.aggregates || frame.windows || is_subquery(frame.root().op)) {
    out.fail(Fault::unlockable, frame.root().text);
  }
  if (!out.dialect->row_locks) return;
  std::string_view words[] = {"UPDATE", ""};
  for (std::size_t i = 1; i < frame.lock.term->count; ++i) {
    words[frame.lock.term->args[i]->source] = frame.lock.term->args[i]->text;
  }
  out.put(" FOR ");
  out.put_view(words[0]);
  // The rows that an outer join may not find cannot be locked.
  bool partial = false;
  for (const Source& source : frame.sources)
    partial = partial || source.join == Op::left_join || source.ref.term->op != Op::table || is_split(*source.ref.term);
  Separator separate{" OF ", ", "};
  for (const Source& source : frame.sources) {
    if (!partial || source.join == Op::left_join || is_subquery(source.ref.term->op)) continue;
    separate(out);
    const Term& term = *source.ref.term;
    is_split(term) ? term.table->splitter->locked(out, frame, term) : write_source_name(out, frame, term);
  }
  out.put_view(words[1]);
}

constexpr void write_select(Writer& out, Frame& frame, const Projection& projection) {
  if (frame.eager) return out.owners(out, frame, projection);
  const Place listing{.aggregates = true, .windows = true, .only_grouped = frame.aggregates};
  Growing<Sort> sorts;
  const std::uint64_t most = plan_order(out, frame, projection, sorts);
  write_with(out, frame);
  out.put(frame.distinct ? "SELECT DISTINCT " : "SELECT ");
  frame.place = listing;
  write_projection(out, frame, projection, sorts);
  frame.place = {};
  write_sources(out, frame);
  Separator conditions{" WHERE ", " AND "};
  write_where(out, frame, conditions);
  if (frame.ending.term->op == Op::page && frame.ending.term->count > 2) {
    conditions(out);
    Keyset(out, frame, sorts, arg(frame.ending, 2).at).write();
  }
  if (frame.aggregates) write_groups(out, frame);
  frame.place = listing;
  write_sorts(out, frame, sorts, " ORDER BY ");
  write_limit(out, frame, most);
  if (frame.locks()) write_lock(out, frame);
}

}  // namespace constrel::detail::render
