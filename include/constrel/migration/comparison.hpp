#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/migration/declared.hpp"
#include "constrel/migration/introspect.hpp"

namespace constrel {

/// One way in which the database is not what the tables declare.
struct SchemaDifference {
  std::string table{};
  std::string column{};   ///< Empty if it concerns no single column.
  std::string message{};  ///< A sentence that names both.
  /// True if the declared tables work all the same, as with a missing index or an optional column nobody declared.
  bool harmless = false;
};

namespace detail::ddl {

/// A difference and the migration calls that remove it.
struct Finding {
  enum class Phase : std::uint8_t { old_keys, columns, keys, foreign_keys, removals };
  SchemaDifference difference{};
  Phase phase = Phase::columns;
  std::string remedy{};  ///< Empty if only a person can write it.
  bool destructive = false;
};

enum class Fit : std::uint8_t { same, wider, usable, different };

/// How a declared type fits a column. `wider` holds all of the column's values, and `usable` at least some.
[[nodiscard]] inline Fit fit(Engine engine, const Type& declared, const Type& live) {
  const auto either = [](Kind kind, Kind a, Kind b) { return kind == a || kind == b; };
  const auto numeric = [&](Kind kind) { return either(kind, Kind::integer, Kind::real) || kind == Kind::decimal; };
  const bool textual = either(live.kind, Kind::text, Kind::json);
  const bool unbounded = live.kind == Kind::decimal && live.precision == 0;
  if (declared.kind == Kind::text && (textual || unbounded || live.kind == Kind::null)) return Fit::same;
  if ((declared.kind == Kind::json && textual) || (unbounded && numeric(declared.kind))) return Fit::same;
  if (engine == Engine::sqlite) {
    const bool stored_as_text =
        either(declared.kind, Kind::timestamp, Kind::date) || either(declared.kind, Kind::uuid, Kind::list);
    if (live.kind == Kind::null || (stored_as_text && textual)) return Fit::same;
    if (live.kind == Kind::uuid && either(declared.kind, Kind::text, Kind::blob)) return Fit::same;
    if (declared.kind == Kind::boolean && live.kind == Kind::integer) return Fit::same;
    if (declared.kind == live.kind && live.kind != Kind::decimal) return Fit::same;
  }
  if (declared.kind == Kind::text && live.kind == Kind::uuid) return Fit::usable;
  if (declared.kind != live.kind) return numeric(declared.kind) && numeric(live.kind) ? Fit::usable : Fit::different;
  if (declared.kind == Kind::list) return fit(engine, element_of(declared), element_of(live));
  if (declared.kind == Kind::decimal) {
    if (declared.precision == live.precision && declared.scale == live.scale) return Fit::same;
    const bool holds_all =
        declared.scale >= live.scale && declared.precision - declared.scale >= live.precision - live.scale;
    return holds_all ? Fit::wider : Fit::usable;
  }
  if (type_word(declared) == type_word(live)) return Fit::same;
  return declared.bytes > live.bytes ? Fit::wider : Fit::usable;
}

/// Compares one declared table with the database.
class Comparison {
 public:
  Comparison(Session& session, const Catalog& catalog, const DeclaredTable& declared, std::vector<Finding>& findings)
      : session_(&session),
        catalog_(&catalog),
        table_(declared),
        declared_(declared.description),
        name_(declared_->facts->name),
        live_(catalog.find(name_)),
        findings_(&findings) {}

  /// `peers` are all the tables under comparison.
  void run(const Strings& peers) {
    if (live_ == nullptr) return missing_table();
    if (!live_->problem.empty()) return add({name_, "", cat({name_, " cannot be read: ", live_->problem})});
    for (const ColumnDescription& column : declared_->columns) compare(column);
    if (live_->view || table_.implied) return;
    compare_keys();
    compare_checks();
    for (const ForeignKeyDescription& key : declared_->foreign_keys) compare(declared_key(key));
    for (const LiveColumn& column : live_->columns) undeclared(column);
    for (const LiveForeignKey& key : live_->foreign_keys) {
      if (has_word(peers, key.to_table)) undeclared(key);
    }
  }

 private:
  using Phase = Finding::Phase;

  void add(SchemaDifference difference, Phase phase = Phase::columns, std::string remedy = {},
           bool destructive = false) {
    if (!declared_->facts->schema.empty() || (live_ != nullptr && live_->view)) remedy.clear();
    findings_->push_back({std::move(difference), phase, std::move(remedy), destructive});
  }
  [[nodiscard]] SchemaDifference about(std::string_view column, std::string_view rest, bool harmless = false) const {
    return {name_, std::string(column), cat({name_, ".", column, " ", rest}), harmless};
  }
  [[nodiscard]] std::string call(std::string_view function, std::string_view arguments) const {
    return cat({"s.", function, "(", source::literal(name_), ", ", arguments, ");"});
  }
  [[nodiscard]] bool same(const Strings& a, const Strings& b) const {
    return live_->engine == Engine::sqlite ? same_words(a, b) : a == b;
  }
  [[nodiscard]] static std::string listed(const Strings& columns) { return cat({"(", join(columns), ")"}); }

