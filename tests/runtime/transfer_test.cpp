#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <functional>
#include <future>
#include <map>
#include <mutex>
#include <set>

#include "runtime/bank.hpp"
#include "runtime/probe.hpp"
#include "support/catch.hpp"
#include "support/servers.hpp"

namespace bank::transfer_test {

using namespace std::chrono_literals;
using Keys = std::set<std::int64_t>;

enum class Outcome { committed, failed, unknown };

/// Writes back balances that it has read, so a lock that did not hold would lose money. Rows are locked in no fixed
/// order, so there are deadlocks to retry too.
Outcome transfer(const test::Db& db, std::int64_t key) {
  const std::int64_t payer = key * 7919 % 10'007 % account_count;
  const std::int64_t payee = (payer + 1 + key % (account_count - 1)) % account_count;
  const Transfer order{.id = key, .payer = payer + 1, .payee = payee + 1, .amount = key % 97};
  const auto add = [&](Id<Account> id, std::int64_t amount) {
    const Account account = db.find(from(accounts).lock(), id);
    db.update_all(from(accounts).where(accounts.id == id), accounts.balance = account.balance + amount);
  };
  try {
    db.transaction({.retries = 100}, [&] {
      add(order.payer, -order.amount);
      add(order.payee, order.amount);
      db.insert(transfers, order);
    });
    return Outcome::committed;
  } catch (const CommitOutcomeUnknown&) {
    return Outcome::unknown;
  } catch (const ConnectionError&) {
    std::this_thread::sleep_for(20ms);
    return Outcome::failed;
  }
}

/// 32 threads that make transfers through a pool of 4 for as long as `meanwhile` runs.
void work(const std::string& url, std::int64_t first_key, const std::function<void(std::int64_t, Outcome)>& report,
          const std::function<void()>& meanwhile) {
  const auto db = test::open(url, {.pool_size = 4, .checkout_timeout = 60s});
  std::atomic<std::int64_t> next = first_key;
  std::vector<std::future<void>> threads(32);
  const auto control = std::async(std::launch::async, meanwhile).share();
  for (auto& thread : threads) {
    thread = std::async(std::launch::async, [&, control] {
      while (control.wait_for(0s) != std::future_status::ready) {
        const std::int64_t key = next++;
        report(key, transfer(db, key));
      }
    });
  }
  for (auto& thread : threads) thread.get();
  control.get();
}

/// Checks that each balance is what the stored transfers make it, and gives their keys.
Keys audit(const test::Db& db) {
  Keys keys;
  std::map<Id<Account>, std::int64_t> change;
  for (const Transfer& row : db.all(transfers)) {
    keys.insert(row.id.value);
    change[row.payer] -= row.amount;
    change[row.payee] += row.amount;
  }
  std::int64_t total = 0;
  for (const Account& account : db.all(accounts)) {
    CHECK(account.balance == opening_balance + change[account.id]);
    total += account.balance;
  }
  CHECK(total == account_count * opening_balance);
  return keys;
}

TEST_CASE("transfers lose nothing while backends are terminated and the server restarts", "[postgres][threads]") {
  const test::PostgresServer server({"deadlock_timeout = 10ms", "synchronous_commit = on"});
  const auto admin = with_accounts(test::open(server.url()));
  std::mutex mutex;
  std::map<Outcome, Keys> outcomes;
  std::atomic<int> commits = 0;
  const auto report = [&](std::int64_t key, Outcome outcome) {
    const std::scoped_lock lock(mutex);
    outcomes[outcome].insert(key);
    if (outcome == Outcome::committed) ++commits;
  };
  const auto see_progress = [&] {
    const int goal = commits + 40;
    if (!probe::eventually([&] { return commits >= goal; })) throw std::runtime_error("the transfers have stalled");
  };
  work(server.url(), 1, report, [&] {
    for (int round = 0; round < 10; ++round) {
      see_progress();
      probe::terminate_others(admin);
    }
    see_progress();
    server.restart();
    see_progress();
    server.crash();
    server.start();
    see_progress();
  });

  const Keys stored = audit(admin);
  Keys possible = outcomes[Outcome::unknown];
  possible.insert(outcomes[Outcome::committed].begin(), outcomes[Outcome::committed].end());
  CHECK(std::ranges::includes(stored, outcomes[Outcome::committed]));
  CHECK(std::ranges::includes(possible, stored));
  CHECK_FALSE(outcomes[Outcome::failed].empty());
}

/// Makes transfers until it is killed, and writes the key of each that is committed.
[[noreturn]] void write_until_killed(const std::string& url, std::int64_t first_key, int pipe) noexcept {
  const auto report = [&](std::int64_t key, Outcome outcome) {
    if (outcome != Outcome::committed || ::write(pipe, &key, sizeof key) != sizeof key) ::_exit(1);
  };
  work(url, first_key, report, [] { std::this_thread::sleep_for(60s); });
  ::_exit(1);
}

TEST_CASE("transfers lose nothing when the process that writes is killed", "[sqlite][threads]") {
  const std::string url = test::fresh_url();
  with_accounts(test::open(url));
  Keys acknowledged;
  for (std::int64_t round = 1; round <= 5; ++round) {
    int ends[2];
    REQUIRE(::pipe(ends) == 0);
    const pid_t writer = ::fork();
    REQUIRE(writer >= 0);
    if (writer == 0) write_until_killed(url, round * 1'000'000, ends[1]);
    ::close(ends[1]);
    for (std::int64_t key = 0, seen = 0; ::read(ends[0], &key, sizeof key) == sizeof key;) {
      acknowledged.insert(key);
      if (++seen == 30 * round) ::kill(writer, SIGKILL);
    }
    ::close(ends[0]);
    int status = 0;
    REQUIRE(::waitpid(writer, &status, 0) == writer);
    CHECK(status == SIGKILL);
    CHECK(std::ranges::includes(audit(test::open(url)), acknowledged));
  }
}

}  // namespace bank::transfer_test
