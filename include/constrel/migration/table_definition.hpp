#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/migration/errors.hpp"
#include "constrel/migration/naming.hpp"
#include "constrel/migration/options.hpp"

namespace constrel {

namespace detail::ddl {

/// The parts of a new table, or parts to add to one.
struct TableParts {
  std::vector<ColumnSpec> columns{};
  std::vector<IndexSpec> indexes{};
  std::vector<ForeignKeySpec> foreign_keys{};
  std::vector<CheckSpec> checks{};
};

[[nodiscard]] inline ForeignKeySpec foreign_key_spec(const std::string& to_table, ForeignKeyOptions options) {
  if (options.column.list.empty()) options.column = key_column_for(to_table);
  return {to_table, std::move(options)};
}

[[nodiscard]] inline CheckSpec check_spec(const std::string& expression, const std::string& name) {
  return {expression, name.empty() ? "chk_" + digest(expression) : name};
}

}  // namespace detail::ddl

class Schema;

/// The `t` of `create_table` and `change_table`.
class TableDefinition {
  using ColumnOptions = detail::ddl::ColumnOptions;

 public:
  /// `type` is the name of one of the calls below, or any type of the engine.
  void column(const std::string& name, const std::string& type, const ColumnOptions& options = {}) {
    parts_.columns.push_back({name, type, options});
    if (options.index || options.unique)
      index(name, {.unique = options.unique, .if_not_exists = options.if_not_exists});
  }

  /// Columns for `std::string`. Only `string` takes a `limit`.
  void string(const std::string& name, const ColumnOptions& options = {}) { column(name, "string", options); }
  void text(const std::string& name, const ColumnOptions& options = {}) { column(name, "text", options); }
  /// Integers of 16, 32 and 64 bits.
  void smallint(const std::string& name, const ColumnOptions& options = {}) { column(name, "smallint", options); }
  void integer(const std::string& name, const ColumnOptions& options = {}) { column(name, "integer", options); }
  void bigint(const std::string& name, const ColumnOptions& options = {}) { column(name, "bigint", options); }
  /// A `double`: Rails' `float`.
  void floating(const std::string& name, const ColumnOptions& options = {}) { column(name, "float", options); }
  /// Columns for `Decimal`, `bool`, `Blob`, `Date`, `Timestamp`, `Uuid` and JSON text.
  void decimal(const std::string& name, const ColumnOptions& options = {}) { column(name, "decimal", options); }
  void boolean(const std::string& name, const ColumnOptions& options = {}) { column(name, "boolean", options); }
  void binary(const std::string& name, const ColumnOptions& options = {}) { column(name, "binary", options); }
  void date(const std::string& name, const ColumnOptions& options = {}) { column(name, "date", options); }
  void datetime(const std::string& name, const ColumnOptions& options = {}) { column(name, "datetime", options); }
  void uuid(const std::string& name, const ColumnOptions& options = {}) { column(name, "uuid", options); }
  void json(const std::string& name, const ColumnOptions& options = {}) { column(name, "json", options); }

  /// `created_at` and `updated_at`, required unless `null` says otherwise.
  void timestamps(ColumnOptions options = {}) {
    options.null = options.null.value_or(false);
    datetime("created_at", options);
    datetime("updated_at", options);
  }

  /// `NAME_id` with an index; if polymorphic, `NAME_type` too.
  void references(const std::string& name, const detail::ddl::ReferenceOptions& options = {}) {
    const bool keyed = options.foreign_key || options.deferred || !options.to_table.empty() ||
                       !options.on_delete.empty() || !options.on_update.empty();
    if (keyed && options.polymorphic) {
      throw MigrationError("the polymorphic reference '" + name + "' cannot have a foreign key");
    }
    detail::ddl::Strings columns{name + "_id"};
    if (options.polymorphic) {
      columns.insert(columns.begin(), name + "_type");
      string(columns.front(), {.null = options.null});
    }
    column(columns.back(), options.type, {.null = options.null});
    if (options.index || options.unique) index(columns, {.unique = options.unique});
    if (!keyed) return;
    foreign_key(options.to_table.empty() ? detail::ddl::plural(name) : options.to_table,
                {.column = columns.back(),
                 .on_delete = options.on_delete,
                 .on_update = options.on_update,
                 .deferred = options.deferred});
  }

  /// As `Schema::add_index`, `add_foreign_key` and `add_check_constraint`.
  void index(const detail::ddl::Names& columns, const detail::ddl::IndexOptions& options = {}) {
    parts_.indexes.push_back({columns.list, options});
  }
  void foreign_key(const std::string& to_table, const detail::ddl::ForeignKeyOptions& options = {}) {
    parts_.foreign_keys.push_back(detail::ddl::foreign_key_spec(to_table, options));
  }
  void check_constraint(const std::string& expression, const std::string& name = {}) {
    parts_.checks.push_back(detail::ddl::check_spec(expression, name));
  }

 private:
  friend Schema;
  detail::ddl::TableParts parts_;
};

}  // namespace constrel
