#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <future>
#include <optional>
#include <stdexcept>
#include <thread>
#include <vector>

#include "constrel/runtime/connection.hpp"
#include "runtime/probe.hpp"
#include "support/catch.hpp"

namespace runtime_pool_test {

using namespace constrel;
using namespace probe;
using namespace std::chrono_literals;
using Catch::Contains;

/// Whether `check` holds in a child process.
template <class F>
bool in_child(F check) {
  const pid_t child = ::fork();
  if (child == 0) {
    try {
      ::_exit(check() ? 0 : 1);
    } catch (...) {
      ::_exit(2);
    }
  }
  int status = -1;
  return ::waitpid(child, &status, 0) == child && status == 0;
}

TEST_CASE("a pool opens connections only as it needs them", "[threads]") {
  const auto db = test::fresh_database({.pool_size = 3, .defer_open = true});
  CHECK(db.engine() == (test::on_postgres() ? "postgres" : "sqlite"));
  CHECK(db.pool_statistics().connections == 0);
  for (int i = 0; i < 3; ++i) std::async(std::launch::async, [&] { db.execute("SELECT 1"); }).get();
  CHECK(db.pool_statistics().connections == 1);
  db.with_connection([&] {
    std::async(std::launch::async, [&] { db.execute("SELECT 1"); }).get();
    const PoolStatistics now = db.pool_statistics();
    CHECK((now.size == 3 && now.connections == 2 && now.busy == 1 && now.opened == 2 && now.checkouts == 5));
  });
}

TEST_CASE("a checkout times out and names the pool's size", "[threads]") {
  const auto db = test::fresh_database({.pool_size = 1, .checkout_timeout = 20ms});
  const auto elsewhere = [&] { std::async(std::launch::async, [&] { db.execute("SELECT 1"); }).get(); };
  db.with_connection([&] {
    CHECK_THROWS_AS(elsewhere(), ConnectionTimeout);
    CHECK_THROWS_WITH(elsewhere(), Contains("size is 1") && Contains("20 ms"));
  });
  CHECK_NOTHROW(elsewhere());
  CHECK(db.pool_statistics().timeouts == 2);
}

TEST_CASE("waiting threads are served in order of arrival", "[threads]") {
  const auto db = test::fresh_database({.pool_size = 1, .checkout_timeout = std::chrono::milliseconds::max()});
  std::vector<std::size_t> order;
  std::vector<std::future<void>> waiters;
  db.with_connection([&] {
    for (std::size_t i = 0; i < 5; ++i) {
      waiters.push_back(std::async(std::launch::async, [&, i] { db.with_connection([&] { order.push_back(i); }); }));
      CHECK(eventually([&] { return db.pool_statistics().waiting == i + 1; }));
    }
  });
  db.with_connection([&] { order.push_back(5); });
  CHECK(order == std::vector<std::size_t>{0, 1, 2, 3, 4, 5});
}

TEST_CASE("many threads share a small pool while its log changes", "[threads]") {
  const auto db = test::fresh_database({.pool_size = 2, .checkout_timeout = 60s, .idle_timeout = 5ms});
  std::atomic<int> answers = 0;
  std::vector<std::future<void>> threads(8);
  for (auto& thread : threads) {
    thread = std::async(std::launch::async, [&] {
      for (int i = 0; i < 100; ++i) {
        answers += static_cast<int>(number(db, "SELECT 1"));
        if (i % 10 == 0) db.on_statement([&](const StatementEvent&) { (void)db.pool_statistics(); });
        if (i % 10 == 5) db.on_statement(nullptr);
      }
    });
  }
  for (auto& thread : threads) thread.get();
  CHECK(answers == 800);
  CHECK(db.pool_statistics().busy == 0);
}

TEST_CASE("a pool of one serves calls nested in a stream") {
  const auto db = with_items(test::fresh_database({.pool_size = 1, .checkout_timeout = 10ms}));
  each(db, "SELECT 1 UNION ALL SELECT 2", [&](std::int64_t outer) {
    CHECK_FALSE(db.in_transaction());
    each(db, "SELECT 1 UNION ALL SELECT 2", [&](std::int64_t inner) {
      db.transaction([&] {
        add(db, static_cast<int>(outer * 10 + inner));
        if (outer == inner) throw Rollback{};
      });
    });
  });
  CHECK_THROWS_AS(each(db, "SELECT 1", [](std::int64_t) { throw std::logic_error("stop"); }), std::logic_error);
  CHECK(stored(db) == Numbers{12, 21});
  CHECK(db.pool_statistics().opened == 1);
}

TEST_CASE("a pinned connection keeps its session without a transaction") {
  const auto db = test::fresh_database();
  const test::Db kept = db.with_connection([&](test::Db& session) {
    CHECK_FALSE(session.in_transaction());
    session.execute("CREATE TEMPORARY TABLE items (n integer)");
    session.transaction([&] { add(db, 1); });
    session.execute("BEGIN");
    CHECK_THROWS_AS(db.transaction([] {}), TransactionError);
    add(db, 2);
    session.execute("COMMIT");
    CHECK(stored(db) == Numbers{1, 2});
    return session;
  });
  CHECK_THROWS_AS(stored(kept), TransactionError);
  detail::OpenScope(db.backend()->pin({}))->discard_connection();
  CHECK_THROWS_AS(stored(db), StatementInvalid);
}

TEST_CASE("idle connections are closed") {
  const auto db = with_items(test::fresh_database({.idle_timeout = 30ms}));
  const auto opened = db.pool_statistics().opened;
  std::this_thread::sleep_for(60ms);
  add(db, 1);
  CHECK(db.pool_statistics().opened > opened);
  CHECK(eventually([&] { return db.pool_statistics().connections == 0; }));
  CHECK(stored(db) == Numbers{1});
}

TEST_CASE("a connection whose set-up fails is never lent") {
  int calls = 0;
  const auto set_up = [&](auto& connection) {
    connection.execute("CREATE TEMPORARY TABLE items (n integer)");
    if (++calls == 1) throw std::logic_error("not yet");
    if (calls == 2) connection.execute("BEGIN");
  };
  const auto db = test::fresh_database({.pool_size = 1, .defer_open = true, .on_connect = set_up});
  CHECK_THROWS_AS(stored(db), std::logic_error);
  CHECK_THROWS_AS(stored(db), TransactionError);
  add(db, 1);
  CHECK(stored(db) == Numbers{1});
  CHECK(calls == 3);
}

TEST_CASE("an in-memory database is one connection that is kept", "[sqlite][threads]") {
  const auto db = with_items(test::open("sqlite3::memory:", {.idle_timeout = 1ms}));
  std::async(std::launch::async, [&] { add(db, 1); }).get();
  std::this_thread::sleep_for(20ms);
  CHECK(db.pool_statistics().size == 1);
  CHECK(stored(db) == Numbers{1});
}

TEST_CASE("a forked child has connections of its own") {
  std::optional<test::Db> db = with_items(test::fresh_database({.pool_size = 1}));
  const char* const session = test::on_postgres() ? "SELECT pg_backend_pid()" : "SELECT 0";
  const auto parent = number(*db, session);
  CHECK(in_child([&] {
    add(*db, 1);
    const bool own = !test::on_postgres() || number(*db, session) != parent;
    db.reset();
    return own;
  }));
  CHECK(number(*db, session) == parent);

  auto tx = db->begin_transaction();
  add(tx, 2);
  CHECK(in_child([&] {
    try {
      add(*db, 3);
    } catch (const TransactionError&) {
      tx.rollback();
      return stored(*db) == Numbers{1};
    }
    return false;
  }));
  tx.commit();
  CHECK(stored(*db) == Numbers{1, 2});
}

TEST_CASE("a forked child's writes survive its parent closing the file", "[sqlite]") {
  const auto url = test::fresh_url();
  std::optional<test::Db> db = with_items(test::open(url));
  const test::TempDir signals;
  const auto signalled = [&](const char* name) { return ::access(signals.file(name).c_str(), F_OK) == 0; };
  const pid_t child = ::fork();
  if (child == 0) {
    add(*db, 1);
    test::write_file(signals.file("opened"), "");
    if (eventually([&] { return signalled("closed"); })) add(*db, 2);
    ::_exit(0);
  }
  CHECK(eventually([&] { return signalled("opened"); }));
  CHECK(stored(*db) == Numbers{1});
  db.reset();
  test::write_file(signals.file("closed"), "");
  CHECK(::waitpid(child, nullptr, 0) == child);
  CHECK(stored(test::open(url)) == Numbers{1, 2});
}

TEST_CASE("bad URLs and options fail clearly", "[once]") {
  const test::TempDir directory;
  with_items(test::open("sqlite3://" + directory.file("a%20b%3F.db")));
  CHECK(::access(directory.file("a b?.db").c_str(), F_OK) == 0);
  CHECK_THROWS_AS(test::open("sqlite3:" + directory.file("missing/x.db")), ConnectionNotEstablished);
  for (const char* name : {"x%", "x%2", "x%zz", "x%00", "x?pool=5"}) {
    CHECK_THROWS_AS(test::open("sqlite3:" + directory.file(name)), ConfigurationError);
  }
  for (const char* url : {"", "music.db", "sqlite3:"}) CHECK_THROWS_AS(test::open(url), ConfigurationError);
  CHECK_THROWS_WITH(test::open("mysql2://me:secret@db/x"), Contains("mysql2") && !Contains("secret"));
  CHECK_THROWS_AS(test::open("sqlite3::memory:", {.pool_size = 0}), ConfigurationError);
  CHECK_THROWS_AS(test::open("sqlite3::memory:", {.checkout_timeout = -1ms}), ConfigurationError);

  const auto absent = test::open("postgresql:///x?host=" + directory.path(), {.pool_size = 1});
  CHECK_THROWS_AS(absent.execute("SELECT 1"), ConnectionNotEstablished);
  CHECK_THROWS_AS(absent.transaction([] {}), ConnectionNotEstablished);
}

}  // namespace runtime_pool_test
