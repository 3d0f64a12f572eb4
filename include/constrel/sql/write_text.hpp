#pragma once

// Writes INSERT, UPDATE and DELETE.

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "constrel/sql/select_text.hpp"

namespace constrel::detail::render {

/// A parameter was checked when it was bound, but a number that the engine computes may not fit its column.
constexpr void write_assigned(Writer& out, Frame& frame, Ref value, const Field& field) {
  const Type& type = field.type;
  const bool copied =
      (value.term->op == Op::column || value.term->op == Op::excluded) && value.term->field->type == type;
  if (out.dialect->require_fit == nullptr || value.term->op == Op::param || copied ||
      (type.kind != Kind::integer && type.kind != Kind::decimal)) {
    return write_expression(out, frame, value);
  }
  out.put(out.dialect->require_fit);
  out.put("(");
  write_expression(out, frame, value);
  const char* opening = ", '";
  for (const std::string_view name : {field.table, field.column}) {
    out.put(std::exchange(opening, "."));
    for (const char& c : name) c == '\'' ? out.put("''") : out.put(&c, 1);
  }
  out.put("'");
  for (const std::uint8_t number :
       {type.bytes, type.precision, type.kind == Kind::integer ? type.unsigned_bytes : type.scale}) {
    out.put(", ");
    out.number(number);
  }
  out.put(")");
}

/// Its arguments are a column and its value, or several such pairs.
constexpr void write_assignment(Writer& out, Frame& frame, Ref assignment, std::size_t at = 0) {
  const Term& column = *assignment.term->args[at];
  const Ref value = arg(assignment, at + 1);
  if (column.source != frame.root().source) out.fail(Fault::not_in_query, column);
  if (!column.nullable && nullable(frame, value)) out.fail(Fault::null_into_required, column);
  out.name(column.field->column);
  out.put(" = ");
  write_assigned(out, frame, value, *column.field);
  if (at + 2 == assignment.term->count) return;
  out.put(", ");
  write_assignment(out, frame, assignment, at + 2);
}

constexpr void write_returning(Writer& out, Frame& frame, Ref returning) {
  if (returning.term->op != Op::returning) return;
  out.put(" RETURNING ");
  const Projection projection{.results = true};
  Columns columns(out, frame, projection);
  for (std::size_t i = 0; i < returning.term->count; ++i) columns.item(arg(returning, i));
}

/// The WHERE that picks exactly the rows of the relation.
constexpr void write_row_filter(Writer& out, Frame& rows, Frame& table, bool joined) {
  const bool clash = rows.clash.term->op != Op::nothing;
  if (!joined && !rows.aggregates && !rows.limited() && !rows.locks() && !clash) {
    Separator conditions{" WHERE ", " AND "};
    return write_where(out, rows, conditions);
  }
  const TableFacts& facts = *rows.root().table;
  if (!facts.has_key) out.fail(Fault::write_without_key, facts.name);
  out.put(" WHERE (");
  const Projection plain{};
  Columns(out, table, plain).key();
  out.put(") IN (");
  if (rows.distinct || rows.locks()) {
    // Materialised, because PostgreSQL may run a subquery again, and one that skips locked rows would then find more.
    out.put("WITH \"rows\" AS MATERIALIZED (");
    write_select(out, rows, {.named = true});
    Separator separate{") SELECT ", ", "};
    for (std::size_t i = 0; i < facts.column_count; ++i) {
      if (!facts.columns[i]->key) continue;
      separate(out);
      write_output_name(out, i);
    }
    out.put(" FROM \"rows\"");
  } else {
    write_select(out, rows, {.kind = Projection::key});
  }
  out.put(")");
}

/// Its arguments are the relation, then any assignments and RETURNING.
constexpr void write_change(Writer& out, Ref change) {
  Select rows(nullptr, out.cells, arg(change, 0));
  const Term& root = rows.root();
  if (root.op != Op::table || root.source != root.table->id || rows.selects()) {
    return out.fail(Fault::unwritable, root.text);
  }
  Frame table(nullptr, out.cells);
  const bool split = root.table->split;
  const Term& written = split ? root.table->splitter->written(root) : root;
  table.sources.push({Op::from, {&written, 0, 0}, no_ref});
  out.put(change.term->op == Op::update ? "UPDATE " : "DELETE FROM ");
  out.table_name(*written.table);
  Separator separate{" SET ", ", "};
  for (std::size_t i = 1; i < change.term->count; ++i) {
    if (change.term->args[i]->op != Op::assign) continue;
    separate(out);
    write_assignment(out, table, arg(change, i));
  }
  write_row_filter(out, rows, table,
                   rows.sources.size > 1 || (split && root.table->splitter->reads_parts(root, *change.term->args[0])));
  for (std::size_t i = 1; i < change.term->count; ++i) write_returning(out, table, arg(change, i));
}

/// An INSERT of one row, or what follows the rows of a bulk one. Its arguments are the table and the row's values; then
/// any parts of ON CONFLICT, an assignment that counts versions, and RETURNING.
class Insert {
 public:
  constexpr Insert(Writer& out, Ref insert)
      : out_(&out), insert_(insert), table_(insert.term->args[0]->table), frame_(nullptr, out.cells) {
    frame_.sources.push({Op::from, arg(insert, 0), no_ref});
  }

