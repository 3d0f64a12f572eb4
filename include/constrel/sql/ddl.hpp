#pragma once

// The statements that create declared tables.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "constrel/schema/description.hpp"
#include "constrel/sql/checks.hpp"

namespace constrel::detail {

struct TableToCreate {
  const TableDescription* table;
  void (*append_checks)(std::string& sql, const Dialect& dialect);
  enum : std::uint8_t { skipped, waiting, started, created } state = skipped;
};

template <class T>
void append_checks(std::string& sql, const Dialect& dialect) {
  for_each_check<T>(dialect, [&sql](std::string_view name, const std::string& condition) {
    append_quoted_name(sql.append(", CONSTRAINT "), name);
    sql.append(" CHECK (").append(condition).append(")");
  });
}

/// Writes the script that creates the tables that are `waiting`, parents first.
class SchemaScript {
 public:
  SchemaScript(std::span<TableToCreate> tables, const Dialect& dialect) noexcept
      : tables_(tables), dialect_(&dialect) {}

  [[gnu::cold, gnu::noinline]] std::string write() {
    for (TableToCreate& table : tables_) create(table);
    return sql_.append(later_);
  }

 private:
  using Names = std::span<const std::string_view>;

  [[gnu::cold]] static void table_name(std::string& sql, std::string_view schema, std::string_view name) {
    if (!schema.empty()) {
      append_quoted_name(sql, schema);
      sql.push_back('.');
    }
    append_quoted_name(sql, name);
  }

  [[gnu::cold]] static void name_list(std::string& sql, Names names) {
    for (std::size_t i = 0; i < names.size(); ++i) append_quoted_name(sql.append(i == 0 ? " (" : ", "), names[i]);
    sql.push_back(')');
  }

  [[nodiscard]] TableToCreate* parent_of(const ForeignKeyDescription& key) const noexcept {
    for (TableToCreate& other : tables_) {
      const TableFacts& facts = *other.table->facts;
      if (other.state != TableToCreate::skipped && facts.name == key.target && facts.schema == key.target_schema)
        return &other;
    }
    return nullptr;
  }

  [[gnu::cold]] void create(TableToCreate& entry) {
    if (entry.state != TableToCreate::waiting) return;
    entry.state = TableToCreate::started;
    const TableDescription& table = *entry.table;
    for (const ForeignKeyDescription& key : table.foreign_keys) {
      if (TableToCreate* parent = parent_of(key)) create(*parent);
    }
    table_name(sql_.append("CREATE TABLE "), table.facts->schema, table.facts->name);
    bool has_key = table.key.empty();
    for (const ColumnDescription& each : table.columns) {
      sql_.append(&each == table.columns.data() ? " (" : ", ");
      column(each);
      has_key = has_key || each.serial;
    }
    if (!has_key) name_list(sql_.append(", PRIMARY KEY"), table.key);
    for (const ForeignKeyDescription& key : table.foreign_keys) foreign_key(table, key);
    entry.append_checks(sql_, *dialect_);
    sql_.append(");\n");
    indexes(table);
    entry.state = TableToCreate::created;
  }

  [[gnu::cold]] void column(const ColumnDescription& column) {
    const Type& type = column.field->type;
    append_quoted_name(sql_, column.field->column);
    sql_.push_back(' ');
    if (column.serial) {
      sql_.append(dialect_->serial_key(type.bytes));
    } else {
      char name[64];
      render::Writer out(*dialect_, nullptr, 0);
      out.writing = true;
      out.target.text = name;
      out.type_name(type);
      sql_.append(name, out.size);
    }
    if (!column.nullable) sql_.append(" NOT NULL");
    const ColumnTraits& traits = column.traits;
    if (traits.generated && traits.default_sql.empty()) {
      throw ConfigurationError(std::string("create_tables needs the expression of the generated column ")
                                   .append(column.field->table)
                                   .append(".")
                                   .append(column.field->column));
    }
    if (!traits.default_sql.empty()) {
      sql_.append(traits.generated ? " GENERATED ALWAYS AS (" : " DEFAULT (").append(traits.default_sql);
      sql_.append(traits.generated ? ") STORED" : ")");
    } else if (traits.default_now) {
      sql_.append(" DEFAULT (").append(dialect_->spell({.op = type.kind == Kind::date ? Op::today : Op::now}).pattern);
      sql_.push_back(')');
    } else if (traits.default_value) {
      Scratch scratch;
      append_literal(sql_.append(" DEFAULT "), column.default_value(scratch), *column.field, *dialect_);
    }
  }

