#include <optional>

#include "postgres/link.hpp"

namespace postgres_bulk_test {

using namespace postgres_link;
using Catch::StartsWith;
using Table = std::vector<std::vector<Param>>;

Table rows_of(int count, const std::function<std::vector<Param>(int)>& make) {
  Table rows;
  for (int i = 1; i <= count; ++i) rows.push_back(make(i));
  return rows;
}

Table numbered(int count) {
  return rows_of(count, [](int i) { return std::vector<Param>{{i, "n"}}; });
}

TEST_CASE("PostgreSQL bulk inserts store the same by every route", "[postgres]") {
  const Link link;
  link->execute(
      "CREATE TYPE mood AS ENUM ('ok'); CREATE DOMAIN price AS numeric(6, 2); CREATE TYPE pair AS (a int, b int)");
  const std::tuple<const char*, Param, const char*> cases[] = {
      {"text", {"", "c"}, ""},
      {"int2", {std::optional<int>(), "c"}, "null"},
      {"float8", {7, "c"}, "7"},
      {"price", {1.5, "c"}, "1.50"},
      {"numeric", {Decimal<30, 1>("12345678901234567890123"), "c"}, "12345678901234567890123.0"},
      {"mood", {"ok", "c"}, "ok"},
      {"jsonb", {Json{"[1,2]"}, "c"}, "[1, 2]"},
      {"date", {"2024-03-01", "c"}, "2024-03-01"},
      {"inet", {"10.0.0.0/8", "c"}, "10.0.0.0/8"},
      {"box", {"(1,1),(0,0)", "c"}, "(1,1),(0,0)"},
      {"pair", {"(1,2)", "c"}, "(1,2)"},
      {"int4[]", {std::vector{1, 2}, "c"}, "{1,2}"},
      {"int4[]", {"{1,2}", "c"}, "{1,2}"},
  };
  for (const auto& [type, value, expected] : cases) {
    link->execute("DROP TABLE IF EXISTS t; CREATE TABLE t (c " + std::string(type) + ")");
    for (const int count : {1, 3, 300}) {
      CAPTURE(type, count);
      CHECK(link.insert(Table(static_cast<std::size_t>(count), {value})).first == count);
    }
    CHECK(link.rows("SELECT c::text, count(*) FROM t GROUP BY 1") == Rows{expected + std::string("|304")});
  }
}

TEST_CASE("PostgreSQL bulk inserts are atomic", "[postgres]") {
  const Link link;
  const int count = GENERATE(3, 20'000);
  const bool in_transaction = GENERATE(false, true);
  link->execute("CREATE TABLE t (n int UNIQUE, s varchar(2))");
  if (in_transaction) link->begin({});
  Table rows = rows_of(count, [](int i) { return std::vector<Param>{{i, "n"}, {"a", "s"}}; });

  rows.back()[1] = {"ab ", "s"};
  CHECK_THAT(failure([&] { link.insert(rows); }), StartsWith("t.s: "));
  CHECK(link.one("SELECT count(*) FROM t") == "0");

  rows.back() = rows.front();
  CHECK_THROWS_AS(link.insert(rows), RecordNotUnique);
  CHECK(link->state() == (in_transaction ? State::failed_transaction : State::idle));
  if (in_transaction) link->rollback();

  rows.back()[1] = {"\xff", "s"};
  rows.back()[0] = {0, "n"};
  CHECK_THAT(failure([&] { link.insert(rows); }), StartsWith("t.s: "));
  CHECK(link.one("SELECT count(*) FROM t") == "0");
}

TEST_CASE("PostgreSQL bulk inserts return rows in the order given", "[postgres]") {
  const Link link;
  link->execute("CREATE TABLE t (id serial, n int UNIQUE, a int[])");
  const auto descending = [](int i) { return std::vector<Param>{{1000 - i, "n"}}; };
  const auto [stored, keys] = link.insert(rows_of(500, descending), " RETURNING id, n");
  CHECK(stored == 500);
  CHECK(Rows{keys.at(0), keys.at(499)} == Rows{"1|999", "500|500"});
  CHECK(link.insert(rows_of(502, descending), " ON CONFLICT DO NOTHING RETURNING n").second == Rows{"499", "498"});
  const auto with_array = [](int i) { return std::vector<Param>{{std::vector{i}, "a"}}; };
  CHECK(link.insert(rows_of(2, with_array), " RETURNING a").second == Rows{"[1]", "[2]"});
  CHECK(link.insert(Table(2), " RETURNING n").second == Rows{"null", "null"});
}

TEST_CASE("PostgreSQL uses COPY only where it means the same as INSERT", "[postgres]") {
  const std::string url = test::fresh_postgres_url();
  const Link link(url);
  SECTION("a plain table") {
    link->execute("CREATE TABLE t (n int, how text DEFAULT current_query())");
    link.insert(numbered(300));
    CHECK(link.one("SELECT count(*) FROM t WHERE how LIKE '%FROM STDIN%'") == "300");
  }
  SECTION("a view") {
    link->execute("CREATE TABLE u (n int); CREATE VIEW t AS SELECT * FROM u");
    CHECK(link.insert(numbered(300)).first == 300);
  }
  SECTION("a rule") {
    link->execute(
        "CREATE TABLE u (n int); CREATE TABLE t (n int);"
        "CREATE RULE r AS ON INSERT TO t DO INSTEAD INSERT INTO u VALUES (NEW.n)");
    link.insert(numbered(300));
    CHECK(link.one("SELECT count(*) FROM u") == "300");
  }
  SECTION("a key that only the server may give") {
    link->execute("CREATE TABLE t (n int GENERATED ALWAYS AS IDENTITY)");
    CHECK_THROWS_AS(link.insert(numbered(300)), StatementInvalid);
  }
  SECTION("a role that may insert but not read") {
    link->execute("CREATE TABLE t (n int); GRANT INSERT ON t TO pg_monitor; SET ROLE pg_monitor");
    CHECK(link.insert(numbered(300)).first == 300);
  }
  SECTION("a column that another session gave a new type of the same width") {
    link->execute("CREATE TABLE t (n int)");
    link.insert(numbered(300));
    Link(url)->execute("ALTER TABLE t ALTER n TYPE real");
    link.insert(numbered(300));
    CHECK(link.one("SELECT count(DISTINCT n) FROM t") == "300");
  }
}

}  // namespace postgres_bulk_test
