#pragma once

// Writes expressions, and checks each against the query that it is in.

#include <cstddef>
#include <string_view>

#include "constrel/expression/placeholders.hpp"
#include "constrel/sql/sorts.hpp"
#include "constrel/sql/writer.hpp"

namespace constrel::detail::render {

constexpr void write_expression(Writer& out, Frame& frame, Ref ref, Precedence least = Precedence::any);

constexpr void write_source_name(Writer& out, const Frame& frame, const Term& source) {
  const bool own_name = !is_subquery(source.op) && source.source == source.table->id;
  if (own_name || (!source.text.empty() && source.text.size() < 64)) return out.name(source.text);
  // PostgreSQL would cut a longer name to 63 bytes, and so might confuse two.
  out.put(source.text.empty() ? "\"rows" : "\"alias");
  out.number(source.text.empty() ? frame.depth : source.source);
  out.put("\"");
}

constexpr void write_output_name(Writer& out, std::size_t index) {
  out.put("\"c");
  out.number(index);
  out.put("\"");
}

constexpr void write_found(Writer& out, Ref ref, const Found& found) {
  const Frame& frame = *found.frame;
  if (frame.place.only_grouped && group_key(frame, ref) == nullptr && !grouped_by_key(frame, *found.source)) {
    out.fail(Fault::ungrouped, *ref.term);
  }
  if (!out.literals) {
    const Term& source = *found.source->ref.term;
    is_split(source) ? source.table->splitter->qualifier(out, frame, source, ref)
                     : write_source_name(out, frame, source);
    out.put(".");
  }
  if (!is_subquery(found.source->ref.term->op)) return out.name(ref.term->field->column);
  write_output_name(out, found.output);
  const bool by_name = ref.term->op == Op::label && !ref.term->text.empty() && found.inner.term->text == ref.term->text;
  if (!by_name) out.twin(ref, found.inner);
}

constexpr void write_operands(Writer& out, Frame& frame, Ref ref, const char* between) {
  for (std::size_t i = 0; i < ref.term->count; ++i) {
    if (i > 0) out.put(between);
    write_expression(out, frame, arg(ref, i));
  }
}

[[gnu::noinline]] constexpr void write_sorts(Writer& out, Frame& frame, const Growing<Sort>& sorts,
                                             const char* opening) {
  Separator separate{opening, ", "};
  for (const Sort& sort : sorts) {
    separate(out);
    write_expression(out, frame, sort.ref);
    out.put(sort.descending ? " DESC" : " ASC");
    if (sort.nulls != Op::nothing) out.put(sort.nulls == Op::nulls_first ? " NULLS FIRST" : " NULLS LAST");
  }
}

constexpr void write_window(Writer& out, Frame& frame, Ref window) {
  if (window.term->op != Op::window) return;
  out.put(" OVER (");
  Separator separate{"", " "};
  constexpr Op parts[] = {Op::partition_by, Op::order_by, Op::frame};
  for (const Op op : parts) {
    for (std::size_t i = 1; i < window.term->count; ++i) {
      const Ref part = arg(window, i);
      if (part.term->op != op) continue;
      separate(out);
      if (op == Op::partition_by) {
        out.put("PARTITION BY ");
        write_operands(out, frame, part, ", ");
      } else if (op == Op::order_by) {
        Growing<Sort> sorts;
        add_sorts(frame, part, false, sorts);
        write_sorts(out, frame, sorts, "ORDER BY ");
      } else {
        out.put_view(part.term->text);
      }
    }
  }
  out.put(")");
}

/// Follows a pattern, as `Spelling` describes them. Returns whether it had a place for the window.
[[gnu::noinline]] constexpr bool write_pattern(Writer& out, Frame& frame, Ref ref, Spelling spelling, Ref window) {
  bool windowed = false;
  const char* text = spelling.pattern;
  for (const char* at = text;; ++at) {
    if (*at == '\0') {
      out.put(text);
      return windowed;
    }
    if (*at != '@' && (*at != '#' || !is_ascii_digit(at[1]))) continue;
    out.put(text, static_cast<std::size_t>(at - text));
    const bool bare = *at++ == '@';
    text = at + 1;
    if (*at == '*' || *at == '_') {
      write_operands(out, frame, ref, *at == '*' ? ", " : " ");
    } else if (*at == 'T') {
      out.type_name(ref.term->field->type);
    } else if (*at == 'S') {
      out.number(ref.term->field->type.scale);
    } else if (*at == 'W') {
      write_window(out, frame, window);
      windowed = true;
    } else {
      // Operators on values associate to the left; comparisons not at all.
      const bool level_will_do =
          spelling.level == Precedence::atom || (*at == '0' && spelling.level > Precedence::comparison);
      const auto least = static_cast<Precedence>(static_cast<int>(spelling.level) + (level_will_do ? 0 : 1));
      write_expression(out, frame, arg(ref, static_cast<std::size_t>(*at - '0')), bare ? Precedence::any : least);
    }
  }
}

[[gnu::noinline]] constexpr void write_operation(Writer& out, Frame& frame, Ref ref, Precedence least, Ref window) {
  const Term& term = *ref.term;
  const Place place = frame.place;
  if (window.term->op == Op::window) {
    if (!place.windows) out.fail(Fault::misplaced_aggregate, term);
    frame.place.windows = false;
  } else if (is_window_function(term.op)) {
    out.fail(Fault::no_window, term);
  } else if (is_aggregate(term.op)) {
    if (!place.aggregates) out.fail(Fault::misplaced_aggregate, term);
    frame.place = {};
  }
  Spelling spelling{"(@*)"};
  if (term.op == Op::call) {
    out.put_view(term.text);
  } else if (out.literals && (term.op == Op::in_list || term.op == Op::not_in_list)) {
    spelling = {term.op == Op::in_list ? "#0 IN (@1)" : "#0 NOT IN (@1)", Precedence::comparison};
  } else {
    spelling = out.dialect->spell(term);
  }
  if (spelling.level < least) out.put("(");
  if (!write_pattern(out, frame, ref, spelling, window)) write_window(out, frame, window);
  if (spelling.level < least) out.put(")");
  frame.place = place;
}

/// A chain of one operator gets no brackets, since SQLite's parser overflows at about a hundred.
constexpr void write_logical(Writer& out, Frame& frame, Ref ref, Precedence least) {
  const Ref left = arg(ref, 0);
  const Ref right = arg(ref, 1);
  if (absent(frame, right)) return write_expression(out, frame, left, least);
  if (absent(frame, left)) return write_expression(out, frame, right, least);
  const Precedence level = ref.term->op == Op::logical_and ? Precedence::logical_and : Precedence::logical_or;
  if (level < least) out.put("(");
  write_expression(out, frame, left, level);
  out.put(level == Precedence::logical_and ? " AND " : " OR ");
  write_expression(out, frame, right, level);
  if (level < least) out.put(")");
}

/// SQL that a user wrote. It may hold aggregates that the library cannot see, so its columns need not be grouped.
[[gnu::noinline]] constexpr void write_fragment(Writer& out, Frame& frame, Ref ref) {
  const Place place = frame.place;
  frame.place.only_grouped = false;
  std::size_t position = 0;
  for (std::string_view rest = ref.term->text; !rest.empty();) {
    const SqlPiece piece = next_piece(rest);
    out.put_view(piece.text);
    if (piece.ending == SqlPiece::line_comment) out.put("\n");
    if (piece.ending == SqlPiece::positional || piece.ending == SqlPiece::named) {
      const std::size_t index = piece.ending == SqlPiece::named ? named_argument(*ref.term, piece.name) : position++;
      write_expression(out, frame, arg(ref, index), Precedence::atom);
    }
    rest = piece.rest;
  }
  frame.place = place;
}

/// Fails unless the alias is in the query, and has the column if it is given one.
constexpr void check_alias(Writer& out, Frame& start, const Term& within) {
  for (const Frame* frame = &start; frame != nullptr; frame = frame->parent) {
    const Source* const source = source_named(*frame, within.source);
    if (source == nullptr) continue;
    const Term& table = *source->ref.term;
    const Term& inner = *within.args[0];
    if (!is_subquery(table.op) && inner.op == Op::column && inner.source != table.table->id) {
      out.fail(Fault::not_in_subquery, inner);
    }
    return;
  }
  out.fail(Fault::not_in_query, within.text);
}

constexpr void write_within(Writer& out, Frame& frame, Ref ref, Precedence least) {
  check_alias(out, frame, *ref.term);
  const Place place = frame.place;
  if (!ref.term->aggregates) frame.place.aggregates = false;
  if (!ref.term->windows) frame.place.windows = false;
  write_expression(out, frame, arg(ref, 0), least);
  frame.place = place;
}

constexpr void write_expression(Writer& out, Frame& frame, Ref ref, Precedence least) {
  const Term& term = *ref.term;
  if (term.op == Op::param) return out.param(ref.at, term.field);
  if (frame.place.only_grouped && term.op != Op::column) {
    // PostgreSQL knows a group's key only by the same parameters.
    if (const Entry* key = group_key(frame, ref); key != nullptr) {
      out.twin(ref, key->ref);
      frame.place.only_grouped = false;
      write_expression(out, frame, key->ref, least);
      frame.place.only_grouped = true;
      return;
    }
  }
  if (may_be_located(frame, ref)) {
    const Found found = locate(frame, ref);
    if (found.frame != nullptr) return write_found(out, ref, found);
    if (term.op == Op::column) return out.fail(found.near_miss ? Fault::not_in_subquery : Fault::not_in_query, term);
  }
  switch (term.op) {
    case Op::logical_and:
    case Op::logical_or: return write_logical(out, frame, ref, least);
    case Op::within: return write_within(out, frame, ref, least);
    case Op::label:
    case Op::default_scope: return write_expression(out, frame, arg(ref, 0), least);
    case Op::choice:
      if (frame.cells != nullptr) return write_expression(out, frame, frame.chosen(ref), least);
      for (std::size_t i = 1; i < term.count; ++i) write_expression(out, frame, arg(ref, i), least);
      return;
    case Op::fragment:
      out.put("(");
      write_fragment(out, frame, ref);
      return out.put(")");
    case Op::excluded: out.put("excluded."); return out.name(term.args[0]->field->column);
    case Op::window: return write_operation(out, frame, arg(ref, 0), least, ref);
    case Op::nothing:
    case Op::invalid: return;
    default:
      if (is_query(term.op)) return out.subquery(out, &frame, ref, false);
      return write_operation(out, frame, ref, least, no_ref);
  }
}

}  // namespace constrel::detail::render
