#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/postgres_dump_sql.hpp"
#include "constrel/migration/session.hpp"

namespace constrel::detail::ddl {

/// PostgreSQL prints `name IN ('a', 'b')` over a varchar as `ANY ((ARRAY[...])::text[])`, which it reads back as
/// another expression. Without the cast it reads back as the same one.
[[nodiscard]] inline std::string without_array_casts(std::string_view sql) {
  const std::vector<Token> tokens = tokenize(sql, Engine::postgres);
  constexpr std::string_view cast = ")::text[])";
  std::string out;
  std::size_t copied = 0;
  for (std::size_t i = 0; i + 4 < tokens.size(); ++i) {
    if (!tokens[i].is_any({"ANY", "ALL"}) || !sql.substr(tokens[i].end()).starts_with(" ((ARRAY[")) continue;
    std::size_t close = i + 4;
    while (close + 1 < tokens.size() && !tokens[close].is("]")) ++close;
    if (!tokens[close - 1].is("varying") || !sql.substr(tokens[close].end()).starts_with(cast)) continue;
    out += sql.substr(copied, tokens[i + 2].begin - copied);
    out += sql.substr(tokens[i + 3].begin, tokens[close].end() - tokens[i + 3].begin);
    copied = tokens[close].end() + cast.size() - 1;
    i = close;
  }
  return out.append(sql.substr(copied));
}

/// The statements that create everything in the database, each after what it needs. Call it in a transaction.
[[nodiscard]] inline Strings postgres_statements(Session& session) {
  const std::string path = session.value("SELECT current_setting('search_path')");
  // The planner overrates these queries, and would spend seconds compiling them.
  session.execute("SET LOCAL search_path = ''; SET LOCAL jit = off");
  const Rows objects = session.query(postgres_objects_sql);
  const Rows edges = session.query(postgres_dependencies_sql);
  session.query("SELECT set_config('search_path', $1, true)", {path});

  std::map<std::string, std::size_t> places;
  Strings missing;
  for (std::size_t i = 0; i < objects.size(); ++i) {
    places[objects[i][0]] = i;
    if (!objects[i][2].empty()) missing.push_back(objects[i][2]);
  }
  if (!missing.empty())
    throw Unsupported("a schema dump cannot hold " + join(missing) + "; use pg_dump for this database");
  std::vector<std::set<std::size_t>> needs(objects.size());
  for (const Strings& edge : edges) {
    if (places.contains(edge[0]) && places.contains(edge[1])) needs[places[edge[0]]].insert(places[edge[1]]);
  }

  // A function's body may name tables that come later.
  Strings statements{"SET check_function_bodies = false"};
  std::vector<bool> seen(objects.size());
  const auto visit = [&](const auto& self, std::size_t i) -> void {
    if (seen[i]) return;
    seen[i] = true;
    for (const std::size_t needed : needs[i]) self(self, needed);
    statements.push_back(without_array_casts(objects[i][1]));
  };
  for (std::size_t i = 0; i < objects.size(); ++i) visit(visit, i);
  statements.emplace_back("RESET check_function_bodies");
  return statements;
}

}  // namespace constrel::detail::ddl
