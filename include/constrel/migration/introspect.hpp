#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "constrel/migration/catalog.hpp"
#include "constrel/migration/column_types.hpp"
#include "constrel/migration/session.hpp"
#include "constrel/migration/sqlite_ddl.hpp"

namespace constrel::detail::ddl {

/// Takes SQLite's words and PostgreSQL's letters.
[[nodiscard]] inline std::string action_name(std::string_view code) {
  if (code == "CASCADE" || code == "c") return "cascade";
  if (code == "SET NULL" || code == "n") return "nullify";
  if (code == "RESTRICT" || code == "r") return "restrict";
  return code == "SET DEFAULT" || code == "d" ? "set_default" : "";
}

inline void read_sqlite_columns(Session& session, LiveTable& table) {
  table.primary_key = session.values("SELECT name FROM pragma_table_info($1) WHERE pk > 0 ORDER BY pk", {table.name});
  for (const Strings& row : session.query(
           R"(SELECT name, type, "notnull" OR pk > 0, dflt_value, hidden > 1, pk = 1
                AND NOT EXISTS (SELECT 1 FROM pragma_index_list($1) WHERE origin = 'pk')
              FROM pragma_table_xinfo($1) WHERE hidden <> 1)",
           {table.name})) {
    table.columns.push_back({.name = row[0],
                             .type_sql = row[1],
                             .type = stored_type(Engine::sqlite, row[1]),
                             .null = row[2] == "0",
                             .default_sql = same_word(row[3], "NULL") ? "" : row[3],
                             .computed = row[4] == "1",
                             .automatic = row[5] == "1"});
  }
}

inline void read_sqlite_keys(Session& session, LiveTable& table, std::string_view sql) {
  for (const Strings& row : session.query(
           R"(SELECT name, "unique", partial, origin FROM pragma_index_list($1) WHERE origin <> 'pk' ORDER BY name)",
           {table.name})) {
    table.indexes.push_back({.name = row[0],
                             .columns = session.values("SELECT name FROM pragma_index_info($1)", {row[0]}),
                             .unique = row[1] == "1",
                             .partial = row[2] == "1",
                             .constraint = row[3] == "u"});
  }
  for (const Strings& row : session.query(
           R"(SELECT seq, "table", "from", "to", on_delete, on_update FROM pragma_foreign_key_list($1)
              ORDER BY id DESC, seq)",
           {table.name})) {
    if (row[0] == "0") {
      table.foreign_keys.push_back(
          {.to_table = row[1], .on_delete = action_name(row[4]), .on_update = action_name(row[5])});
    }
    table.foreign_keys.back().columns.push_back(row[2]);
    if (!row[3].empty()) table.foreign_keys.back().to_columns.push_back(row[3]);
  }
  if (sql.starts_with("CREATE VIRTUAL")) return;
  // Only the text has the names of constraints, and the timing of keys. Both lists of keys are in its order.
  std::size_t next = 0;
  for (const Element& element : parse_table(sql).elements) {
    for (const Clause& clause : element.clauses) {
      if (clause.rule == Clause::Rule::check) table.checks.push_back(clause.name);
      if (clause.rule != Clause::Rule::foreign_key || next == table.foreign_keys.size()) continue;
      LiveForeignKey& key = table.foreign_keys[next++];
      key.name = clause.name;
      key.deferred = clause.deferred;
      if (!key.to_columns.empty()) continue;
      key.to_columns =
          session.values("SELECT name FROM pragma_table_info($1) WHERE pk > 0 ORDER BY pk", {key.to_table});
    }
  }
}

/// Leaves out SQLite's own tables and those in which a virtual table keeps its rows.
inline constexpr std::string_view sqlite_user_objects =
    R"(substr(name, 1, 7) <> 'sqlite_' AND
       tbl_name NOT IN (SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'shadow'))";

[[nodiscard]] inline Catalog read_sqlite_catalog(Session& session, const std::string& only,
                                                 std::string_view schema = "main") {
  Catalog catalog{.engine = Engine::sqlite};
  for (const Strings& row : session.query(
           cat({"SELECT name, type, sql FROM ", quote(schema), ".sqlite_master WHERE type IN ('table', 'view') ",
                "AND ($1 = '' OR name = $1 COLLATE NOCASE) AND ", sqlite_user_objects, " ORDER BY name"}),
           {only})) {
    LiveTable table{.engine = Engine::sqlite, .name = row[0], .view = row[1] == "view"};
    try {
      read_sqlite_columns(session, table);
    } catch (const TransactionConflict&) {
      throw;
    } catch (const StatementInvalid& error) {
      table.problem = error.what();
    }
    if (!table.view && table.problem.empty()) read_sqlite_keys(session, table, row[2]);
    catalog.tables.push_back(std::move(table));
  }
  return catalog;
}

/// The tables and views that an unqualified name can reach, as `c`.
inline constexpr std::string_view postgres_relations = R"(WITH RECURSIVE c AS (
  SELECT oid, relname, relkind FROM pg_class WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND pg_table_is_visible(oid)
    AND relnamespace <> 'pg_catalog'::regnamespace AND relpersistence <> 't' AND ($1 = '' OR relname::text = $1)
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = pg_class.oid AND deptype = 'e')
) )";

/// Joins the lists that come back from PostgreSQL in one cell.
inline constexpr char list_separator = '\x1F';

[[nodiscard]] inline std::string postgres_column_names(std::string_view table, std::string_view numbers) {
  return cat({"(SELECT string_agg(coalesce(attname, ''), chr(31) ORDER BY place) FROM unnest(", numbers,
              ") WITH ORDINALITY k(number, place) LEFT JOIN pg_attribute ON attnum = number AND attrelid = ", table,
              ")"});
}

