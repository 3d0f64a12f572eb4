#pragma once

#include <cstdint>

#include "constrel/sql/dialect.hpp"

namespace constrel {

namespace detail {

/// Whether PostgreSQL is sure to give an integer 64 bits. `/`, `%` and `length` keep a narrower type.
constexpr bool postgres_is_wide(const Term& term) {
  if (term.op == Op::within || term.op == Op::label) return postgres_is_wide(*term.args[0]);
  return term.field->type.bytes == 8 && (term.op == Op::column || term.op == Op::param || term.op == Op::add ||
                                         term.op == Op::subtract || term.op == Op::multiply);
}

/// A sum of `bigint` would be a `numeric`, which `/` does not cut, and one of `real` would have only its digits.
constexpr Spelling postgres_sum(const Term& term) {
  const Type& type = term.args[0]->field->type;
  if (type.kind == Kind::integer && type.bytes == 8) return {"CAST(sum(@0)@W AS bigint)"};
  if (type.kind == Kind::real && type.bytes == 4) return {"sum(CAST(@0 AS double precision))"};
  return adapter::standard_spelling(term);
}

/// Integer arithmetic gives 64 bits, but PostgreSQL would overflow at the width of the operands.
constexpr Spelling postgres_arithmetic(const Term& term) {
  const bool narrow = term.field->type.kind == Kind::integer && !postgres_is_wide(*term.args[0]) &&
                      !postgres_is_wide(*term.args[term.count - 1]);
  if (!narrow) return adapter::standard_spelling(term);
  switch (term.op) {
    case Op::negate: return {"(-CAST(@0 AS bigint))"};
    case Op::add: return {"CAST(@0 AS bigint) + #1", Precedence::sum};
    case Op::subtract: return {"CAST(@0 AS bigint) - #1", Precedence::sum};
    default: return {"CAST(@0 AS bigint) * #1", Precedence::product};
  }
}

constexpr Spelling postgres_extreme(const Term& term) {
  const bool least = term.op == Op::minimum;
  switch (term.field->type.kind) {
    case Kind::boolean: return {least ? "bool_and(@0)" : "bool_or(@0)"};
    case Kind::uuid:
      return {least ? "CAST(min(CAST(@0 AS text) COLLATE \"C\")@W AS uuid)"
                    : "CAST(max(CAST(@0 AS text) COLLATE \"C\")@W AS uuid)"};
    default: return adapter::standard_spelling(term);
  }
}

constexpr Spelling postgres_spelling(const Term& term) {
  switch (term.op) {
    case Op::in_list: return {"#0 = ANY(@1)", Precedence::comparison};
    case Op::not_in_list: return {"#0 <> ALL(@1)", Precedence::comparison};
    case Op::in_lists: return {"@0 IN (SELECT * FROM unnest@1)", Precedence::comparison};
    case Op::typed_list: return {"CAST(@0 AS @T)"};
    case Op::list_position: return {"array_position(@1, @0)"};
    case Op::list_rows: return {"SELECT unnest(CAST(@0 AS @T))"};
    case Op::like:
    case Op::like_case_sensitive: return {"#0 LIKE #1", Precedence::comparison};
    case Op::ilike: return {"#0 ILIKE #1", Precedence::comparison};
    case Op::starts_with: return {"starts_with(@*)"};
    case Op::ends_with: return {"right(@0, length(@1)) = #1", Precedence::comparison};
    case Op::contains: return {"strpos(@0, @1) > 0", Precedence::comparison};
    case Op::add:
    case Op::subtract:
    case Op::negate:
    case Op::multiply: return postgres_arithmetic(term);
    case Op::sum: return postgres_sum(term);
    case Op::round: return {"round(CAST(@0 AS numeric), @1)"};
    case Op::substring: return {"substr(@0, CAST(@1 AS integer), CAST(@2 AS integer))"};
    case Op::truncate: return {"CAST(trunc(@0) AS @T)"};
    case Op::now: return {"statement_timestamp()"};
    case Op::year: return {"CAST(EXTRACT(YEAR FROM @0) AS integer)"};
    case Op::month: return {"CAST(EXTRACT(MONTH FROM @0) AS integer)"};
    case Op::day: return {"CAST(EXTRACT(DAY FROM @0) AS integer)"};
    case Op::hour: return {"CAST(EXTRACT(HOUR FROM @0) AS integer)"};
    case Op::minute: return {"CAST(EXTRACT(MINUTE FROM @0) AS integer)"};
    case Op::second: return {"CAST(floor(EXTRACT(SECOND FROM @0)) AS integer)"};
    case Op::to_date: return {"CAST(@0 AS date)"};
    case Op::add_days:
      if (term.field->type.kind == Kind::date) return {"#0 + CAST(@1 AS integer)", Precedence::sum};
      return {"#0 + CAST(@1 AS integer) * interval '24 hours'", Precedence::sum};
    case Op::json_member: return {"(#0 -> CAST(@1 AS text))"};
    case Op::json_element: return {"(#0 -> CAST(@1 AS integer))"};
    case Op::json_text: return {"(#0 #>> '{}')"};
    case Op::average: return {"CAST(avg(@0)@W AS double precision)"};
    case Op::minimum:
    case Op::maximum: return postgres_extreme(term);
    default: return adapter::standard_spelling(term);
  }
}

constexpr const char* postgres_type_name(Kind kind, std::uint8_t bytes) {
  switch (kind) {
    case Kind::boolean: return "boolean";
    case Kind::integer: return bytes <= 2 ? "smallint" : bytes <= 4 ? "integer" : "bigint";
    case Kind::real: return bytes <= 4 ? "real" : "double precision";
    case Kind::blob: return "bytea";
    case Kind::decimal: return "numeric";
    case Kind::timestamp: return "timestamp(6)";
    case Kind::date: return "date";
    case Kind::uuid: return "uuid";
    case Kind::json: return "jsonb";
    default: return "text";
  }
}

constexpr const char* postgres_serial_key(std::uint8_t bytes) {
  return bytes <= 2 ? "smallserial PRIMARY KEY" : bytes <= 4 ? "serial PRIMARY KEY" : "bigserial PRIMARY KEY";
}

}  // namespace detail

/// PostgreSQL's SQL.
struct Postgres {
  static constexpr adapter::Dialect dialect{
      .engine = "postgres",
      .placeholder = "$",
      .no_limit = "ALL",
      .least = "LEAST",
      .explain = "EXPLAIN ",
      .row_locks = true,
      .null_is_least = false,
      .spell = detail::postgres_spelling,
      .type_name = detail::postgres_type_name,
      .serial_key = detail::postgres_serial_key,
      .table_exists =
          "SELECT 1 WHERE to_regclass(concat_ws('.', quote_ident(NULLIF($2, '')), quote_ident($1))) IS NOT NULL",
      .blob_opening = "decode('",
      .blob_closing = "', 'hex')",
      .arrays = true,
      .backslash_escapes = true,
      .local_references = false};
};

}  // namespace constrel
