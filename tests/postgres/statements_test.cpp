#include <list>

#include "postgres/link.hpp"
#include "support/servers.hpp"

namespace postgres_statements_test {

using namespace postgres_link;
using namespace std::chrono_literals;
using Catch::Contains;

constexpr const char* count_prepared = "SELECT count(*) FROM pg_prepared_statements";

void run_batch(const Link& link, std::list<Query>& queries) {
  std::vector<adapter::Request> requests;
  for (Query& query : queries) requests.push_back(query.request());
  link->run_batch(requests.data(), requests.size());
}

TEST_CASE("PostgreSQL infers what it can of a parameter and is told the rest", "[postgres]") {
  const Link link;
  link->execute(
      "CREATE TYPE mood AS ENUM ('sad', 'ok'); CREATE TABLE t (m mood, v varchar(5), u uuid, a int2, b int4, c int8, "
      "j jsonb, i inet); INSERT INTO t VALUES ('ok', 'x', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 1, 1, 1, '1', "
      "'::1')");
  const bool in_transaction = GENERATE(false, true);
  if (in_transaction) link->begin({});

  CHECK(link.one("SELECT m = $1, j = $2, i = $3 FROM t", {"ok", "1", "::1"}) == "true|true|true");
  CHECK(link.one("SELECT $1 IS NULL, m = $2, concat($3, 'b'), to_json($4) FROM t", {"a", "ok", "a", "q"}) ==
        "false|true|ab|\"q\"");
  CHECK(link.one("SELECT pg_typeof($1)::text", {1}) == "integer");
  CHECK(link.one("SELECT pg_typeof($1)::text", {1.5}) == "double precision");
  CHECK(link.one("SELECT pg_typeof($1)::text", {"a"}) == "text");

  const std::vector<std::int64_t> numbers{1, 2};
  const auto uuid = link.read<Uuid>("SELECT u FROM t");
  CHECK(link.one("SELECT m = ANY($1), v = ANY($2), u = ANY($3), a = ANY($4), b = ANY($5), c <> ALL($6) FROM t",
                 {Rows{"ok"}, Rows{"x", "too long"}, std::vector{uuid}, numbers, numbers, std::vector<int>{}}) ==
        "true|true|true|true|true|true");
  CHECK(link.one("SELECT a = ANY($1) FROM t", {std::vector<std::int64_t>{INT64_MAX, 1}}) == "true");
  CHECK(link.rows("SELECT * FROM unnest($1::bigint[], $2::text[])", {std::vector{1, 2}, Rows{"a", "b"}}) ==
        Rows{"1|a", "2|b"});
  CHECK(link.rows("SELECT unnest($1), $2", {numbers, numbers}) == Rows{"1|[1,2]", "2|[1,2]"});
  CHECK(link->state() == (in_transaction ? State::in_transaction : State::idle));

  CHECK_THAT(failure<StatementInvalid>([&] { link.rows("SELECT $1::int, $2::int", {1}); }), Contains("2 parameters"));
  CHECK_THAT(failure<StatementInvalid>([&] { link.rows("SELECT nothing($1)", {"a"}); }), Contains("nothing(unknown)"));
  CHECK(link->state() == (in_transaction ? State::failed_transaction : State::idle));
}

TEST_CASE("PostgreSQL prepares again after another session changes a column", "[postgres]") {
  const std::string url = test::fresh_postgres_url();
  const Link link(url);
  const Link other(url);
  link->execute("CREATE TABLE t (c int4, p numeric(4, 1)); INSERT INTO t VALUES (1)");
  const auto use = [&] { return link.one("SELECT c FROM t LIMIT 1") + link.one("SELECT max(c) FROM t"); };
  REQUIRE(use() == "11");
  link.rows("INSERT INTO t VALUES ($1, $2)", {{1, "c"}, {1.5, "p"}});
  other->execute("ALTER TABLE t ALTER c TYPE int8, ALTER p TYPE numeric(6, 3)");

  SECTION("unnoticed outside a transaction") { CHECK(use() == "11"); }
  SECTION("in a batch") {
    std::list<Query> queries;
    queries.emplace_back("SELECT 7");
    queries.emplace_back("SELECT c FROM t LIMIT 1");
    run_batch(link, queries);
    CHECK(queries.front().rows == Rows{"7"});
    CHECK(queries.back().rows == Rows{"1"});
  }
  SECTION("in a stream") {
    link.each("SELECT c FROM t LIMIT 1", [](std::int64_t c) {
      CHECK(c == 1);
      return true;
    });
  }
  SECTION("failing one transaction at most") {
    link->begin({});
    CHECK_THROWS_AS(use(), TransactionConflict);
    link->rollback();
    link->begin({});
    CHECK(use() == "11");
  }
  SECTION("for a value that only the wider column takes") {
    link.rows("INSERT INTO t VALUES ($1, $2)", {{1, "c"}, {1.125, "p"}});
    CHECK(link.one("SELECT min(p) FROM t") == "1.125");
  }
}

TEST_CASE("PostgreSQL keeps no more statements than the limit", "[postgres]") {
  const Link link(test::fresh_postgres_url(), {.statement_limit = 3});
  std::list<Query> queries;
  for (int i = 0; i < 10; ++i) queries.emplace_back("SELECT " + std::to_string(i));
  link->begin({});
  run_batch(link, queries);
  CHECK(queries.front().rows == Rows{"0"});
  CHECK(queries.back().rows == Rows{"9"});
  CHECK(link.one(count_prepared) == "3");
  link->commit();

  link->execute("DISCARD ALL");
  link->begin({});
  CHECK(link.one(count_prepared) == "1");
}

TEST_CASE("PostgreSQL reads while it sends a batch", "[postgres]") {
  const Link link;
  std::list<Query> queries;
  for (int i = 0; i < 3; ++i) {
    queries.emplace_back("SELECT repeat('x', 4000000)");
    queries.emplace_back("SELECT length($1)", std::vector<Param>{std::string(4'000'000, 'y')});
  }
  run_batch(link, queries);
  CHECK(queries.front().rows.at(0).size() == 4'000'000);
  CHECK(queries.back().rows == Rows{"4000000"});
}

TEST_CASE("PostgreSQL stays in step after a batch fails", "[postgres]") {
  const Link link;
  std::list<Query> queries;
  for (const int divisor : {1, 0, 1}) queries.emplace_back("SELECT 1 / $1", std::vector<Param>{divisor});
  SECTION("on the server") { CHECK_THROWS_WITH(run_batch(link, queries), Contains("division by zero")); }
  SECTION("in a sink") {
    queries.front().take = [](const Cell*, std::size_t) -> bool { throw std::logic_error("sink"); };
    CHECK_THROWS_AS(run_batch(link, queries), std::logic_error);
  }
  CHECK(link->state() == State::idle);
  CHECK(link.one("SELECT 2") == "2");
}

template <class Exception>
StatementInvalid::Details details(const Link& link, const std::string& sql) {
  try {
    link.rows(sql);
  } catch (const Exception& error) {
    CHECK_THAT(error.what(), !Contains("secret"));
    return error.details();
  }
  return {};
}

TEST_CASE("PostgreSQL errors are typed by SQLSTATE", "[postgres]") {
  const std::string url = test::fresh_postgres_url();
  const Link link(url);
  link->execute(
      "CREATE TABLE t (a int PRIMARY KEY CHECK (a > 0), \"B b\" text NOT NULL, p int REFERENCES t DEFERRABLE INITIALLY "
      "DEFERRED, CONSTRAINT once UNIQUE (\"B b\", p)); INSERT INTO t VALUES (1, 'secret', 1)");
  const auto unique = details<RecordNotUnique>(link, "INSERT INTO t VALUES (2, 'secret', 1)");
  CHECK(Rows{unique.code, unique.table, unique.columns, unique.constraint, unique.sql} ==
        Rows{"23505", "t", "B b, p", "once", "INSERT INTO t VALUES (2, 'secret', 1)"});
  CHECK(details<NotNullViolation>(link, "INSERT INTO t VALUES (2)").columns == "B b");
  CHECK(details<CheckViolation>(link, "INSERT INTO t VALUES (0, 'secret')").constraint == "t_a_check");
  CHECK(details<CheckViolation>(link, "DO 'BEGIN RAISE ''no''; END'").code == "P0001");
  CHECK(details<InvalidForeignKey>(link, "INSERT INTO t VALUES (2, 'x', 9) RETURNING a").columns == "p");
  CHECK(details<StatementInvalid>(link, "SELECT nothing").code == "42703");
  CHECK_THROWS_AS(link.rows("UPDATE t SET a = a + 2147483647"), ConversionError);
  CHECK_THROWS_AS(link->execute("COPY t FROM STDIN"), StatementInvalid);
  CHECK_NOTHROW(link->execute("COPY t TO STDOUT; DROP TABLE IF EXISTS absent;;"));

  link->begin({.statement_timeout = 20ms});
  CHECK_THROWS_AS(link.rows("SELECT pg_sleep(5)"), StatementTimeout);
  CHECK_THROWS_AS(link.rows("SELECT 1"), TransactionError);
  CHECK_THROWS_AS(link->commit(), TransactionError);

  link->begin({});
  link.rows("INSERT INTO t VALUES (2, 'x', 9)");
  CHECK_THROWS_AS(link->commit(), InvalidForeignKey);
  CHECK(link->state() == State::idle);

  const Link other(url);
  link->begin({.isolation = Isolation::repeatable_read});
  link.rows("SELECT * FROM t FOR UPDATE");
  CHECK_THROWS_AS(other.rows("SELECT * FROM t FOR UPDATE NOWAIT"), LockWaitTimeout);
  other.rows("INSERT INTO t VALUES (3, 'y')");
  CHECK_THROWS_AS(link.rows("INSERT INTO t VALUES (3, 'y') ON CONFLICT DO NOTHING"), SerializationFailure);
}

TEST_CASE("PostgreSQL tells a lost connection from a commit of unknown outcome", "[postgres]") {
  const std::string url = test::fresh_postgres_url();
  const Link link(url);
  const std::string terminate = "SELECT pg_terminate_backend(" + link.one("SELECT pg_backend_pid()") + ", 5000)";
  link->begin({});
  REQUIRE(link->alive());
  test::postgres_query(url, terminate);
  SECTION("seen while idle") {
    CHECK_FALSE(link->alive());
    CHECK_THROWS_WITH(link->commit(), Contains("nothing was stored"));
  }
  SECTION("in a statement") { CHECK_THROWS_AS(link.rows("SELECT pg_backend_pid()"), ConnectionLost); }
  SECTION("in a pipeline") { CHECK_THROWS_AS(link.rows("SELECT 1"), ConnectionLost); }
  SECTION("in COMMIT") { CHECK_THROWS_AS(link->commit(), CommitOutcomeUnknown); }
  CHECK(link->state() == State::broken);
}

}  // namespace postgres_statements_test
