#pragma once

#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>

#include "constrel/migration/options.hpp"
#include "constrel/migration/tokens.hpp"
#include "constrel/types/cell.hpp"

// Between Rails' words for column types, each engine's spelling, and how a C++ type is stored.
namespace constrel::detail::ddl {

struct TypeWord {
  std::string_view word;
  Type type;
  std::string_view sqlite;
  std::string_view postgres;  ///< As its catalog spells it.
};

/// Rails' types. On SQLite a plain `json` column would turn long numbers into doubles, which `text` prevents.
inline constexpr TypeWord type_words[] = {{"string", {.kind = Kind::text}, "varchar", "character varying"},
                                          {"text", {.kind = Kind::text}, "text", "text"},
                                          {"smallint", {.kind = Kind::integer, .bytes = 2}, "smallint", "smallint"},
                                          {"integer", {.kind = Kind::integer, .bytes = 4}, "integer", "integer"},
                                          {"bigint", {.kind = Kind::integer, .bytes = 8}, "bigint", "bigint"},
                                          {"real", {.kind = Kind::real, .bytes = 4}, "real", "real"},
                                          {"float", {.kind = Kind::real, .bytes = 8}, "float", "double precision"},
                                          {"decimal", {.kind = Kind::decimal}, "decimal", "numeric"},
                                          {"boolean", {.kind = Kind::boolean}, "boolean", "boolean"},
                                          {"binary", {.kind = Kind::blob}, "blob", "bytea"},
                                          {"date", {.kind = Kind::date}, "date", "date"},
                                          {"datetime", {.kind = Kind::timestamp}, "datetime", "timestamp"},
                                          {"uuid", {.kind = Kind::uuid}, "uuid", "uuid"},
                                          {"json", {.kind = Kind::json}, "json text", "jsonb"}};

/// A type's text taken apart: `numeric(10, 2)[]`.
struct TypeText {
  std::string name{};
  int first = -1;
  int second = 0;
  bool array = false;

