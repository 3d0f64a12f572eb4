#include <boost/hana/for_each.hpp>

#include "constrel/association.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace declarations {

using namespace constrel;

struct Room {
  std::int64_t theatre{};
  std::string name{};
  int seats{};
};

enum class Sound { mono, stereo };

struct LateShow {
  Id<LateShow, int> id{};
  std::int64_t theatre{};
  std::string room{};
  std::optional<std::string> order{};
  std::optional<Sound> source{};
  std::optional<Decimal<5, 2>> price{};
  Date count{};
  int minutes{};
  int seconds{};
};

struct Rooms : Table<Room> {
  column<&Room::theatre, primary_key> theatre;
  column<&Room::name, primary_key, named<"room \"name\"">> name;
  column<&Room::seats> seats;

  [[nodiscard]] auto checks() const {
    return check("has seats", seats > 0).check("named", name.not_in({"it's", "a\\b"}));
  }
};

struct LateShows : Table<LateShow> {
  column<&LateShow::id, primary_key> id;
  column<&LateShow::theatre> theatre;
  column<&LateShow::room> room;
  column<&LateShow::order, default_to<"l'été \\">> order;
  column<&LateShow::source, default_to<Sound::stereo>> source;
  column<&LateShow::price, default_to<"7.50">> price;
  column<&LateShow::count, default_now> count;
  column<&LateShow::minutes, default_sql<"45 * 2">> minutes;
  column<&LateShow::seconds, generated<"minutes * 60">> seconds;
  unique_index<&LateShow::theatre, &LateShow::room, &LateShow::minutes> slot;
  belongs_to<Rooms, foreign_key<&LateShow::theatre, &LateShow::room>, deferred, on_delete::cascade> auditorium;
};

inline constexpr Rooms rooms;
inline constexpr LateShows shows;

test::Db cinema() {
  test::Db db = test::fresh_database();
  db.create_tables(shows, rooms);
  db.insert_all(rooms, {{1, "A", 10}, {1, "B", 20}, {2, "A", 30}});
  return db;
}

struct Person {};
struct Category {};
struct HTTPAddress {};

TEST_CASE("a table without a name takes Rails'", "[once]") {
  STATIC_REQUIRE(name_of(shows) == "late_shows");
  STATIC_REQUIRE(detail::conventional_table_name<Person>.view() == "people");
  STATIC_REQUIRE(detail::conventional_table_name<Category>.view() == "categories");
  STATIC_REQUIRE(detail::conventional_table_name<HTTPAddress>.view() == "http_addresses");
  std::string names;
  boost::hana::for_each(columns_of(rooms), [&](auto column) { names.append(name_of(column)).push_back(';'); });
  CHECK(names == "theatre;room \"name\";seats;");
}

TEST_CASE("a composite key finds rows and constrains their children") {
  const auto db = cinema();
  CHECK(db.find(rooms, 2, "A").seats == 30);
  CHECK_THROWS_WITH(db.find(rooms, std::tuple(2, "B")), "no row of rooms has theatre = 2 and room \"name\" = B");
  const auto several = db.find(rooms, std::vector<std::tuple<int, std::string>>{{2, "A"}, {1, "B"}});
  CHECK(std::tuple(several.at(0).seats, several.at(1).seats) == std::tuple(30, 20));
  CHECK(db.last(rooms).value().seats == 30);
  CHECK_THROWS_AS(db.insert(rooms, {1, "A", 5}), RecordNotUnique);

  CHECK_THROWS_AS(db.insert(shows, {.theatre = 2, .room = "B"}), InvalidForeignKey);
  db.transaction([&] {
    db.insert(shows, {.theatre = 3, .room = "C"});
    db.insert(rooms, {3, "C", 40});
  });
  CHECK_THROWS_AS(db.insert(shows, {.theatre = 3, .room = "C"}), RecordNotUnique);
  CHECK(db.sole(from(shows).joins(shows.auditorium).select(rooms.seats)) == 40);
  CHECK(db.delete_all(from(rooms).order(rooms.seats.desc()).limit(1)) == 1);
  CHECK(db.count(shows) == 0);
}

TEST_CASE("defaults and generated columns come back, and checks hold") {
  const auto db = cinema();
  const LateShow usual = db.insert(shows, {.theatre = 1, .room = "A"});
  CHECK(usual.order == "l'été \\");
  CHECK(usual.source == Sound::stereo);
  CHECK(usual.price == Decimal<5, 2>("7.5"));
  CHECK(usual.count.ok());
  CHECK(usual.seconds == 5400);
  const auto stored =
      db.insert_all(shows, {{.theatre = 1, .room = "A", .order = "", .minutes = 1}, {.theatre = 1, .room = "B"}},
                    returning(shows.order, shows.seconds));
  CHECK(stored == decltype(stored){{"", 60}, {"l'été \\", 5400}});

  CHECK_THROWS_MATCHES(db.insert(rooms, {5, "A", 0}), CheckViolation, Catch::Predicate<Error>([](const Error& error) {
                         return std::string_view(error.what()).find("has seats") != std::string_view::npos;
                       }));
  CHECK_THROWS_AS(db.insert(rooms, {5, "it's", 1}), CheckViolation);
  CHECK_THROWS_AS(db.insert(rooms, {5, "a\\b", 1}), CheckViolation);
  db.create_tables(rooms, shows);
  CHECK(db.count(shows) == 3);
}

struct Team;
struct Player {
  Id<Player> id{};
  std::optional<Id<Team>> team_id{};
  int a{};
  int b{};
};
struct Team {
  Id<Team> id{};
  std::optional<Id<Player>> captain_id{};
};

struct Teams;
struct Players : Table<Player, "players_with_a_name_that_leaves_no_room_for_an_index_name"> {
  column<&Player::id, primary_key> id;
  column<&Player::team_id> team_id;
  column<&Player::a, unique> a;
  column<&Player::b, unique> b;
  belongs_to<Teams, on_delete::nullify> team;
};
struct Teams : Table<Team> {
  column<&Team::id, primary_key> id;
  column<&Team::captain_id> captain_id;
  belongs_to<Players> captain;
};

TEST_CASE("tables that refer to each other are created, and long names do not collide") {
  constexpr Players players;
  constexpr Teams teams;
  const auto db = test::fresh_database();
  db.create_tables(players, teams);
  CHECK_THROWS_AS(db.insert(teams, {.captain_id = 1}), InvalidForeignKey);
  CHECK_THROWS_AS(db.insert(players, {.team_id = 9}), InvalidForeignKey);
  const Player player = db.insert(players, {.team_id = db.insert(teams, {}).id});
  CHECK_THROWS_AS(db.insert(players, {.a = 1}), RecordNotUnique);
  CHECK_THROWS_AS(db.insert(players, {.b = 1}), RecordNotUnique);
  db.delete_all(teams);
  CHECK_FALSE(db.find(players, player.id).team_id);
}

TEST_CASE("a declared column that the table lacks is an error") {
  const auto db = test::fresh_database();
  db.execute("CREATE TABLE teams (id integer PRIMARY KEY); INSERT INTO teams VALUES (1)");
  CHECK_THROWS_WITH(db.all(Teams{}), Catch::Contains("captain_id"));
}

}  // namespace declarations