  void missing_table() {
    std::string remedy = declared_->read_only ? "" : source::create_table(table_);
    add({name_, "", cat({name_, " is missing from the database"})}, Phase::columns, remedy);
    for (const ForeignKeyDescription& key : declared_->foreign_keys) {
      // A remedy without a difference of its own.
      if (!remedy.empty())
        add({}, Phase::foreign_keys, call("add_foreign_key", source::key_arguments(declared_key(key))));
    }
  }

  void compare(const ColumnDescription& column) {
    const std::string name(column.field->column);
    const std::string argument = source::literal(name);
    const LiveColumn* live = live_->column(name);
    if (live == nullptr) {
      return add(about(name, "is missing from the database"), Phase::columns,
                 call("add_column", cat({argument, ", ", source::literal(type_phrase(column.field->type)),
                                         source::column_options(column)})));
    }
    compare_type(column, *live);
    if (live_->view || table_.implied) return;
    if (column.nullable != live->null) {
      add(about(name, live->null ? "allows NULL in the database, but is not declared std::optional"
                                 : "is NOT NULL in the database, but is declared std::optional"),
          Phase::columns, call("change_column_null", argument + (column.nullable ? ", true" : ", false")));
    }
    if (live->computed && !column.traits.generated && !declared_->read_only) {
      add(about(name, "is computed by the database, but is not declared generated"));
    }
    if (const std::string value = source::default_of(column);
        !value.empty() && live->default_sql.empty() && !live->automatic) {
      add(about(name, "declares a default, but has none in the database"), Phase::columns,
          call("change_column_default", cat({argument, ", std::nullopt, ", value})));
    }
  }

  void compare_type(const ColumnDescription& column, const LiveColumn& live) {
    const Type& type = column.field->type;
    const Fit verdict = fit(live_->engine, type, live.type);
    // An `Id` has 64 bits whatever its column has, and the two ends of a foreign key share one type.
    bool key = column.traits.key;
    for (const LiveForeignKey& foreign : live_->foreign_keys) key = key || has_word(foreign.columns, live.name);
    for (const LiveTable& child : catalog_->tables) {
      for (const LiveForeignKey& foreign : child.foreign_keys) {
        key = key || (same_word(foreign.to_table, name_) && has_word(foreign.to_columns, live.name));
      }
    }
    if (verdict == Fit::same || (key && verdict == Fit::wider && type.kind == Kind::integer)) return;
    const bool lenient = type.kind == Kind::text || type.kind == Kind::real;
    if (lenient && holds_misfits(*session_, live_->name, live.name, live.type)) return;
    add(about(column.field->column,
              cat({"is ", live.type_sql, " in the database, but is declared as ", type_phrase(type)}),
              verdict == Fit::wider),
        Phase::columns,
        call("change_column", join_each({live.name, live.type_sql, type_phrase(type)}, source::literal)),
        verdict != Fit::wider);
  }

  void compare_keys() {
    const Strings key = strings(declared_->key);
    bool same_key = key.size() == live_->primary_key.size();
    for (const std::string& column : key) same_key = same_key && has_word(live_->primary_key, column);
    if (!same_key) {
      const auto phrase = [](const Strings& columns) {
        return columns.empty() ? "no primary key" : "the primary key " + listed(columns);
      };
      add({name_, "", cat({name_, " has ", phrase(live_->primary_key), " in the database, but declares ", phrase(key)}),
           key.empty() || live_->unique_on(key)},
          Phase::keys, call("change_primary_key", cat({source::names(live_->primary_key), ", ", source::names(key)})),
          key.empty());
    }
    for (const IndexDescription& index : declared_->indexes) {
      const Strings columns = strings(index.columns);
      if (live_->unique_on(columns)) continue;
      const LiveIndex* plain = nullptr;
      for (const LiveIndex& live : live_->indexes) plain = live.valid && same(live.columns, columns) ? &live : plain;
      if (plain != nullptr && !index.unique) continue;
      const bool in_the_way = plain != nullptr && !plain->partial;
      add({name_, columns.size() == 1 ? columns.front() : "",
           cat({name_, " has no ", index.unique ? "unique " : "", "index on ", listed(columns), " in the database"}),
           !index.unique},
          Phase::keys,
          (in_the_way ? call("remove_index",
                             source::names(columns) + source::options({".name = " + source::literal(plain->name)})) +
                            "\n"
                      : "") +
              call("add_index", source::index_arguments(index)));
    }
  }

