#include <algorithm>
#include <atomic>
#include <chrono>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "cluster/zoo.hpp"
#include "support/catch.hpp"
#include "support/system.hpp"

namespace cluster_routing_test {

using namespace cluster_zoo;
using namespace std::chrono_literals;
using Catch::Contains;

const std::string raw_write = "UPDATE keepers SET name = 'changed'";

TEST_CASE("a table goes to its database in the handle's role and shard") {
  ClusterConfig config = labelled({{},
                                   {.name = "primary_replica"},
                                   {.name = "reports", .role = "analytics", .replica_of = "primary"},
                                   {.name = "animals"},
                                   {.name = "animals_replica"},
                                   {.name = "primary_shard_one"}});
  const Cluster cluster(config);
  CHECK(served(cluster) == "primary/animals");
  CHECK(served(cluster.reading()) == "primary_replica/animals_replica");
  CHECK(served(cluster.reading("writing")) == "primary/animals");
  CHECK(served(cluster.role("reading", "animals")) == "primary/animals_replica");
  CHECK(served(cluster.role("analytics", "primary")) == "reports/animals");
  CHECK(served(cluster.shard("shard_one")) == "primary_shard_one/animals");
  CHECK(served(cluster.shard("shard_one").reading()) == "primary_shard_one/animals_replica");
  CHECK(served(cluster.reading().shard("shard_one").shard("default")) == "primary_replica/animals_replica");
  CHECK(served(cluster.shard("shard_one", "primary").database("animals")) == "primary_shard_one/animals");
  CHECK(cluster.shard("shard_one").current_shard() == "shard_one");
  CHECK(cluster.role("reading", "animals").current_role("animals") == "reading");

  CHECK_THROWS_MATCHES(cluster.shard("shard_two"), ConnectionNotEstablished,
                       Catch::Message("there is no shard 'shard_two'; the configuration has default, shard_one"));
  CHECK_THROWS_AS(cluster.role("cooking"), ConnectionNotEstablished);
  CHECK_THROWS_AS(cluster.database("plants"), ConnectionNotEstablished);
  CHECK_THROWS_AS(cluster.shard("shard_one", "animals"), ConnectionNotEstablished);
  CHECK_THROWS_WITH(served(cluster.reading("analytics")), Contains("'animals' has no replica with the role"));

  cluster.database("animals").execute("UPDATE dogs SET name = 'raw'");
  cluster.insert_all(dogs, std::vector<Dog>{{.name = "a"}, {.name = "b"}});
  const auto [people, pets] = cluster.batch(from(keepers), from(dogs).order(dogs.id));
  CHECK((people.at(0).name == "primary" && pets.at(0).name == "raw" && pets.size() == 3));

  config.writing_role = "default";
  config.reading_role = "readonly";
  CHECK(Cluster(config).role("readonly").find(keepers, 1).name == "primary_replica");
  CHECK_THROWS_AS(Cluster(config).role("reading"), ConnectionNotEstablished);
}

TEST_CASE("a cluster opens from database.yml with its session settings") {
  const test::TempDir folder;
  test::write_file(folder.file("database.yml"), "test:\n  main:\n    url: " + test::fresh_url() + R"(
    pragmas: {foreign_keys: off}
    variables: {session_replication_role: replica}
)");
  const auto cluster = Cluster::from_yaml(folder.file("database.yml"), "test");
  cluster.create_tables(keepers);
  CHECK(cluster.reading().count(from(keepers)) == 0);
  // Either setting turns foreign keys off.
  CHECK_NOTHROW(cluster.execute("CREATE TABLE t (k bigint REFERENCES keepers (id)); INSERT INTO t VALUES (7)"));
  CHECK_THROWS_WITH(cluster.all(from(dogs)), Contains("there is no database 'animals'"));
}

TEST_CASE("a reading role refuses writes wherever its reads land") {
  ClusterConfig config = labelled({{}, {.name = "primary_replica"}, {.name = "primary_shard_one"}});
  config.databases.push_back({.name = "shard_memory", .url = "sqlite3::memory:"});
  const Cluster cluster(config);
  cluster.shard("shard_memory").create_tables(keepers);
  cluster.shard("shard_memory").insert(keepers, {.name = "memory"});
  for (const char* shard : {"default", "shard_one", "shard_memory"}) {
    CAPTURE(shard);
    const Cluster reader = cluster.shard(shard).role("reading");
    CHECK_THROWS_AS(reader.insert(keepers, {}), ReadOnlyError);
    CHECK_THROWS_AS(reader.all(from(keepers).lock()), ReadOnlyError);
    CHECK_THROWS_AS(reader.execute(raw_write), ReadOnlyError);
    CHECK_THROWS_AS(reader.transaction([](auto& tx) { tx.execute(raw_write); }), ReadOnlyError);
    CHECK_THROWS_AS(cluster.shard(shard).transaction([&] { reader.execute(raw_write); }), ReadOnlyError);
    CHECK_NOTHROW(reader.execute("SELECT 1"));
    CHECK(reader.find(keepers, 1).name != "changed");
    CHECK(reader.role("writing").insert(keepers, {}).id == 2);
  }
}

TEST_CASE("a transaction belongs to one database") {
  const Cluster cluster(labelled({{}, {.name = "animals"}, {.name = "primary_shard_one"}}));
  const Cluster animals = cluster.database("animals");
  std::vector<std::string> events;
  cluster.transaction([&](auto& tx) {
    tx.insert(keepers, {});
    CHECK(cluster.count(from(keepers)) == 2);
    CHECK(served(tx) == "primary/animals");
    CHECK_THROWS_WITH(tx.insert(dogs, {}),
                      Contains("'animals' would not be part of the open transaction on 'primary'"));
    CHECK_THROWS_AS(cluster.insert_all(dogs, std::vector<Dog>(1)), TransactionError);
    CHECK_THROWS_AS(cluster.shard("shard_one").delete_all(from(keepers)), TransactionError);
    CHECK_THROWS_AS(animals.execute("DELETE FROM dogs"), TransactionError);
    CHECK_THROWS_AS(animals.transaction([] {}), TransactionError);
    cluster.allow_cross_database_writes().insert(dogs, {.name = "kept"});
    throw Rollback{};
  });
  CHECK((cluster.count(from(keepers)) == 1 && cluster.count(from(dogs)) == 2));

  std::optional<AnyDatabase> escaped;
  animals.transaction([&](auto& tx) {
    escaped = tx;
    tx.transaction([](auto& inner) { inner.insert(dogs, {}), throw Rollback{}; });
    CHECK((animals.in_transaction() && !cluster.in_transaction()));
    CHECK_THROWS_AS(tx.insert(keepers, {}), TransactionError);
    cluster.after_commit([&] { events.push_back(cluster.insert(keepers, {.name = "after"}).name); });
    events.emplace_back("inside");
  });
  CHECK(events == std::vector<std::string>{"inside", "after"});
  CHECK(cluster.count(from(dogs)) == 2);
  CHECK_THROWS_AS(escaped->insert(keepers, {}), TransactionError);
}

TEST_CASE("replicas share the reads and a dead one is passed over", "[threads]") {
  const test::TempDir folder;
  const std::string nowhere =
      test::on_postgres() ? "postgresql:///x?host=" + folder.path() : "sqlite3:" + folder.file("x");
  ClusterConfig config = labelled({{},
                                   {.name = "primary_replica_1", .url = nowhere},
                                   {.name = "primary_replica_2"},
                                   {.name = "primary_replica_3"}});
  const Cluster cluster(config);
  std::string seen;
  for (int i = 0; i < 20; ++i) seen += cluster.reading().find(keepers, 1).name.back();
  CHECK(std::ranges::count(seen, '2') == Approx(10).margin(1));
  CHECK(std::ranges::count(seen, '2') + std::ranges::count(seen, '3') == 20);
  CHECK(cluster.replicas().at(0).state == ReplicaState::down);
  cluster.reading().transaction(
      [&] { CHECK(cluster.reading().find(keepers, 1).name == cluster.reading().find(keepers, 1).name); });

  std::atomic<int> rows = 0;
  const auto reader = cluster.cached().reading();
  const auto read = [&] {
    for (int i = 0; i < 50; ++i) rows += static_cast<int>(reader.all(from(keepers)).size());
  };
  std::thread other(read);
  read();
  other.join();
  CHECK(rows == 100);

  config.databases.resize(2);
  CHECK_THROWS_WITH(Cluster(config).reading().find(keepers, 1), Contains("primary_replica_1 is down"));
  config.databases[0].fallback_to_writer = true;
  CHECK(Cluster(config).reading().find(keepers, 1).name == "primary");
  CHECK_THROWS_AS(Cluster(config).role("reading").execute(raw_write), ReadOnlyError);
}

TEST_CASE("the query cache answers repeated reads until something changes") {
  const Cluster cluster(
      labelled({{}, {.name = "primary_replica"}, {.name = "animals"}, {.name = "primary_shard_one"}}));
  int statements = 0;
  cluster.on_statement([&](const StatementEvent&) { ++statements; });
  const auto cost = [&](const auto& work) {
    statements = 0;
    (void)work();
    return statements;
  };
  const Cluster db = cluster.cached({.entries = 4, .bytes = 4000});
  const auto first = [&] { return db.find(keepers, 1).name; };
  CHECK(cost(first) == 1);
  CHECK(cost(first) == 0);
  CHECK_THROWS_AS(db.find(keepers, 2), RecordNotFound);
  CHECK(db.reading().find(keepers, 1).name == "primary_replica");
  CHECK(db.shard("shard_one").find(keepers, 1).name == "primary_shard_one");
  CHECK(cost([&] { return db.reading().find(keepers, 1); }) == 0);
  CHECK(cost([&] { return db.uncached().find(keepers, 1); }) == 1);
  CHECK(cost([&] { return cluster.cached().find(keepers, 1); }) == 1);

  for (const std::vector<std::string>& names : {std::vector<std::string>{"prim", "ary"}, {"primary", ""}}) {
    CHECK(db.count(from(keepers).where(keepers.name.in(names))) == (names[1].empty() ? 1 : 0));
  }
  CHECK(cost(first) == 1);  // Pushed out by four others.

  cluster.update_all(from(keepers), keepers.name = "by another handle");
  CHECK(first() == "by another handle");
  std::thread([&] { db.execute(raw_write); }).join();
  CHECK(first() == "changed");
  cluster.transaction([&] {
    db.update_all(from(keepers), keepers.name = "undone");
    CHECK(first() == "undone");
    CHECK(cost(first) == 0);
    (void)db.all(from(keepers).lock());
    CHECK(cost([&] { return db.all(from(keepers).lock()); }) == 1);
    db.after_rollback([&] { CHECK(first() == "changed"); });
    throw Rollback{};
  });
  CHECK(first() == "changed");

  db.update_all(from(keepers), keepers.name = std::string(5000, 'x'));
  CHECK(first().size() == 5000);
  CHECK(cost(first) == 1);
}

TEST_CASE("the selector picks the role from the method and the last write") {
  const Cluster cluster(labelled({{}, {.name = "primary_replica"}, {.name = "animals"}}));
  const auto place = [](const Cluster& db) { return db.find(keepers, 1).name; };
  const DatabaseSelector selector(cluster, {.delay = 1h});
  std::string token;
  CHECK(SelectorOptions{}.delay == 2s);
  CHECK(selector.serve({.method = "HEAD"}, token, place) == "primary_replica");
  CHECK(token.empty());
  CHECK(selector.serve({.method = "POST"}, token, place) == "primary");
  CHECK(selector.serve({}, token, place) == "primary");
  CHECK_THROWS_AS(selector.serve({}, token, [](const Cluster& db) { db.insert(keepers, {}); }), ReadOnlyError);
  CHECK(DatabaseSelector(cluster, {.delay = 0s}).serve({}, token, place) == "primary_replica");

  token = "not a token";
  CHECK(selector.serve({}, token, place) == "primary");
  CHECK(token != "not a token");

  struct Session {
    std::vector<std::string> stored;
    [[nodiscard]] std::string load() const { return stored.empty() ? "" : stored.back(); }
    void store(const std::string& changed) { stored.push_back(changed); }
  } session;
  const auto write_and_fail = [&](const Cluster& db) {
    db.role("writing").insert(keepers, {});
    throw std::runtime_error(place(db));
  };
  CHECK_THROWS_WITH(selector.serve({}, session, write_and_fail), "primary");
  CHECK(selector.serve({}, session, place) == "primary");
  CHECK(session.stored.size() == 1);

  const DatabaseSelector by_path(cluster, {.role_resolver = [](const WebRequest& request, Timestamp /*last_write*/) {
                                   return request.path == "/search" ? "reading" : "writing";
                                 }});
  CHECK(by_path.serve({.method = "POST", .path = "/search"}, session, place) == "primary_replica");
}

TEST_CASE("a request is locked to its tenant's shard") {
  const Cluster cluster(labelled({{}, {.name = "animals"}, {.name = "shard_one"}, {.name = "shard_two"}}));
  SelectorOptions options{
      .shard_resolver = [](const WebRequest& request) { return request.tenant == "acme" ? "shard_one" : ""; }};
  std::string token;
  const auto hop = [](const Cluster& db) { return served(db.reading().shard("shard_two")); };
  DatabaseSelector(cluster, options).serve({.tenant = "acme"}, token, [&](const Cluster& db) {
    CHECK(served(db.shard("shard_one")) == "shard_one/animals");
    CHECK_THROWS_AS(hop(db), ShardSwapProhibited);
    CHECK_THROWS_AS(db.shard("default", "primary"), ShardSwapProhibited);
    CHECK_THROWS_AS(db.all_shards().count(from(keepers)), ShardSwapProhibited);
  });
  CHECK_THROWS_AS(DatabaseSelector(cluster, options).serve({.tenant = "nobody"}, token, hop), ConnectionNotEstablished);
  options.lock_shard = false;
  CHECK(DatabaseSelector(cluster, options).serve({.tenant = "acme"}, token, hop) == "shard_two/animals");
  CHECK(DatabaseSelector(cluster).serve({.tenant = "shard_two"}, token, hop) == "shard_two/animals");
  CHECK_THROWS_AS(hop(cluster.shard("shard_one").lock_shard()), ShardSwapProhibited);
}

}  // namespace cluster_routing_test
