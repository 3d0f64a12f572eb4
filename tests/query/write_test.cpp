#include <list>

#include "query/music.hpp"

namespace music::writing {

struct Note {
  Id<Note> id{};
  std::string slug{};
  int views{};
  bool hidden{};
  std::uint8_t stars{};
  std::optional<int> lock_version{};
  Timestamp created_at{};
  std::optional<Timestamp> updated_at{};
};

struct Notes : Table<Note> {
  column<&Note::id, primary_key> id;
  column<&Note::slug, unique> slug;
  column<&Note::views> views;
  column<&Note::hidden> hidden;
  column<&Note::stars> stars;
  column<&Note::lock_version, default_to<0>> lock_version;
  column<&Note::created_at, default_now> created_at;
  column<&Note::updated_at> updated_at;

  [[nodiscard]] constexpr auto default_scope() const { return hidden == false; }
  [[nodiscard]] constexpr auto default_order() const { return slug.desc(); }
};
inline constexpr Notes notes;

TEST_CASE("insert gives the stored row, and insert_all stores all or none") {
  const auto db = catalogue();
  CHECK(db.insert(artists, {.name = "Billie"}).id == 5);
  CHECK(db.insert(artists, {.id = 50, .name = "Chet"}).id == 50);
  CHECK_THROWS_AS(db.insert(artists, {.name = "Nina"}), RecordNotUnique);
  CHECK_THROWS_AS(db.insert(albums, {.artist_id = 99}), InvalidForeignKey);

  const std::list<Artist> mixed{{.name = "a"}, {.id = 70, .name = "b"}, {.name = "Nina"}};
  CHECK_THROWS_AS(db.insert_all(artists, mixed), RecordNotUnique);
  CHECK(db.count(artists) == 6);
  CHECK(db.insert_all(artists, mixed, skip_duplicates, unique_by(artists.name), returning(artists.name)) ==
        Strings{"a", "b"});

  std::vector<Album> many(1000, {.artist_id = 4, .title = "same"});
  CHECK(db.insert_all(albums, many) == 1000);
  many.back().year = 2000;
  const auto keys = db.insert_all(albums, many, returning(albums.id));
  REQUIRE(keys.size() == 1000);
  CHECK(db.find(albums, keys.back()).year == 2000);
  CHECK(db.insert_all(albums, std::vector<Album>{}) == 0);
  CHECK(db.insert_from(albums, from(artists).where(artists.id < 3).select(artists.id, upper(artists.name), bound(1)),
                       albums.artist_id, albums.title, albums.price) == 2);
  CHECK(db.find(artists, db.sole(from(albums).where(albums.title == "ELLA")).artist_id).name == "Ella");
}

TEST_CASE("a blank time stamp gets the present time, and a given one is kept") {
  const auto db = test::fresh_database();
  db.create_tables(notes);
  const Timestamp before = std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  const Timestamp old{std::chrono::hours(1)};
  const Note first = db.insert(notes, {.slug = "a"});
  CHECK(db.find(notes, first.id).updated_at == first.updated_at);
  db.insert_all(notes, {{.slug = "b"}, {.slug = "c", .updated_at = old}, {.slug = "d", .updated_at = old}});
  db.upsert(notes, {.slug = "d"}, unique_by(notes.slug));
  CHECK(db.all(from(notes).where(notes.updated_at >= before).select(notes.slug)) == Strings{"d", "b", "a"});
}

TEST_CASE("bulk writes cover exactly the rows of their relation") {
  const auto db = catalogue();
  CHECK(db.update_all(from(albums).where(albums.id.in({1, 3})), albums.year = albums.year + 1, albums.title = "x") ==
        2);
  CHECK(albums_where(db, albums.year == 1966) == Ids{1, 2});
  const auto of_miles = from(albums).joins(albums.artist).where(artists.name == "Miles");
  CHECK(db.update_all(of_miles.order(albums.id.desc()).limit(1), albums.year = std::nullopt,
                      returning(albums.title, albums.year)) ==
        std::vector<std::tuple<std::string, std::optional<int>>>{{"E.S.P.", std::nullopt}});
  CHECK(db.update_all(from(artists).joins(artists.albums).distinct().order(artists.name).limit(2),
                      artists.mentor_id = 4) == 2);
  CHECK(db.count(from(artists).where(artists.mentor_id == 4 && artists.name != "Nina")) == 2);
  CHECK_THROWS_WITH(db.update_all(albums, albums.year = 3'000'000'000), Catch::Contains("albums.year"));
  CHECK_THROWS_AS(db.update_all(albums, albums.year = albums.year * 2'000'000), ConversionError);
  CHECK_THROWS_AS(db.update_all(albums, albums.price = albums.price * 100'000), ConversionError);
  CHECK_THROWS_AS(db.update_all(artists, artists.id = artists.id + INT64_MAX), ConversionError);
  CHECK(db.find(albums, 1).year == 1966);
  CHECK(db.find(albums, 1).price == Price("9.10"));

  CHECK(db.delete_all(from(albums).none()) == 0);
  CHECK(ids(db.delete_all(from(albums).order(albums.id).offset(5).lock(Lock::skip_locked), returning(albums))) ==
        Ids{6});
  db.update_all(artists, artists.mentor_id = std::nullopt);
  CHECK(db.delete_all(from(artists).left_joins(artists.albums).group(artists.id).having(count(albums.id) == 0)) == 1);
  CHECK(db.delete_all(albums) == 5);
}

TEST_CASE("upsert changes the row that is there, and counts its version") {
  const auto db = test::fresh_database();
  db.create_tables(notes);
  const Note first = db.insert(notes, {.slug = "a", .views = 1});
  CHECK(first.lock_version == 0);
  CHECK(first.created_at > Timestamp{});

  const Note again = db.upsert(notes, {.slug = "a", .views = 5, .created_at = Timestamp(std::chrono::hours(1))},
                               unique_by(notes.slug));
  CHECK(std::tuple(again.id, again.views, again.lock_version, again.created_at) ==
        std::tuple(first.id, 5, 1, first.created_at));
  CHECK(db.upsert(notes, {.id = first.id, .slug = "renamed"}).slug == "renamed");

  const auto add = on_duplicate(notes.views = notes.views + excluded(notes.views) * 10);
  CHECK(db.upsert_all(notes, {{.slug = "b", .views = 1}, {.slug = "b", .views = 2}}, unique_by(notes.slug), add,
                      returning(notes.views)) == std::vector{1, 21});
  CHECK_THROWS_AS(db.upsert_all(notes, {{.id = 90, .slug = "c"}, {.id = 91, .slug = "b"}}), RecordNotUnique);
  CHECK(db.count(notes) == 2);
  CHECK(db.update_all(from(notes).where(notes.slug == "b"), notes.views = 0, returning(notes.lock_version)).at(0) == 2);
}

TEST_CASE("a default scope holds through finds, joins and bulk writes") {
  const auto db = catalogue();
  db.create_tables(notes);
  db.insert_all(notes, {{.slug = "Ella"}, {.slug = "Nina"}, {.slug = "Miles", .hidden = true}});
  CHECK(ids(db.all(notes)) == Ids{2, 1});
  CHECK(db.last(notes).value().id == 1);
  CHECK(ids(db.all(from(notes).unscope(Clause::where).order(notes.id))) == Ids{1, 2});
  CHECK_THROWS_AS(db.find(notes, 3), RecordNotFound);
  CHECK(db.find(from(notes).unscoped(), 3).hidden);

  const auto joined = from(artists).joins(notes, notes.slug == artists.name);
  CHECK(db.count(joined) == 2);
  CHECK(db.count(joined.unscoped(notes)) == 3);
  constexpr auto copy = alias<"copy">(notes);
  CHECK(db.count(
            from(artists).left_joins(copy, copy[notes.slug] == artists.name).where(copy[notes.id] == std::nullopt)) ==
        2);

  const auto pairs = from(notes).joins(copy, copy[notes.id] == notes.id);
  CHECK(db.count(pairs.unscoped()) == 2);
  CHECK(db.count(pairs.unscoped(notes)) == 3);
  CHECK(db.count(from(notes).where(notes.hidden.in(std::vector<bool>{false}))) == 2);

  if (!test::on_postgres()) {
    CHECK_THROWS_WITH(db.update_all(notes, notes.stars = notes.views + 256), Catch::Contains("notes.stars"));
  }
  CHECK(db.update_all(notes, notes.views = 1) == 2);
  CHECK(db.delete_all(notes) == 2);
  CHECK(db.sole(from(notes).unscoped()).views == 0);
}

}  // namespace music::writing
