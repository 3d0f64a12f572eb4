#include <atomic>
#include <chrono>
#include <cstdint>
#include <string>
#include <thread>
#include <vector>

#include "cluster/zoo.hpp"
#include "support/catch.hpp"
#include "support/servers.hpp"

namespace cluster_servers_test {

using namespace cluster_zoo;
using namespace std::chrono_literals;
using Catch::Contains;

template <class Condition>
bool eventually(const Condition& holds) {
  for (const auto end = std::chrono::steady_clock::now() + 30s; !holds(); std::this_thread::sleep_for(5ms)) {
    if (std::chrono::steady_clock::now() > end) return false;
  }
  return true;
}

/// Each step leaves the servers as it found them, but for the last.
struct Servers {
  test::PostgresServer primary;
  test::PostgresServer first = primary.standby();
  test::PostgresServer second = primary.standby();
  test::PostgresServer shard_one;
  test::PostgresServer shard_two;

  Servers() {
    for (const auto* server : {&primary, &shard_one, &shard_two}) open(server->url()).create_tables(keepers);
    open(primary.url()).insert(keepers, {.name = "start"});
    catch_up();
  }

  [[nodiscard]] ClusterConfig config(std::chrono::milliseconds max_lag = 0ms) const {
    ClusterConfig made{{{.url = primary.url()}}};
    for (const auto* standby : {&first, &second}) {
      made.databases.push_back({.name = standby == &first ? "primary_replica_1" : "primary_replica_2",
                                .url = standby->url(),
                                .max_replica_lag = max_lag,
                                .replica_check_interval = 20ms});
    }
    return made;
  }

  static void pause(const test::PostgresServer& standby) {
    standby.query("SELECT pg_wal_replay_pause()");
    REQUIRE(eventually([&] { return standby.query("SELECT pg_get_wal_replay_pause_state()") == "paused"; }));
  }

