#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "constrel/association.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace postgres_typed_test {
enum class Mood { sad, calm, glad, unheard_of };
}

template <>
struct constrel::Codec<postgres_typed_test::Mood>
    : EnumText<postgres_typed_test::Mood, "sad", "calm", "glad", "unheard of"> {};

namespace postgres_typed_test {

using namespace constrel;
using namespace std::chrono_literals;
using Catch::Contains;
using Price = Decimal<9, 3>;

struct Visit {
  Id<Visit> id{};
  Mood mood{};
  Price price{};
  std::vector<Mood> moods{};
  std::vector<std::optional<std::int64_t>> scores{};
  std::string network = "10.0.0.0/8";
  std::optional<std::string> stay{};
  Json note{"null"};
  Timestamp plain{};
  Timestamp zoned{};

  friend bool operator==(const Visit&, const Visit&) = default;
};

struct Visits : Table<Visit> {
  column<&Visit::id, primary_key> id;
  column<&Visit::mood> mood;
  column<&Visit::price> price;
  column<&Visit::moods> moods;
  column<&Visit::scores> scores;
  column<&Visit::network> network;
  column<&Visit::stay> stay;
  column<&Visit::note> note;
  column<&Visit::plain> plain;
  column<&Visit::zoned> zoned;
};
constexpr Visits visits;

TEST_CASE("PostgreSQL's own types are members of a row", "[postgres]") {
  const auto db = test::open(test::fresh_url() + "&options=-c%20timezone%3DEtc/GMT-3");
  db.execute(
      "CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad'); CREATE DOMAIN price AS numeric(6, 2) CHECK (VALUE >= 0);"
      "CREATE TABLE visits (id serial PRIMARY KEY, mood mood, price price, moods mood[], scores smallint[],"
      " network inet, stay interval, note json, plain timestamp, zoned timestamptz)");
  const Timestamp late = std::chrono::sys_days{2024y / 3 / 1} + 23h;
  Visit visit{.mood = Mood::glad,
              .price = Price("9.50"),
              .moods = {Mood::calm, Mood::sad},
              .scores = {7, std::nullopt},
              .stay = "2 days",
              .note = {R"({"a":  "b"})"},
              .plain = late,
              .zoned = late};
  const Visit stored = db.insert(visits, visit);
  db.insert_all(visits, std::vector<Visit>(300));
  visit.id = 1;
  CHECK(stored == visit);
  CHECK(db.find(visits, 1) == visit);

  SECTION("and are compared as the server compares them") {
    CHECK(db.sole(from(visits).where(visits.mood > Mood::calm && visits.mood.in({Mood::glad}) &&
                                     visits.price > Price("9.495") && visits.moods == visit.moods &&
                                     visits.stay == "48:00:00" && visits.network.not_in({"::1"}) &&
                                     json_text(visits.note, "a") == "b" && visits.zoned == late)) == visit);
    CHECK(db.maximum(visits, visits.mood) == Mood::glad);
    CHECK(db.sum(visits, visits.price) == Price("9.5"));
    CHECK(db.update_all(from(visits).where(visits.id == 2),
                        visits.mood = case_when(visits.id > 1, Mood::calm).otherwise(visits.mood),
                        returning(visits.mood)) == std::vector{Mood::calm});
  }
  SECTION("and refuse what they cannot hold") {
    const auto insert = [&](const Visit& row) { db.insert(visits, row); };
    CHECK_THROWS_WITH(insert({.mood = Mood::unheard_of}), Contains("visits.mood"));
    CHECK_THROWS_WITH(insert({.price = Price("1.005")}), Contains("visits.price"));
    CHECK_THROWS_AS(insert({.price = -1}), CheckViolation);
    CHECK_THROWS_WITH(insert({.scores = {70'000}}), Contains("visits.scores"));
    CHECK_THROWS_WITH(insert({.network = "nowhere"}), Contains("visits.network"));
    db.execute("ALTER TYPE mood ADD VALUE 'new'");
    db.execute("UPDATE visits SET mood = 'new'");
    CHECK_THROWS_WITH(db.find(visits, 1), Contains("visits.mood"));
  }
}

}  // namespace postgres_typed_test
