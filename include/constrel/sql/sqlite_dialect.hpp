#pragma once

#include <cstdint>

#include "constrel/sql/dialect.hpp"

namespace constrel {

namespace detail {

inline constexpr const char* sqlite_zipped_lists[] = {
    "@0 IN (SELECT v1 FROM constrel_list@1)",
    "@0 IN (SELECT v1, v2 FROM constrel_list@1)",
    "@0 IN (SELECT v1, v2, v3 FROM constrel_list@1)",
    "@0 IN (SELECT v1, v2, v3, v4 FROM constrel_list@1)",
    "@0 IN (SELECT v1, v2, v3, v4, v5 FROM constrel_list@1)",
    "@0 IN (SELECT v1, v2, v3, v4, v5, v6 FROM constrel_list@1)",
    "@0 IN (SELECT v1, v2, v3, v4, v5, v6, v7 FROM constrel_list@1)",
    "@0 IN (SELECT v1, v2, v3, v4, v5, v6, v7, v8 FROM constrel_list@1)"};

/// SQLite computes with decimals as doubles, so each result is put back on its scale.
constexpr Spelling sqlite_arithmetic(const Term& term) {
  const Type& type = term.field->type;
  if (type.kind != Kind::decimal) return adapter::standard_spelling(term);
  if (term.op == Op::cast) return {"round(CAST(@0 AS REAL), @S)"};
  if (type.scale == 0) return adapter::standard_spelling(term);
  switch (term.op) {
    case Op::add: return {"round(#0 + #1, @S)"};
    case Op::subtract: return {"round(#0 - #1, @S)"};
    case Op::multiply: return {"round(#0 * #1, @S)"};
    default: return {"round(sum(@0)@W, @S)"};
  }
}

constexpr Spelling sqlite_spelling(const Term& term) {
  switch (term.op) {
    case Op::in_list: return {"#0 IN (SELECT v1 FROM constrel_list(@1))", Precedence::comparison};
    case Op::not_in_list: return {"#0 NOT IN (SELECT v1 FROM constrel_list(@1))", Precedence::comparison};
    case Op::in_lists:
      return {sqlite_zipped_lists[term.args[1]->count < 8 ? term.args[1]->count - 1 : 7], Precedence::comparison};
    case Op::list_position: return {"(SELECT rowid FROM constrel_list(@1) WHERE v1 = #0)"};
    case Op::list_rows: return {"SELECT v1 FROM constrel_list(@0)"};
    case Op::like:
    case Op::ilike: return {"#0 LIKE #1 ESCAPE '\\'", Precedence::comparison};
    case Op::like_case_sensitive: return {"#0 GLOB constrel_glob(@1)", Precedence::comparison};
    case Op::starts_with: return {"instr(@0, @1) = 1", Precedence::comparison};
    case Op::ends_with: return {"substr(@0, length(@0) - length(@1) + 1) = #1", Precedence::comparison};
    case Op::contains: return {"instr(@0, @1) > 0", Precedence::comparison};
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::cast:
    case Op::sum: return sqlite_arithmetic(term);
    case Op::round: return {"round(@*)"};
    case Op::substring: return {"substr(@*)"};
    case Op::truncate: return {"CAST(@0 AS integer)"};
    // Spelled as bound times are, so that the two compare as text.
    case Op::now: return {"replace(strftime('%Y-%m-%d %H:%M:%f000', 'now'), '.000000', '')"};
    case Op::year: return {"CAST(strftime('%Y', @0) AS integer)"};
    case Op::month: return {"CAST(strftime('%m', @0) AS integer)"};
    case Op::day: return {"CAST(strftime('%d', @0) AS integer)"};
    case Op::hour: return {"CAST(strftime('%H', @0) AS integer)"};
    case Op::minute: return {"CAST(strftime('%M', @0) AS integer)"};
    // SQLite's time functions round to milliseconds, so these two keep the fraction from them.
    case Op::second: return {"CAST(strftime('%S', substr(@0, 1, 19)) AS integer)"};
    case Op::add_days:
      if (term.field->type.kind == Kind::date) return {"date(@0, #1 || ' days')"};
      return {"(datetime(substr(@0, 1, 19), #1 || ' days') || substr(@0, 20))"};
    case Op::to_date: return {"date(@0)"};
    case Op::json_member: return {"(#0 -> ('$.' || json_quote(@1)))"};
    case Op::json_element: return {"(#0 -> #1)"};
    case Op::json_text: return {"CASE json_type(@0) WHEN 'text' THEN #0 ->> '$' WHEN 'null' THEN NULL ELSE @0 END"};
    default: return adapter::standard_spelling(term);
  }
}

constexpr const char* sqlite_type_name(Kind kind, std::uint8_t /*bytes*/) {
  switch (kind) {
    case Kind::boolean: return "boolean";
    case Kind::integer: return "integer";
    case Kind::real: return "float";
    case Kind::blob: return "blob";
    case Kind::decimal: return "decimal";
    case Kind::timestamp: return "datetime(6)";
    case Kind::date: return "date";
    default: return "text";
  }
}

constexpr const char* sqlite_serial_key(std::uint8_t /*bytes*/) { return "integer PRIMARY KEY AUTOINCREMENT"; }

}  // namespace detail

/// SQLite's SQL.
struct Sqlite {
  static constexpr adapter::Dialect dialect{
      .engine = "sqlite",
      .placeholder = "?",
      .no_limit = "-1",
      .least = "min",
      .explain = "EXPLAIN QUERY PLAN ",
      .row_locks = false,
      .null_is_least = true,
      .spell = detail::sqlite_spelling,
      .type_name = detail::sqlite_type_name,
      .serial_key = detail::sqlite_serial_key,
      .table_exists = "SELECT 1 FROM pragma_table_list(?1) WHERE ?2 IN (schema, '')",
      .blob_opening = "X'",
      .blob_closing = "'",
      .arrays = false,
      .backslash_escapes = false,
      .local_references = true,
      .require_fit = "constrel_fit"};
};

}  // namespace constrel
