#pragma once

#include <string>
#include <string_view>

#include "constrel/migration/sql_editor.hpp"

namespace constrel::detail::ddl {

/// In a dry run the tables of earlier steps may not exist, so each look-up falls back on the conventional name.
class PostgresEditor final : public SqlEditor {
 public:
  using SqlEditor::SqlEditor;

  void drop_table(Name table, bool if_exists) override {
    const Strings functions = trigger_functions(table, "");
    execute(cat({"DROP TABLE ", if_exists ? "IF EXISTS " : "", quote(table)}));
    for (const std::string& function : functions) execute("DROP FUNCTION " + function);
  }

  void rename_table(Name from, Name to) override {
    check_name(to);
    const LiveTable before = live(from);
    const std::string key = primary_key_name(from);
    const std::string column = before.primary_key.size() == 1 ? before.primary_key.front() : "";
    const std::string sequence = cat({from, "_", column, "_seq"});
    const bool owns_sequence = !column.empty() && session().value(
                                                      "SELECT pg_get_serial_sequence(quote_ident($1), $2)::regclass = "
                                                      "to_regclass(quote_ident($3))",
                                                      {from, column, sequence}) == "1";
    alter(from, "RENAME TO " + quote(to));
    if (key == from + "_pkey") rename_index(to, key, fit_name(to + "_pkey"));
    if (owns_sequence) {
      execute(
          cat({"ALTER SEQUENCE ", quote(sequence), " RENAME TO ", quote(fit_name(cat({to, "_", column, "_seq"})))}));
    }
    follow_rename(before, to);
  }

  void set_primary_key(Name table, const Strings& columns) override {
    if (const std::string key = primary_key_name(table); !key.empty()) alter(table, "DROP CONSTRAINT " + quote(key));
    if (!columns.empty()) alter(table, "ADD PRIMARY KEY " + name_list(columns));
  }

  void add_column(Name table, const ColumnSpec& column) override {
    alter(table, cat({"ADD COLUMN ", column.options.if_not_exists ? "IF NOT EXISTS " : "", column_sql(column)}));
  }

  void remove_column(Name table, Name column) override { alter(table, "DROP COLUMN " + quote(column)); }

  void rename_column(Name table, Name from, Name to) override {
    check_name(to);
    const LiveTable before = live(table);
    alter(table, cat({"RENAME COLUMN ", quote(from), " TO ", quote(to)}));
    follow_rename(before, table, from, to);
  }

  void change_column(Name table, const ColumnSpec& column) override {
    const ColumnOptions& options = column.options;
    const std::string name = quote(column.name);
    const std::string type = type_sql(engine(), column);
    const LiveTable before = live(table);
    const LiveColumn old = before.column(column.name) != nullptr ? *before.column(column.name) : LiveColumn{};
    const Type target = stored_type(engine(), type);
    // An explicit cast to a string type cuts long values, where the implicit one refuses them.
    const bool to_text = target.kind == Kind::text || target.element == Kind::text;
    const std::string conversion = options.cast.empty() && !to_text ? cat({name, "::", type}) : options.cast;
    if (const std::string altered = altered_by_cast(old, type); options.cast.empty() && !altered.empty()) {
      refuse_altered_values(table, column, altered);
    }
    // USING does not apply to the default.
    const bool recast = !old.default_sql.empty() && !old.automatic &&
                        (!old.labels.empty() || (!to_text && old.type.kind != target.kind));
    // A label loses its cast, which would tie the column to the enum that it no longer has.
    std::string value = old.default_sql;
    for (const std::string& label : old.labels) {
      const std::string_view bare = std::string_view(old.default_sql).substr(old.default_sql.starts_with('(') ? 1 : 0);
      if (bare.starts_with(quote_text(label) + "::")) value = quote_text(label);
    }
    if (recast) set_default(table, column.name, {});
    alter(table, cat({"ALTER COLUMN ", name, " TYPE ", type,
                      options.collation.empty() ? kept_collation(table, column.name, to_text)
                                                : " COLLATE " + quote(options.collation),
                      conversion.empty() ? "" : " USING " + conversion}));
    // A key that was widened would still run out where its sequence does.
    if (old.automatic && !old.default_sql.empty() && target.kind == Kind::integer) {
      const std::string sequence =
          session().value("SELECT pg_get_serial_sequence(quote_ident($1), $2)", {table, column.name});
      if (!sequence.empty()) execute(cat({"ALTER SEQUENCE ", sequence, " AS ", type}));
    }
    if (options.default_value.form != Literal::Form::unspecified) {
      set_default(table, column.name, options.default_value);
    } else if (recast) {
      alter(table, cat({"ALTER COLUMN ", name, " SET DEFAULT (", value, ")::", type}));
    }
    if (options.null) set_null(table, column.name, *options.null, {});
  }