inline void read_postgres_columns(Session& session, const std::string& only, Catalog& catalog) {
  for (const Strings& row : session.query(cat({postgres_relations, R"(, base AS (
      SELECT oid, oid AS type, typelem AS element, -1 AS modifier, false AS required FROM pg_type WHERE typtype <> 'd'
      UNION ALL SELECT d.oid, type, element, greatest(typtypmod, modifier), required OR typnotnull
      FROM pg_type d JOIN base ON typbasetype = base.oid)
    SELECT relname::text, relkind IN ('v', 'm'), attname::text, format_type(atttypid, atttypmod),
      format_type(type, greatest(atttypmod, modifier)), attnotnull OR required, pg_get_expr(adbin, adrelid),
      attgenerated <> '', attidentity <> '',
      (SELECT string_agg(enumlabel, chr(31) ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid IN (type, element))
    FROM c LEFT JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped
      LEFT JOIN base ON base.oid = atttypid LEFT JOIN pg_attrdef ON adrelid = c.oid AND adnum = attnum
    ORDER BY relname, attnum)"}),
                                          {only})) {
    if (catalog.tables.empty() || catalog.tables.back().name != row[0]) {
      catalog.tables.push_back({.engine = Engine::postgres, .name = row[0], .view = row[1] == "1"});
    }
    if (row[2].empty()) continue;
    const std::string_view enum_as_text = row[4].ends_with("[]") ? "text[]" : "text";
    catalog.tables.back().columns.push_back(
        {.name = row[2],
         .type_sql = row[3],
         .type = stored_type(Engine::postgres, row[9].empty() ? row[4] : enum_as_text),
         .null = row[5] == "0",
         .default_sql = row[7] == "1" ? "" : row[6],
         .computed = row[7] == "1",
         .automatic = row[8] == "1" || row[6].starts_with("nextval("),
         .labels = row[9].empty() ? Strings{} : split(row[9], list_separator)});
  }
}

[[nodiscard]] inline Catalog read_postgres_catalog(Session& session, const std::string& only) {
  Catalog catalog{.engine = Engine::postgres};
  read_postgres_columns(session, only, catalog);
  const Rows indexes = session.query(cat({postgres_relations, "SELECT c.relname::text, i.relname::text, ",
                                          postgres_column_names("c.oid", "indkey[0:indnkeyatts - 1]"),
                                          R"(, indisprimary, indisunique, indpred IS NOT NULL,
              EXISTS (SELECT FROM pg_constraint WHERE conindid = i.oid AND contype <> 'f'), indisvalid
            FROM c JOIN pg_index ON indrelid = c.oid JOIN pg_class i ON i.oid = indexrelid ORDER BY i.relname)"}),
                                     {only});
  const Rows keys = session.query(
      cat({postgres_relations, "SELECT c.relname::text, conname::text, ", postgres_column_names("conrelid", "conkey"),
           ", CASE WHEN pg_table_is_visible(p.oid) THEN p.relname::text ELSE p.oid::regclass::text END, ",
           postgres_column_names("confrelid", "confkey"), R"(, confdeltype::text, confupdtype::text, condeferred
            FROM c JOIN pg_constraint ON conrelid = c.oid AND contype = 'f' AND conparentid = 0
              JOIN pg_class p ON p.oid = confrelid ORDER BY conkey, conname)"}),
      {only});
  const Rows checks = session.query(
      cat({postgres_relations,
           "SELECT relname::text, conname::text FROM c JOIN pg_constraint ON conrelid = c.oid AND contype = 'c'"}),
      {only});
  for (LiveTable& table : catalog.tables) {
    for (const Strings& row : checks) {
      if (row[0] == table.name) table.checks.push_back(row[1]);
    }
    for (const Strings& row : indexes) {
      if (row[0] != table.name) continue;
      if (row[3] == "1") {
        table.primary_key = split(row[2], list_separator);
      } else {
        table.indexes.push_back(
            {row[1], split(row[2], list_separator), row[4] == "1", row[5] == "1", row[6] == "1", row[7] == "1"});
      }
    }
    for (const Strings& row : keys) {
      if (row[0] != table.name) continue;
      table.foreign_keys.push_back({row[1], split(row[2], list_separator), row[3], split(row[4], list_separator),
                                    action_name(row[5]), action_name(row[6]), row[7] == "1"});
    }
  }
  return catalog;
}

/// Every table and view, or only the one named.
[[nodiscard]] inline Catalog read_catalog(Session& session, const std::string& only = {}) {
  return session.on_postgres() ? read_postgres_catalog(session, only) : read_sqlite_catalog(session, only);
}

/// The same for one PostgreSQL schema or attached SQLite database; empty for the usual ones.
[[nodiscard]] inline Catalog read_schema(Session& session, const std::string& schema) {
  if (schema.empty()) return read_catalog(session);
  if (!session.on_postgres()) return read_sqlite_catalog(session, {}, schema);
  const OpenScope never_committed = session.begin();
  session.query("SELECT set_config('search_path', quote_ident($1), true)", {schema});
  return read_catalog(session);
}

/// Whether a SQLite column holds values that this type cannot read, as after an import from CSV.
[[nodiscard]] inline bool holds_misfits(Session& session, std::string_view table, std::string_view column,
                                        const Type& type) {
  const std::string condition = session.on_postgres() ? "" : sqlite_misfits(column, type);
  return !condition.empty() &&
         !session.value(cat({"SELECT 1 FROM ", quote(table), " WHERE ", condition, " LIMIT 1"})).empty();
}

}  // namespace constrel::detail::ddl
