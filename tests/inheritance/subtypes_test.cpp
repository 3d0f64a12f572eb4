#include "constrel/schema/columns_of.hpp"
#include "inheritance/trade.hpp"

namespace trade::subtypes_test {

using Catch::Contains;

TEST_CASE("a base loads each row as the subtype that it names") {
  const auto db = market();
  const std::vector<std::variant<Company, Firm, Client, VipClient>> all = db.all(companies);
  REQUIRE(kinds(all) == Indices{0, 1, 2, 3});
  CHECK(std::get<Company>(all[0]).type == std::nullopt);
  CHECK(std::get<Firm>(all[1]).type == "Firm");
  CHECK(std::get<Client>(all[2]).rating == 3);
  CHECK(std::get<VipClient>(all[3]).type == "Billing::Vip");
  CHECK(std::get<VipClient>(all[3]).greeting == "Madam");
  CHECK(value_of(companies.name, all[3]) == "Erin");
  CHECK(kinds(db.find(companies, {5, 1})) == Indices{3, 0});
  CHECK(kinds(db.all(clients)) == Indices{0, 1});

  db.execute("UPDATE companies SET type = 'Company' WHERE id = 1");
  CHECK(db.all(companies).front().index() == 0);
  db.execute("UPDATE companies SET type = 'Trust' WHERE id = 1");
  CHECK_THROWS_MATCHES(db.all(companies), ConversionError,
                       Catch::Message("companies.type: 'Trust' is not a known subtype of Company; declare it, list it "
                                      "in subtypes<>, or correct the row"));
  CHECK(db.all(clients).size() == 2);
}

TEST_CASE("nothing removes the type condition") {
  const auto db = market();
  const std::vector<Firm> open = db.all(firms);
  CHECK(open.size() == 1);
  CHECK(db.all(from(firms).where(firms.name == "x").unscoped().unscope(Clause::where).select(firms.name)) ==
        std::vector<std::string>{"Bolt", "Closed"});
  CHECK_THROWS_AS(db.find(firms, 4), RecordNotFound);
  CHECK(db.update_all(from(firms).unscoped(), firms.rating = 9) == 2);
  CHECK(db.delete_all(vip_clients) == 1);
  CHECK(db.sum(clients, clients.rating) == 3);
}

TEST_CASE("subtypes join by their own associations and their base's") {
  const auto db = market();
  db.update_all(from(companies).where(companies.id == 1), clients.firm_id = 2);
  constexpr auto client = alias<"client">(clients);
  const auto rows =
      db.all(from(firms).left_joins(firms.clients, client).order(client[companies.id]).select(client, firms.name));
  REQUIRE(rows.size() == 2);
  CHECK(std::get<0>(rows[1]).value().index() == 1);
  CHECK(std::get<1>(rows[1]) == "Bolt");
  CHECK(db.count(from(firms).joins(companies.products).where(books.length > 1)) == 1);
}

struct Note {
  std::int64_t subject_id{};
  std::string subject_type{};
};
struct Notes : Table<Note> {
  column<&Note::subject_id> subject_id;
  column<&Note::subject_type> subject_type;
  belongs_to<one_of<Companies, Products>> subject;
};
constexpr Notes notes{};

TEST_CASE("a polymorphic key names the base, and loads the subtype") {
  const auto db = market();
  db.create_tables(notes);
  db.insert_all(notes, {{2, "Company"}, {4, "Product"}});
  const auto all = db.all(from(notes).order(notes.subject_id).includes(notes.subject));
  CHECK(std::get<Firm>(std::get<0>(all.at(0)[notes.subject].value())).name == "Bolt");
  CHECK(std::get<Film>(std::get<1>(all.at(1)[notes.subject].value())).length == 1.95);
}

TEST_CASE("a row is stored only as what it is") {
  const auto db = market();
  CHECK(db.insert(clients, {{.name = "Fay"}, {}, 1}).type == "Client");
  CHECK_THROWS_WITH(db.insert(clients, {{.type = "Firm", .name = "Gus"}, {}, 1}),
                    Contains("companies.type: a Client cannot be stored as 'Firm'"));
  // A firm needs nothing that a company lacks, but a client needs a rating.
  CHECK(db.find(firms, db.insert(companies, {.type = "Firm", .name = "Hal"}).id).name == "Hal");
  CHECK_THROWS_AS(db.insert(companies, {.type = "Client", .name = "Ida"}), ConversionError);
  // Bolt's rating of 0 breaks no check, since it is no client.
  CHECK_THROWS_AS(db.insert(clients, {{.name = "Jo"}, {}, 0}), CheckViolation);
  CHECK_THROWS_AS(db.insert(clients, {{.name = "Kit"}, 99, 1}), InvalidForeignKey);
  const Firm bolt = db.upsert(firms, {{.name = "Bolt"}, 4}, unique_by(firms.name));
  CHECK((bolt.id == 2 && bolt.type == "Firm" && bolt.rating == 4));
}

TEST_CASE("a row in several tables is read as one") {
  const auto db = market();
  const std::vector<std::variant<Book, Comic, Film>> all = db.all(from(products).order(products.id).lock());
  REQUIRE(kinds(all) == Indices{0, 0, 1, 2});
  CHECK(std::get<Book>(all[1]).length == 700);
  CHECK(std::get<Comic>(all[2]).isbn == "333");
  CHECK(std::get<Film>(all[3]).length == 1.95);
  CHECK(db.find(from(films).lock(), 4).title == "Alien");
  CHECK(db.sole(from(comics).where(books.length < 500)).artist == "Spiegelman");
  constexpr auto longer = alias<"longer">(books);
  CHECK(db.all(from(comics)
                   .joins(longer, longer[books.length] > books.length)
                   .order(longer[products.id])
                   .select(longer[products.title])) == std::vector<std::string>{"Emma", "Ulysses"});

  db.execute("DELETE FROM movies");
  CHECK_THROWS_WITH(db.find(products, 4), "products.kind: the row whose id is 4 is a Film, but has no row in movies");
}

TEST_CASE("a row in several tables is written whole or not at all") {
  const auto db = market();
  const auto stored = [&](auto rows) { return db.sole(rows); };
  const auto sizes = raw<"SELECT (SELECT count(*) FROM products), (SELECT count(*) FROM books)", int, int>();
  CHECK_THROWS_AS(db.insert(comics, {{{.title = "Copy"}, "111", 1}}), RecordNotUnique);
  CHECK_THROWS_AS(db.insert_all(books, std::vector<Book>{{{}, "444", 1}, {{}, "111", 1}}), RecordNotUnique);
  CHECK_THROWS_AS(db.insert(comics, {{{.kind = "Film"}, "555", 1}}), ConversionError);
  CHECK(stored(sizes) == std::tuple(4, 3));

  // Each assignment undoes the condition that chose the row.
  const auto rewrite = [&](const char* title, const char* isbn) {
    return db.update_all(from(books).where(products.title == title && books.length < 500),
                         products.title = "Persuasion", books.length = books.length + 100, books.isbn = isbn);
  };
  CHECK_THROWS_AS(rewrite("Emma", "222"), RecordNotUnique);
  CHECK(rewrite("Emma", "112") == 1);
  CHECK(rewrite("Emma", "113") == 0);
  const Book book = std::get<Book>(db.find(products, 1));
  CHECK((book.title == "Persuasion" && book.length == 500 && book.isbn == "112" && book.lock_version == 1));

  CHECK(db.update_all(films, products.title = "Aliens") == 1);
  CHECK(db.delete_all(from(books).where(books.length > 400)) == 2);
  CHECK(stored(sizes) == std::tuple(2, 1));
}

}  // namespace trade::subtypes_test
