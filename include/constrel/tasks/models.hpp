#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/schema/members.hpp"
#include "constrel/tasks/model_source.hpp"
#include "constrel/tasks/survey.hpp"

namespace constrel::detail::tasks {

/// Writes the header of `generate models`.
class ModelWriter {
  using LiveTable = ddl::LiveTable;
  using LiveColumn = ddl::LiveColumn;

 public:
  /// `database` is the tables' `stored_in` name, or empty.
  ModelWriter(ddl::Session& session, std::string space, const std::string& database)
      : session_(&session), catalog_(survey(session, true)), space_(std::move(space)) {
    std::erase_if(catalog_.tables, [&](const LiveTable& table) {
      if (table.columns.empty()) left_out(table.name, table.problem.empty() ? "it has no columns" : table.problem);
      return table.columns.empty();
    });
    for (LiveTable& table : catalog_.tables) {
      narrow(table);
      models_.push_back({.table = table.name, .names = TableNames(table.name, scope_)});
      if (!database.empty()) models_.back().options = {cat({"stored_in<", ddl::source::literal(database), ">"})};
    }
    for (const LiveTable& table : catalog_.tables) find_links(table);
    for (const LiveTable& table : catalog_.tables) add_columns(table);
    for (const LiveTable& table : catalog_.tables) add_indexes(table);
    for (const Link& link : links_) add_belongs_to(link);
    for (const Link& link : links_) add_inverse(link);
  }

  [[nodiscard]] std::string source() const {
    std::string forward;
    std::string rows;
    std::string tables;
    std::string calls;
    for (const Model& model : models_) {
      forward += cat({"struct ", model.names.row, ";\nstruct ", model.names.type, ";\n"});
      rows += "\n" + row_source(model);
      tables += "\n" + table_source(model);
      calls += cat({"  f(::", space_, "::", model.names.object, ");\n"});
    }
    const std::string open = cat({"\nnamespace ", space_, " {\n\n"});
    const std::string close = cat({"\n}  // namespace ", space_, "\n"});
    return cat({"// Written by `generate models`. It is yours to edit.\n", notes_, model_includes,
                enum_types_.empty() ? "" : cat({open, enum_types_, close, "\n", enum_codecs_}), open, forward, rows,
                tables, "\n/// Calls `f(table)` for each table and view.\ntemplate <class F>\n",
                "constexpr void for_each_table([[maybe_unused]] F&& f) {\n", calls, "}\n", close});
  }

 private:
  /// A foreign key that can be declared.
  struct Link {
    const LiveTable* child;
    const LiveTable* parent;
    const ddl::LiveForeignKey* key;
  };
  struct Enumeration {
    Strings labels;
    std::string name;
    Strings enumerators;
  };

  void left_out(std::string_view what, std::string_view why) {
    notes_ += cat({"// Left out: ", ddl::source::remark(cat({what, ", as ", why})), ".\n"});
  }
  [[nodiscard]] static std::string too_many() {
    return cat({"a table has at most ", std::to_string(max_members), " members"});
  }

  [[nodiscard]] Model& model_of(const LiveTable& table) {
    return models_[static_cast<std::size_t>(&table - catalog_.tables.data())];
  }
  [[nodiscard]] const std::string& member_of(const LiveTable& table, std::string_view column) {
    return model_of(table).columns[static_cast<std::size_t>(table.column(column) - table.columns.data())].member;
  }
  [[nodiscard]] std::string pointers(const LiveTable& table, Strings columns) {
    for (std::string& column : columns) column = model_of(table).pointer(member_of(table, column));
    return ddl::join(columns);
  }

  /// Drops the last columns of a table that is too wide, but never its key.
  void narrow(LiveTable& table) {
    Strings dropped;
    for (std::size_t i = table.columns.size(); i-- > 0 && table.columns.size() > max_members;) {
      if (ddl::has_word(table.primary_key, table.columns[i].name)) continue;
      dropped.insert(dropped.begin(), table.columns[i].name);
      table.columns.erase(table.columns.begin() + static_cast<std::ptrdiff_t>(i));
    }
    if (!dropped.empty()) left_out(cat({table.name, " (", ddl::join(dropped), ")"}), too_many());
  }

