#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/migration/sql_editor.hpp"
#include "constrel/migration/sqlite_rebuild.hpp"

namespace constrel::detail::ddl {

/// Uses ALTER TABLE where SQLite has it, and otherwise rebuilds the table from its edited text.
class SqliteEditor final : public SqlEditor {
 public:
  using SqlEditor::SqlEditor;

  void drop_table(Name table, bool if_exists) override {
    execute(cat({"DROP TABLE ", if_exists ? "IF EXISTS " : "", quote(table)}));
  }

  void rename_table(Name from, Name to) override {
    check_name(to);
    const LiveTable before = live(from);
    // SQLite takes a name that differs only in case for one that is in use.
    const std::string detour = same_word(from, to) ? "constrel_rename_" + digest(from) : from;
    if (detour != from) alter(from, "RENAME TO " + quote(detour));
    alter(detour, "RENAME TO " + quote(to));
    follow_rename(before, to);
  }

  void set_primary_key(Name table, const Strings& columns) override {
    edit(table, [&](TableText& text) {
      for (Element& element : text.elements) element.remove(Rule::primary_key);
      for (const std::string& name : columns) require(column_of(text, table, name));
      if (!columns.empty()) append(text, "PRIMARY KEY " + name_list(columns));
    });
  }

  void add_column(Name table, const ColumnSpec& column) override {
    const ColumnOptions& options = column.options;
    if (options.if_not_exists && live(table).column(column.name) != nullptr) return;
    const bool simple = !options.primary_key && options.as.empty() &&
                        options.default_value.form != Literal::Form::expression &&
                        (options.null.value_or(true) || options.default_value.has_value());
    if (simple) return alter(table, "ADD COLUMN " + column_sql(column));
    edit(table, [&](TableText& text) {
      auto after_columns = text.elements.begin();
      while (after_columns != text.elements.end() && after_columns->is_column) ++after_columns;
      text.elements.insert(after_columns, parse_element(column_sql(column)));
    });
  }

  /// As on PostgreSQL, the indexes and constraints that involve the column go with it.
  void remove_column(Name table, Name column) override {
    for (const Strings& row : session().query(
             "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = $1 COLLATE NOCASE", {table})) {
      if (has_word(names_in_index(row[1]), column)) execute("DROP INDEX " + quote(row[0]));
    }
    edit(table, [&](TableText& text) {
      const Element& doomed = column_of(text, table, column);
      for (Element& element : text.elements) {
        std::erase_if(element.clauses, [&](const Clause& clause) {
          if (&element == &doomed) return clause.rule == Rule::primary_key || clause.rule == Rule::unique;
          return clause.rule != Rule::computed && has_word(clause.columns, column);
        });
      }
    });
    // SQLite's own statement knows whether a view, a trigger or a computed column needs it.
    alter(table, "DROP COLUMN " + quote(column));
  }

  void rename_column(Name table, Name from, Name to) override {
    check_name(to);
    const LiveTable before = live(table);
    alter(table, cat({"RENAME COLUMN ", quote(from), " TO ", quote(to)}));
    follow_rename(before, table, from, to);
  }

  void change_column(Name table, const ColumnSpec& column) override {
    const ColumnOptions& options = column.options;
    const std::string type = type_sql(engine(), column);
    const LiveTable before = live(table);
    const LiveColumn* old = before.column(column.name);
    const Type target = stored_type(engine(), type);
    const std::string name = quote(column.name);
    // SQLite writes a real as text with only 15 digits.
    std::string unfit = target.kind == Kind::text
                            ? cat({"typeof(", name, ") = 'real' AND CAST(CAST(", name, " AS TEXT) AS REAL) <> ", name})
                            : sqlite_misfits(column.name, target);
    // A type such as `time` is read as text, but SQLite stores whatever looks like a number in it as one.
    if ((target.kind == Kind::text || target.kind == Kind::null) && has_numeric_affinity(type)) {
      unfit = cat({"typeof(", name, ") = 'text' AND +", name, " = CAST(", name, " AS NUMERIC) AND CAST(CAST(", name,
                   " AS NUMERIC) AS TEXT) <> ", name});
    }
    if (old != nullptr && options.cast.empty() && !unfit.empty()) refuse_altered_values(table, column, unfit);
    const auto change = [&](TableText& text) {
      Element& element = column_of(text, table, column.name);
      // Only the spelling INTEGER makes a key the rowid.
      if (old == nullptr || !old->automatic || target.kind != Kind::integer) {
        element.type_text = " " + type;
      }
      if (!options.collation.empty()) replace(element, Rule::collate, "COLLATE " + quote(options.collation));
      if (options.default_value.form != Literal::Form::unspecified) give_default(element, options.default_value);
      if (options.null) *options.null ? element.remove(Rule::not_null) : require(element);
    };
    edit(table, change, {column.name, options.cast});
  }

