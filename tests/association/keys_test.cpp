// Natural and composite keys, and tables whose targets have no association back.

#include "association/blog.hpp"

namespace association_keys {

using namespace blog;

struct City {
  std::string code{};
};
struct Room {
  std::string city_code{};
  int number{};
};
struct Show {
  Id<Show> id{};
  std::string city_code{};
  std::optional<int> room{};
};
struct Seat {
  Id<Seat> id{};
  std::optional<std::string> note{};
  Id<Show> show_id{};
};
struct Review {
  Id<Review> id{};
  Id<Show> show_id{};
};
struct Feature {
  std::string name{};
};

struct Cities;
struct Rooms;
struct Features : Table<Feature> {
  column<&Feature::name, primary_key> name;
};
struct Reviews : Table<Review> {
  column<&Review::id, primary_key> id;
  column<&Review::show_id> show_id;
};
struct Shows : Table<Show> {
  column<&Show::id, primary_key> id;
  column<&Show::city_code> city_code;
  column<&Show::room> room;
  belongs_to<Rooms, foreign_key<&Show::city_code, &Show::room>> auditorium;
  has_one<Cities, through<&Shows::auditorium>> city;
  has_many<Reviews> reviews;
  has_and_belongs_to_many<Shows, join_table<"sequels", "first_id", "next_id">> sequels;
};
struct Seats : Table<Seat> {
  column<&Seat::id, primary_key> id;
  column<&Seat::note> note;
  column<&Seat::show_id, named<"ShowId">> show_id;
  belongs_to<Shows> show;
};
struct Rooms : Table<Room> {
  column<&Room::city_code, primary_key> city_code;
  column<&Room::number, primary_key> number;
  belongs_to<Cities, foreign_key<&Room::city_code>> city;
  has_many<Shows> shows;
  has_and_belongs_to_many<Features> features;
};
struct Cities : Table<City> {
  column<&City::code, primary_key> code;
  has_many<Rooms> rooms;
  has_many<Shows, through<&Cities::rooms>> shows;
  has_many<Reviews, through<&Cities::shows>> reviews;
};

constexpr Cities cities;
constexpr Rooms rooms;
constexpr Shows shows;
constexpr Seats seats;
constexpr Reviews reviews;
constexpr Features features;

test::Db theatres() {
  test::Db db = test::fresh_database();
  db.create_tables(cities, rooms, shows, seats, reviews, features);
  db.execute(R"(
    INSERT INTO cities VALUES ('a city with a long code'), ('b');
    INSERT INTO rooms VALUES ('a city with a long code', 1), ('a city with a long code', 2), ('b', 1);
    INSERT INTO shows VALUES (1, 'b', 1), (2, 'a city with a long code', 1), (3, 'b', 1), (4, 'b', NULL);
    INSERT INTO reviews VALUES (1, 3), (2, 2), (3, 1);
    INSERT INTO features VALUES ('bar'), ('lift');
    INSERT INTO features_rooms (room_city_code, room_number, feature_id) VALUES ('b', 1, 'lift');
    INSERT INTO sequels (first_id, next_id) VALUES (1, 3))");
  return db;
}

TEST_CASE("associations go by natural and composite keys") {
  const test::Db db = theatres();
  const auto check_rooms = [](const auto& rows) {
    REQUIRE(rows.size() == 3);
    CHECK(ids(rows[0][rooms.shows]) == Ids{2});
    CHECK(rows[1][rooms.shows].empty());
    CHECK(ids(rows[2][rooms.shows]) == Ids{3});
    CHECK(rows[0][rooms.features].empty());
    CHECK(rows[2][rooms.features].at(0).name == "lift");
  };
  const auto in_order = from(rooms).order(rooms.city_code, rooms.number);
  const auto latest = rooms.shows.order(shows.id.desc()).limit(1);
  check_rooms(db.all(in_order.includes(latest, rooms.features)));
  check_rooms(
      db.all(from(rooms).eager_load(latest, rooms.features).where(shows.id != 0 || rooms.number == 2).limit(3)));

  const auto placed = db.all(from(shows).order(shows.id).includes(shows.city));
  CHECK(placed[1][shows.city].value().code == "a city with a long code");
  CHECK_FALSE(placed[3][shows.city]);
  CHECK(sorted_ids(db.all(from(cities.reviews, City{"b"}))) == Ids{1, 3});
  CHECK(ids(db.all(from(shows).where(has_none(shows.auditorium)))) == Ids{4});
  CHECK(ids(db.all(from(shows.sequels, placed[0]))) == Ids{3});
}

TEST_CASE("an association needs no other side") {
  const test::Db db = theatres();
  CHECK(ids(db.all(from(shows.reviews, Show{.id = 3}))) == Ids{1});
  CHECK(ids(db.all(from(seats.show, Seat{.id = 1, .show_id = 2}))) == Ids{2});
  CHECK(ids(db.all(from(shows).where(has_none(shows, shows.reviews)))) == Ids{4});
}

TEST_CASE("a key that matches only under a collation is not dropped in silence", "[sqlite]") {
  const test::Db db = test::fresh_database();
  db.execute(R"(
    CREATE TABLE cities (code TEXT PRIMARY KEY); CREATE TABLE rooms (city_code TEXT COLLATE NOCASE, number INTEGER);
    INSERT INTO cities VALUES ('b'); INSERT INTO rooms VALUES ('B', 1))");
  CHECK_THROWS_WITH(db.all(from(cities).includes(cities.rooms)), Catch::Contains("city_code"));
  CHECK(db.sole(from(cities).eager_load(cities.rooms))[cities.rooms].size() == 1);
}

}  // namespace association_keys