  void set_default(Name table, Name column, const Literal& value) override {
    alter(table, cat({"ALTER COLUMN ", quote(column),
                      value.has_value() ? " SET DEFAULT " + value_sql(value) : " DROP DEFAULT"}));
  }

  void set_null(Name table, Name column, bool null, const Literal& fill) override {
    if (!null && fill.has_value()) fill_nulls(table, column, fill);
    alter(table, cat({"ALTER COLUMN ", quote(column), null ? " DROP NOT NULL" : " SET NOT NULL"}));
  }

  void add_index(Name table, const IndexSpec& index) override {
    if (!index.options.concurrently) return execute(index_sql(table, index));
    const std::string name = name_of(table, index);
    if (drop_if_invalid(table, name) && repeating()) return;
    try {
      execute(index_sql(table, index));
    } catch (const StatementInvalid&) {
      drop_if_invalid(table, name);
      throw;
    }
  }

  void remove_index(Name table, const IndexSpec& index) override {
    const LiveTable now = live(table);
    const LiveIndex* found = find_index(now, index);
    if (found == nullptr && repeating()) return;
    if (found == nullptr && !dry_run()) throw MigrationError(cat({table, " has no index ", name_of(table, index)}));
    if (found != nullptr && found->constraint) return alter(table, "DROP CONSTRAINT " + quote(found->name));
    execute(cat({"DROP INDEX ", index.options.concurrently ? "CONCURRENTLY " : "",
                 quote(found != nullptr ? found->name : name_of(table, index))}));
  }

  void rename_index(Name /*table*/, Name from, Name to) override {
    check_name(to);
    execute(cat({"ALTER INDEX ", quote(from), " RENAME TO ", quote(to)}));
  }

  void add_foreign_key(Name table, const ForeignKeySpec& key) override {
    alter(table, "ADD " + foreign_key_sql(table, key));
  }

  void remove_foreign_key(Name table, const ForeignKeySpec& key) override {
    std::string name = key.options.name;
    for (const LiveForeignKey& found : live(table).foreign_keys) {
      if (name.empty() && found.to_table == key.to_table && found.columns == key.options.column.list) name = found.name;
    }
    if (name.empty() && !dry_run()) {
      throw MigrationError(
          cat({table, " has no foreign key from ", join(key.options.column.list), " to ", key.to_table}));
    }
    alter(table, "DROP CONSTRAINT " + quote(name.empty() ? foreign_key_name(table, key) : name));
  }

  void add_check(Name table, const CheckSpec& check) override { alter(table, "ADD " + check_sql(check)); }
  void remove_check(Name table, Name name) override { alter(table, "DROP CONSTRAINT " + quote(name)); }

  void create_trigger(Name table, Name name, const TriggerOptions& options) override {
    check_name(name + "_fn");
    // The condition goes in the function because a trigger's own WHEN takes no subquery.
    std::string body = terminated(options.body, engine());
    if (!options.raise.empty()) {
      body += cat({"RAISE EXCEPTION USING ERRCODE = 'check_violation', MESSAGE = ", quote_text(options.raise), ";"});
    }
    if (!options.when.empty()) body = cat({"IF (", options.when, ") THEN\n    ", body, "\n  END IF;"});
    std::string mark = "$body$";
    while (has_text(body, mark)) mark.insert(1, "_");
    const std::string function = quote(name + "_fn") + "()";
    execute(cat({"CREATE FUNCTION ", function, " RETURNS trigger LANGUAGE plpgsql AS ", mark, "\nBEGIN\n  ", body,
                 "\n  RETURN CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END;\nEND ", mark}));
    execute(cat({"CREATE TRIGGER ", quote(name), " ", options.on, " ON ", quote(table),
                 " FOR EACH ROW EXECUTE FUNCTION ", function}));
  }

