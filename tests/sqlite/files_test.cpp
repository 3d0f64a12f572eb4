#include <sqlite3.h>

#include <filesystem>
#include <future>
#include <thread>

#include "sqlite/session.hpp"
#include "support/engine.hpp"
#include "support/system.hpp"

namespace sqlite_files_test {

using namespace constrel;
using namespace test::lite;
using namespace std::chrono_literals;

constexpr std::string_view endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n";

void lock_rows(const Session& db) {
  const Text text{.sql = "SELECT 1"};
  const Statement statement{.texts = &text, .text_count = 1, .access = Access::lock};
  db->run({.statement = &statement});
}

TEST_CASE("SQLite opens paths and URLs and explains the rest", "[sqlite]") {
  const std::string path = test::fresh_sqlite_path();
  CHECK_THROWS_AS(sqlite::open(path + ".absent", {.read_only = true}), ConnectionNotEstablished);
  sqlite::open(path).execute("CREATE TABLE t (a)");
  for (const char* scheme : {"sqlite3:", "sqlite:", "sqlite3://", "file:"}) {
    CHECK(Session(scheme + path)("SELECT count(*) FROM t") == "0;");
  }
  CHECK_THROWS_WITH(sqlite::open(path + "/below/x.db"), Catch::Contains(path));
  CHECK_THROWS_AS(sqlite::open("sqlite3:"), ConfigurationError);
  test::write_file(path + ".txt", std::string(200, 'x'));
  CHECK_THROWS_AS(sqlite::open(path + ".txt"), ConnectionNotEstablished);
  for (const char* memory : {":memory:", "sqlite3::memory:", "file::memory:", "file:x?mode=memory"}) {
    CHECK(detail::lite::Connector(memory).single_connection());
  }
}

TEST_CASE("SQLite keeps to one file when the process changes directory", "[sqlite]") {
  const test::TempDir directory;
  const auto before = std::filesystem::current_path();
  std::filesystem::current_path(directory.path());
  const auto db = sqlite::open("relative.db", {.defer_open = true});
  std::filesystem::current_path(before);
  db.execute("CREATE TABLE t (a)");
  CHECK(std::filesystem::exists(directory.file("relative.db")));
}

TEST_CASE("SQLite leaves another program's file as it found it", "[sqlite]") {
  const std::string path = test::fresh_sqlite_path();
  sqlite3* raw = nullptr;
  sqlite3_open(path.c_str(), &raw);
  sqlite3_db_config(raw, SQLITE_DBCONFIG_DQS_DDL, 1, nullptr);
  CHECK(sqlite3_exec(raw, R"(CREATE TABLE t (a DEFAULT "new" CHECK (a <> "bad")))", nullptr, nullptr, nullptr) == 0);
  sqlite3_close(raw);
  const Session db(path);
  CHECK(db("PRAGMA journal_mode") == "delete;");
  CHECK(db("INSERT INTO t DEFAULT VALUES RETURNING a") == "new;");
  CHECK_THROWS_AS(db("UPDATE t SET a = 'bad'"), CheckViolation);
}

TEST_CASE("SQLite gives WAL to a file that several race to create", "[sqlite][threads]") {
  for (int round = 0; round < 5; ++round) {
    const std::string path = test::fresh_sqlite_path();
    std::vector<std::future<std::string>> modes(6);
    for (auto& mode : modes) {
      mode = std::async(std::launch::async, [&] {
        const Session db(path, {.busy_timeout = 30s});
        db->begin({});
        db->execute("CREATE TABLE IF NOT EXISTS t (a); INSERT INTO t VALUES (1)");
        db->commit();
        return db("PRAGMA journal_mode");
      });
    }
    for (auto& mode : modes) CHECK(mode.get() == "wal;");
    CHECK(Session(path)("SELECT count(*) FROM t") == "6;");
  }
}

TEST_CASE("SQLite takes the write lock at BEGIN unless the transaction only reads", "[sqlite]") {
  const std::string path = test::fresh_sqlite_path();
  const Session writer(path);
  const Session other(path, {.busy_timeout = 1ms});
  writer->execute("CREATE TABLE t (a)");
  writer->begin({});
  CHECK_THROWS_AS(other->begin({}), LockWaitTimeout);
  CHECK_THROWS_AS(lock_rows(other), LockWaitTimeout);
  CHECK(other->state() == State::idle);
  other->begin({.read_only = true});
  CHECK(other("SELECT count(*) FROM t") == "0;");
  CHECK_THROWS_AS(other("INSERT INTO t VALUES (1)"), ReadOnlyError);
  CHECK_THROWS_AS(other->execute("SAVEPOINT s; DROP TABLE t"), ReadOnlyError);
  CHECK_THROWS_AS(lock_rows(other), ReadOnlyError);
  other->commit();
  writer->commit();
  lock_rows(other);
  CHECK(other.run("INSERT INTO t VALUES (1)", {}) == 1);
  CHECK_THROWS_AS(Session(path, {.read_only = true})("DELETE FROM t"), ReadOnlyError);
}

TEST_CASE("SQLite commits nothing after it has rolled back by itself", "[sqlite]") {
  const Session db(test::fresh_sqlite_path());
  db->execute("CREATE TABLE t (a); PRAGMA max_page_count = 5");
  db->begin({});
  db("INSERT INTO t VALUES (1)");
  CHECK_THROWS_WITH(db("INSERT INTO t VALUES (?1)", Blob(100'000)), Catch::Contains("full"));
  CHECK(db->state() == State::failed_transaction);
  CHECK_THROWS_AS(db("INSERT INTO t VALUES (2)"), TransactionError);
  CHECK_THROWS_AS(db->execute("INSERT INTO t VALUES (2)"), TransactionError);
  CHECK_THROWS_AS(db->commit(), TransactionError);
  db->rollback();
  CHECK(db("SELECT count(*) FROM t") == "0;");
}

TEST_CASE("SQLite ends a transaction whose COMMIT fails", "[sqlite]") {
  const Session db;
  db->execute("CREATE TABLE t (id integer PRIMARY KEY, up REFERENCES t DEFERRABLE INITIALLY DEFERRED)");
  db->begin({});
  db("INSERT INTO t VALUES (1, 2)");
  CHECK_THROWS_AS(db->commit(), InvalidForeignKey);
  CHECK(db->state() == State::idle);
  CHECK(db("SELECT count(*) FROM t") == "0;");
}

TEST_CASE("SQLite limits the time of a statement but not of its reader", "[sqlite]") {
  const Session db(":memory:", {.statement_timeout = 200ms});
  CHECK_THROWS_AS(db.run(endless, {}), StatementTimeout);
  int rows = 0;
  auto dawdle = [&] {
    if (++rows == 1) std::this_thread::sleep_for(250ms);
    return rows < 500;
  };
  db.run(endless, calling(dawdle));
  CHECK(rows == 500);

  const Session unlimited;
  unlimited->begin({.statement_timeout = 1ms});
  CHECK_THROWS_AS(unlimited->execute(endless), StatementTimeout);
  unlimited->commit();
  CHECK_NOTHROW(unlimited->execute(std::string(endless) + " LIMIT 100000"));
}

TEST_CASE("SQLite explains with an index that another connection has added", "[sqlite]") {
  const std::string path = test::fresh_sqlite_path();
  const Session db(path);
  db->execute("CREATE TABLE t (a)");
  CHECK_THAT(db("EXPLAIN QUERY PLAN SELECT * FROM t WHERE a = 1"), Catch::Contains("SCAN"));
  Session { path } -> execute("CREATE INDEX i ON t (a)");
  CHECK_THAT(db("EXPLAIN QUERY PLAN SELECT * FROM t WHERE a = 1"), Catch::Contains("SEARCH"));
}

}  // namespace sqlite_files_test
