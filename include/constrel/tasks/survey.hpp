#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/introspect.hpp"
#include "constrel/migration/naming.hpp"
#include "constrel/tasks/invocation.hpp"

// The application's tables, with the types that their values really have and the keys that only their names imply.
namespace constrel::detail::tasks {

/// The name of a key that `survey` adds. No engine would give it.
inline constexpr std::string_view implied_key{"\0", 1};

/// SQLite holds any value in any column, and a view's computed columns have no type at all.
[[nodiscard]] inline Type sqlite_actual_type(ddl::Session& session, const std::string& table,
                                             const ddl::LiveColumn& column) {
  constexpr Type text{.kind = Kind::text};
  constexpr Type real{.kind = Kind::real, .bytes = 8};
  const auto fits = [&](const Type& type) { return !ddl::holds_misfits(session, table, column.name, type); };
  try {
    if (column.type.kind == Kind::null) {
      const std::string found = ddl::join(
          session.values(cat({"SELECT DISTINCT typeof(", ddl::quote(column.name), ") FROM ", ddl::quote(table),
                              " WHERE ", ddl::quote(column.name), " IS NOT NULL ORDER BY 1"})));
      if (found.empty()) return column.type;
      if (found == "integer") return {.kind = Kind::integer, .bytes = 8};
      if (found == "blob") return {.kind = Kind::blob};
      return (found == "real" || found == "integer, real") && fits(real) ? real : text;
    }
    if (column.type.kind == Kind::uuid) {
      // Other spellings are read, but would never equal a bound `Uuid`.
      const std::string name = ddl::quote(column.name);
      const std::string other =
          ddl::join(session.values(cat({"SELECT DISTINCT typeof(", name, ") FROM ", ddl::quote(table), " WHERE typeof(",
                                        name, ") = 'blob' OR ", name, " <> lower(", name, ")"})));
      if (!other.empty()) return other == "blob" ? Type{.kind = Kind::blob} : text;
    }
    const bool unbounded = column.type.kind == Kind::decimal && column.type.precision == 0;
    if (column.automatic || (!unbounded && fits(column.type))) return column.type;
    return (column.type.kind == Kind::decimal || column.type.kind == Kind::integer) && fits(real) ? real : text;
  } catch (const TransactionConflict&) {
    throw;
  } catch (const StatementInvalid&) {
    return column.type;  // A view that needs one of the application's own functions.
  }
}

/// The text of a default that is a string, a number or a truth value, with or without PostgreSQL's cast.
[[nodiscard]] inline std::optional<std::string> constant_in(std::string_view sql, ddl::Engine engine) {
  const std::vector<ddl::Token> tokens = ddl::tokenize(sql, engine);
  const std::size_t at = tokens.size() > 1 && tokens.front().is("-") ? 1 : 0;
  if (tokens.empty() || (tokens.size() > at + 1 && !tokens[at + 1].is(":"))) return std::nullopt;
  for (std::size_t i = at + 1; i < tokens.size(); ++i) {
    if (!tokens[i].is(":") && !tokens[i].is(".") && tokens[i].type == ddl::Token::Class::sign) return std::nullopt;
  }
  const ddl::Token& value = tokens[at];
  if (value.type == ddl::Token::Class::number) return cat({at == 1 ? "-" : "", value.text});
  if (at == 0 && (value.text.starts_with('\'') || value.is_any({"true", "false"}))) return value.name();
  return std::nullopt;
}

/// Rails often leaves out the constraint behind `artist_id`.
inline void add_implied_keys(const ddl::Catalog& catalog, ddl::LiveTable& table) {
  for (const ddl::LiveColumn& column : table.columns) {
    if (!column.name.ends_with("_id")) continue;
    const std::string stem = column.name.substr(0, column.name.size() - 3);
    const ddl::LiveTable* parent = catalog.find(ddl::plural(stem));
    bool taken = table.column(stem + "_type") != nullptr;
    for (const ddl::LiveForeignKey& key : table.foreign_keys) taken = taken || ddl::has_word(key.columns, column.name);
    if (taken || parent == nullptr || parent->primary_key != Strings{"id"}) continue;
    table.foreign_keys.push_back({std::string(implied_key), {column.name}, parent->name, parent->primary_key});
  }
}

/// A SQLite column with neither a type nor a value is like the key it refers to, or else text.
inline void type_the_rest(const ddl::Catalog& catalog, ddl::LiveTable& table) {
  for (ddl::LiveColumn& column : table.columns) {
    for (const ddl::LiveForeignKey& key : table.foreign_keys) {
      const ddl::LiveTable* parent = catalog.find(key.to_table);
      for (std::size_t i = 0; parent != nullptr && i < key.to_columns.size() && i < key.columns.size(); ++i) {
        const ddl::LiveColumn* target = parent->column(key.to_columns[i]);
        if (column.type.kind == Kind::null && target != nullptr && key.columns[i] == column.name)
          column.type = target->type;
      }
    }
    if (column.type.kind == Kind::null) column.type.kind = Kind::text;
  }
}

[[nodiscard]] inline ddl::Catalog survey(ddl::Session& session, bool look_at_values) {
  ddl::Catalog catalog = ddl::read_catalog(session);
  std::erase_if(catalog.tables, [](const ddl::LiveTable& table) { return ddl::is_bookkeeping(table.name); });
  for (ddl::LiveTable& table : catalog.tables) {
    if (!table.view) add_implied_keys(catalog, table);
    if (session.on_postgres() || !look_at_values) continue;
    for (ddl::LiveColumn& column : table.columns) column.type = sqlite_actual_type(session, table.name, column);
  }
  for (ddl::LiveTable& table : catalog.tables) {
    if (!session.on_postgres()) type_the_rest(catalog, table);
  }
  return catalog;
}

}  // namespace constrel::detail::tasks