  void declare(const LiveTable& table, std::string_view type, const std::string& name) {
    Model& model = model_of(table);
    if (model.columns.size() + model.declarations.size() == max_members) {
      return left_out(cat({table.name, ".", name}), too_many());
    }
    model.declarations.push_back(cat({type, " ", model.members.claim(name), ";"}));
  }

  void find_links(const LiveTable& table) {
    for (const ddl::LiveForeignKey& key : table.foreign_keys) {
      const LiveTable* parent = catalog_.find(key.to_table);
      // The index that makes a target unique needs a member too.
      const bool room = parent != nullptr && (parent->columns.size() + parent->indexes.size() <= max_members ||
                                              key.to_columns.size() == 1 || key.to_columns == parent->primary_key);
      if (room && ddl::declarable(catalog_, table, key)) {
        links_.push_back({&table, parent, &key});
      } else if (key.name != implied_key) {
        left_out(cat({"the foreign key from ", table.name, " (", ddl::join(key.columns), ") to ", key.to_table}),
                 "it does not lead to a unique key of the same type in this header");
      }
    }
  }

  /// The table whose `Id` a column holds: that of all its parents, or its own if it is a lone key. Null for neither.
  // NOLINTNEXTLINE(misc-no-recursion)
  [[nodiscard]] const LiveTable* id_owner(const LiveTable& table, const LiveColumn& column,
                                          std::vector<const LiveColumn*> path = {}) const {
    if (std::ranges::find(path, &column) != path.end()) return nullptr;
    path.push_back(&column);
    std::vector<const LiveTable*> owners;
    for (const Link& link : links_) {
      for (std::size_t i = 0; link.child == &table && i < link.key->columns.size(); ++i) {
        const LiveColumn* target = link.parent->column(link.key->to_columns[i]);
        if (table.column(link.key->columns[i]) != &column || target == &column) continue;
        owners.push_back(id_owner(*link.parent, *target, path));
      }
    }
    if (owners.empty()) return table.primary_key == Strings{column.name} ? &table : nullptr;
    return std::ranges::count(owners, owners.front()) == std::ssize(owners) ? owners.front() : nullptr;
  }

  [[nodiscard]] bool is_linked(const LiveTable& table, const LiveColumn& column) const {
    return std::ranges::any_of(links_, [&](const Link& link) {
      return (link.child == &table && ddl::has_word(link.key->columns, column.name)) ||
             (link.parent == &table && ddl::has_word(link.key->to_columns, column.name));
    });
  }

  [[nodiscard]] std::string enum_type(const LiveColumn& column) {
    for (const Enumeration& known : enums_) {
      if (known.labels == column.labels) return known.name;
    }
    const std::string plain =
        camel_case(snake_case(column.type_sql.substr(column.type_sql.rfind('.') + 1), "enum"), "Enum");
    const std::string name = scope_.claim(scope_.is_free(plain) ? plain : plain + "Enum");
    NameSet inside;
    Strings enumerators;
    for (const std::string& label : column.labels) enumerators.push_back(inside.claim(snake_case(label, "value")));
    const std::string full = cat({space_, "::", name});
    enum_types_ += cat({"enum class ", name, " { ", ddl::join(enumerators), " };\n"});
    enum_codecs_ += cat({"template <>\nstruct constrel::Codec<::", full, "> : constrel::EnumText<::", full, ", ",
                         ddl::join_each(column.labels, ddl::source::literal), "> {};\n"});
    return enums_.emplace_back(Enumeration{column.labels, name, enumerators}).name;
  }

  /// PostgreSQL's types do not say, so the first rows must.
  [[nodiscard]] bool has_null_elements(const LiveTable& table, const LiveColumn& column) const {
    try {
      return !session_
                  ->value(cat({"SELECT 1 FROM (SELECT ", ddl::quote(column.name), " AS list FROM ",
                               ddl::quote(table.name), " LIMIT 100000) s WHERE num_nulls(VARIADIC list) > 0 LIMIT 1"}))
                  .empty();
    } catch (const StatementInvalid&) {
      return true;  // The rows cannot be read now, so they may hold anything.
    }
  }

