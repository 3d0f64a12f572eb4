#include <sqlite3.h>

#include <stdexcept>
#include <string>

#include "runtime/probe.hpp"
#include "support/catch.hpp"
#include "support/servers.hpp"

namespace runtime_fault_test {

using namespace constrel;
using namespace probe;

TEST_CASE("a block that swallows a failed statement does not pass for committed", "[postgres]") {
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  std::string trace;
  const auto swallow = [&] {
    db.after_commit([&] { trace += "committed"; });
    db.after_rollback([&] { trace += "undone"; });
    add(db, 1);
    CHECK_THROWS_AS(add(db, 1), RecordNotUnique);
    CHECK_THROWS_AS(add(db, 2), TransactionError);
  };
  CHECK_THROWS_AS(db.transaction(swallow), TransactionError);
  CHECK(trace == "undone");
  db.transaction([&] {
    CHECK_THROWS_AS(db.transaction(swallow), TransactionError);
    add(db, 3);
  });
  CHECK(stored(db) == Numbers{3});
  CHECK(db.pool_statistics().opened == 1);
}

TEST_CASE("a deferred foreign key fails at COMMIT and the connection stays usable") {
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  db.execute("CREATE TABLE parts (item integer REFERENCES items DEFERRABLE INITIALLY DEFERRED)");
  bool undone = false;
  CHECK_THROWS_AS(db.transaction([&] {
    db.after_rollback([&] { undone = true; });
    add(db, 1);
    db.execute("INSERT INTO parts VALUES (9)");
  }),
                  InvalidForeignKey);
  CHECK(undone);
  // Outside a transaction the key is checked after the row has been returned.
  CHECK_THROWS_AS(numbers(db, "INSERT INTO parts VALUES (9) RETURNING item", Access::write), InvalidForeignKey);
  db.transaction([&] { add(db, 2); });
  CHECK(stored(db) == Numbers{2});
  CHECK(number(db, "SELECT count(*) FROM parts") == 0);
  CHECK(db.pool_statistics().opened == 1);
}

TEST_CASE("nothing is written after SQLite rolls back by itself", "[sqlite]") {
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  db.execute("CREATE TABLE files (bytes blob); PRAGMA max_page_count = 20");
  const auto fill_disk = [&] { db.execute("INSERT INTO files VALUES (zeroblob(1000000))"); };
  for (const bool in_savepoint : {false, true}) {
    CHECK_THROWS_AS(db.transaction([&] {
      add(db, 1);
      CHECK_THROWS_WITH(in_savepoint ? db.transaction(fill_disk) : fill_disk(), Catch::Contains("full"));
      CHECK_THROWS_AS(add(db, 2), TransactionError);
      CHECK_THROWS_AS(db.execute("INSERT INTO items VALUES (3)"), TransactionError);
      CHECK_THROWS_AS(db.transaction([&] { add(db, 4); }), TransactionError);
    }),
                    TransactionError);
  }
  add(db, 5);
  CHECK(stored(db) == Numbers{5});
  CHECK(db.pool_statistics().discarded == 0);
}

TEST_CASE("the first error surfaces when SQLite refuses ROLLBACK", "[sqlite]") {
  // An automatic extension is the only way to reach a pooled connection's own handle.
  using Extension = int (*)(sqlite3*, char**, const sqlite3_api_routines*);
  const Extension deny_rollback = [](sqlite3* handle, char**, const sqlite3_api_routines*) {
    const auto judge = [](void*, int action, const char* verb, const char*, const char*, const char*) {
      return action == SQLITE_TRANSACTION && std::string(verb) == "ROLLBACK" ? SQLITE_DENY : SQLITE_OK;
    };
    return sqlite3_set_authorizer(handle, judge, nullptr);
  };
  sqlite3_auto_extension(reinterpret_cast<void (*)()>(deny_rollback));
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  sqlite3_cancel_auto_extension(reinterpret_cast<void (*)()>(deny_rollback));
  CHECK_THROWS_WITH(db.transaction([&] {
    add(db, 1);
    throw std::logic_error("first");
  }),
                    "first");
  CHECK(db.pool_statistics().discarded == 1);
  db.transaction([&] { add(db, 2); });
  CHECK(stored(db) == Numbers{2});
}

TEST_CASE("the first error surfaces when ROLLBACK finds the connection lost", "[postgres]") {
  const auto url = test::fresh_url();
  const auto db = with_items(test::open(url, {.pool_size = 1}));
  CHECK_THROWS_WITH(db.transaction([&] {
    add(db, 1);
    terminate_others(test::open(url));
    throw std::logic_error("first");
  }),
                    "first");
  CHECK(db.pool_statistics().discarded == 1);
  CHECK(stored(db).empty());
}

TEST_CASE("a savepoint that cannot be rolled back dooms its transaction") {
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  CHECK_THROWS_AS(db.transaction([&] {
    db.execute("SAVEPOINT mine");
    CHECK_THROWS_WITH(db.transaction([&] {
      add(db, 1);
      db.execute("RELEASE SAVEPOINT mine");  // Takes the block's own savepoint with it.
      throw std::logic_error("first");
    }),
                      "first");
    CHECK_THROWS_AS(add(db, 2), TransactionError);
  }),
                  TransactionError);
  add(db, 3);
  CHECK(stored(db) == Numbers{3});
}

TEST_CASE("a connection that comes back inside a transaction is rolled back") {
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  CHECK_THROWS_AS(db.execute("BEGIN; INSERT INTO items VALUES (1)"), TransactionError);
  CHECK_THROWS_AS(db.execute("BEGIN; INSERT INTO items VALUES (2); SELECT * FROM missing"), StatementInvalid);
  CHECK_THROWS_AS(db.with_connection([&] { db.execute("BEGIN; INSERT INTO items VALUES (3)"); }), TransactionError);
  db.transaction([&] { add(db, 4); });
  CHECK(stored(db) == Numbers{4});
}

TEST_CASE("only a read that has delivered no row is repeated", "[postgres]") {
  const auto db = test::fresh_database({.pool_size = 1});
  // Ends its own session the first time that it is called with each number.
  db.execute(
      "CREATE SEQUENCE calls;"
      "CREATE FUNCTION die_at(call integer) RETURNS bigint LANGUAGE plpgsql AS $$ BEGIN"
      "  IF nextval('calls') = call THEN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(30); END IF;"
      "  RETURN currval('calls');"
      "END $$");
  CHECK(number(db, "SELECT die_at(1)") == 2);
  CHECK_THROWS_AS(numbers(db, "SELECT die_at(3)", Access::write), ConnectionLost);
  CHECK_THROWS_AS(numbers(db, "SELECT die_at(4)", Access::unknown), ConnectionLost);
  CHECK_THROWS_AS(db.transaction([&] { number(db, "SELECT die_at(5)"); }), ConnectionLost);
  CHECK_THROWS_AS(db.with_connection([&] { number(db, "SELECT die_at(6)"); }), ConnectionLost);
  std::int64_t rows = 0;
  CHECK_THROWS_AS(each(db, "SELECT die_at(20000) FROM generate_series(1, 30000)", [&](std::int64_t) { ++rows; }),
                  ConnectionLost);
  CHECK(rows > 0);
  CHECK(rows < 20000);
  CHECK(db.pool_statistics().discarded == 6);
}

TEST_CASE("a COMMIT whose outcome is unknown runs no hook and is not retried", "[postgres]") {
  const auto db = with_items(test::fresh_database());
  db.execute(
      "CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql AS"
      " $$ BEGIN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(30); RETURN NULL; END $$;"
      "CREATE CONSTRAINT TRIGGER dies AFTER INSERT ON items INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION die()");
  std::string trace;
  CHECK_THROWS_AS(db.transaction({.retries = 3},
                                 [&] {
                                   trace += "ran";
                                   db.after_commit([&] { trace += " committed"; });
                                   db.after_rollback([&] { trace += " undone"; });
                                   add(db, 1);
                                 }),
                  CommitOutcomeUnknown);
  CHECK(trace == "ran");
  CHECK(stored(db).empty());
}

TEST_CASE("calls work again after the server restarts", "[postgres]") {
  const test::PostgresServer server;
  const auto db = with_items(test::open(server.url(), {.pool_size = 1}));
  CHECK(stored(db).empty());
  server.restart();
  CHECK(stored(db).empty());
  terminate_others(test::open(server.url()));
  add(db, 1);
  terminate_others(test::open(server.url()));
  db.transaction([&] { add(db, 2); });
  server.stop();
  CHECK_THROWS_AS(stored(db), ConnectionNotEstablished);
  server.start();
  CHECK(stored(db) == Numbers{1, 2});
}

}  // namespace runtime_fault_test
