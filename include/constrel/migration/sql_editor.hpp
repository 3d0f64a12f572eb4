#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/migration/column_types.hpp"
#include "constrel/migration/editor.hpp"
#include "constrel/migration/introspect.hpp"
#include "constrel/migration/session.hpp"

namespace constrel::detail::ddl {

[[nodiscard]] inline std::string index_name(std::string_view table, const Strings& columns) {
  return fit_name(cat({"index_", table, "_on_", join(columns, "_and_")}));
}

/// What the editors of both engines share: the SQL that both accept, and the dry run.
class SqlEditor : public Editor {
 public:
  using Printer = std::function<void(std::string_view)>;

  /// With a printer this is a dry run. PostgreSQL is then sent nothing; SQLite, whose SQL depends on the changes
  /// before, runs it in a transaction that the caller rolls back.
  SqlEditor(Session& session, Printer printer) : session_(&session), printer_(std::move(printer)) {}

  /// Says that the next step may have taken effect before a crash.
  void set_repeating(bool repeating) noexcept { repeating_ = repeating; }

  void execute(const std::string& script) override {
    if (dry_run()) printer_(terminated(script, engine()));
    if (dry_run() && engine() == Engine::postgres) return;
    try {
      session().execute(script);
    } catch (const StatementInvalid& error) {
      // The code that a dry run skipped may be what makes the rows fit.
      if (!skipped_code_ || !error.details().code.starts_with("SQLITE_CONSTRAINT")) throw;
    }
  }

  void run(const std::function<void(AnyDatabase&)>& code) override {
    skipped_code_ = dry_run();
    if (dry_run()) return;
    AnyDatabase db(session().backend());
    code(db);
  }

  void create_table(Name table, const TableOptions& options, const TableParts& parts) override {
    check_name(table);
    if (options.if_not_exists && session().has_table(table)) return;
    std::vector<ColumnSpec> columns = parts.columns;
    Strings key = options.primary_key.list;
    for (const ColumnSpec& column : columns) {
      if (column.options.primary_key && !has_word(key, column.name)) key.push_back(column.name);
    }
    if (key.empty() && options.id && options.inherits.empty()) key = {"id"};
    // As in Rails, a lone key that the block does not declare is a generated one.
    if (key.size() == 1 && !declares(columns, key.front()) && options.inherits.empty()) {
      columns.insert(columns.begin(), {key.front(), "bigint"});
    }
    Strings lines;
    for (ColumnSpec& column : columns) {
      if (has_word(key, column.name)) column.options.null = false;
      column.options.primary_key = key == Strings{column.name};
      bool refers = false;
      for (const ForeignKeySpec& spec : parts.foreign_keys) refers |= has_word(spec.options.column.list, column.name);
      lines.push_back(column_sql(column, !refers));
    }
    if (key.size() > 1 || (key.size() == 1 && !declares(columns, key.front()))) {
      lines.push_back("PRIMARY KEY " + name_list(key));
    }
    for (const ForeignKeySpec& spec : parts.foreign_keys) {
      lines.push_back(foreign_key_sql(table, spec, spec.to_table == table ? key : Strings{}));
    }
    for (const CheckSpec& check : parts.checks) lines.push_back(check_sql(check));
    execute(cat({"CREATE TABLE ", quote(table), " (\n  ", join(lines, ",\n  "), "\n)",
                 options.inherits.empty() ? "" : " INHERITS " + name_list({options.inherits})}));
    for (IndexSpec index : parts.indexes) {
      index.options.concurrently = false;
      add_index(table, index);
    }
  }

 protected:
  [[nodiscard]] Session& session() const noexcept { return *session_; }
  [[nodiscard]] Engine engine() const noexcept { return session_->engine(); }
  [[nodiscard]] bool dry_run() const noexcept { return static_cast<bool>(printer_); }
  [[nodiscard]] bool repeating() const noexcept { return repeating_; }

