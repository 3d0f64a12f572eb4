#pragma once

// Companies share one table. Products keep each subtype in a table of its own.

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "constrel/association.hpp"
#include "constrel/inheritance.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace trade {

using namespace constrel;

struct Company {
  Id<Company> id{};
  std::optional<std::string> type{};
  std::string name{};
  bool closed = false;
};
struct Firm : Company {
  std::optional<int> rating{};
};
struct Client : Company {
  std::optional<Id<Company>> firm_id{};
  int rating{};
};
struct VipClient : Client {
  std::optional<std::string> greeting{};
};

struct Product {
  Id<Product> id{};
  std::string kind{};
  std::string title{};
  std::optional<Id<Company>> maker_id{};
  int lock_version{};
};
struct Book : Product {
  std::string isbn{};
  int length{};
};
struct Comic : Book {
  std::optional<std::string> artist{};
};
struct Film : Product {
  std::optional<double> length{};
};

struct Firms;
struct Clients;
struct VipClients;
struct Products;
struct Books;
struct Comics;
struct Films;

struct Companies : Table<Company, "companies", subtypes<Firms, Clients>> {
  column<&Company::id, primary_key> id;
  column<&Company::type> type;
  column<&Company::name, unique> name;
  column<&Company::closed> closed;
  has_many<Products> products;

  [[nodiscard]] constexpr auto default_scope() const { return !closed; }
  [[nodiscard]] constexpr auto default_order() const { return name.asc(); }
};
struct Firms : Subtype<Firm, Companies> {
  column<&Firm::name> name;
  column<&Firm::rating> rating;
  has_many<Clients> clients;
};
struct Clients : Subtype<Client, Companies, subtypes<VipClients>> {
  column<&Client::firm_id> firm_id;
  column<&Client::rating> rating;
  belongs_to<Firms> firm;

  [[nodiscard]] constexpr auto checks() const { return check("rated", rating > 0); }
};
struct VipClients : Subtype<VipClient, Clients, stored_as<"Billing::Vip">> {
  column<&VipClient::greeting> greeting;
};

struct Products : Table<Product, "products", only_subtypes<Books, Films>, inheritance_column<"kind">> {
  column<&Product::id, primary_key> id;
  column<&Product::kind> kind;
  column<&Product::title> title;
  column<&Product::maker_id> maker_id;
  column<&Product::lock_version> lock_version;
  belongs_to<Companies> maker;
};
struct Books : Subtype<Book, Products, own_table<>, subtypes<Comics>> {
  column<&Book::isbn, unique> isbn;
  column<&Book::length> length;
};
struct Comics : Subtype<Comic, Books> {
  column<&Comic::artist> artist;
};
struct Films : Subtype<Film, Products, own_table<"movies">> {
  column<&Film::length> length;
};

inline constexpr Companies companies{};
inline constexpr Firms firms{};
inline constexpr Clients clients{};
inline constexpr VipClients vip_clients{};
inline constexpr Products products{};
inline constexpr Books books{};
inline constexpr Comics comics{};
inline constexpr Films films{};

/// Companies 1 to 5: Acme, the firms Bolt and Closed, and Bolt's clients Dale and Erin (a VIP).
/// Products 1 to 4: two books, a comic and a film, of which Bolt makes the first and the last.
inline test::Db market() {
  auto db = test::fresh_database();
  db.create_tables(films, comics, products, firms, companies);
  db.insert(companies, {.name = "Acme"});
  db.insert_all(firms, {{{.name = "Bolt"}, 0}, {{.name = "Closed", .closed = true}}});
  db.insert(clients, {{.name = "Dale"}, 2, 3});
  db.insert(vip_clients, {{{.name = "Erin"}, 2, 5}, "Madam"});
  db.insert_all(books,
                std::vector<Book>{{{.title = "Emma", .maker_id = 2}, "111", 400}, {{.title = "Ulysses"}, "222", 700}});
  db.insert(comics, {{{.title = "Maus"}, "333", 300}, "Spiegelman"});
  db.insert(films, {{.title = "Alien", .maker_id = 2}, 1.95});
  return db;
}

using Indices = std::vector<std::size_t>;

/// Which alternative each row holds.
template <class Variant>
Indices kinds(const std::vector<Variant>& rows) {
  Indices result;
  for (const Variant& row : rows) result.push_back(row.index());
  return result;
}

}  // namespace trade