  [[nodiscard]] std::string type_of(const LiveTable& table, const LiveColumn& column) {
    Type type = ddl::element_of(column.type);
    const bool numeric = type.kind == Kind::integer || type.kind == Kind::real;
    const LiveTable* owner = id_owner(table, column);
    if (numeric && (owner != nullptr || is_linked(table, column))) type.bytes = 8;
    std::string bare = column.labels.empty() ? cpp_type(type) : enum_type(column);
    if (column.type.kind == Kind::list) {
      return cat({"std::vector<", has_null_elements(table, column) ? cat({"std::optional<", bare, ">"}) : bare, ">"});
    }
    const bool identifies = type.kind == Kind::integer || type.kind == Kind::uuid || type.kind == Kind::text;
    if (owner == nullptr || !identifies || !column.labels.empty()) return bare;
    return cat({"constrel::Id<", model_of(*owner).names.row, type.kind == Kind::integer ? "" : ", " + bare, ">"});
  }

  /// A constant default, so that a row which does not mention the column still gets it. Empty for any other.
  [[nodiscard]] std::string initial_value(const LiveColumn& column, const std::string& type) const {
    const std::optional<std::string> value = constant_in(column.default_sql, catalog_.engine);
    if (!value) return {};
    if (type == "std::string") return ddl::source::literal(*value);
    if (type == "bool") return ddl::any_word(*value, {"1", "t", "true"}) ? "true" : "false";
    for (const Enumeration& known : enums_) {
      for (std::size_t i = 0; known.name == type && i < known.labels.size(); ++i) {
        if (known.labels[i] == *value) return cat({type, "::", known.enumerators[i]});
      }
    }
    const ddl::Strings parts = ddl::split(*value, '.');
    const std::size_t places = parts.size() == 2 ? parts[1].size() : 0;
    if (parts.size() > 2 || value->size() > 15 || parts[0] != std::to_string(ddl::to_integer(parts[0])) ||
        (parts.size() == 2 && (places == 0 || !std::ranges::all_of(parts[1], ddl::is_digit)))) {
      return {};
    }
    const bool fits = places <= column.type.scale && parts[0].size() + column.type.scale <= column.type.precision;
    if (type.starts_with("constrel::Decimal")) return fits ? cat({type, "(\"", *value, "\")"}) : "";
    if (type == "double") return places == 0 ? *value + ".0" : *value;
    return type.starts_with("std::int") && places == 0 ? *value : "";
  }

  [[nodiscard]] static bool has_index(const LiveTable& table, const LiveColumn& column, bool unique) {
    return std::ranges::any_of(table.indexes, [&](const ddl::LiveIndex& index) {
      return index.valid && !index.partial && index.unique == unique && index.columns == Strings{column.name};
    });
  }

  void add_columns(const LiveTable& table) {
    Model& model = model_of(table);
    constexpr int most_defaults = 63;  // An insert has one bit for each, and one for the key.
    int defaults = 0;
    if (table.view) model.options.emplace_back("read_only");
    for (const LiveColumn& live : table.columns) {
      ModelColumn column{live.name, model.members.claim(snake_case(live.name, "field")), type_of(table, live),
                         live.null || table.view};
      const bool key =
          std::ranges::any_of(table.primary_key, [&](const std::string& name) { return name == live.name; });
      const bool unique = has_index(table, live, true);
      column.options = {key ? "primary_key" : "", unique ? "unique" : (has_index(table, live, false) ? "indexed" : ""),
                        live.computed ? "generated<>" : ""};
      column.initial = initial_value(live, column.type);
      const Type declared = ddl::stored_type(table.engine, live.type_sql);
      if (!live.type_sql.empty() && live.labels.empty() && cpp_type(live.type) != cpp_type(declared)) {
        column.remark = "Declared " + live.type_sql;
      } else if (column.type == "std::string" && declared.kind != Kind::text) {
        column.remark = live.type_sql;
      }
      // A blank member then takes the default, so a type whose blank is an ordinary value does not declare it.
      const bool has_blank = column.null || (column.type != "bool" && live.labels.empty());
      const bool serial = live.automatic && table.primary_key.size() == 1 && key;
      if (column.initial.empty() && !live.default_sql.empty() && has_blank && !serial && defaults < most_defaults) {
        ++defaults;
        column.options.push_back(cat({"default_sql<", ddl::source::literal(live.default_sql), ">"}));
      }
      if (live.name == "lock_version" && (column.null || !column.type.starts_with("std::int"))) {
        model.options.emplace_back("no_locking");
      }
      model.columns.push_back(std::move(column));
    }
  }

