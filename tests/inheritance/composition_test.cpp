#include <optional>
#include <string>

#include "constrel/association.hpp"
#include "constrel/inheritance.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace composition {

using namespace constrel;

struct Point {
  int x{};
  int y{};
  bool operator==(const Point&) const = default;
};
struct Address {
  std::string city{};
  std::optional<std::string> zip{};
  Point at{};
  bool operator==(const Address&) const = default;
};
struct Named {
  std::string name{};
};
struct Shop : Named {
  Id<Shop> id{};
  Address address{};
};
struct Clerk : Named {
  Id<Shop> shop_id{};
};
struct Staffing {
  Id<Shop> shop_id{};
  int clerks{};
};

struct Staffings;
struct Shops : Table<Shop> {
  column<&Shop::id, primary_key> id;
  column<&Shop::name> name;
  column<nested<&Shop::address, &Address::city>, indexed> city;
  column<nested<&Shop::address, &Address::zip>, named<"postcode">> zip;
  column<nested<&Shop::address, &Address::at, &Point::x>> x;
  column<nested<&Shop::address, &Address::at, &Point::y>> y;
  has_one<Staffings> staffing;

  [[nodiscard]] constexpr auto address() const { return composed_of(city, zip, x, y); }
};
struct Clerks : Table<Clerk> {
  column<&Clerk::name> name;
  column<&Clerk::shop_id> shop_id;
  belongs_to<Shops> shop;
};
struct Staffings : Table<Staffing, "staffings", read_only> {
  column<&Staffing::shop_id, primary_key> shop_id;
  column<&Staffing::clerks> clerks;
};
constexpr Shops shops{};
constexpr Clerks clerks{};
constexpr Staffings staffings{};

static_assert(to_sql<Sqlite>(from(shops).select(shops.city, shops.zip, shops.y)) ==
              R"(SELECT "shops"."address_city", "shops"."postcode", "shops"."address_at_y" FROM "shops")");

TEST_CASE("value objects, shared members and views") {
  const auto db = test::fresh_database();
  db.create_tables(shops, clerks, staffings);
  db.execute("CREATE VIEW staffings AS SELECT shop_id, count(*) AS clerks FROM clerks GROUP BY shop_id");
  const Address york{"York", "YO1", {1, 2}};
  const Address nowhere{"York", std::nullopt, {1, 2}};
  db.insert_all(shops, {{{"Corner"}, {}, york}, {{"Stall"}, {}, nowhere}});
  db.insert_all(clerks, {{{"Ann"}, 2}, {{"Bob"}, 2}});

  CHECK(db.find(shops, 1).address == york);
  CHECK(db.sole(from(shops).where(shops.address() == nowhere)).name == "Stall");
  CHECK(db.sole(from(shops).where(shops.address() != york)).name == "Stall");
  const Address leeds{"Leeds", "LS1", {3, 4}};
  CHECK(db.update_all(from(shops).where(shops.id == 1), shops.address() = leeds, shops.name = "Moved") == 1);
  CHECK(db.find(shops, 1).address == leeds);

  CHECK(db.first(from(clerks).joins(clerks.shop).order(clerks.name).select(clerks.name, shops.name)) ==
        std::tuple("Ann", "Stall"));
  CHECK(db.find(staffings, 2).clerks == 2);
  CHECK(db.sole(from(shops).joins(shops.staffing).where(staffings.clerks > 1)).name == "Stall");
}

}  // namespace composition