  /// By name only, since each engine rewrites an expression.
  void compare_checks() {
    const std::vector<CheckSpec> checks = table_.checks(Sqlite::dialect);
    for (std::size_t i = 0; i < checks.size(); ++i) {
      if (has_word(live_->checks, checks[i].name)) continue;
      add({name_, "", cat({name_, " has no check constraint named ", checks[i].name, " in the database"}), true},
          Phase::keys, call("add_check_constraint", source::check_arguments(table_, i)));
    }
  }

  [[nodiscard]] bool same_link(const LiveForeignKey& live, const LiveForeignKey& declared) const {
    if (!same_name(live_->engine, live.to_table, declared.to_table) &&
        !live.to_table.ends_with("." + declared.to_table))
      return false;
    std::size_t pairs = 0;
    for (std::size_t i = 0; i < live.columns.size() && i < live.to_columns.size(); ++i) {
      for (std::size_t k = 0; k < declared.columns.size(); ++k) {
        pairs += same({live.columns[i], live.to_columns[i]}, {declared.columns[k], declared.to_columns[k]}) ? 1U : 0U;
      }
    }
    return pairs == live.columns.size() && pairs == declared.columns.size();
  }

  [[nodiscard]] static std::string behaviour(const LiveForeignKey& key) {
    const std::string text =
        cat({key.on_delete.empty() ? "" : ", on delete ", key.on_delete, key.on_update.empty() ? "" : ", on update ",
             key.on_update, key.deferred ? ", deferred" : ""});
    return text.empty() ? "plain" : text.substr(2);
  }
  [[nodiscard]] SchemaDifference about(const LiveForeignKey& key, std::string_view rest, bool harmless) const {
    return {name_, key.columns.size() == 1 ? key.columns.front() : "",
            cat({"the foreign key from ", name_, " ", listed(key.columns), " to ", key.to_table, " ",
                 listed(key.to_columns), " ", rest}),
            harmless};
  }

  void compare(const LiveForeignKey& declared) {
    const std::string remedy = call("add_foreign_key", source::key_arguments(declared));
    const LiveForeignKey* other = nullptr;
    for (const LiveForeignKey& live : live_->foreign_keys) {
      if (!same_link(live, declared)) continue;
      if (behaviour(live) == behaviour(declared)) return;
      other = &live;
    }
    if (other == nullptr)
      return add(about(declared, "is missing from the database", false), Phase::foreign_keys, remedy);
    add(about(declared, cat({"is ", behaviour(*other), " in the database, but is declared ", behaviour(declared)}),
              false),
        Phase::foreign_keys, cat({call("remove_foreign_key", source::key_arguments(*other)), "\n", remedy}));
  }

  void undeclared(const LiveColumn& live) {
    for (const ColumnDescription& column : declared_->columns) {
      if (same_name(live_->engine, column.field->column, live.name)) return;
    }
    const bool harmless =
        live.null || live.automatic || live.computed || !live.default_sql.empty() || declared_->read_only;
    add(about(live.name,
              harmless ? "is in the database, but is not declared"
                       : "is required in the database, but is not declared, so every insert would fail",
              harmless),
        Phase::removals,
        call(
            "remove_column",
            join_each({live.name, live.type_sql.empty() ? "binary" : live.type_sql}, source::literal) +
                source::options({live.null ? "" : ".null = false",
                                 live.default_sql.empty() ? "" : ".default_value = " + source::sql(live.default_sql)})),
        true);
  }

  void undeclared(const LiveForeignKey& live) {
    for (const ForeignKeyDescription& key : declared_->foreign_keys) {
      if (same_link(live, declared_key(key))) return;
    }
    if (!declarable(*catalog_, *live_, live)) return;
    for (const std::string& column : live.columns) {
      if (holds_misfits(*session_, live_->name, column, live_->column(column)->type)) return;
    }
    add(about(live, "is in the database, but no belongs_to declares it", true), Phase::old_keys,
        call("remove_foreign_key", source::key_arguments(live)), true);
  }

  Session* session_;
  const Catalog* catalog_;
  DeclaredTable table_;
  const TableDescription* declared_;
  std::string name_;
  const LiveTable* live_;
  std::vector<Finding>* findings_;
};

[[nodiscard]] inline std::vector<Finding> compare_schema(const std::shared_ptr<Backend>& backend,
                                                         const Declarations& given) {
  const Declarations tables = distinct_tables(given);
  Strings names;
  for (const DeclaredTable& table : tables) names.emplace_back(table.description->facts->name);
  std::map<std::string, Catalog> catalogs;
  std::vector<Finding> findings;
  for (const DeclaredTable& declared : tables) {
    const TableDescription* table = declared.description;
    Session session(backend->home(table->facts->database));
    const auto [place, added] = catalogs.try_emplace(cat({table->facts->database, "\n", table->facts->schema}));
    if (added) place->second = read_schema(session, std::string(table->facts->schema));
    Comparison(session, place->second, declared, findings).run(names);
  }
  return findings;
}

}  // namespace detail::ddl
}  // namespace constrel