  void catch_up() const {
    for (const auto* standby : {&first, &second}) {
      standby->query("SELECT pg_wal_replay_resume()");
      standby->catch_up_with(primary);
    }
  }
};

template <class Db>
std::string name_in(const Db& db) {
  return db.find(keepers, 1).name;
}

void rename(const Cluster& db, const std::string& name) { db.update_all(from(keepers), keepers.name = name); }

std::uint64_t writer_reads(const Cluster& cluster) { return cluster.reading("writing").pool_statistics().checkouts; }

void exact_mode_reads_its_own_writes(const Servers& servers) {
  const Cluster cluster(servers.config());
  const DatabaseSelector selector(cluster, {.mode = ReadYourWrites::exact, .delay = 0s});
  std::string token;
  int plain_stale = 0;
  const auto stale_pairs = [&](int count, const std::string& prefix) {
    int stale = 0;
    for (int i = 0; i < count; ++i) {
      const std::string name = prefix + std::to_string(i);
      selector.serve({.method = "PUT"}, token, [&](const Cluster& db) { rename(db, name); });
      if (selector.serve({}, token, name_in<Cluster>) != name) ++stale;
      if (name_in(cluster.reading()) != name) ++plain_stale;
    }
    return stale;
  };
  Servers::pause(servers.first);
  Servers::pause(servers.second);
  CHECK(stale_pairs(1000, "paused ") == 0);
  CHECK(plain_stale == 1000);

  // A user who has written nothing is still served by the replicas.
  std::string stranger;
  CHECK(selector.serve({}, stranger, name_in<Cluster>) == "start");

  // So is the writer of the token, by the one replica that has caught up.
  servers.second.query("SELECT pg_wal_replay_resume()");
  servers.primary.query("CHECKPOINT");
  servers.second.catch_up_with(servers.primary);
  const std::uint64_t before = writer_reads(cluster);
  for (int i = 0; i < 4; ++i) CHECK(selector.serve({}, token, name_in<Cluster>) == "paused 999");
  CHECK(writer_reads(cluster) == before);

  servers.catch_up();
  CHECK(stale_pairs(200, "racing ") == 0);
}

void a_lagging_replica_is_taken_out_and_brought_back(const Servers& servers) {
  ClusterConfig config = servers.config(50ms);
  const Cluster cluster(config);
  const auto states_become = [&](ReplicaState one, ReplicaState two) {
    return eventually([&] {
      for (int i = 0; i < 2; ++i) (void)name_in(cluster.reading());
      return cluster.replicas()[0].state == one && cluster.replicas()[1].state == two;
    });
  };
  servers.catch_up();
  std::this_thread::sleep_for(80ms);  // A quiet writer is not lag.
  CHECK(states_become(ReplicaState::up, ReplicaState::up));

  Servers::pause(servers.first);
  rename(cluster, "fresh");
  servers.second.catch_up_with(servers.primary);
  REQUIRE(states_become(ReplicaState::lagging, ReplicaState::up));
  for (int i = 0; i < 6; ++i) CHECK(name_in(cluster.reading()) == "fresh");

  config.databases.pop_back();
  CHECK_THROWS_WITH(name_in(Cluster(config).reading()), Contains("primary_replica_1 is lagging"));
  config.databases.back().fallback_to_writer = true;
  CHECK(name_in(Cluster(config).reading()) == "fresh");

  servers.catch_up();
  CHECK(states_become(ReplicaState::up, ReplicaState::up));
}

void stopping_a_standby_fails_no_read(const Servers& servers) {
  const Cluster cluster(servers.config());
  std::atomic<int> reads = 0;
  std::vector<std::string> failures(3);
  std::vector<std::jthread> readers;
  readers.reserve(failures.size());
  for (std::string& failure : failures) {
    readers.emplace_back([&](const std::stop_token& stop) {
      for (; !stop.stop_requested(); ++reads) {
        try {
          if (cluster.reading().all(from(keepers)).size() != 1) failure = "wrong number of rows";
        } catch (const Error& error) {
          failure = error.what();
        }
      }
    });
  }
  const auto reads_go_on_with = [&](std::size_t replica, ReplicaState state) {
    const int goal = reads + 200;
    return eventually([&] { return reads > goal && cluster.replicas()[replica].state == state; });
  };
  CHECK(reads_go_on_with(0, ReplicaState::up));
  servers.first.stop();
  CHECK(reads_go_on_with(0, ReplicaState::down));
  servers.first.start();
  CHECK(reads_go_on_with(0, ReplicaState::up));
  servers.second.crash();
  CHECK(reads_go_on_with(1, ReplicaState::down));
  readers.clear();
  servers.second.start();
  CHECK(failures == std::vector<std::string>(3));
  CHECK(cluster.pool_statistics().checkouts == 0);
}

void a_failed_shard_is_named(const Servers& servers) {
  const Cluster cluster(ClusterConfig{
      {{.name = "shard_one", .url = servers.shard_one.url()}, {.name = "shard_two", .url = servers.shard_two.url()}}});
  for (const char* name : {"a", "d"}) cluster.shard("shard_one").insert(keepers, {.name = name});
  for (const char* name : {"b", "c"}) cluster.shard("shard_two").insert(keepers, {.name = name});
  const auto names = from(keepers).order(keepers.name).limit(3).select(keepers.name);
  CHECK(cluster.all_shards().all(names) == std::vector<std::string>{"a", "b", "c"});

  servers.shard_two.stop();
  try {
    (void)cluster.all_shards().all(names);
    FAIL("half of the rows passed for all of them");
  } catch (const ShardError& error) {
    REQUIRE(error.failures().size() == 1);
    CHECK(error.failures()[0].shard == "shard_two");
    CHECK_THAT(error.what(), Contains("shard_two") && !Contains("shard_one"));
    CHECK_THROWS_AS(std::rethrow_exception(error.failures()[0].error), ConnectionError);
  }
}

void writes_follow_a_promotion(const Servers& servers) {
  // The standby comes first, so that taking the first host that answers would fail.
  const std::string hosts = "postgresql:///postgres?user=postgres&host=" + servers.first.host() + "," +
                            servers.primary.host() + "&port=" + std::to_string(servers.first.port()) + "," +
                            std::to_string(servers.primary.port());
  const Cluster cluster(ClusterConfig{{{.url = hosts}}});
  rename(cluster, "before");
  CHECK(name_in(cluster.reading()) == "before");
  servers.first.catch_up_with(servers.primary);
  servers.primary.stop();
  CHECK_THROWS_AS(rename(cluster, "lost"), ConnectionError);
  servers.first.promote();
  rename(cluster, "after");
  CHECK(servers.first.query("SELECT name FROM keepers") == "after");
  CHECK(name_in(cluster.reading()) == "after");
}

TEST_CASE("a cluster of real servers rides out lag and failure", "[postgres]") {
  const Servers servers;
  exact_mode_reads_its_own_writes(servers);
  a_lagging_replica_is_taken_out_and_brought_back(servers);
  stopping_a_standby_fails_no_read(servers);
  a_failed_shard_is_named(servers);
  writes_follow_a_promotion(servers);
}

}  // namespace cluster_servers_test
