#include "support/servers.hpp"
#include "postgres/link.hpp"

namespace postgres_servers_test {

using namespace postgres_link;
using namespace std::chrono_literals;
using Catch::Contains;

TEST_CASE("PostgreSQL connection strings lose only the library's own setting", "[once]") {
  const auto parse = [](const char* target) {
    Options options;
    const detail::pg::Conninfo info(target, options);
    return std::string(info.value("password")) + "|" + std::string(info.value("sslmode")) +
           (options.prepared_statements ? "" : "|unprepared");
  };
  CHECK(parse("postgres://u:a%40b@localhost/d?prepared_statements=false&sslmode=verify-full") ==
        "a@b|verify-full|unprepared");
  CHECK(parse("postgresql://u:a?b@localhost/d?sslmode=require&prepared_statements=true") == "a?b|require");
  CHECK(parse("postgresql:///d?password=a@b&prepared_statements=off") == "a@b||unprepared");
  CHECK(parse("password='a prepared_statements=false' sslmode=require") == "a prepared_statements=false|require");
  CHECK(parse("password=a prepared_statements = 'false' sslmode=require") == "a|require|unprepared");
  CHECK(parse("") == "|");
}

TEST_CASE("PostgreSQL refuses a malformed connection string without quoting it", "[once]") {
  for (const char* target :
       {"postgres://u:hunter2@[::1/d", "postgres://u:hunter2%zz@localhost/d", "postgres://u:a@hunter2@localhost/d",
        "postgres://u:hunter2/x@localhost/d", "postgres://u:hunter2", "postgres://localhost?password=a@hunter2",
        "postgres://localhost/d?password=a&hunter2=b", "postgress://u:hunter2@localhost/d", "password=a hunter2",
        "password='hunter2", "user= password=hunter2", "dbname=postgres://u:hunter2@localhost/d",
        "postgres:///d?prepared_statements=hunter2"}) {
    CAPTURE(target);
    CHECK_THAT(failure<ConfigurationError>([&] { (void)postgres::open(target); }),
               Contains("not valid") && !Contains("hunter2"));
  }
}

TEST_CASE("PostgreSQL says why it cannot connect without the password", "[postgres]") {
  const std::string url = test::fresh_postgres_url() + "&password=hunter2&dbname=no_hunter2";
  CHECK_THAT(failure<ConnectionNotEstablished>([&] { postgres::open(url).execute("SELECT 1"); }),
             Contains("does not exist") && !Contains("hunter2"));
}

TEST_CASE("PostgreSQL passes TLS options to libpq", "[postgres]") {
  const test::PostgresServer server({"listen_addresses = '127.0.0.1'"});
  const std::string url = "postgresql://postgres@127.0.0.1:" + std::to_string(server.port()) + "/postgres?sslmode=";
  CHECK(Link(url + "disable").one("SELECT 1") == "1");
  CHECK_THAT(failure<ConnectionNotEstablished>([&] { const Link link(url + "require"); }), Contains("SSL"));
}

TEST_CASE("PostgreSQL works through PgBouncer in transaction mode", "[postgres]") {
  const test::PostgresServer server;
  const test::PgBouncer bouncer(server, 2);
  const std::string url = bouncer.url() + "&prepared_statements=false";
  const Link writer(url, {.statement_timeout = 60s});
  const Link reader(url, {.statement_timeout = 300ms, .read_only = true});
  const Link plain(url);
  writer->execute("CREATE TYPE mood AS ENUM ('ok'); CREATE TABLE t (n int PRIMARY KEY, m mood)");
  writer->execute("VACUUM");
  // While it is open, the others must take the second server connection.
  plain->begin({});
  CHECK(writer.one("INSERT INTO t VALUES ($1, $2) RETURNING m", {{0, "n"}, {"ok", "m"}}) == "ok");
  plain->commit();
  std::vector<std::vector<Param>> rows;
  for (int i = 1; i <= 300; ++i) rows.push_back({{i, "n"}});
  CHECK(writer.insert(rows).first == 300);

  for (int round = 0; round < 4; ++round) {
    std::int64_t sum = 0;
    reader.each("SELECT n FROM t WHERE n < 4", [&](std::int64_t n) {
      sum += reader.read<int>("SELECT n FROM t WHERE n = $1", {{n, "n"}});
      return true;
    });
    CHECK(sum == 6);
    CHECK_THROWS_AS(reader.rows("DELETE FROM t"), ReadOnlyError);
    CHECK_THROWS_AS(reader->execute("DELETE FROM t"), ReadOnlyError);
    CHECK_THROWS_AS(reader.insert(rows), ReadOnlyError);
    CHECK(plain.one("SELECT current_setting('statement_timeout'), current_setting('transaction_read_only'), "
                    "(SELECT count(*) FROM pg_prepared_statements)") == "0|off|0");
  }
  CHECK_THROWS_AS(reader.rows("SELECT pg_sleep(9)"), StatementTimeout);
  writer.each("SELECT generate_series(1, 100000000000)", [](std::int64_t) { return false; });
  reader->begin({});
  CHECK(reader.one("SELECT current_setting('statement_timeout')") == "300ms");
  CHECK_THROWS_AS(reader.rows("DELETE FROM t"), ReadOnlyError);
  reader->rollback();
  CHECK(reader->state() == State::idle);

  // Here the commit comes after the statement's own result, at the end of the pipeline.
  writer->execute("CREATE TABLE u (n int REFERENCES t DEFERRABLE INITIALLY DEFERRED)");
  CHECK_THROWS_AS(writer.rows("INSERT INTO u VALUES (-1) RETURNING n"), InvalidForeignKey);
  CHECK(writer.one("SELECT count(*) FROM u") == "0");
}

TEST_CASE("PostgreSQL leaves a writer that has become read-only", "[postgres]") {
  const test::PostgresServer first;
  first.query("CREATE TABLE t (n int)");
  const test::PostgresServer second = first.standby();
  const std::string both = "user=postgres host=" + second.host() + "," + first.host() +
                           " port=" + std::to_string(second.port()) + "," + std::to_string(first.port());
  CHECK(Link(both).one("SELECT pg_is_in_recovery()") == "false");
  CHECK(Link(both, {.read_only = true}).one("SELECT pg_is_in_recovery()") == "true");

  const Link link(first.url());
  link->begin({.read_only = true});
  CHECK_THROWS_AS(link.rows("DELETE FROM t"), ReadOnlyError);
  link->rollback();
  CHECK(link->state() == State::idle);

  const postgres::Database db = postgres::open(both);
  db.execute("INSERT INTO t VALUES (1)");
  first.query("ALTER SYSTEM SET default_transaction_read_only = on");
  first.query("SELECT pg_reload_conf()");
  while (link.one("SELECT current_setting('transaction_read_only') FROM pg_sleep(0.05)") != "on") {
  }
  second.promote();
  CHECK_THROWS_AS(db.execute("INSERT INTO t VALUES (2)"), ReadOnlyError);
  db.execute("INSERT INTO t VALUES (3)");
  CHECK(second.query("SELECT max(n) FROM t") == "3");
}

}  // namespace postgres_servers_test
