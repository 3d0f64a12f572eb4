#include <list>

#include "query/music.hpp"

namespace music::calls {

TEST_CASE("one row is found by its place or its key") {
  const auto db = catalogue();
  CHECK(db.first(albums).value().id == 1);
  CHECK(db.last(albums).value().id == 6);
  CHECK(db.take(from(albums).where(albums.year == 1955)).value().title == "Lullabies");
  const auto middle = from(albums).order(albums.title).offset(1);
  CHECK(db.first(middle.limit(3)).value().title == "E.S.P.");
  CHECK(db.last(middle.limit(3)).value().title == "Lullabies");
  CHECK_FALSE(db.first(middle.limit(0)));
  CHECK(db.last(from(albums).select(albums.artist_id).distinct()) == 3);

  const auto by = [](int artist) { return from(albums).where(albums.artist_id == artist); };
  CHECK(db.sole(by(2)).id == 4);
  CHECK_THROWS_AS(db.sole(by(1)), SoleRecordExceeded);
  CHECK_THROWS_AS(db.sole(by(4)), RecordNotFound);

  CHECK(db.find(artists, Id<Artist>{2}).name == "Ella");
  CHECK_THROWS_MATCHES(db.find(by(1), 4), RecordNotFound, Catch::Message("no row of albums has id = 4"));
  CHECK(ids(db.find(albums, {5, 1, 5, 3})) == Ids{5, 1, 3});
  CHECK_THROWS_WITH(db.find(albums, {5, 70}), "no row of albums has id = 70");
}

template <class Q>
void check_count(const test::Db& db, const Q& query, std::int64_t expected) {
  CHECK(std::ssize(db.all(query)) == expected);
  CHECK(db.count(query) == expected);
  CHECK(db.exists(query) == (expected > 0));
}

TEST_CASE("count and exists cover exactly the rows that all gives") {
  const auto db = catalogue();
  check_count(db, from(artists).joins(artists.albums), 6);
  check_count(db, from(artists).joins(artists.albums).distinct().order(artists.name), 3);
  check_count(db, from(albums).select(albums.year).distinct().offset(1), 4);
  check_count(db, from(albums).group(albums.artist_id).having(count() > 1).select(count()), 2);
  check_count(db, from(albums).none().select(count()), 1);
  check_count(db, from(albums).limit(0), 0);
  CHECK(db.any(artists));
  CHECK(db.many(from(artists).offset(2)));
  CHECK_FALSE(db.many(from(artists).offset(3)));
}

TEST_CASE("calculations cover exactly those rows too") {
  const auto db = catalogue();
  CHECK(db.sum(albums, albums.price) == Decimal<38, 2>("48"));
  CHECK(db.sum(from(albums).none(), albums.year) == 0);
  CHECK(db.sum(from(albums).order(albums.id.desc()).limit(2), albums.year - 1900) == 124);
  CHECK(db.sum(from(albums).select(albums.artist_id).distinct(), albums.artist_id) == 6);
  CHECK(db.average(from(albums).where(albums.artist_id == 1), albums.year) == 1965.5);
  CHECK(db.minimum(albums, albums.title) == "100% Live");
  CHECK(db.maximum(from(albums).none(), albums.year) == std::nullopt);
  const std::vector<std::tuple<Id<Artist>, Price>> dearest =
      db.maximum(from(albums).group(albums.artist_id).order(albums.artist_id).limit(2), albums.price);
  CHECK(dearest == decltype(dearest){{1, Price("10.20")}, {2, Price("7")}});
}

TEST_CASE("each and scan stream, stop, and let their function query") {
  const auto db = catalogue();
  Strings seen;
  const auto ordered = from(albums).order(albums.id);
  db.each(ordered, [&](const Album& album) {
    seen.push_back(db.find(artists, album.artist_id).name + std::to_string(db.all(ordered).size()));
    return album.id < 4;
  });
  CHECK(seen == Strings{"Nina6", "Nina6", "Nina6", "Ella6"});

  std::string names;
  db.scan(from(artists).order(artists.id), [&](Id<Artist>, std::string_view name, std::optional<Id<Artist>> mentor) {
    if (mentor) names += name;
  });
  CHECK(names == "EllaMiles");
}

TEST_CASE("a batch gives each query's rows") {
  const auto db = catalogue();
  const auto [all, titles] = db.batch(artists, from(albums).where(albums.id == 4).select(albums.title));
  CHECK(all.size() == 4);
  CHECK(titles == Strings{"Lullabies"});

  const auto by = [](int artist) { return from(albums).where(albums.artist_id == artist).order(albums.id); };
  const auto results = db.batch(std::list{by(3), by(4), by(2)});
  REQUIRE(results.size() == 3);
  CHECK(ids(results[0]) == Ids{5, 6});
  CHECK(results[1].empty());
  CHECK(ids(results[2]) == Ids{4});

  const auto add = [](const char* name) {
    return raw<"INSERT INTO artists (name) VALUES (?) RETURNING name", std::string>(name);
  };
  CHECK_THROWS_AS(db.batch(add("Billie"), add("Nina")), RecordNotUnique);
  CHECK(db.count(artists) == 4);
}

TEST_CASE("a query gives exactly its rows, however many it gave before") {
  const auto db = catalogue();
  db.insert_all(albums, std::vector<Album>(294, {.artist_id = 4, .title = std::string(40, 'x')}));
  for (const std::size_t count : {300U, 1U, 300U, 299U, 0U, 37U, 300U}) {
    const auto rows = db.all(from(albums).where(albums.title != std::string(count, 'y')).order(albums.id).limit(count));
    REQUIRE(rows.size() == count);
    if (count > 0) CHECK(rows.back().id == count);
  }
}

TEST_CASE("pages follow any order, through ties and NULL") {
  const auto db = catalogue();
  const auto sorted = [](int way) {
    return from(albums).order(choose(way, albums.year, albums.year.desc(), order_by(albums.price.desc(), albums.title),
                                     albums.year.asc().nulls_last(), length(albums.title) % 3));
  };
  for (int way = 0; way < 5; ++way) {
    const Ids whole = ids(db.page(sorted(way), 100).rows);
    CHECK(whole.size() == 6);
    for (const int size : {1, 2, 4}) {
      Ids paged;
      std::optional<std::string> cursor;
      do {
        const Page<Album> page = db.page(sorted(way), size, cursor);
        CHECK_FALSE(page.rows.empty());
        for (const Album& album : page.rows) paged.push_back(album.id.value);
        cursor = page.next;
      } while (cursor && paged.size() < 10);
      CHECK(paged == whole);
    }
  }
  CHECK(ids(db.page(sorted(3), 100).rows) == Ids{4, 5, 1, 6, 2, 3});

  const std::string cursor = db.page(sorted(2), 1).next.value();
  CHECK_THROWS_AS(db.page(sorted(1), 1, cursor), InvalidCursor);
  CHECK_THROWS_AS(db.page(sorted(2), 1, "' OR 1"), InvalidCursor);
  for (std::size_t size = 1; size < cursor.size(); ++size) {
    CHECK_THROWS_AS(db.page(sorted(2), 1, cursor.substr(0, size)), InvalidCursor);
  }
  CHECK_THROWS_AS(db.page(sorted(0), 0), ConversionError);
}

TEST_CASE("batches go by key, so deleting rows on the way skips none") {
  const auto db = catalogue();
  std::vector<Ids> batches;
  db.in_batches(albums, [&](const std::vector<Album>& rows) { batches.push_back(ids(rows)); }, 3);
  CHECK(batches == std::vector<Ids>{{1, 2, 3}, {4, 5, 6}});
  db.find_each(albums, [&](const Album& album) { db.delete_all(from(albums).where(albums.id == album.id)); }, 4);
  CHECK(db.count(albums) == 0);
}

TEST_CASE("an optional filter is left out of the SQL, so the index is used") {
  const auto db = catalogue();
  const auto search = [](std::optional<int> year, bool cheap) {
    return from(albums).where_if(year, [](int y) { return albums.year == y; }).where_if(cheap, albums.price < 8);
  };
  CHECK(db.count(search({}, false)) == 6);
  CHECK(db.count(search(1965, false)) == 2);
  CHECK(db.count(search({}, true)) == 2);
  CHECK(db.count(search(1955, true)) == 1);
  CHECK(to_sql<Postgres>(search({}, true)).ends_with(R"(FROM "albums" WHERE "albums"."price" < $1)"));
  db.transaction([&] {
    if (test::on_postgres()) db.execute("SET LOCAL enable_seqscan = off");
    CHECK_THAT(db.explain(search(1965, true)), Catch::Contains("index_albums_on_year"));
    CHECK_THAT(db.explain(search({}, true)), !Catch::Contains("index_albums_on_year"));
    const auto sorted = [](int way) {
      return from(albums).order(choose(way, albums.title, albums.year.desc())).limit(1);
    };
    CHECK_THAT(db.explain(sorted(1)), Catch::Contains("index_albums_on_year"));
    CHECK_THROWS_WITH(sorted(2), Catch::Contains("only 2 alternatives"));
  });
}

AnyQuery<Albums, Artists> by_artist(const std::string& name) {
  return from(albums).joins(albums.artist).where(artists.name == name);
}

TEST_CASE("an erased query is stored, and refined in a loop") {
  const auto db = catalogue();
  AnyQuery<Albums> query;
  for (int round = 0; round < 300; ++round) query = query.where(albums.id != round + 5);
  query = query.order(albums.id.desc()).limit(3);
  CHECK(ids(db.all(query)) == Ids{4, 3, 2});
  CHECK(db.count(query) == 3);
  CHECK(db.last(query).value().id == 2);
  CHECK(db.all(by_artist("Miles").where(artists.id > 0).order(albums.id).select(albums.title)) ==
        Strings{"Kind of Blue", "E.S.P."});
  CHECK(db.count(from(artists).where(artists.id.in(query.select(albums.artist_id)))) == 2);
  CHECK_THROWS_WITH(db.count(AnyQuery<Albums>(by_artist("Nina")).joins(artists, artists.id > 1)),
                    Catch::Contains("joined twice (artists)"));
  CHECK(db.delete_all(query) == 3);
  CHECK(ids(db.all(AnyQuery<Albums>(from(albums).order(albums.id)))) == Ids{1, 5, 6});
}

TEST_CASE("raw SQL binds its values, and knows a placeholder from what looks like one") {
  const auto db = catalogue();
  const auto named = raw<R"(SELECT "Title" || '?:x', year FROM albums WHERE id IN (:ids) AND id <> :ids_2 -- ?)",
                         std::string, std::optional<int>>(param<"ids_2">(1), param<"ids">(std::vector{1, 3}));
  CHECK(db.all(named) == std::vector<std::tuple<std::string, std::optional<int>>>{{"100% Live?:x", std::nullopt}});
  CHECK(db.execute(raw<"UPDATE albums SET year = ? WHERE artist_id = ?">(2000, Id<Artist>{3})) == 2);
  CHECK(albums_where(db, sql<"? = 2000 OR ? = ?">(albums.year, albums.title, "'; --") && albums.id > 5) == Ids{6});
  const auto reversed = from_sql<"SELECT mentor_id, name, id FROM artists WHERE id > ?">(artists, 2);
  CHECK(db.first(reversed).value().name == "Miles");
  CHECK_THROWS_AS((db.first(raw<"SELECT year FROM albums WHERE id = 3", int>())), ConversionError);
  STATIC_REQUIRE(to_sql<Postgres>(raw<"SELECT ?::text, j ?? 'k', $$?$$">(1)) == "SELECT $1::text, j ? 'k', $$?$$");
}

}  // namespace music::calls