  void set_default(Name table, Name column, const Literal& value) override {
    edit(table, [&](TableText& text) { give_default(column_of(text, table, column), value); });
  }

  void set_null(Name table, Name column, bool null, const Literal& fill) override {
    if (!null && fill.has_value()) fill_nulls(table, column, fill);
    edit(table, [&](TableText& text) {
      Element& element = column_of(text, table, column);
      null ? element.remove(Rule::not_null) : require(element);
    });
  }

  void add_index(Name table, const IndexSpec& index) override {
    need_columns(table, index.columns);
    execute(index_sql(table, index));
  }

  void remove_index(Name table, const IndexSpec& index) override {
    const LiveTable now = live(table);
    const LiveIndex* found = find_index(now, index);
    if (found != nullptr && !found->constraint) return execute("DROP INDEX " + quote(found->name));
    remove_clause(table, Rule::unique, "index " + name_of(table, index), [&](const Clause& clause) {
      return found != nullptr ? same_words(clause.columns, found->columns)
                              : same_word(clause.name, name_of(table, index));
    });
  }

  void rename_index(Name table, Name from, Name to) override {
    check_name(to);
    const std::string sql = session().value(
        "SELECT sql FROM sqlite_master WHERE type = 'index' AND name = $1 COLLATE NOCASE AND tbl_name = $2 COLLATE "
        "NOCASE",
        {from, table});
    if (sql.empty()) throw MigrationError(cat({table, " has no index ", from}));
    execute("DROP INDEX " + quote(from));
    execute(renamed_index(sql, to));
  }

  void add_foreign_key(Name table, const ForeignKeySpec& key) override {
    edit(table, [&](TableText& text) { append(text, foreign_key_sql(table, key)); });
  }

  void remove_foreign_key(Name table, const ForeignKeySpec& key) override {
    const ForeignKeyOptions& options = key.options;
    remove_clause(table, Rule::foreign_key, cat({"foreign key from ", join(options.column.list), " to ", key.to_table}),
                  [&](const Clause& clause) {
                    if (!options.name.empty()) return same_word(clause.name, options.name);
                    return same_word(clause.to_table, key.to_table) && same_words(clause.columns, options.column.list);
                  });
  }

  void add_check(Name table, const CheckSpec& check) override {
    edit(table, [&](TableText& text) { append(text, check_sql(check)); });
  }

  void remove_check(Name table, Name name) override {
    remove_clause(table, Rule::check, "check constraint " + name,
                  [&](const Clause& clause) { return same_word(clause.name, name); });
  }

  /// A SQLite trigger has one event, so `INSERT OR UPDATE` makes `NAME_insert` and `NAME_update`.
  void create_trigger(Name table, Name name, const TriggerOptions& options) override {
    check_name(name + "_fn");
    std::string body = terminated(options.body, engine());
    if (!options.raise.empty()) body += cat({"SELECT RAISE(ABORT, ", quote_text(options.raise), ");"});
    const std::vector<Token> tokens = tokenize(options.on);
    const std::size_t first = !tokens.empty() && tokens.front().is("INSTEAD") ? 2 : 1;
    if (tokens.size() <= first || !tokens.front().is_any({"BEFORE", "AFTER", "INSTEAD"})) {
      throw MigrationError(cat({"'", options.on, "' is not a trigger's timing and events, such as BEFORE INSERT"}));
    }
    const std::string_view on = options.on;
    for (std::size_t begin = first, end = first; begin < tokens.size(); begin = ++end) {
      while (end + 1 < tokens.size() && !tokens[end + 1].is("OR")) ++end;
      const std::string_view event = on.substr(tokens[begin].begin, tokens[end].end() - tokens[begin].begin);
      const bool alone = ++end == tokens.size() && begin == first;
      execute(cat({"CREATE TRIGGER ", quote(alone ? name : cat({name, "_", lower(tokens[begin].text)})), " ",
                   on.substr(0, tokens[first].begin), event, " ON ", quote(table), " FOR EACH ROW",
                   options.when.empty() ? "" : cat({"\nWHEN (", options.when, ")"}), "\nBEGIN\n  ", body, "\nEND"}));
    }
  }

