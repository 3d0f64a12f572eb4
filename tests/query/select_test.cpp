#include <span>

#include "query/music.hpp"

namespace music::selecting {

TEST_CASE("a query's SQL is a constant in both dialects", "[once]") {
  const std::string prefix = "N";
  const auto q = from(artists)
                     .joins(artists.albums)
                     .where(albums.since(1960) && artists.name.starts_with(prefix))
                     .order(artists.name.desc())
                     .limit(10);
  STATIC_REQUIRE(to_sql<Sqlite>(q) ==
                 R"(SELECT "artists"."id", "artists"."name", "artists"."mentor_id" FROM "artists" INNER JOIN "albums" )"
                 R"(ON "albums"."artist_id" = "artists"."id" WHERE "albums"."year" >= ?1 AND )"
                 R"(instr("artists"."name", ?2) = 1 ORDER BY "artists"."name" DESC LIMIT ?3)");
  STATIC_REQUIRE(
      to_sql<Postgres>(q).ends_with(R"(starts_with("artists"."name", $2) ORDER BY "artists"."name" DESC LIMIT $3)"));
}

TEST_CASE("conditions pick the rows that they say") {
  const auto db = catalogue();
  CHECK(albums_where(db, albums.year == 1965) == Ids{1, 6});
  CHECK(albums_where(db, 1959 >= albums.year || !(albums.artist_id != 1)) == Ids{1, 2, 3, 4, 5});
  CHECK(albums_where(db, (albums.year < 1959 || albums.year > 1965) && albums.price > 8) == Ids{2});
  CHECK(albums_where(db, albums.year == std::nullopt) == Ids{3});
  for (const std::optional<int> year : {std::optional<int>(), std::optional(1955)}) {
    CHECK(albums_where(db, albums.year == year) == Ids{year ? 4 : 3});
  }
  CHECK(albums_where(db, albums.year.between(1955, 1959)) == Ids{4, 5});
  CHECK(albums_where(db, (albums.year - 1900) * 2 % 100 - (10 - albums.id) == 26) == Ids{6});
  CHECK(albums_where(db, albums.price + Price("0.20") == Price("0.30")) == Ids{3});
}

TEST_CASE("text is matched literally, and case as asked") {
  const auto db = catalogue();
  const auto starting = [&](const char* text) { return albums_where(db, albums.title.starts_with(text)); };
  CHECK(starting("100%") == Ids{3});
  CHECK(starting("_").empty());
  CHECK(starting("kind").empty());
  CHECK(starting("").size() == 6);
  CHECK(albums_where(db, albums.title.contains("%") || albums.title.ends_with("Blue")) == Ids{3, 5});
  CHECK(albums_where(db, albums.title.like("%blue%")) == (test::on_postgres() ? Ids{} : Ids{1, 5}));
  CHECK(albums_where(db, albums.title.ilike("%blue_") || albums.title.like_case_sensitive("l%")) == Ids{1});
  CHECK(albums_where(db, albums.title.like("%\\%%")) == Ids{3});
}

TEST_CASE("a list is one parameter, of any length, and may hold NULL") {
  const auto db = catalogue();
  using Years = std::vector<std::optional<int>>;
  const auto in = [&](Years years) { return albums_where(db, albums.year.in(std::move(years))); };
  const auto not_in = [&](Years years) { return albums_where(db, albums.year.not_in(std::move(years))); };
  CHECK(in({}).empty());
  CHECK(in({1955, std::nullopt}) == Ids{3, 4});
  CHECK(not_in({}).size() == 6);
  CHECK(not_in({1965, std::nullopt}) == Ids{2, 4, 5});
  CHECK(not_in({std::nullopt}) == Ids{1, 2, 4, 5, 6});
  CHECK(albums_where(db, albums.title.in({"E.S.P.", "none"})) == Ids{6});

  Ids many(300'000);
  for (std::size_t i = 0; i < many.size(); ++i) many[i] = static_cast<std::int64_t>(i);
  CHECK(ids(db.all(from(albums).where(albums.id.in(std::span(many))).order(albums.id.desc()).limit(2).offset(1))) ==
        Ids{5, 4});
}

TEST_CASE("150 conditions joined by AND run") {
  const auto db = catalogue();
  const auto all = []<std::size_t... I>(std::index_sequence<I...>) {
    return (... && (albums.id != static_cast<int>(I) + 3));
  }(std::make_index_sequence<150>{});
  CHECK(db.count(from(albums).where(all)) == 2);
}

TEST_CASE("what an outer join or an aggregate may not find is optional") {
  const auto db = catalogue();
  const auto joined =
      from(artists).left_joins(artists.albums).where(artists.id > 3 || albums.id == 4).order(artists.id);
  const std::vector<std::tuple<std::string, std::optional<std::string>>> titles =
      db.all(joined.select(artists.name, albums.title));
  CHECK(titles == decltype(titles){{"Ella", "Lullabies"}, {"Quiet", std::nullopt}});
  const std::vector<std::tuple<Artist, std::optional<Album>>> rows = db.all(joined.select(artists, albums));
  CHECK(std::get<1>(rows.at(0)).value().year == 1955);
  CHECK_FALSE(std::get<1>(rows.at(1)));

  const std::vector<std::tuple<std::string, std::int64_t, std::optional<int>>> groups =
      db.all(from(artists)
                 .left_joins(artists.albums)
                 .group(artists.id)
                 .having(count(albums.id) != 1)
                 .order(count(albums.id))
                 .select(artists.name, count(albums.id), maximum(albums.year)));
  CHECK(groups == decltype(groups){{"Quiet", 0, std::nullopt}, {"Miles", 2, 1965}, {"Nina", 3, 1966}});
}

struct Decade {
  std::optional<std::int64_t> start;
  Decimal<38, 2> takings;
};

TEST_CASE("an expression with values can be grouped, selected and sorted") {
  const auto db = catalogue();
  const auto by = [](int grouped, int selected) {
    return from(albums)
        .where(albums.year != std::nullopt)
        .group(albums.year / grouped)
        .order((albums.year / grouped).desc())
        .select(albums.year / selected * 10, sum(albums.price))
        .into<Decade>();
  };
  const std::vector<Decade> decades = db.all(by(10, 10));
  REQUIRE(decades.size() == 2);
  CHECK(decades[0].start == 1960);
  CHECK(decades[0].takings == Decimal<38, 2>("28.40"));
  CHECK_THROWS_WITH(db.all(by(10, 100)), Catch::Contains("appears again with other values"));
  CHECK(db.all(from(albums).select(albums.artist_id + 1).distinct().order((albums.artist_id + 1).desc())) ==
        Ids{4, 3, 2});
}

TEST_CASE("clauses can be turned around, replaced, removed and merged") {
  const auto db = catalogue();
  const auto by_year = from(albums).order(albums.year.asc().nulls_last(), albums.id);
  CHECK(ids(db.all(by_year)) == Ids{4, 5, 1, 6, 2, 3});
  CHECK(ids(db.all(by_year.reverse_order())) == Ids{3, 2, 6, 1, 5, 4});
  CHECK(ids(db.all(by_year.reorder(albums.id).offset(4))) == Ids{5, 6});
  CHECK(ids(db.all(from(albums).where(albums.id == 1).limit(1).unscope(Clause::where).reverse_order().limit(2))) ==
        Ids{6, 5});
  CHECK(db.all(by_year.none().unscope(Clause::where)).empty());
  const auto late = from(albums).where(albums.since(1960)).order(albums.id.desc());
  CHECK(ids(db.all(from(artists).left_joins(artists.albums).joins(artists.albums).merge(late))) == Ids{3, 1, 1});
  CHECK_THROWS_AS(by_year.limit(-1), ConversionError);
}

TEST_CASE("a table joined twice keeps each copy's conditions to itself") {
  const auto db = catalogue();
  constexpr auto other = alias<"other">(albums);
  CHECK(ids(db.all(from(artists)
                       .joins(artists.albums)
                       .joins(artists.albums, other)
                       .where(other[albums.since(1966)])
                       .order(albums.id)
                       .select(albums))) == Ids{1, 2, 3});

  constexpr auto teacher = alias<"a_name_so_long_that_postgresql_would_cut_it_short_before_its_last_letter_a">(artists);
  constexpr auto elder = alias<"a_name_so_long_that_postgresql_would_cut_it_short_before_its_last_letter_b">(artists);
  const std::vector<std::tuple<std::string, std::optional<std::string>>> lines =
      db.all(from(artists)
                 .joins(artists.mentor, teacher)
                 .left_joins(teacher[artists.mentor], elder)
                 .order(artists.id)
                 .select(teacher[artists.name], elder[artists.name]));
  CHECK(lines == decltype(lines){{"Nina", std::nullopt}, {"Ella", "Nina"}});
}

}  // namespace music::selecting
