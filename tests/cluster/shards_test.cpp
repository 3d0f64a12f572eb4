#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cluster/zoo.hpp"
#include "support/catch.hpp"

namespace cluster_shards_test {

using namespace cluster_zoo;
using Catch::Contains;

struct Sale {
  Id<Sale> id{};
  std::string buyer{};
  std::string size{};
  std::optional<Decimal<10, 2>> total{};
};

struct Sales : Table<Sale, "sales"> {
  column<&Sale::id, primary_key> id;
  column<&Sale::buyer> buyer;
  column<&Sale::size> size;
  column<&Sale::total> total;
};
inline constexpr Sales sales;

/// Neither text column sorts by its bytes.
const char* sales_table() {
  return test::on_postgres() ? "CREATE TYPE size AS ENUM ('small', 'medium', 'Xl', 'huge'); CREATE TABLE sales (id "
                               "bigint PRIMARY KEY, buyer varchar(9) COLLATE \"en-x-icu\", size size, total numeric)"
                             : "CREATE TABLE sales (id INTEGER PRIMARY KEY, buyer TEXT COLLATE NOCASE, size TEXT "
                               "COLLATE NOCASE, total NUMERIC)";
}

TEST_CASE("a query over all shards gives what one database would", "[threads]") {
  const AnyDatabase whole = open(test::fresh_url());
  const Cluster cluster(labelled({{.name = "shard_0"}, {.name = "shard_1"}, {.name = "shard_2"}}));
  const auto shards = cluster.all_shards();
  whole.execute(sales_table());
  shards.map([](const Cluster& shard) { shard.execute(sales_table()); });
  const std::vector<std::string> buyers{"ada", "Bob", "ADA", "éva", "zoe", "", "Zed"};
  const std::vector<std::string> sizes{"small", "medium", "Xl", "huge"};
  const std::vector<std::string> totals{"9.5", "10", "-3.25", "0", "100.01"};
  for (std::size_t i = 1; i <= 40; ++i) {
    Sale sale{Id<Sale>{static_cast<std::int64_t>(i)}, buyers[i % 7], sizes[i % 4]};
    if (i % 6 != 0) sale.total = Decimal<10, 2>(totals[i % 5]);
    whole.insert(sales, sale);
    cluster.shard("shard_" + std::to_string(i * i / 7 % 3)).insert(sales, sale);
  }

  for (int sort = 0; sort < 7; ++sort) {
    const auto key =
        choose(sort, sales.buyer, order_by(sales.size.desc(), sales.buyer), sales.total, sales.total.desc(),
               sales.total.desc().nulls_last(), concat(sales.buyer, "!"), (sales.id % 3).desc());
    for (const auto& [limit, offset] : {std::pair{-1, 0}, {5, 0}, {7, 11}, {-1, 38}, {0, 0}, {3, 40}}) {
      CAPTURE(sort, limit, offset);
      AnyQuery<Sales> query = from(sales).order(key, sales.id.desc()).offset(offset);
      if (limit >= 0) query = query.limit(limit);
      const auto ids = query.select(sales.id);
      const auto expected = whole.all(ids);
      CHECK(shards.all(ids) == expected);
      CHECK(shards.count(ids) == std::ssize(expected));
      CHECK(shards.exists(ids) == !expected.empty());
      CHECK(shards.first(ids) == (expected.empty() ? std::nullopt : std::optional(expected[0])));
    }
  }
  CHECK(shards.first(sales).value_or(Sale{}).id == 1);
  CHECK(cluster.reading().all_shards().all(sales).size() == 40);
  CHECK_THROWS_AS(shards.all(AnyQuery<Sales>(from(sales).lock()).select(sales.id)), StatementInvalid);
}

TEST_CASE("work on several shards runs in parallel and names those that fail", "[threads]") {
  const Cluster cluster(labelled({{.migrations_paths = {"db/directory"}},
                                  {.name = "animals"},
                                  {.name = "primary_shard_one"},
                                  {.name = "primary_shard_two"}}));
  const auto names = from(keepers).select(keepers.name);
  using Names = std::vector<std::string>;
  CHECK(cluster.all_shards().all(names) == Names{"primary_shard_one", "primary_shard_two"});
  CHECK(cluster.shards({"shard_two", "default", "default"}).all(names) == Names{"primary_shard_two", "primary"});
  CHECK(cluster.database("animals").all_shards().names() == Names{"default"});
  CHECK(cluster.shards({}).all(names).empty());
  CHECK(cluster.all_shards().count(dogs) == 1);
  CHECK_THROWS_AS(cluster.shards({"shard_one", "shard_two"}).count(dogs), ConnectionNotEstablished);

  std::mutex mutex;
  std::condition_variable arrival;
  int arrived = 0;
  const auto met = cluster.all_shards().map([&](const Cluster& /*shard*/) {
    std::unique_lock lock(mutex);
    ++arrived;
    arrival.notify_all();
    return arrival.wait_for(lock, std::chrono::seconds(30), [&] { return arrived == 2; });
  });
  CHECK(met == std::vector<std::pair<std::string, bool>>{{"shard_one", true}, {"shard_two", true}});

  const auto hire = [](const Cluster& shard) { shard.insert(keepers, {}); };
  cluster.shard("shard_two").transaction([&](auto& tx) {
    tx.insert(keepers, {});
    CHECK(cluster.all_shards().count(keepers) == 3);
    CHECK_THROWS_WITH(cluster.all_shards().map(hire), Contains("shard 'shard_one' failed: a write to"));
    throw Rollback{};
  });

  cluster.shard("shard_two").execute("DROP TABLE keepers");
  CHECK_THROWS_WITH(cluster.all_shards().all(names), Contains("shard 'shard_two' failed") && !Contains("shard_one"));
}

TEST_CASE("the merge compares the numbers that an engine gives in several forms", "[once]") {
  using detail::Cell;
  const auto decimal = [](std::int64_t digits, std::size_t scale) {
    return Cell{.kind = detail::Kind::decimal, .size = scale, .integer = digits};
  };
  const std::vector<Cell> ascending{Cell::of_bytes("-infinity"),
                                    Cell::of_bytes("-99999999999999999999999999999999999999"),
                                    decimal(-15, 1),
                                    Cell::of_integer(0),
                                    decimal(1, 38),
                                    Cell::of_real(0.5),
                                    Cell::of_integer(INT64_MAX - 1),
                                    Cell::of_bytes("9223372036854775806.5"),
                                    Cell::of_integer(INT64_MAX),
                                    Cell::of_bytes("Infinity"),
                                    Cell::of_bytes("NaN"),
                                    Cell::null()};
  for (std::size_t a = 0; a < ascending.size(); ++a) {
    for (std::size_t b = 0; b < ascending.size(); ++b) {
      CAPTURE(a, b);
      CHECK((detail::compare_cells(ascending[a], ascending[b], true) == (a <=> b)));
    }
  }
  CHECK(std::is_eq(detail::compare_cells(decimal(150, 2), decimal(15, 1), true)));
}

}  // namespace cluster_shards_test
