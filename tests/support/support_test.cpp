#include <string>

#include "support/catch.hpp"
#include "support/engine.hpp"
#include "support/servers.hpp"

namespace support_test {

TEST_CASE("support: fresh databases are distinct and empty", "[postgres]") {
  test::postgres_query(test::fresh_url(), "CREATE TABLE t (n int)");
  CHECK(test::postgres_query(test::fresh_url(), "SELECT to_regclass('t') IS NULL") == "t");
}

TEST_CASE("support: Chinook is copied for the engine under test") {
  const auto url = test::chinook_url();
  if (!url) return;
  if (test::on_postgres()) {
    CHECK(test::postgres_query(*url, "SELECT count(*) FROM track") == "3503");
  } else {
    CHECK(test::read_file(url->substr(url->find('/'))).starts_with("SQLite format 3"));
  }
}

TEST_CASE("support: a private server restarts and fails over", "[postgres]") {
  const test::PostgresServer primary;
  const auto standby = primary.standby();
  primary.query("CREATE TABLE t AS SELECT 7 AS n");
  primary.restart();
  {
    const test::PgBouncer pooler(primary);
    CHECK(test::postgres_query(pooler.url(), "SELECT n FROM t") == "7");
  }
  standby.catch_up_with(primary);
  CHECK_THROWS(standby.query("DELETE FROM t"));
  primary.crash();
  CHECK_THROWS(primary.query("SELECT 1"));
  standby.promote();
  CHECK(standby.query("UPDATE t SET n = n + 1 RETURNING n") == "8");
}

}  // namespace support_test