  /// Without a name if there is no such table.
  [[nodiscard]] LiveTable live(Name table) const {
    Catalog catalog = read_catalog(session(), table);
    return catalog.tables.empty() || table.empty() ? LiveTable{} : std::move(catalog.tables.front());
  }

  void alter(Name table, std::string_view action) { execute(cat({"ALTER TABLE ", quote(table), " ", action})); }

  /// The limit holds on SQLite too, so that a migration which passes in development also passes in production.
  static void check_name(std::string_view name) {
    if (name.empty() || name.size() > longest_name || name.find('\0') != std::string_view::npos) {
      throw MigrationError(cat({"the name '", name, "' must have 1 to 63 bytes, none of them NUL"}));
    }
  }

  [[nodiscard]] std::string value_sql(const Literal& value) const {
    if (value.sql.find('\0') != std::string::npos) throw MigrationError("a default cannot hold a NUL byte");
    if (value.form == Literal::Form::expression) return cat({"(", value.sql, ")"});
    if (value.form == Literal::Form::boolean && engine() == Engine::sqlite) return value.sql == "TRUE" ? "1" : "0";
    return value.sql;
  }

  [[nodiscard]] std::string column_sql(const ColumnSpec& column, bool may_generate = true) const {
    check_name(column.name);
    const ColumnOptions& options = column.options;
    const bool sqlite = engine() == Engine::sqlite;
    std::string type = type_sql(engine(), column);
    const Type stored = stored_type(engine(), type);
    const bool integer_key = options.primary_key && stored.kind == Kind::integer;
    const bool generated = integer_key && may_generate && !options.default_value.has_value();
    if (sqlite && integer_key) {
      type = "integer";  // Only this spelling makes the key the rowid.
    } else if (generated) {
      type = stored.bytes == 8 ? "bigserial" : (stored.bytes == 4 ? "serial" : "smallserial");
    }
    std::string sql = cat({quote(column.name), " ", type});
    if (!options.collation.empty()) sql += " COLLATE " + quote(options.collation);
    if (options.primary_key) sql += " PRIMARY KEY";
    if (sqlite && generated) sql += " AUTOINCREMENT";
    if (options.default_value.has_value()) sql += " DEFAULT " + value_sql(options.default_value);
    if (!options.as.empty()) sql += cat({" GENERATED ALWAYS AS (", options.as, ") STORED"});
    if (options.primary_key || !options.null.value_or(true)) sql += " NOT NULL";
    return sql;
  }

  [[nodiscard]] static std::string foreign_key_name(Name table, const ForeignKeySpec& key) {
    if (!key.options.name.empty()) return key.options.name;
    return fit_name(cat({"fk_", table, "_", join(key.options.column.list, "_")}));
  }

  [[nodiscard]] std::string foreign_key_sql(Name table, const ForeignKeySpec& key, Strings target = {}) const {
    const ForeignKeyOptions& options = key.options;
    check_name(foreign_key_name(table, key));
    if (!options.primary_key.list.empty()) target = options.primary_key.list;
    if (target.empty()) target = live(key.to_table).primary_key;
    return cat({"CONSTRAINT ", quote(foreign_key_name(table, key)), " FOREIGN KEY ", name_list(options.column.list),
                " REFERENCES ", quote(key.to_table), target.empty() ? "" : " " + name_list(target),
                action_sql(" ON DELETE ", options.on_delete), action_sql(" ON UPDATE ", options.on_update),
                options.deferred ? " DEFERRABLE INITIALLY DEFERRED" : ""});
  }

  [[nodiscard]] static std::string check_sql(const CheckSpec& check) {
    check_name(check.name);
    return cat({"CONSTRAINT ", quote(check.name), " CHECK (", check.expression, ")"});
  }

  [[nodiscard]] static std::string name_of(Name table, const IndexSpec& index) {
    if (index.options.name.empty() && index.columns.empty()) {
      throw MigrationError(cat({"an index of '", table, "' without columns needs a name"}));
    }
    return index.options.name.empty() ? index_name(table, index.columns) : index.options.name;
  }