  explicit TypeText(std::string_view text) : array(text.ends_with("[]")) {
    int numbers = 0;
    bool bracketed = false;
    for (const Token& token : tokenize(text.substr(0, text.size() - (array ? 2 : 0)), Engine::postgres)) {
      if (token.is("(") || token.is(")")) {
        bracketed = token.is("(");
      } else if (!bracketed) {
        name.append(name.empty() ? "" : " ").append(lower(token.text));
      } else if (token.type == Token::Class::number) {
        std::from_chars(token.text.data(), token.text.data() + token.text.size(), numbers++ == 0 ? first : second);
      }
    }
  }
};

[[nodiscard]] constexpr Type element_of(Type type) noexcept {
  if (type.kind == Kind::list) type = {type.element, Kind::null, type.bytes, type.precision, type.scale};
  return type;
}

/// SQLite takes any words for a type, so this goes by what people write, and then by its rules of affinity.
[[nodiscard]] inline Type sqlite_stored_type(const std::string& name) {
  const auto mentions = [&](std::initializer_list<std::string_view> parts) {
    for (const std::string_view part : parts) {
      if (has_text(name, part)) return true;
    }
    return false;
  };
  if (mentions({"bool"}) || name == "bit") return {.kind = Kind::boolean};
  if (mentions({"datetime", "timestamp"})) return {.kind = Kind::timestamp};
  if (name == "date") return {.kind = Kind::date};
  if (name == "uuid") return {.kind = Kind::uuid};
  if (mentions({"json"})) return {.kind = Kind::json};
  if (mentions({"int", "serial"}) && !mentions({"point", "interval"})) return {.kind = Kind::integer, .bytes = 8};
  if (mentions({"char", "clob", "text", "string"})) return {.kind = Kind::text};
  if (mentions({"blob", "binary", "bytea"})) return {.kind = Kind::blob};
  if (mentions({"real", "floa", "doub"})) return {.kind = Kind::real, .bytes = 8};
  return {.kind = mentions({"dec", "numeric", "number", "money"}) ? Kind::decimal : Kind::null};
}

[[nodiscard]] inline Type postgres_stored_type(const std::string& name) {
  for (const TypeWord& known : type_words) {
    if (name == known.postgres || (name == known.word && name != "string")) return known.type;
  }
  if (any_word(name, {"character", "char", "varchar", "bpchar", "citext", "name"})) return {.kind = Kind::text};
  if (any_word(name, {"timestamptz", "timestamp with time zone", "timestamp without time zone"}))
    return {.kind = Kind::timestamp};
  if (any_word(name, {"int", "int4", "serial"})) return {.kind = Kind::integer, .bytes = 4};
  if (any_word(name, {"int8", "bigserial"})) return {.kind = Kind::integer, .bytes = 8};
  return {};
}

/// What a column of this SQL type holds. A decimal without a precision, or with one beyond `Decimal`, has 0.
[[nodiscard]] inline Type stored_type(Engine engine, std::string_view sql) {
  constexpr int most_digits = 38;
  const TypeText text(sql);
  Type type = engine == Engine::sqlite ? sqlite_stored_type(text.name) : postgres_stored_type(text.name);
  if (type.kind == Kind::decimal && text.first > 0 && text.first <= most_digits && text.second <= text.first &&
      !has_text(sql, "-")) {
    type.precision = static_cast<std::uint8_t>(text.first);
    type.scale = static_cast<std::uint8_t>(text.second);
  }
  if (!text.array || engine == Engine::sqlite) return type;
  if (type.kind == Kind::null) type.kind = Kind::text;
  return {Kind::list, type.kind, type.bytes, type.precision, type.scale};
}

/// SQLite keeps any value in any column. This is the condition for those that the type cannot read exactly; empty if
/// it reads all.
[[nodiscard]] inline std::string sqlite_misfits(std::string_view name, const Type& type) {
  const std::string column = quote(name);
  const auto differs_as = [&](std::string_view storage) {
    return cat({"CAST(", column, " AS ", storage, ") <> ", column});
  };
  switch (type.kind) {
    case Kind::integer: return differs_as("INTEGER");
    case Kind::real: return differs_as("REAL");
    case Kind::boolean: return cat({"lower(", column, ") NOT IN ('0', '1', 't', 'f', 'true', 'false')"});
    case Kind::date:
      return cat({"julianday(date(", column, ")) IS NOT coalesce(julianday(", column, "), ", column, ")"});
    case Kind::timestamp:
      return cat({"CASE typeof(", column, ") WHEN 'null' THEN 0 WHEN 'integer' THEN ", column,
                  " NOT BETWEEN -62167219200 AND 253402300799 ELSE julianday(", column, ") IS NULL OR ", column,
                  " NOT GLOB '[0-9][0-9][0-9][0-9]-*' END"});
    case Kind::uuid: return cat({"length(", column, ") <> CASE typeof(", column, ") WHEN 'blob' THEN 16 ELSE 36 END"});
    case Kind::decimal:
      if (type.precision == 0) return differs_as("NUMERIC");
      return cat({differs_as("NUMERIC"), " OR round(", column, ", ", std::to_string(type.scale), ") <> CAST(", column,
                  " AS REAL) OR abs(CAST(", column, " AS REAL)) >= 1e", std::to_string(type.precision - type.scale)});
    default: return {};
  }
}

/// The word of a migration for a type, without its options.
[[nodiscard]] inline std::string_view type_word(Type type) noexcept {
  type = element_of(type);
  for (const TypeWord& known : type_words) {
    if (known.type.kind == type.kind && known.type.bytes >= type.bytes) return known.word;
  }
  return "string";
}

/// The SQL type of a column in a migration. A word that is none of Rails' is the engine's own, and goes as it is.
[[nodiscard]] inline std::string type_sql(Engine engine, const ColumnSpec& column) {
  const ColumnOptions& options = column.options;
  const TypeText text(column.type);
  if (text.name.empty()) throw MigrationError(cat({"the column '", column.name, "' needs a type"}));
  const bool array = options.array || text.array;
  if (array && engine == Engine::sqlite) return "text";
  const int size = options.precision.value_or(options.limit > 0 ? options.limit : text.first);
  const int scale = options.scale != 0 ? options.scale : text.second;
  std::string_view word = text.name;
  if (word == "integer" && options.limit > 0) word = size <= 2 ? "smallint" : (size <= 4 ? "integer" : "bigint");
  std::string sql = column.type.substr(0, column.type.size() - (text.array ? 2 : 0));
  for (const TypeWord& known : type_words) {
    if (known.word != word) continue;
    sql = engine == Engine::sqlite ? known.sqlite : known.postgres;
    if (word == "decimal") {
      if (scale < 0 || (scale > 0 && scale > size)) {
        throw MigrationError(cat({"the decimal '", column.name, "' needs a precision of at least its scale"}));
      }
      if (size > 0) sql += cat({"(", std::to_string(size), ",", std::to_string(scale), ")"});
    } else if (word == "datetime" || (word == "string" && size > 0)) {
      sql += cat({"(", std::to_string(size < 0 ? 6 : size), ")"});
    }
  }
  return array ? sql + "[]" : sql;
}

}  // namespace constrel::detail::ddl
