#pragma once

// Collects a statement's text, parameters and faults. It runs twice: once to measure, and once to write.

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/schema/meta.hpp"
#include "constrel/sql/dialect.hpp"
#include "constrel/sql/ref.hpp"

namespace constrel::detail::render {

/// The rules of sql/rules.hpp.
enum class Fault : std::uint8_t {
  none,
  not_in_query,
  not_in_subquery,
  ungrouped,
  misplaced_aggregate,
  no_window,
  named_twice,
  other_database,
  unselected_sort,
  irreversible,
  unlockable,
  unwritable,
  write_without_key,
  null_into_required,
  unpageable,
  subquery_in_check,
  not_eager,
};

/// Two runs of values that must be equal, because the SQL spells only one of them.
struct Twin {
  std::size_t first;
  std::size_t second;
  std::size_t count;
};

/// What the first pass learns.
struct Survey {
  std::size_t size = 0;
  std::size_t params = 0;
  std::size_t results = 0;
  std::size_t twins = 0;
  std::size_t sorts = 0;      ///< How many of a page's results are its sort keys.
  std::uint64_t sort_id = 0;  ///< Tells one page's order from another's.
  bool direct = true;         ///< Whether the parameters are the first values, in order.
  bool locks = false;
  bool has_table = false;
  std::string_view database{};
  Fault fault = Fault::none;
  std::string_view table{};  ///< These two name the culprit.
  std::string_view column{};
};

/// Where the second pass writes.
struct Target {
  char* text = nullptr;
  const Field** params = nullptr;
  const Field** results = nullptr;
  std::size_t* order = nullptr;  ///< For each parameter, the index of its value.
  Twin* twins = nullptr;
};

struct Frame;
struct Projection;

struct Writer : Survey {
  const Dialect* dialect;
  const Cell* cells;
  Target target{};
  bool writing = false;
  /// In DDL, which cannot bind: writes a value as a literal. Columns then go without their table.
  void (*literal)(Writer& writer, const Cell& cell, const Field& field) = nullptr;
  bool literals = false;
  void (*subquery)(Writer& writer, Frame* parent, Ref query, bool named) = nullptr;
  void (*owners)(Writer& writer, Frame& frame, const Projection& projection) = nullptr;  ///< For `eager_load`.
  std::size_t* numbers;  ///< For each value, its parameter's number, or 0.

  constexpr Writer(const Dialect& spoken, const Cell* values, std::size_t count)
      : dialect(&spoken), cells(values), numbers(new std::size_t[count + 1]{}) {}
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  constexpr ~Writer() { delete[] numbers; }

  [[gnu::noinline]] constexpr void put(const char* text, std::size_t length) {
    if (writing) {
      char* const out = target.text + size;
      for (std::size_t i = 0; i < length; ++i) out[i] = text[i];
    }
    size += length;
  }
  [[gnu::noinline]] constexpr void put(const char* text) { put(text, __builtin_strlen(text)); }
  constexpr void put_view(std::string_view text) { put(text.data(), text.size()); }

  [[gnu::noinline]] constexpr void number(std::uint64_t value) {
    if (value >= 10) number(value / 10);
    put(&"0123456789"[value % 10], 1);
  }

  [[gnu::noinline]] constexpr void name(std::string_view text) {
    size = write_quoted(target.text, size, text, writing);
  }

  constexpr void table_name(const TableFacts& facts) {
    if (!facts.schema.empty()) {
      name(facts.schema);
      put(".");
    }
    name(facts.name);
    note_database(facts);
  }

  constexpr void note_database(const TableFacts& facts) {
    // A cluster's database called "primary" is its default one.
    const auto plain = [](std::string_view named) { return named == "primary" ? std::string_view() : named; };
    if (has_table && database != facts.database && plain(database) != plain(facts.database)) {
      fail(Fault::other_database, facts.name);
    }
    if (!has_table) database = facts.database;
    has_table = true;
  }

  constexpr void type_name(const Type& type) {
    const bool list = type.kind == Kind::list;
    const Kind kind = list && dialect->arrays ? type.element : type.kind;
    put(dialect->type_name(kind, type.bytes));
    if (kind == Kind::decimal) {
      put("(");
      number(type.precision);
      put(",");
      number(type.scale);
      put(")");
    }
    if (list && dialect->arrays) put("[]");
  }

  [[gnu::noinline]] constexpr void param(std::size_t value, const Field* field) {
    if (literals) return literal(*this, cells[value], *field);
    if (numbers[value] == 0) {
      if (writing) {
        target.params[params] = field;
        target.order[params] = value;
      }
      if (value != params) direct = false;
      numbers[value] = ++params;
    }
    put(dialect->placeholder);
    number(numbers[value]);
  }

  constexpr void result(const Field* field) {
    if (writing) target.results[results] = field;
    ++results;
  }

  /// Notes that `written` is spelled in place of `omitted`.
  constexpr void twin(Ref omitted, Ref written) {
    if (omitted.term->values == 0 || omitted.at == written.at) return;
    if (writing) target.twins[twins] = {omitted.at, written.at, omitted.term->values};
    ++twins;
    direct = false;
  }

  [[gnu::noinline]] constexpr void fail(Fault broken, std::string_view culprit = {}, std::string_view member = {}) {
    if (fault != Fault::none) return;
    fault = broken;
    table = culprit;
    column = member;
  }

  /// Blames the first column of an expression.
  [[gnu::noinline]] constexpr void fail(Fault broken, const Term& culprit) {
    const Term* term = &culprit;
    while (term->op != Op::column && term->count > 0) term = term->args[0];
    if (term->op != Op::column) return fail(broken, term->text);
    fail(broken, term->field->table, term->field->column);
  }
};

/// Writes what differs for a source whose rows are split among several tables.
struct Splitter {
  void (*source)(Writer& out, const Frame& frame, const Term& source);
  void (*qualifier)(Writer& out, const Frame& frame, const Term& source, Ref column);
  void (*locked)(Writer& out, const Frame& frame, const Term& source);
  /// The table that UPDATE and DELETE name, and whether a query reads any other part.
  const Term& (*written)(const Term& source);
  bool (*reads_parts)(const Term& source, const Term& query);
};

constexpr bool is_split(const Term& source) { return source.op == Op::table && source.table->split; }

/// Writes a separator before every item but the first.
struct Separator {
  const char* opening;
  const char* between;
  bool started = false;

  constexpr void operator()(Writer& out) {
    out.put(started ? between : opening);
    started = true;
  }
};

}  // namespace constrel::detail::render