  void drop_trigger(Name table, Name name) override {
    const Strings functions = trigger_functions(table, name);
    execute(cat({"DROP TRIGGER ", quote(name), " ON ", quote(table)}));
    for (const std::string& function : functions) execute("DROP FUNCTION " + function);
  }

 private:
  /// The condition on a value that PostgreSQL would change without a word as it takes the type; or empty.
  [[nodiscard]] std::string altered_by_cast(const LiveColumn& old, const std::string& type) {
    const std::string name = quote(old.name);
    const std::string cast = cat({name, "::", type});
    const Type target = stored_type(engine(), type);
    if (target.kind == Kind::text || target.element == Kind::text) return {};
    const bool time_of_day = target.kind == Kind::null && same_word(type.substr(0, 4), "time");
    if (time_of_day && old.type.kind == Kind::timestamp) return name + " IS NOT NULL";
    if (may_round(old.type, target)) return cat({cast, "::", old.type_sql, " <> ", name});
    if (old.type.kind != Kind::text) return {};
    switch (target.kind) {
      case Kind::decimal: return cat({cast, " <> ", name, "::numeric"});
      case Kind::real: return cat({cast, "::text::numeric <> ", name, "::numeric"});
      case Kind::date: return cat({cast, " <> ", name, "::timestamp"});
      case Kind::timestamp: return cat({cast, "::timestamptz <> ", name, "::timestamptz"});
      case Kind::blob: return cat({cast, " <> convert_to(", name, "::text, 'UTF8')"});
      default: return {};
    }
  }

  /// Whether the cast can succeed and still give another value.
  [[nodiscard]] static bool may_round(const Type& from, const Type& to) noexcept {
    const auto family = [](const Type& type) {
      const Kind kind = type.kind == Kind::list ? type.element : type.kind;
      if (kind == Kind::integer || kind == Kind::real || kind == Kind::decimal || kind == Kind::boolean) return 1;
      return kind == Kind::timestamp || kind == Kind::date ? 2 : 0;
    };
    return family(from) != 0 && family(from) == family(to) && (from.kind != Kind::integer || to.kind != Kind::integer);
  }

  /// A change of type would reset it.
  [[nodiscard]] std::string kept_collation(Name table, Name column, bool to_text) const {
    if (!to_text) return {};
    return session().value(R"(SELECT ' COLLATE ' || attcollation::regcollation::text
      FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
      WHERE attrelid = to_regclass(quote_ident($1)) AND attname::text = $2 AND attcollation <> typcollation)",
                           {table, column});
  }

  [[nodiscard]] std::string primary_key_name(Name table) const {
    return session().value(
        "SELECT conname::text FROM pg_constraint WHERE contype = 'p' AND conrelid = to_regclass(quote_ident($1))",
        {table});
  }

  /// The functions that `create_trigger` made for one trigger of a table, or for all.
  [[nodiscard]] Strings trigger_functions(Name table, Name trigger) const {
    return session().values(R"(SELECT tgfoid::regprocedure::text FROM pg_trigger t JOIN pg_proc p ON p.oid = tgfoid
      WHERE tgrelid = to_regclass(quote_ident($1)) AND $2 IN ('', tgname::text) AND proname::text = tgname || '_fn'
        AND NOT EXISTS (SELECT FROM pg_trigger o WHERE o.tgfoid = t.tgfoid AND o.oid <> t.oid))",
                            {table, trigger});
  }

  /// An interrupted concurrent build leaves an index that slows writes and serves no read. True if a sound one exists.
  bool drop_if_invalid(Name table, Name name) {
    for (const LiveIndex& index : live(table).indexes) {
      if (index.name != name) continue;
      if (!index.valid) execute("DROP INDEX CONCURRENTLY " + quote(name));
      return index.valid;
    }
    return false;
  }
};

}  // namespace constrel::detail::ddl
