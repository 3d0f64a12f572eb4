#include <future>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>

#include "runtime/probe.hpp"
#include "support/catch.hpp"

namespace runtime_transaction_test {

using namespace constrel;
using namespace probe;

using SqliteOnly = BasicDatabase<Access::write, Sqlite>;
static_assert(std::is_convertible_v<SqliteOnly, AnyDatabase>);
static_assert(std::is_convertible_v<SqliteOnly, AnyDatabase::Reading>);
static_assert(!std::is_constructible_v<SqliteOnly, AnyDatabase>);
static_assert(!std::is_constructible_v<SqliteOnly, BasicDatabase<Access::write, Postgres>>);
static_assert(!std::is_constructible_v<AnyDatabase, AnyDatabase::Reading>);

/// Adds the row, and then throws.
template <class Exception>
auto add_then(int n, const Exception& exception) {
  return [=](test::Db& tx) {
    add(tx, n);
    throw Exception(exception);
  };
}

TEST_CASE("a transaction stores all of its work or none") {
  const auto db = with_items(test::fresh_database());
  db.transaction([&](auto& tx) {
    static_assert(std::is_same_v<decltype(tx), test::Db&>);
    add(tx, 1);
    add(db, 2);
    CHECK((tx.in_transaction() && db.in_transaction()));
  });
  CHECK_FALSE(db.in_transaction());
  CHECK_THROWS_AS(db.transaction(add_then(3, std::logic_error("no"))), std::logic_error);
  db.transaction(add_then(4, Rollback{}));
  db.transaction([&] {
    add(db, 5);
    throw Rollback{};
  });
  CHECK(stored(db) == Numbers{1, 2});
  CHECK(db.pool_statistics().busy == 0);
}

TEST_CASE("a transaction returns its block's value and never invents one") {
  const auto db = with_items(test::fresh_database());
  CHECK(*db.transaction([] { return std::make_unique<int>(7); }) == 7);
  int outside = 0;
  CHECK(&db.transaction([&]() -> int& { return outside; }) == &outside);
  CHECK_THROWS_AS(db.transaction([&]() -> int {
    add(db, 1);
    throw Rollback{};
  }),
                  TransactionError);
  CHECK(stored(db).empty());
}

TEST_CASE("a savepoint is rolled back and the outer work is stored") {
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  db.transaction([&](auto& tx) {
    add(tx, 1);
    tx.transaction(add_then(2, Rollback{}));
    CHECK_THROWS_AS(db.transaction([&] { add(db, 1); }), RecordNotUnique);
    tx.transaction([&](auto& inner) {
      add(inner, 3);
      inner.transaction(add_then(4, Rollback{}));
      inner.transaction([&] { add(tx, 5); });
    });
    CHECK_THROWS_AS(detail::atomically(tx, "", add_then(6, Rollback{})), Rollback);
    CHECK_THROWS_AS(tx.transaction({.isolation = Isolation::serializable}, [] {}), TransactionError);
  });
  CHECK(stored(db) == Numbers{1, 3, 5});
}

TEST_CASE("a transaction's handle is refused on another thread and after its block", "[threads]") {
  const auto db = with_items(test::fresh_database());
  std::optional<test::Db> kept;
  db.transaction([&](auto& tx) {
    add(tx, 1);
    CHECK_THROWS_AS(std::async(std::launch::async, [&] { add(tx, 2); }).get(), TransactionError);
    CHECK(std::async(std::launch::async, [&] { return !db.in_transaction() && stored(db).empty(); }).get());
    tx.transaction([&](auto& inner) { kept = inner; });
    CHECK_THROWS_AS(add(*kept, 3), TransactionError);
    kept = tx;
  });
  CHECK_THROWS_AS(add(*kept, 4), TransactionError);
  CHECK_THROWS_AS(kept->transaction([] {}), TransactionError);
  CHECK_THROWS_AS(kept->after_commit([] {}), TransactionError);
  db.transaction([&] { CHECK_THROWS_AS(kept->execute("DELETE FROM items"), TransactionError); });
  CHECK(kept->backend()->home({}) == db.backend());
  CHECK(stored(db) == Numbers{1});
}

TEST_CASE("a scoped transaction rolls back unless it is committed", "[threads]") {
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  add(db.begin_transaction(), 1);
  auto tx = db.begin_transaction();
  add(tx, 2);
  auto inner = tx.begin_transaction();
  add(inner, 3);
  CHECK_THROWS_AS(tx.commit(), TransactionError);
  inner.rollback();
  CHECK_THROWS_AS(std::async(std::launch::async, [&] { tx.commit(); }).get(), TransactionError);
  CHECK_THROWS_AS(std::async(std::launch::async, [&] { tx.rollback(); }).get(), TransactionError);
  tx.commit();
  CHECK_THROWS_AS(tx.commit(), TransactionError);
  tx.rollback();

  auto outer = db.begin_transaction();
  auto orphan = db.begin_transaction();
  add(orphan, 4);
  outer.rollback();
  CHECK_THROWS_AS(orphan.commit(), TransactionError);
  CHECK_THROWS_AS(db.begin_transaction({.retries = 1}), ConfigurationError);
  CHECK(stored(db) == Numbers{2});
}

TEST_CASE("transaction hooks follow their savepoints") {
  const auto db = with_items(test::fresh_database());
  std::string trace;
  const auto hooks = [&](char commit, char rollback) {
    db.after_commit([&trace, commit] { trace += commit; });
    db.after_rollback([&trace, rollback] { trace += rollback; });
  };
  const auto block = [&] {
    hooks('A', 'a');
    db.transaction([&] {
      hooks('B', 'b');
      hooks('C', 'c');
      throw Rollback{};
    });
    db.transaction([&] { hooks('D', 'd'); });
    hooks('E', 'e');
    trace += '.';
  };
  db.transaction(block);
  CHECK(trace == "cb.ADE");
  trace.clear();
  db.transaction([&] {
    block();
    throw Rollback{};
  });
  CHECK(trace == "cb.eda");
  trace.clear();
  hooks('X', 'x');
  CHECK(trace == "X");
}

TEST_CASE("a failing transaction hook undoes nothing and repeats nothing") {
  const auto db = with_items(test::fresh_database());
  int runs = 0;
  CHECK_THROWS_AS(db.transaction({.retries = 3},
                                 [&] {
                                   add(db, ++runs);
                                   db.after_commit([] { throw Deadlocked("from a hook"); });
                                   db.after_commit([&] { add(db, db.in_transaction() ? 8 : 9); });
                                 }),
                  Deadlocked);
  CHECK(stored(db) == Numbers{1, 9});
  CHECK_THROWS_AS(db.transaction([&] { db.after_commit([] { throw Rollback{}; }); }), TransactionError);
  CHECK_THROWS_WITH(db.transaction([&] {
    db.after_rollback([] { throw std::logic_error("second"); });
    throw std::logic_error("first");
  }),
                    "first");
}

TEST_CASE("only an outermost transaction is retried and only on a conflict") {
  const auto db = with_items(test::fresh_database());
  int runs = 0;
  const auto conflict_twice = [&] {
    add(db, ++runs);
    if (runs % 3 != 0) throw SerializationFailure("again");
  };
  db.transaction({.retries = 2}, [&] { db.transaction({.retries = 9}, conflict_twice); });
  CHECK_THROWS_AS(db.transaction({.retries = 1}, conflict_twice), SerializationFailure);
  CHECK(runs == 5);
  CHECK_THROWS_AS(db.transaction({.retries = 9}, [&] { add(db, (++runs, 3)); }), RecordNotUnique);
  CHECK(runs == 6);
  CHECK(stored(db) == Numbers{3});
  CHECK_THROWS_AS(db.transaction({.retries = -1}, [] {}), ConfigurationError);
}

TEST_CASE("a real serialization failure is cured by a retry", "[postgres]") {
  const auto url = test::fresh_url();
  const auto db = with_items(test::open(url));
  const auto rival = test::open(url);
  add(db, 1);
  int runs = 0;
  db.transaction({.isolation = Isolation::repeatable_read, .retries = 1}, [&] {
    stored(db);
    if (++runs == 1) rival.execute("UPDATE items SET n = n + 10");
    db.execute("UPDATE items SET n = n + 100");
  });
  CHECK(runs == 2);
  CHECK(stored(db) == Numbers{111});
}

TEST_CASE("a busy BEGIN is retried", "[sqlite]") {
  const auto url = test::fresh_url();
  const auto db = with_items(test::open(url, {.busy_timeout = std::chrono::milliseconds(1)}));
  auto rival = test::open(url).begin_transaction();
  CHECK_THROWS_AS(db.transaction([] {}), LockWaitTimeout);
  db.on_statement([&](const StatementEvent& event) {
    if (event.error != nullptr) rival.commit();
  });
  db.transaction({.retries = 1}, [&] { add(db, 1); });
  CHECK(stored(db) == Numbers{1});
}

TEST_CASE("a read-only transaction refuses writes and ends with its block") {
  const auto db = with_items(test::fresh_database({.pool_size = 1}));
  CHECK_THROWS_AS(db.transaction({.read_only = true}, [&] { add(db, 1); }), ReadOnlyError);
  CHECK_THROWS_AS(db.transaction({.read_only = true}, [&] { db.execute("INSERT INTO items VALUES (2)"); }),
                  ReadOnlyError);
  const test::Db::Reading reader = db;
  CHECK_THROWS_AS(reader.transaction([&] { add(db, 3); }), ReadOnlyError);
  db.transaction([&] {
    add(db, 4);
    CHECK(reader.transaction([](auto& tx) { return stored(tx); }) == Numbers{4});
    CHECK_THROWS_AS(reader.transaction([&] { add(db, 5); }), ReadOnlyError);
    add(db, 6);
  });
  CHECK(stored(db) == Numbers{4, 6});
}

TEST_CASE("a transaction's statement timeout ends with it") {
  const auto db = test::fresh_database({.pool_size = 1});
  const std::string count_to = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < ";
  const TransactionOptions options{.statement_timeout = std::chrono::milliseconds(20)};
  CHECK_THROWS_AS(db.transaction(options, [&] { number(db, count_to + "2000000000) SELECT count(*) FROM c"); }),
                  StatementTimeout);
  CHECK(number(db, count_to + "400000) SELECT count(*) FROM c") == 400000);
}

TEST_CASE("two threads each read and then write in a transaction", "[sqlite][threads]") {
  const auto db = with_items(test::fresh_database());
  const auto append = [&] {
    for (int i = 0; i < 20; ++i) {
      db.transaction([&] {
        const auto next = number(db, "SELECT count(*) FROM items");
        std::this_thread::yield();
        add(db, static_cast<int>(next));
      });
    }
  };
  auto other = std::async(std::launch::async, append);
  append();
  other.get();
  CHECK(stored(db).size() == 40);
}

}  // namespace runtime_transaction_test
