#pragma once

// The SQL for a source whose rows are split among tables: its own table, joined by key to each other part.

#include <cstddef>
#include <span>
#include <string_view>

#include "constrel/schema/names.hpp"
#include "constrel/sql/expression_text.hpp"

namespace constrel::detail::render {

struct SplitPart {
  const Term* table;
  bool optional;  ///< It holds the columns of a subtype, which a row may not be.
};

/// The root's table comes first, if it is among the parts.
struct SplitSource : Splitter {
  std::span<const SplitPart> parts;
};

constexpr std::span<const SplitPart> parts_in(const Term& source) {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-static-cast-downcast): there is no other kind.
  return static_cast<const SplitSource*>(source.table->splitter)->parts;
}

constexpr const Term& root_part(const Term& source) {
  const std::span<const SplitPart> parts = parts_in(source);
  return parts.empty() || parts[0].optional ? source : *parts[0].table;
}

/// An alias names the source's own table. Its other parts get names that no user would choose.
constexpr void write_part_name(Writer& out, const Frame& frame, const Term& source, std::string_view table) {
  if (source.source == source.table->id) return out.name(table);
  if (table == source.table->name) return write_source_name(out, frame, source);
  out.put("\"part");
  out.number(source.source ^ name_id(table));
  out.put("\"");
}

constexpr void write_part(Writer& out, const Frame& frame, const Term& source, const TableFacts& table) {
  out.table_name(table);
  if (source.source == source.table->id) return;
  out.put(" AS ");
  write_part_name(out, frame, source, table.name);
}

constexpr void write_parts(Writer& out, const Frame& frame, const Term& source) {
  const TableFacts& own = *source.table;
  const bool nested = frame.root().source != source.source && !parts_in(source).empty();
  if (nested) out.put("(");
  write_part(out, frame, source, own);
  for (const SplitPart& part : parts_in(source)) {
    const TableFacts& other = *part.table->table;
    out.put(part.optional ? " LEFT JOIN " : " INNER JOIN ");
    write_part(out, frame, source, other);
    Separator separate{" ON ", " AND "};
    for (const Term* column : std::span(other.columns, other.column_count)) {
      if (!column->key) continue;
      separate(out);
      for (const bool left : {true, false}) {
        write_part_name(out, frame, source, left ? other.name : own.name);
        out.put(".");
        out.name(column->field->column);
        if (left) out.put(" = ");
      }
    }
  }
  if (nested) out.put(")");
}

constexpr void write_part_of(Writer& out, const Frame& frame, const Term& source, Ref column) {
  const std::string_view table = column.term->field->table;
  bool present = table == source.table->name;
  for (const SplitPart& part : parts_in(source)) present = present || table == part.table->text;
  if (!present) out.fail(Fault::not_in_query, *column.term);
  // PostgreSQL lets a grouped key stand for the columns of its own table only.
  if (frame.place.only_grouped && table != root_part(source).table->name && group_key(frame, column) == nullptr) {
    out.fail(Fault::ungrouped, *column.term);
  }
  write_part_name(out, frame, source, table);
}

constexpr void write_locked_parts(Writer& out, const Frame& frame, const Term& source) {
  // The root comes first, as it does in every write.
  for (const SplitPart& part : parts_in(source)) {
    if (part.optional) continue;
    write_part_name(out, frame, source, part.table->text);
    out.put(", ");
  }
  write_source_name(out, frame, source);
}

constexpr bool reads_other_parts(const Term& source, const Term& term) {
  if (term.op == Op::erased) return !parts_in(source).empty();
  if (term.op == Op::column) return term.source == source.source && term.field->table != root_part(source).table->name;
  for (std::size_t i = 0; i < term.count; ++i) {
    if (reads_other_parts(source, *term.args[i])) return true;
  }
  return false;
}

inline constexpr Splitter splitting{write_parts, write_part_of, write_locked_parts, root_part, reads_other_parts};

/// For one table by itself, which still refuses the columns of the others.
inline constexpr SplitSource lone_part{splitting, {}};

}  // namespace constrel::detail::render
