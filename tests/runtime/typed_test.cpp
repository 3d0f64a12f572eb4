#include <malloc.h>

#include <algorithm>
#include <thread>

#include "runtime/bank.hpp"
#include "support/catch.hpp"

namespace bank::typed_test {

using namespace std::chrono_literals;
using Catch::Contains;
using Ids = std::vector<Id<Account>>;

auto first(int count) { return from(accounts).order(accounts.id).limit(count).select(accounts.id); }

TEST_CASE("row locks share and refuse and skip as they are asked to", "[postgres]") {
  const std::string url = test::fresh_url();
  const auto db = with_accounts(test::open(url));
  const auto rival = test::open(url, {.statement_timeout = 1s});
  db.transaction([&] {
    CHECK(db.all(first(2).lock(Lock::share)) == Ids{1, 2});
    CHECK(rival.all(first(1).lock(Lock::share, Lock::nowait)) == Ids{1});
    CHECK_THROWS_AS(rival.all(first(1).lock(Lock::nowait)), LockWaitTimeout);
    CHECK(rival.all(first(2).lock(Lock::skip_locked)) == Ids{3, 4});

    CHECK(db.all(first(1).lock()) == Ids{1});
    CHECK_THROWS_AS(rival.all(first(1).lock(Lock::share, Lock::nowait)), LockWaitTimeout);
    CHECK_THROWS_AS(rival.all(first(1).lock()), StatementTimeout);
    CHECK(rival.all(first(1)) == Ids{1});
  });
  CHECK(rival.all(first(1).lock(Lock::nowait)) == Ids{1});
}

TEST_CASE("a lock on SQLite waits for the writer whatever its options", "[sqlite]") {
  const std::string url = test::fresh_url();
  const auto db = with_accounts(test::open(url));
  const auto rival = test::open(url, {.busy_timeout = 10ms});
  db.transaction([&] {
    CHECK(db.all(first(1).lock(Lock::share)) == Ids{1});
    CHECK_THROWS_AS(rival.all(first(2).lock(Lock::skip_locked)), LockWaitTimeout);
    CHECK(rival.all(first(1)) == Ids{1});
  });
  CHECK(rival.all(first(1).lock(Lock::nowait)) == Ids{1});
}

TEST_CASE("a lock takes an outer join and is refused by a read-only transaction") {
  const auto db = with_accounts(test::fresh_database());
  CHECK(db.all(first(1).left_joins(transfers, transfers.payer == accounts.id).lock()) == Ids{1});
  CHECK_THROWS_AS(db.transaction({.read_only = true}, [&] { return db.all(first(1).lock()); }), ReadOnlyError);
}

TEST_CASE("the log has each statement with its rows or its error and no values") {
  const auto db = with_accounts(test::fresh_database());
  std::vector<std::string> log;
  db.on_statement([&](const StatementEvent& event) {
    CHECK_THAT(std::string(event.sql), !Contains("secret"));
    CHECK(db.count(transfers) == 0);
    log.push_back(std::string(event.sql.substr(0, 6)) + (event.error ? " failed" : " " + std::to_string(event.rows)));
    throw std::logic_error("a broken log");
  });
  db.transaction([&] {
    CHECK(db.all(first(3)).size() == 3);
    db.update_all(from(accounts).where(accounts.id < 3), accounts.owner = "secret");
  });
  CHECK_THROWS_AS(db.insert(accounts, {.id = 1, .owner = "secret"}), RecordNotUnique);
  db.on_statement(nullptr);
  CHECK(db.all(first(3)).size() == 3);
  CHECK(log == std::vector<std::string>{"BEGIN 0", "SELECT 3", "UPDATE 2", "COMMIT 0", "INSERT failed"});
}

TEST_CASE("the slow log has the plan of a statement that passed its threshold") {
  const auto db = with_accounts(test::fresh_database({.pool_size = 1}));
  if (test::on_postgres()) db.execute("SET enable_seqscan = off");
  std::vector<std::string> plans;
  const auto keep = [&](const StatementEvent& event) {
    if (!event.plan.empty()) plans.emplace_back(event.plan);
  };
  const auto of_nina = from(accounts).where(accounts.owner == "Nina");

  db.on_slow_statement(0ms, keep);
  db.transaction([&] { db.update_all(of_nina, accounts.balance = accounts.balance + 1); });
  CHECK(db.sum(of_nina, accounts.balance) == account_count * (opening_balance + 1));
  REQUIRE(plans.size() == 2);
  for (const std::string& plan : plans) CHECK_THAT(plan, Contains("index_accounts_on_owner"));

  // The caller's own time is not the statement's.
  db.on_slow_statement(500ms, keep);
  db.each(first(1), [](Id<Account>) { std::this_thread::sleep_for(510ms); });
  CHECK(plans.size() == 2);
}

TEST_CASE("each reads 1000000 rows in the memory of 100000") {
  const auto db = test::fresh_database();
  const auto peak = [&](std::int64_t count) {
    std::size_t most = 0;
    std::int64_t seen = 0;
    db.each(
        from_sql<"WITH RECURSIVE c(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM c WHERE id < ?) "
                 "SELECT id, 'a name too long to fit inside a string' AS owner, 0 AS balance FROM c">(accounts, count),
        [&](const Account&) {
          if (++seen % 10'000 != 0) return;
          const auto heap = mallinfo2();
          most = std::max(most, heap.uordblks + heap.hblkhd);
        });
    CHECK(seen == count);
    return most;
  };
  const std::size_t small = peak(100'000);
  CHECK(peak(1'000'000) <= small + 64 * 1024);
}

}  // namespace bank::typed_test
