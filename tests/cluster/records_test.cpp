#include "cluster/zoo.hpp"
#include "constrel/record.hpp"
#include "support/catch.hpp"

namespace cluster_records_test {

using namespace cluster_zoo;

TEST_CASE("records with id 1 from two shards each save to their own") {
  const Cluster cluster(labelled({{.name = "shard_0"}, {.name = "shard_1"}}));
  const Cluster left = cluster.shard("shard_0");
  const Cluster right = cluster.shard("shard_1");
  auto first = left.edit(keepers, 1);
  auto second = right.transaction([](auto& tx) { return tx.edit(keepers, 1); });
  first.name += "!";
  second.name += "?";
  right.save(first);
  cluster.save(second);
  CHECK((left.find(keepers, 1).name == "shard_0!" && right.find(keepers, 1).name == "shard_1?"));

  auto added = right.create(keepers, {.name = "new"});
  left.reload(added);
  left.destroy(second);
  CHECK((left.count(keepers) == 1 && right.sole(keepers).name == "new"));
}

}  // namespace cluster_records_test