  [[nodiscard]] std::string index_sql(Name table, const IndexSpec& index) const {
    const IndexOptions& options = index.options;
    const bool postgres = engine() == Engine::postgres;
    check_name(name_of(table, index));
    if (!postgres && !options.method.empty()) throw Unsupported("SQLite has no index method " + options.method);
    Strings keys;
    for (const std::string& column : index.columns) {
      keys.push_back(quote(column) + (has_word(options.descending.list, column) ? " DESC" : ""));
    }
    if (!options.expression.empty()) keys.push_back(cat({"(", options.expression, ")"}));
    return cat({options.unique ? "CREATE UNIQUE INDEX " : "CREATE INDEX ",
                postgres && options.concurrently ? "CONCURRENTLY " : "", options.if_not_exists ? "IF NOT EXISTS " : "",
                quote(name_of(table, index)), " ON ", quote(table),
                options.method.empty() ? "" : " USING " + quote(options.method), " (", join(keys), ")",
                options.where.empty() ? "" : " WHERE " + options.where});
  }

  /// The index with this name, or without one the only index on these columns. Null if there is none.
  [[nodiscard]] static const LiveIndex* find_index(const LiveTable& table, const IndexSpec& wanted) {
    for (const LiveIndex& index : table.indexes) {
      if (same_name(table.engine, index.name, name_of(table.name, wanted))) return &index;
    }
    const LiveIndex* found = nullptr;
    for (const LiveIndex& index : table.indexes) {
      if (!wanted.options.name.empty() || !same_words(index.columns, wanted.columns)) continue;
      if (found != nullptr) {
        throw MigrationError(cat({"both ", found->name, " and ", index.name, " are on those columns: give the name"}));
      }
      found = &index;
    }
    return found;
  }

  /// After a table or a column was renamed, renames the indexes that were named after it, as Rails does.
  void follow_rename(const LiveTable& before, Name table, std::string_view from = {}, std::string_view to = {}) {
    for (LiveIndex index : before.indexes) {
      if (index.name != index_name(before.name, index.columns)) continue;
      for (std::string& column : index.columns) {
        if (same_name(engine(), column, from)) column = to;
      }
      if (index.name != index_name(table, index.columns))
        rename_index(table, index.name, index_name(table, index.columns));
    }
  }

  void fill_nulls(Name table, Name column, const Literal& fill) {
    execute(cat({"UPDATE ", quote(table), " SET ", quote(column), " = ", value_sql(fill), " WHERE ", quote(column),
                 " IS NULL"}));
  }

  /// Refuses a change of type if any row meets `condition`.
  void refuse_altered_values(Name table, const ColumnSpec& column, std::string_view condition) {
    if (dry_run()) return;
    const std::string count = session().value(cat({"SELECT count(*) FROM ", quote(table), " WHERE ", condition}));
    if (count == "0") return;
    throw ConversionError(cat({table, ".", column.name, " has ", count, " value(s) that ", type_sql(engine(), column),
                               " cannot hold exactly: mend them first, or say how to convert them with `.cast`"}));
  }

 private:
  [[nodiscard]] static bool declares(const std::vector<ColumnSpec>& columns, std::string_view name) noexcept {
    for (const ColumnSpec& column : columns) {
      if (column.name == name) return true;
    }
    return false;
  }

  [[nodiscard]] static std::string action_sql(std::string_view event, std::string_view action) {
    if (action.empty()) return {};
    for (const std::string_view sql : {"CASCADE", "SET NULL", "RESTRICT", "SET DEFAULT"}) {
      if (action_name(sql) == action) return cat({event, sql});
    }
    throw MigrationError(cat({"'", action, "' is not one of cascade, nullify, restrict and set_default"}));
  }

  Session* session_;
  Printer printer_;
  bool skipped_code_ = false;
  bool repeating_ = false;
};

}  // namespace constrel::detail::ddl
