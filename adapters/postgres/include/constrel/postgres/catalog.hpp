#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "constrel/postgres/server_type.hpp"
#include "constrel/postgres/wire.hpp"

namespace constrel::detail::pg {

[[gnu::noinline]] inline void append_quoted(std::string& out, std::string_view name) {
  out.push_back('"');
  for (const char c : name) out.append(c == '"' ? 2 : 1, c);
  out.push_back('"');
}

/// What one connection has learnt about enums, domains and the other types without a fixed number.
class Catalog {
 public:
  /// Does no I/O: a type that was never looked up is of the family `other`.
  [[nodiscard, gnu::noinline]] ServerType known(Oid oid) const noexcept {
    const ServerType type = builtin_type(oid);
    const ServerType* learnt = type.family == Family::other ? find(oid) : nullptr;
    return learnt != nullptr ? *learnt : type;
  }

  // NOLINTNEXTLINE(misc-no-recursion): a domain or an array is built on another type.
  [[gnu::cold]] ServerType look_up(Wire& wire, Oid oid) {
    ServerType type = known(oid);
    if (type.family != Family::other || find(oid) != nullptr) return type;

    const std::string number = spell(oid);
    const char* const value = number.c_str();
    const Result row = wire.query(
        "SELECT typtype, typbasetype, typtypmod, typdelim,"
        " CASE WHEN typinput = 'pg_catalog.array_in'::pg_catalog.regproc THEN typelem ELSE 0 END"
        " FROM pg_catalog.pg_type WHERE oid = $1",
        1, &value);
    if (PQntuples(row.get()) != 1) return type;
    if (row.text(0, 0) == "e") {
      type.family = Family::text;
    } else if (row.text(0, 0) == "d") {
      type = look_up(wire, static_cast<Oid>(row.integer(0, 1)));
      type.oid = oid;
      if (row.integer(0, 2) >= 0) type.modifier = static_cast<int>(row.integer(0, 2));
    } else if (const auto element = static_cast<Oid>(row.integer(0, 4))) {
      const ServerType inner = look_up(wire, element);
      type.element = element;
      type.delimiter = *row.text(0, 3).data();
      if (inner.element == 0) {
        type.family = inner.family;
        type.modifier = inner.modifier;
      }
    }
    types_.push_back(type);
    return type;
  }

  /// The name, modifier and type of each column. A dot in `table` may separate it from its schema.
  [[gnu::cold]] static Result columns(Wire& wire, std::string_view table) {
    std::string whole;
    append_quoted(whole, table);
    std::string qualified = whole;
    if (const std::size_t dot = qualified.find('.'); dot != std::string::npos) qualified.replace(dot, 1, "\".\"");
    const char* const values[] = {whole.c_str(), qualified.c_str()};
    return wire.query(
        "SELECT attname, atttypmod, atttypid FROM pg_catalog.pg_attribute WHERE attnum > 0"
        " AND attrelid = coalesce(pg_catalog.to_regclass($1), pg_catalog.to_regclass($2))",
        2, values);
  }

 private:
  [[nodiscard]] const ServerType* find(Oid oid) const noexcept {
    for (const ServerType& type : types_) {
      if (type.oid == oid) return &type;
    }
    return nullptr;
  }

  std::vector<ServerType> types_;
};

}  // namespace constrel::detail::pg
