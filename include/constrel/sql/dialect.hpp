#pragma once

#include <concepts>
#include <cstdint>
#include <string_view>

#include "constrel/schema/term.hpp"

namespace constrel::adapter {

using detail::Term;

/// How tightly a piece of SQL binds.
enum class Precedence : std::uint8_t {
  any,
  logical_or,
  logical_and,
  logical_not,
  comparison,
  text,
  sum,
  product,
  atom
};

/// How an engine writes an operation. In the pattern:
///
///     @0        the first operand              #0   the same, in brackets if it binds more loosely than `level`
///     @*  @_    all operands, with commas or spaces between
///     @T  @S    the result's type, and its scale
///     @W        the window, where it does not come last
///
/// Each operand first appears before the next does, so that every engine numbers the parameters alike.
struct Spelling {
  const char* pattern;
  Precedence level = Precedence::atom;
};

/// Everything in which one engine's SQL differs from another's.
struct Dialect {
  std::string_view engine;
  const char* placeholder;  ///< What comes before a parameter's number.
  const char* no_limit;
  const char* least;    ///< The function that gives the smaller of two numbers.
  const char* explain;  ///< Makes a statement into a query whose last column is its plan.
  bool row_locks;
  bool null_is_least;
  Spelling (*spell)(const Term& term);

  /// The name of a scalar type, without a decimal's precision.
  const char* (*type_name)(Kind kind, std::uint8_t bytes);
  /// The type and constraints of an integer key that the database makes up.
  const char* (*serial_key)(std::uint8_t bytes);
  const char* table_exists;  ///< Gives a row if the table with parameter 1 as its name and 2 as its schema exists.
  const char* blob_opening;
  const char* blob_closing;
  bool arrays;             ///< Otherwise a list is stored as text.
  bool backslash_escapes;  ///< Whether a literal with a backslash must be written `E'...'`.
  /// Whether a foreign key names its target without a schema, and may come before it. An index then has the schema.
  bool local_references;
  /// For an engine that stores any number in any column: the function that refuses a computed one that does not fit.
  /// It takes the value, the column's name, and the `bytes`, `precision` and `scale` of its type; for an integer,
  /// `unsigned_bytes` in place of the last.
  const char* require_fit = nullptr;
};

/// A type that stands for an engine's SQL.
template <class D>
concept DialectType = std::same_as<decltype(D::dialect), const Dialect>;

/// The spellings that need no dialect.
constexpr Spelling standard_spelling(const Term& term) {
  switch (term.op) {
    case Op::logical_not: return {"NOT (@0)", Precedence::logical_not};
    case Op::always_false: return {"1 = 0", Precedence::comparison};
    case Op::equal: return {"#0 = #1", Precedence::comparison};
    case Op::not_equal: return {"#0 <> #1", Precedence::comparison};
    case Op::less: return {"#0 < #1", Precedence::comparison};
    case Op::less_equal: return {"#0 <= #1", Precedence::comparison};
    case Op::greater: return {"#0 > #1", Precedence::comparison};
    case Op::greater_equal: return {"#0 >= #1", Precedence::comparison};
    case Op::is_null: return {"#0 IS NULL", Precedence::comparison};
    case Op::is_not_null: return {"#0 IS NOT NULL", Precedence::comparison};
    case Op::between: return {"#0 BETWEEN #1 AND #2", Precedence::comparison};
    case Op::tuple: return {"(@*)"};
    case Op::in_query: return {"#0 IN (@1)", Precedence::comparison};
    case Op::not_in_query: return {"#0 NOT IN (@1)", Precedence::comparison};
    case Op::exists: return {"EXISTS (@0)"};
    case Op::scalar: return {"(@0)"};
    case Op::add: return {"#0 + #1", Precedence::sum};
    case Op::subtract: return {"#0 - #1", Precedence::sum};
    case Op::multiply: return {"#0 * #1", Precedence::product};
    case Op::divide: return {"#0 / #1", Precedence::product};
    case Op::divide_real: return {"CAST(@0 AS @T) / #1", Precedence::product};
    case Op::modulo: return {"#0 % #1", Precedence::product};
    case Op::negate: return {"(-(@0))"};
    case Op::abs: return {"abs(@0)"};
    case Op::concat: return {"#0 || #1", Precedence::text};
    case Op::lower: return {"lower(@0)"};
    case Op::upper: return {"upper(@0)"};
    case Op::length: return {"length(@0)"};
    case Op::trim: return {"trim(@0)"};
    case Op::replace: return {"replace(@*)"};
    case Op::coalesce: return {"COALESCE(@*)"};
    case Op::null_if: return {"NULLIF(@*)"};
    case Op::case_when: return {"CASE @_ END"};
    case Op::when: return {"WHEN @0 THEN @1"};
    case Op::otherwise: return {"ELSE @0"};
    case Op::cast: return {"CAST(@0 AS @T)"};
    case Op::today: return {"CURRENT_DATE"};
    case Op::row_number: return {"row_number()"};
    case Op::rank: return {"rank()"};
    case Op::dense_rank: return {"dense_rank()"};
    case Op::ntile: return {"ntile(@0)"};
    case Op::lag: return {"lag(@*)"};
    case Op::lead: return {"lead(@*)"};
    case Op::first_value: return {"first_value(@0)"};
    case Op::last_value: return {"last_value(@0)"};
    case Op::count_rows: return {"count(*)"};
    case Op::count: return {"count(@0)"};
    case Op::count_distinct: return {"count(DISTINCT @0)"};
    case Op::sum: return {"sum(@0)"};
    case Op::average: return {"avg(@0)"};
    case Op::minimum: return {"min(@0)"};
    case Op::maximum: return {"max(@0)"};
    default: return {"@*"};
  }
}

}  // namespace constrel::adapter

namespace constrel::detail {
using adapter::Dialect;
using adapter::Precedence;
using adapter::Spelling;
}  // namespace constrel::detail
