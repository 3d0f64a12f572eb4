#pragma once

// Check constraints, and the literals that DDL needs because it cannot bind.

#include <string>
#include <string_view>
#include <utility>

#include "constrel/query/clauses.hpp"
#include "constrel/schema/hooks.hpp"
#include "constrel/sql/compiled.hpp"
#include "constrel/sql/dialects.hpp"
#include "constrel/types/hex.hpp"

namespace constrel::detail {

[[gnu::cold]] inline void append_quoted_name(std::string& sql, std::string_view name) {
  sql.push_back('"');
  for (const char c : name) sql.append(c == '"' ? 2 : 1, c);
  sql.push_back('"');
}

/// A value as SQL. A list gives its elements with commas between.
[[gnu::cold]] inline void append_literal(std::string& sql, const Cell& cell, const Field& field,
                                         const Dialect& dialect) {
  char buffer[number_text_size];
  switch (cell.kind) {
    case Kind::invalid: throw_conversion(field, cell.view());
    case Kind::null: sql.append("NULL"); return;
    case Kind::boolean: sql.append(cell.integer != 0 ? "TRUE" : "FALSE"); return;
    case Kind::real:
      if (__builtin_isfinite(cell.real) == 0) throw_conversion(field, "a default or a check needs a finite number");
      [[fallthrough]];
    case Kind::integer:
    case Kind::decimal: sql.append(format_cell(cell, buffer)); return;
    case Kind::list:
      if (cell.size == 0) throw_conversion(field, "the list in a check cannot be empty");
      for (std::size_t i = 0; i < cell.size; ++i)
        append_literal(sql.append(i > 0 ? ", " : ""), cell.items[i], field, dialect);
      return;
    case Kind::blob:
      sql.append(dialect.blob_opening).append(2 * cell.size, '0');
      format_hex(cell.view(), sql.data() + sql.size() - 2 * cell.size);
      sql.append(dialect.blob_closing);
      return;
    default: break;
  }
  const std::string_view text = format_cell(cell, buffer);
  if (text.find('\0') != std::string_view::npos) throw_conversion(field, "a default or a check cannot hold a NUL");
  const bool escapes = dialect.backslash_escapes && text.find('\\') != std::string_view::npos;
  sql.append(escapes ? "E'" : "'");
  for (const char c : text) sql.append(c == '\'' || (escapes && c == '\\') ? 2 : 1, c);
  sql.push_back('\'');
}

constexpr void write_check(render::Writer& out, const Term& table, const Term& condition) {
  out.subquery = [](render::Writer& writer, render::Frame*, render::Ref, bool) {
    writer.fail(render::Fault::subquery_in_check);
  };
  render::Frame frame(nullptr, out.cells);
  frame.sources.push({Op::from, {&table, 0, 0}, render::no_ref});
  render::write_expression(out, frame, {&condition, 0, 0});
}

template <class T, class Condition>
inline constexpr render::Survey check_survey = [] {
  render::Writer out(Sqlite::dialect, nullptr, Condition::term.values);
  write_check(out, TableRef<T>::term, Condition::term);
  return static_cast<const render::Survey&>(out);
}();

[[gnu::cold, gnu::noinline]] inline std::string check_sql(const Term& table, const Term& condition, const Cell* cells,
                                                          const Dialect& dialect) {
  std::string sql;
  for (const bool writing : {false, true}) {
    render::Writer out(dialect, cells, 0);
    out.literals = true;
    out.literal = [](render::Writer& writer, const Cell& cell, const Field& field) {
      std::string literal;
      append_literal(literal, cell, field, *writer.dialect);
      writer.put_view(literal);
    };
    out.writing = writing;
    out.target.text = sql.data();
    write_check(out, table, condition);
    sql.resize(out.size);
  }
  return sql;
}

/// The end of a chain of checks.
struct NoChecks {
  template <class T, class F>
  void each(const Dialect& /*dialect*/, F& /*visit*/) const {}
};

template <class Earlier, class Condition>
struct [[nodiscard]] Checks {
  Earlier earlier;
  std::string_view name;
  Condition condition;

  /// Adds another.
  template <Expression Next>
  constexpr Checks<Checks, Next> check(std::string_view next_name, Next next) const {
    return {*this, next_name, std::move(next)};
  }

  /// Calls `visit(name, sql)` for each check of the table `T`.
  template <class T, class F>
  void each(const Dialect& dialect, F& visit) const {
    earlier.template each<T>(dialect, visit);
    if constexpr (!is_truth<typename Condition::value_type>) {
      (void)rule::OperandIsCondition<Culprit<Condition>>{};
    } else if constexpr (check_survey<T, Condition>.fault != render::Fault::none) {
      (void)BrokenRule<check_survey<T, Condition>>{};
    } else {
      Scratch scratch;
      Cell cells[Condition::term.values + 1];
      condition.bind(cells, scratch);
      visit(name, check_sql(TableRef<T>::term, Condition::term, cells, dialect));
    }
  }
};

/// Calls `visit(name, sql)` for each check constraint that `T` declares.
template <class T, class F>
void for_each_check([[maybe_unused]] const Dialect& dialect, [[maybe_unused]] F visit) {
  if constexpr (InHierarchy<T>) {
    Hierarchy<T>::for_each_check(dialect, visit);
  } else if constexpr (requires(T table) { table.checks(); }) {
    T{}.checks().template each<T>(dialect, visit);
  } else {
    (void)Require<!NamesChecks<T>, rule::HookCanBeCalled<T, Constant<FixedString("checks")>>>{};
  }
}

}  // namespace constrel::detail

namespace constrel {

/// A check constraint, for a table's `checks()` to return: `check("recent", year > 1900).check("named", title != "")`.
template <detail::Expression Condition>
constexpr detail::Checks<detail::NoChecks, Condition> check(std::string_view name, Condition condition) {
  return {{}, name, std::move(condition)};
}

}  // namespace constrel
