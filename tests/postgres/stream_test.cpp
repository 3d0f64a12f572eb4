#include <malloc.h>

#include <algorithm>

#include "postgres/link.hpp"
#include "support/servers.hpp"

namespace postgres_stream_test {

using namespace postgres_link;

// In the select list the server makes these rows one by one, so only a cancel ends it in time.
constexpr const char* endless = "SELECT generate_series(1, 100000000000)";

std::string numbers(std::int64_t count) {
  return "SELECT generate_series(1, " + std::to_string(count) + "), 'some more bytes in each row', NULL";
}

std::size_t heap_in_use() {
  const auto heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

TEST_CASE("PostgreSQL streams 1000000 rows in the memory of 100000", "[postgres]") {
  const Link link;
  const bool busy = GENERATE(false, true);
  if (busy) link->begin({});
  const auto peak = [&](std::int64_t count) {
    std::size_t most = 0;
    std::int64_t last = 0;
    link.each(numbers(count), [&](std::int64_t n) {
      if (busy && n == 1) link.rows("SELECT 1");
      if (n % 10'000 == 1) most = std::max(most, heap_in_use());
      return n == ++last;
    });
    CHECK(last == count);
    return most;
  };
  const std::size_t small = peak(100'000);
  CHECK(peak(1'000'000) <= small + 64 * 1024);
}

TEST_CASE("PostgreSQL stops a stream early and keeps the transaction", "[postgres]") {
  const Link link;
  link->execute("CREATE TABLE t (c int)");
  const bool in_transaction = GENERATE(false, true);
  if (in_transaction) link->begin({});
  link.rows("INSERT INTO t VALUES (1)");

  link.each(endless, [](std::int64_t n) { return n < 3; });
  link.each(numbers(5), [](std::int64_t) { return false; });
  CHECK_THROWS_AS(link.each(endless, [](std::int64_t) -> bool { throw std::logic_error("sink"); }), std::logic_error);
  link.each("INSERT INTO t SELECT generate_series(1, 50000) RETURNING c", [](std::int64_t) { return false; });

  CHECK(link->state() == (in_transaction ? State::in_transaction : State::idle));
  if (in_transaction) link->commit();
  CHECK(link.one("SELECT count(*) FROM t") == "50001");
}

TEST_CASE("PostgreSQL runs statements and transactions from inside a stream", "[postgres]") {
  const std::string url = test::fresh_postgres_url();
  const Link link(url, {.statement_limit = 1});
  link->execute("CREATE TABLE t (c int)");
  Rows seen;
  link.each(numbers(3), [&](std::int64_t n) {
    CHECK(link->state() == State::idle);
    CHECK(link->alive());
    link->begin({});
    link.each(numbers(3), [&](std::int64_t m) {
      CHECK(link->state() == State::in_transaction);
      seen.push_back(link.one("INSERT INTO t VALUES ($1) RETURNING c", {n * 10 + m}));
      return m < 2;
    });
    n == 2 ? link->rollback() : link->commit();
    return true;
  });
  CHECK(seen == Rows{"11", "12", "21", "22", "31", "32"});
  CHECK(test::postgres_query(url, "SELECT string_agg(c::text, ' ' ORDER BY c) FROM t") == "11 12 31 32");
}

TEST_CASE("PostgreSQL reports a failure that follows streamed rows", "[postgres]") {
  const Link link;
  const std::string sql = "SELECT 1 / (5000 - generate_series(1, 9000))";
  CHECK_THROWS_AS(link.each(sql, [](std::int64_t) { return true; }), StatementInvalid);
  const auto swallow = [&](std::int64_t) { return !failure<StatementInvalid>([&] { link.rows("SELECT 1"); }).empty(); };
  CHECK_THROWS_AS(link.each(sql, swallow), StatementInvalid);
  CHECK(link.one("SELECT 1") == "1");

  link->begin({});
  CHECK_THROWS_AS(link.each(sql, [](std::int64_t) { return true; }), StatementInvalid);
  CHECK(link->state() == State::failed_transaction);
}

}  // namespace postgres_stream_test
