// Chains and loads whose tables are in different databases.

#include "association/blog.hpp"
#include "constrel/cluster.hpp"

namespace association_split {

using namespace blog;

struct Human {
  Id<Human> id{};
};
struct Treat {
  Id<Treat> id{};
  int price{};
};
struct Dog {
  Id<Dog> id{};
  Id<Human> human_id{};
  std::optional<Id<Treat>> treat_id{};
  int age{};
};

struct Treats : Table<Treat, "treats", stored_in<"shop">> {
  column<&Treat::id, primary_key> id;
  column<&Treat::price> price;

  [[nodiscard]] constexpr auto default_scope() const { return price > 0; }
};
struct Dogs : Table<Dog, "dogs", stored_in<"animals">> {
  column<&Dog::id, primary_key> id;
  column<&Dog::human_id> human_id;
  column<&Dog::treat_id> treat_id;
  column<&Dog::age> age;
  belongs_to<Treats> treat;

  [[nodiscard]] constexpr auto default_scope() const { return age > 0; }
};
struct Humans : Table<Human, "humans"> {
  column<&Human::id, primary_key> id;
  has_many<Dogs> dogs;
  has_many<Dogs, ordered<&Dog::age>> dogs_by_age;
  has_many<Treats, through<&Humans::dogs>> treats;
  has_many<Treats, through<&Humans::dogs_by_age>> treats_by_age;
};

constexpr Humans humans;
constexpr Dogs dogs;
constexpr Treats treats;

TEST_CASE("across databases a chain splits into statements, and keeps its scopes, order and limit") {
  const Cluster db(ClusterConfig{{{.name = "primary", .url = test::fresh_url()},
                                  {.name = "animals", .url = test::fresh_url()},
                                  {.name = "shop", .url = test::fresh_url()}}});
  db.create_tables(humans, dogs, treats);
  db.insert_all(humans, {{1}, {2}, {3}});
  db.insert_all(treats, {{1, 10}, {2, 30}, {3, 20}, {4, 0}, {5, 99}});
  db.insert_all(dogs,
                {{1, 1, 1, 5}, {2, 1, 2, 9}, {3, 1, 3, 2}, {4, 1, 4, 1}, {5, 1, 5, 0}, {6, 2, 1, 3}, {7, 2, {}, 3}});

  const auto rows = db.all(from(humans).order(humans.id).includes(
      humans.dogs, humans.treats.order(treats.price.desc()).limit(2), humans.treats_by_age));
  CHECK(sorted_ids(rows[1][humans.dogs]) == Ids{6, 7});
  CHECK(ids(rows[0][humans.treats]) == Ids{2, 3});
  CHECK(ids(rows[1][humans.treats]) == Ids{1});
  CHECK(ids(rows[0][humans.treats_by_age]) == Ids{3, 1, 2});
  CHECK(rows[2][humans.treats].empty());

  const auto kept = from(humans.treats, rows[0]);
  CHECK(ids(db.reading().all(kept.order(treats.price).offset(1).limit(2))) == Ids{3, 2});
  CHECK(ids(db.all(from(humans.treats_by_age, rows[0]).limit(2))) == Ids{3, 1});
  CHECK_FALSE(db.exists(from(humans.treats, rows[2])));
  db.delete_all(from(dogs).where(dogs.id == 2));
  CHECK(db.count(AnyQuery<Treats>(kept)) == 2);
}

}  // namespace association_split