  /// A key that closes a cycle is added once its parent exists.
  [[gnu::cold]] void foreign_key(const TableDescription& table, const ForeignKeyDescription& key) {
    static constexpr const char* actions[] = {"", "CASCADE", "RESTRICT", "SET NULL", "SET DEFAULT"};
    const TableToCreate* const parent = parent_of(key);
    const bool waits = !dialect_->local_references && parent != nullptr && parent->state != TableToCreate::created;
    std::string& sql = waits ? later_ : sql_;
    if (waits) table_name(sql.append("ALTER TABLE "), table.facts->schema, table.facts->name);
    name_list(sql.append(waits ? " ADD FOREIGN KEY" : ", FOREIGN KEY"), key.columns);
    table_name(sql.append(" REFERENCES "), dialect_->local_references ? std::string_view() : key.target_schema,
               key.target);
    name_list(sql, key.target_columns);
    if (key.on_delete != KeyAction::none) sql.append(" ON DELETE ").append(actions[static_cast<int>(key.on_delete)]);
    if (key.on_update != KeyAction::none) sql.append(" ON UPDATE ").append(actions[static_cast<int>(key.on_update)]);
    if (key.deferred) sql.append(" DEFERRABLE INITIALLY DEFERRED");
    if (waits) sql.append(";\n");
  }

  static bool leads(Names columns, Names index) noexcept {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (i >= index.size() || columns[i] != index[i]) return false;
    }
    return true;
  }

  /// As in Rails, each foreign key has an index, unless another starts with its columns.
  [[gnu::cold]] void indexes(const TableDescription& table) {
    for (const IndexDescription& each : table.indexes) index(*table.facts, each.columns, each.unique);
    for (const ForeignKeyDescription& key : table.foreign_keys) {
      bool covered = leads(key.columns, table.key);
      for (const IndexDescription& each : table.indexes) covered = covered || leads(key.columns, each.columns);
      for (const ForeignKeyDescription& other : table.foreign_keys) {
        const bool preferred = other.columns.size() > key.columns.size() || &other < &key;
        covered = covered || (preferred && leads(key.columns, other.columns));
      }
      if (!covered) index(*table.facts, key.columns, false);
    }
  }

  [[gnu::cold]] void index(const TableFacts& table, Names columns, bool unique) {
    std::string name = "index_";
    name.append(table.name);
    for (std::size_t i = 0; i < columns.size(); ++i) name.append(i == 0 ? "_on_" : "_and_").append(columns[i]);
    if (name.size() > 63) {
      // PostgreSQL would cut it there, and two that start alike would collide.
      const std::uint64_t hash = name_id(name);
      std::size_t kept = 46;
      while ((static_cast<unsigned char>(name[kept]) & 0xC0U) == 0x80U) --kept;
      name.resize(kept);
      name.push_back('_');
      for (unsigned shift = 0; shift < 64; shift += 4) name.push_back("0123456789abcdef"[(hash >> shift) & 15U]);
    }
    const bool local = dialect_->local_references;
    table_name(sql_.append(unique ? "CREATE UNIQUE INDEX " : "CREATE INDEX "),
               local ? table.schema : std::string_view(), name);
    table_name(sql_.append(" ON "), local ? std::string_view() : table.schema, table.name);
    name_list(sql_, columns);
    sql_.append(";\n");
  }

  std::span<TableToCreate> tables_;
  const Dialect* dialect_;
  std::string sql_;
  std::string later_;
};

}  // namespace constrel::detail
