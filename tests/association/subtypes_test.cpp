// Associations from and to tables that load as variants.

#include "inheritance/trade.hpp"

namespace association_subtypes {

using namespace trade;

TEST_CASE("a subtype has its base's associations, and keeps its type condition in each use") {
  const test::Db db = market();
  const auto rows = db.all(from(companies).includes(companies.products.limit(5).includes(products.maker)));
  const auto& made = rows.at(1)[companies.products];
  REQUIRE(made.size() == 2);
  CHECK(std::get<Film>(*made[1]).title == "Alien");
  CHECK(std::get<Firm>(made[1][products.maker].value()).name == "Bolt");
  CHECK(db.count(from(companies.products, rows[1])) == 2);

  db.execute("UPDATE companies SET firm_id = 2 WHERE id = 1; UPDATE companies SET closed = true WHERE id = 4");
  const auto bolt = db.sole(from(firms).eager_load(firms.clients.unscoped(), companies.products));
  CHECK(kinds(bolt[firms.clients]) == Indices{0, 1});
  CHECK(bolt[companies.products].size() == 2);
  CHECK(db.count(from(clients).where(has_any(clients.firm))) == 1);
}

}  // namespace association_subtypes
