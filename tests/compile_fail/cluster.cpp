#include "constrel/cluster.hpp"

using namespace constrel;

struct Keeper {
  Id<Keeper> id{};
};
struct Dog {
  Id<Dog> id{};
  Id<Keeper> keeper_id{};
  Id<Dog> mother_id{};
};

struct Keepers : Table<Keeper, "keepers"> {
  column<&Keeper::id, primary_key> id;
};
struct Dogs : Table<Dog, "dogs", stored_in<"animals">> {
  column<&Dog::id, primary_key> id;
  column<&Dog::keeper_id> keeper_id;
  column<&Dog::mother_id> mother_id;
  belongs_to<Keepers> keeper;
  belongs_to<Dogs> mother;
};
inline constexpr Dogs dogs;

void misuses(const Cluster& cluster) {
#if FAIL_write_through_a_reading_handle
  // error: constrel: this handle only reads
  cluster.shard("shard_one").reading().insert(dogs, {});
#endif

#if FAIL_join_across_databases
  // error: constrel: this table is stored in another database
  // error: keepers
  (void)cluster.all(from(dogs).joins(dogs.keeper));
#endif

#if FAIL_groups_across_shards
  // error: constrel: groups, aggregates, windows, distinct values and locks cannot be merged
  (void)cluster.all_shards().all(from(dogs).group(dogs.keeper_id).select(count()));
#endif

#if FAIL_eager_load_across_shards
  // error: constrel: the joined rows of eager_load cannot be merged across shards
  (void)cluster.all_shards().all(from(dogs).eager_load(dogs.mother));
#endif

  (void)cluster.all_shards().all(from(dogs));
}