  void add_indexes(const LiveTable& table) {
    for (const ddl::LiveIndex& index : table.indexes) {
      if (!index.unique || !index.valid || index.partial || index.columns.size() < 2) continue;
      if (!std::ranges::all_of(index.columns, [&](const auto& name) { return !name.empty() && table.column(name); }))
        continue;
      declare(table, cat({"unique_index<", pointers(table, index.columns), ">"}),
              snake_case("by_" + ddl::join(index.columns, "_"), "by"));
    }
  }

  /// `manager` for `manager_id`; the parent's own name if the column says nothing more.
  [[nodiscard]] std::string role_of(const Link& link) {
    const std::string& parent = model_of(*link.parent).names.one;
    if (link.key->columns.size() > 1) return parent;
    const std::string column = snake_case(link.key->columns.front(), "field");
    for (const std::string& suffix : {std::string("_id"), "_" + snake_case(link.key->to_columns.front(), "field")}) {
      if (column.ends_with(suffix)) return column.substr(0, column.size() - suffix.size());
    }
    return column == "id" || !shares_tables(link) ? parent : cat({column, "_", parent});
  }

  /// Whether the names of the two tables are not enough to say which key is meant.
  [[nodiscard]] bool shares_tables(const Link& link) const {
    return link.child == link.parent || std::ranges::count_if(links_, [&](const Link& other) {
                                          return other.child == link.child && other.parent == link.parent;
                                        }) > 1;
  }

  [[nodiscard]] Strings key_options(const Link& link) {
    return {cat({"foreign_key<", pointers(*link.child, link.key->columns), ">"}),
            ddl::same_words(link.key->to_columns, link.parent->primary_key) && link.key->columns.size() == 1
                ? ""
                : cat({"references<", pointers(*link.parent, link.key->to_columns), ">"})};
  }

  void add_belongs_to(const Link& link) {
    const ddl::LiveForeignKey& key = *link.key;
    const Strings behaviour{key.on_delete.empty() ? "" : "on_delete::" + key.on_delete,
                            key.on_update.empty() ? "" : "on_update::" + key.on_update, key.deferred ? "deferred" : "",
                            key.name == implied_key ? "unconstrained" : ""};
    const std::string role = role_of(link);
    declare(
        *link.child,
        cat({"belongs_to<", model_of(*link.parent).names.type, further(key_options(link)), further(behaviour), ">"}),
        model_of(*link.child).members.is_free(role) ? role : role + "_row");
  }

  void add_inverse(const Link& link) {
    const TableNames& child = model_of(*link.child).names;
    const bool one = link.child->unique_on(link.key->columns);
    std::string name = snake_case(one ? child.one : child.object, "rows");
    if (shares_tables(link)) {
      const std::string column = snake_case(link.key->columns.front(), "field");
      name += "_by_" + (column.ends_with("_id") ? column.substr(0, column.size() - 3) : column);
    }
    declare(*link.parent, cat({one ? "has_one<" : "has_many<", child.type, further(key_options(link)), ">"}), name);
  }

  ddl::Session* session_;
  ddl::Catalog catalog_;
  std::string space_;
  NameSet scope_;
  std::vector<Model> models_;  ///< One for each table of the catalog.
  std::vector<Link> links_;
  std::vector<Enumeration> enums_;
  std::string enum_types_;
  std::string enum_codecs_;
  std::string notes_;
};

}  // namespace constrel::detail::tasks
