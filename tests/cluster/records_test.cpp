#include <string>
#include <thread>
#include <vector>

#include "cluster/zoo.hpp"
#include "constrel/record.hpp"
#include "support/catch.hpp"

namespace cluster_records_test {

using namespace cluster_zoo;
using Names = std::vector<std::string>;

struct Walker {
  Id<Walker> id{};
  std::string name{};
};
struct Walk {
  Id<Walk> id{};
  Id<Walker> walker_id{};
  Id<Dog> dog_id{};
};

struct Walks : Table<Walk, "walks"> {
  column<&Walk::id, primary_key> id;
  column<&Walk::walker_id> walker_id;
  column<&Walk::dog_id> dog_id;
  belongs_to<Dogs> dog;
};
struct Walkers : Table<Walker, "walkers"> {
  column<&Walker::id, primary_key> id;
  column<&Walker::name> name;
  has_many<Walks, ordered<&Walk::id>> walks;
  has_many<Dogs, through<&Walkers::walks>> dogs;
};
inline constexpr Walks walks;
inline constexpr Walkers walkers;

Names names_of(const std::vector<Dog>& rows) {
  Names names;
  names.reserve(rows.size());
  for (const Dog& dog : rows) names.push_back(dog.name);
  return names;
}

struct Kennel {
  Id<Kennel> id{};
  std::optional<Id<Keeper>> keeper_id{};
};
struct Kennels : Table<Kennel> {
  column<&Kennel::id, primary_key> id;
  column<&Kennel::keeper_id> keeper_id;
  belongs_to<Keepers> keeper;
  has_and_belongs_to_many<Keepers> helpers;
};
inline constexpr Kennels kennels;

TEST_CASE("records of two shards are not linked") {
  const Cluster cluster(labelled({{}, {.name = "shard_one"}}));
  cluster.create_tables(kennels, keepers);
  auto kennel = cluster.create(kennels, {});
  auto stranger = cluster.shard("shard_one").edit(keepers, 1);
  CHECK_THROWS_AS(cluster.add(kennels.helpers, kennel, stranger), RecordNotSaved);
  CHECK_THROWS_AS(assign_parent(kennel, stranger, kennels.keeper), RecordNotSaved);
  auto local = cluster.edit(keepers, 1);
  cluster.add(kennels.helpers, kennel, local);
  CHECK_THROWS_AS(cluster.remove(kennels.helpers, kennel, stranger), RecordNotSaved);
  CHECK(cluster.count(from(kennels.helpers, kennel)) == 1);
}

TEST_CASE("a record remembers its shard") {
  const Cluster cluster(labelled({{}, {.name = "animals"}, {.name = "shard_one"}, {.name = "shard_two"}}));
  const Cluster one = cluster.shard("shard_one");
  const Cluster two = cluster.shard("shard_two");
  auto first = one.role("reading").cached().edit(keepers, 1);
  auto second = two.transaction([](auto& tx) { return tx.edit(keepers, 1); });
  first.name = "first";
  second.name = "second";
  CHECK_THROWS_AS(two.lock_shard().save(first), ShardSwapProhibited);
  CHECK_THROWS_AS(two.transaction([&](auto& tx) { tx.save(first); }), TransactionError);
  CHECK_THROWS_AS(cluster.role("reading").save(first), ReadOnlyError);
  two.save(first);
  cluster.save(second);
  CHECK(cluster.all_shards().all(from(keepers).select(keepers.name)) == Names{"primary", "first", "second"});

  // Another request changes the row, unseen by this one's cache.
  const Cluster request = one.cached();
  request.reload(first);
  std::thread([&] { one.update_all(from(keepers), keepers.name = "renamed"); }).join();
  request.reload(first);
  CHECK(first.name == "renamed");

  auto created = two.create(keepers, {});
  one.destroy(created);
  one.destroy(second);
  CHECK((one.count(keepers) == 1 && two.count(keepers) == 0));

  auto dog = one.create(dogs, {.name = "Rex"});
  dog.name = "Max";
  two.lock_shard().save(dog);
  CHECK(cluster.find(dogs, dog.id).name == "Max");
}

TEST_CASE("associations cross databases and stay within a shard") {
  const Cluster cluster(labelled({{.name = "shard_one"}, {.name = "shard_two"}, {.name = "animals"}}));
  cluster.insert_all(dogs, std::vector<Dog>{{.name = "Cid"}, {.name = "Abe"}, {.name = "Bo"}});
  const auto fill = [&](const char* shard, const Names& names, const std::vector<int>& walked) {
    const Cluster db = cluster.shard(shard);
    db.create_tables(walkers, walks);
    for (const std::string& name : names) db.insert(walkers, {.name = name});
    for (const int dog : walked) db.insert(walks, {.walker_id = Id<Walker>{1}, .dog_id = Id<Dog>{dog}});
  };
  fill("shard_one", {"b", "c"}, {4, 2, 3});
  fill("shard_two", {"a", "d"}, {2});

  const ReadingCluster one = cluster.shard("shard_one").reading();
  const Walker walker = one.find(walkers, 1);
  CHECK(names_of(one.all(from(walkers.dogs, walker).limit(2))) == Names{"Bo", "Cid"});
  CHECK(names_of(one.all(from(walkers.dogs, walker).reorder(dogs.name).limit(2))) == Names{"Abe", "Bo"});

  const auto query = from(walkers).order(walkers.name).limit(3).includes(walkers.dogs);
  CHECK(names_of(one.all(query).at(0)[walkers.dogs]) == Names{"Bo", "Cid", "Abe"});
  std::vector<Names> merged;
  for (const auto& [each, walked] : cluster.reading().all_shards().all(query)) {
    merged.push_back(names_of(walked));
    merged.back().push_back(each.name);
  }
  CHECK(merged == std::vector<Names>{{"Cid", "a"}, {"Bo", "Cid", "Abe", "b"}, {"c"}});
}

}  // namespace cluster_records_test