  void drop_trigger(Name table, Name name) override {
    Strings found = session().values(R"(SELECT name FROM sqlite_master WHERE type = 'trigger'
      AND tbl_name = $1 COLLATE NOCASE AND name COLLATE NOCASE IN ($2, $2 || '_insert', $2 || '_update', $2 || '_delete'))",
                                     {table, name});
    if (found.empty()) throw MigrationError(cat({table, " has no trigger ", name}));
    if (has_word(found, name)) found = {name};
    for (const std::string& trigger : found) execute("DROP TRIGGER " + quote(trigger));
  }

 private:
  [[nodiscard]] static bool has_numeric_affinity(std::string_view type) {
    for (std::size_t at = 0; at < type.size(); ++at) {
      for (const std::string_view word : {"CHAR", "CLOB", "TEXT", "BLOB"}) {
        if (same_word(type.substr(at, word.size()), word)) return false;
      }
    }
    return !type.empty();
  }

  using Rule = Clause::Rule;

  void edit(Name table, const std::function<void(TableText&)>& change, const Conversion& conversion = {}) {
    const Rows found = session().query(
        "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name = $1 COLLATE NOCASE", {table});
    if (found.empty()) throw MigrationError("there is no table " + table);
    const TableText stored = parse_table(found[0][1]);
    const TableText before = with_standard_strings(stored, stored.names());
    TableText after = before;
    change(after);
    if (after.sql() == before.sql() && conversion.sql.empty()) return;
    for (const std::string& sql : rebuild_statements(session(), found[0][0], before, after, conversion)) execute(sql);
  }

  void remove_clause(Name table, Rule rule, std::string_view what, const std::function<bool(const Clause&)>& matches) {
    edit(table, [&](TableText& text) {
      for (Element& element : text.elements) {
        for (auto clause = element.clauses.begin(); clause != element.clauses.end(); ++clause) {
          if (clause->rule != rule || !matches(*clause)) continue;
          element.clauses.erase(clause);
          return;
        }
      }
      throw MigrationError(cat({table, " has no ", what}));
    });
  }

  /// SQLite would take the quoted name of a missing column for a string, and index that.
  void need_columns(Name table, const Strings& columns) const {
    const LiveTable now = live(table);
    if (now.name.empty()) throw MigrationError("there is no table " + table);
    for (const std::string& column : columns) {
      if (now.column(column) == nullptr) throw MigrationError(cat({table, " has no column ", column}));
    }
  }

  [[nodiscard]] static Element& column_of(TableText& text, Name table, Name column) {
    Element* found = text.column(column);
    if (found == nullptr) throw MigrationError(cat({table, " has no column ", column}));
    return *found;
  }

  /// SQLite itself lets two constraints share a name.
  static void append(TableText& text, std::string_view constraint) {
    Element element = parse_element(constraint);
    for (const Element& other : text.elements) {
      for (const Clause& clause : other.clauses) {
        if (clause.name.empty() || !same_word(clause.name, element.clauses.front().name)) continue;
        throw MigrationError(cat({"the constraint ", clause.name, " exists already"}));
      }
    }
    text.elements.push_back(std::move(element));
  }

  static void replace(Element& column, Rule rule, std::string_view sql) {
    for (Clause& clause : column.clauses) {
      if (clause.rule != rule) continue;
      clause.text = cat({" ", sql});
      return;
    }
    column.add(rule, sql);
  }

  static void require(Element& column) {
    column.remove(Rule::null);
    if (!column.has(Rule::not_null)) column.add(Rule::not_null, "NOT NULL");
  }

  void give_default(Element& column, const Literal& value) const {
    value.has_value() ? replace(column, Rule::value, "DEFAULT " + value_sql(value)) : column.remove(Rule::value);
  }
};

}  // namespace constrel::detail::ddl
