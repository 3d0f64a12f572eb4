#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/catalog.hpp"
#include "constrel/migration/source.hpp"
#include "constrel/schema/description.hpp"
#include "constrel/schema/join_table.hpp"
#include "constrel/sql/checks.hpp"
#include "constrel/types/conversion.hpp"

// Declared tables in the catalog's terms, and as the calls of a migration that would create them.
namespace constrel::detail::ddl {

template <class T>
[[nodiscard]] std::vector<CheckSpec> checks_of(const Dialect& dialect) {
  std::vector<CheckSpec> checks;
  for_each_check<T>(dialect,
                    [&](std::string_view name, const std::string& sql) { checks.push_back({sql, std::string(name)}); });
  return checks;
}

/// Any table. Users write a list of them in braces.
struct DeclaredTable {
  template <TableType T>
  explicit(false) DeclaredTable(const T& table) noexcept
      : description(&describe(table)), checks(&checks_of<T>), join_tables([] { return listed(JoinTablesOf<T>{}); }) {}

  const TableDescription* description;
  std::vector<CheckSpec> (*checks)(const Dialect& dialect);
  std::vector<DeclaredTable> (*join_tables)();
  /// True for a join table, whose keys nobody declared. Rails gives it none.
  bool implied = false;

 private:
  template <class... Tables>
  [[nodiscard]] static std::vector<DeclaredTable> listed(List<Tables...> /*tables*/) {
    return {DeclaredTable(Tables{})...};
  }
};

using Declarations = std::vector<DeclaredTable>;

/// The tables and their join tables, each once: subtypes share a table, and both ends share a join table.
[[nodiscard]] inline Declarations distinct_tables(const Declarations& tables) {
  Declarations all;
  const auto add = [&](const DeclaredTable& table) {
    const TableFacts& facts = *table.description->facts;
    for (const DeclaredTable& earlier : all) {
      const TableFacts& other = *earlier.description->facts;
      const bool same = other.name == facts.name && other.schema == facts.schema && other.database == facts.database;
      if (earlier.description == table.description || (same && table.implied)) return;
    }
    all.push_back(table);
  };
  for (const DeclaredTable& table : tables) add(table);
  for (const DeclaredTable& table : tables) {
    for (DeclaredTable join : table.join_tables()) {
      join.implied = true;
      add(join);
    }
  }
  return all;
}

[[nodiscard]] inline Strings strings(std::span<const std::string_view> names) { return {names.begin(), names.end()}; }

[[nodiscard]] inline LiveForeignKey declared_key(const ForeignKeyDescription& key) {
  const auto word = [](KeyAction action) {
    switch (action) {
      case KeyAction::cascade: return "cascade";
      case KeyAction::restrict: return "restrict";
      case KeyAction::nullify: return "nullify";
      case KeyAction::set_default: return "set_default";
      default: return "";
    }
  };
  return {.columns = strings(key.columns),
          .to_table = std::string(key.target),
          .to_columns = strings(key.target_columns),
          .on_delete = word(key.on_delete),
          .on_update = word(key.on_update),
          .deferred = key.deferred};
}

/// `decimal(10,2)`, `bigint[]`: a type as a migration writes it.
[[nodiscard]] inline std::string type_phrase(const Type& type) {
  std::string phrase(type_word(type));
  if (type.precision > 0) phrase += cat({"(", std::to_string(type.precision), ",", std::to_string(type.scale), ")"});
  return type.kind == Kind::list ? phrase + "[]" : phrase;
}

namespace source {

/// A string of SQL that each engine may spell in its own way.
[[nodiscard]] inline std::string by_engine(std::string_view sqlite, std::string_view postgres) {
  if (sqlite == postgres) return literal(sqlite);
  return cat({R"(s.engine() == "sqlite" ? )", literal(sqlite), " : ", literal(postgres)});
}

[[nodiscard]] inline std::string sql(std::string_view sqlite, std::string_view postgres) {
  return cat({"constrel::Schema::sql(", by_engine(sqlite, postgres), ")"});
}
[[nodiscard]] inline std::string sql(std::string_view text) { return sql(text, text); }

/// Empty if the column declares no default.
[[nodiscard]] inline std::string default_of(const ColumnDescription& column) {
  if (column.traits.generated) return {};
  if (column.traits.default_now) {
    const Term now{.op = column.field->type.kind == Kind::date ? Op::today : Op::now};
    return sql(Sqlite::dialect.spell(now).pattern, Postgres::dialect.spell(now).pattern);
  }
  if (!column.traits.default_sql.empty()) return sql(column.traits.default_sql);
  if (column.default_value == nullptr) return {};
  Scratch scratch;
  const Cell cell = column.default_value(scratch);
  if (cell.kind == Kind::invalid) throw_conversion(*column.field, cell.view());
  if (cell.kind == Kind::blob) {
    std::string sqlite;
    std::string postgres;
    append_literal(sqlite, cell, *column.field, Sqlite::dialect);
    append_literal(postgres, cell, *column.field, Postgres::dialect);
    return sql(sqlite, postgres);
  }
  char buffer[number_text_size];
  const std::string_view text = format_cell(cell, buffer);
  const bool bare = cell.kind == Kind::boolean || cell.kind == Kind::integer || cell.kind == Kind::real;
  return bare ? std::string(text) : literal(text);
}

[[nodiscard]] inline std::string column_options(const ColumnDescription& column) {
  const std::string value = default_of(column);
  return options({column.nullable ? "" : ".null = false", value.empty() ? "" : ".default_value = " + value,
                  column.traits.generated && !column.traits.default_sql.empty()
                      ? ".as = " + literal(column.traits.default_sql)
                      : ""});
}

/// The arguments of `foreign_key` from the other table's name on.
[[nodiscard]] inline std::string key_arguments(const LiveForeignKey& key) {
  return literal(key.to_table) +
         options({".column = " + names(key.columns),
                  key.to_columns == Strings{"id"} ? "" : ".primary_key = " + names(key.to_columns),
                  key.on_delete.empty() ? "" : ".on_delete = " + literal(key.on_delete),
                  key.on_update.empty() ? "" : ".on_update = " + literal(key.on_update),
                  key.deferred ? ".deferred = true" : ""});
}

[[nodiscard]] inline std::string index_arguments(const IndexDescription& index) {
  return names(strings(index.columns)) + options({index.unique ? ".unique = true" : ""});
}

/// The expression and the name of the check at this place among a table's.
[[nodiscard]] inline std::string check_arguments(const DeclaredTable& table, std::size_t place) {
  const CheckSpec check = table.checks(Sqlite::dialect)[place];
  return cat(
      {by_engine(check.expression, table.checks(Postgres::dialect)[place].expression), ", ", literal(check.name)});
}

/// As in Rails, each foreign key has an index, unless another starts with its columns.
[[nodiscard]] inline Strings index_calls(const TableDescription& table) {
  Strings calls;
  std::vector<std::span<const std::string_view>> present{table.key};
  const auto add = [&](const IndexDescription& index) {
    calls.push_back(cat({"t.index(", index_arguments(index), ");"}));
    present.push_back(index.columns);
  };
  for (const IndexDescription& index : table.indexes) add(index);
  for (const ForeignKeyDescription& key : table.foreign_keys) {
    const auto serves = [&](std::span<const std::string_view> columns) {
      return columns.size() >= key.columns.size() &&
             std::equal(key.columns.begin(), key.columns.end(), columns.begin());
    };
    if (std::none_of(present.begin(), present.end(), serves)) add({key.columns, false});
  }
  return calls;
}

/// Everything but the foreign keys, which wait until every table exists.
[[nodiscard]] inline std::string create_table(const DeclaredTable& declared) {
  const TableDescription& table = *declared.description;
  Strings lines;
  bool conventional = false;
  for (const ColumnDescription& column : table.columns) {
    const Field& field = *column.field;
    if (column.serial && field.column == "id" && field.type.bytes == 8) {
      conventional = true;
    } else {
      lines.push_back(column_call(field.column, type_phrase(field.type), column_options(column)));
    }
  }
  for (const std::string& call : index_calls(table)) lines.push_back(call);
  for (std::size_t i = 0; i < declared.checks(Sqlite::dialect).size(); ++i) {
    lines.push_back(cat({"t.check_constraint(", check_arguments(declared, i), ");"}));
  }
  const std::string key = table.key.empty() ? ".id = false" : ".primary_key = " + names(strings(table.key));
  std::string call =
      with_block(cat({"s.create_table(", literal(table.facts->name), options({conventional ? "" : key})}), lines);
  if (has_text(call, "(s.engine()")) call.insert(call.find("[](constrel::TableDefinition") + 1, "&s");
  return call;
}

}  // namespace source
}  // namespace constrel::detail::ddl