  constexpr void write() {
    out_->note_database(*table_);
    if (insert_.term->op == Op::insert) write_row();
    write_conflict();
    write_returning(*out_, frame_, part(Op::returning));
  }

 private:
  [[nodiscard]] constexpr Ref part(Op op) const {
    for (std::size_t i = 2; i < insert_.term->count; ++i) {
      if (insert_.term->args[i]->op == op) return arg(insert_, i);
    }
    return no_ref;
  }

  /// The columns that are given a value, each with the index of that value.
  constexpr void list_given(Growing<Ref>& given) const {
    const Ref row = arg(insert_, 1);
    std::size_t at = row.at;
    for (std::size_t i = 0; i < table_->column_count; ++i) {
      const Term& column = *table_->columns[i];
      if (column.computed || (column.key && row.term->key)) continue;
      if (out_->cells == nullptr || !is_marker(out_->cells[at])) given.push({&column, at, 0});
      ++at;
    }
  }

  constexpr void write_row() {
    Growing<Ref> given;
    list_given(given);
    out_->put("INSERT INTO ");
    out_->table_name(*table_);
    if (given.size == 0) return out_->put(" DEFAULT VALUES");
    for (std::size_t i = 0; i < given.size; ++i) {
      out_->put(i == 0 ? " (" : ", ");
      out_->name(given.items[i].term->field->column);
    }
    for (std::size_t i = 0; i < given.size; ++i) {
      out_->put(i == 0 ? ") VALUES (" : ", ");
      out_->param(given.items[i].at, given.items[i].term->field);
    }
    out_->put(")");
  }

  static constexpr bool mentions(Ref list, Ref column) {
    for (std::size_t i = 0; i < list.term->count; ++i) {
      const Ref item = arg(list, i);
      if (same(item.term->op == Op::assign ? arg(item, 0) : item, column)) return true;
    }
    return false;
  }

  constexpr void take_new_value(const Term& column, Separator& separate) {
    if (column.source != table_->id) out_->fail(Fault::not_in_query, column);
    separate(*out_);
    out_->name(column.field->column);
    out_->put(" = excluded.");
    out_->name(column.field->column);
  }

  constexpr void write_conflict() {
    const Ref target = part(Op::conflict_target);
    const Ref update = part(Op::conflict_update);
    if (update.term->op == Op::nothing && part(Op::conflict_skip).term->op == Op::nothing) return;
    out_->put(" ON CONFLICT");
    for (std::size_t i = 0; i < target.term->count; ++i) {
      out_->put(i == 0 ? " (" : ", ");
      out_->name(target.term->args[i]->field->column);
    }
    if (target.term->count > 0) out_->put(")");
    if (update.term->op == Op::nothing) return out_->put(" DO NOTHING");

    Separator separate{" DO UPDATE SET ", ", "};
    const Ref bump = part(Op::assign);
    const Ref version = bump.term->op == Op::assign ? arg(bump, 0) : no_ref;
    for (std::size_t i = 0; i < update.term->count; ++i) {
      if (update.term->args[i]->op == Op::column) {
        take_new_value(*update.term->args[i], separate);
      } else {
        separate(*out_);
        write_assignment(*out_, frame_, arg(update, i));
      }
    }
    Growing<Ref> given;
    if (update.term->count == 0) list_given(given);
    for (const Ref column : given) {
      const std::string_view name = column.term->field->column;
      const bool kept = column.term->key || name == "created_at" || name == "created_on";
      if (!kept && !mentions(target, column) && !same(version, column)) take_new_value(*column.term, separate);
    }
    if (!separate.started) {
      // Nothing is left to change, but DO NOTHING would return no row.
      if (target.term->count > 0) take_new_value(*target.term->args[0], separate);
    } else if (bump.term->op == Op::assign && !mentions(update, version)) {
      separate(*out_);
      write_assignment(*out_, frame_, bump);
    }
  }

  Writer* out_;
  Ref insert_;
  const TableFacts* table_;
  Frame frame_;
};

/// Its arguments are the query, the table, and the columns to fill.
constexpr void write_insert_select(Writer& out, Ref insert) {
  const Ref query = arg(insert, 0);
  out.put("INSERT INTO ");
  out.table_name(*insert.term->args[1]->table);
  for (std::size_t i = 2; i < insert.term->count; ++i) {
    const Term& column = *insert.term->args[i];
    out.put(i == 2 ? " (" : ", ");
    out.name(column.field->column);
    if (column.source != insert.term->args[1]->source) out.fail(Fault::not_in_query, column);
    if (!column.nullable && nullable_output(nullptr, out.cells, query, i - 2, Missing::value)) {
      out.fail(Fault::null_into_required, column);
    }
  }
  out.put(") ");
  write_subquery(out, nullptr, query, false);
}

}  // namespace constrel::detail::render
