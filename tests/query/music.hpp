#pragma once

#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "constrel/association.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace music {

using namespace constrel;

struct Artist {
  Id<Artist> id{};
  std::string name{};
  std::optional<Id<Artist>> mentor_id{};
};

struct Album {
  Id<Album> id{};
  Id<Artist> artist_id{};
  std::string title{};
  std::optional<int> year{};
  Decimal<8, 2> price{};
};

struct Albums;
struct Artists : Table<Artist> {
  column<&Artist::id, primary_key> id;
  column<&Artist::name, unique> name;
  column<&Artist::mentor_id> mentor_id;
  has_many<Albums> albums;
  belongs_to<Artists> mentor;
};

struct Albums : Table<Album, "albums"> {
  column<&Album::id, primary_key> id;
  column<&Album::artist_id> artist_id;
  column<&Album::title, named<"Title">> title;
  column<&Album::year, indexed> year;
  column<&Album::price> price;
  belongs_to<Artists> artist;

  [[nodiscard]] constexpr auto since(int first) const { return year >= first; }
};

inline constexpr Artists artists;
inline constexpr Albums albums;

using Strings = std::vector<std::string>;
using Ids = std::vector<std::int64_t>;
using Price = Decimal<8, 2>;

/// Nina taught Ella, who taught Miles. Quiet has no albums.
inline test::Db catalogue() {
  test::Db db = test::fresh_database();
  db.create_tables(albums, artists);
  db.insert_all(
      artists,
      {{.name = "Nina"}, {.name = "Ella", .mentor_id = 1}, {.name = "Miles", .mentor_id = 2}, {.name = "Quiet"}});
  db.insert_all(albums, {{.artist_id = 1, .title = "Pastel Blues", .year = 1965, .price = Price("9.10")},
                         {.artist_id = 1, .title = "Wild Is the Wind", .year = 1966, .price = Price("10.20")},
                         {.artist_id = 1, .title = "100% Live", .price = Price("0.10")},
                         {.artist_id = 2, .title = "Lullabies", .year = 1955, .price = Price("7")},
                         {.artist_id = 3, .title = "Kind of Blue", .year = 1959, .price = Price("12.50")},
                         {.artist_id = 3, .title = "E.S.P.", .year = 1965, .price = Price("9.10")}});
  return db;
}

template <class Row>
Ids ids(const std::vector<Row>& rows) {
  Ids result;
  for (const Row& row : rows) result.push_back(row.id.value);
  return result;
}

/// The keys of the albums that meet a condition.
template <class Condition>
Ids albums_where(const test::Db& db, Condition condition) {
  return ids(db.all(from(albums).where(std::move(condition)).order(albums.id)));
}

}  // namespace music
