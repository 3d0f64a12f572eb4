// The API of release 1.0: declarations, queries, reads and writes. Later releases add cases, and leave these as they
// are.

#include <boost/hana/length.hpp>

#include "constrel/association.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace compatible_queries {

using namespace constrel;
using namespace std::chrono_literals;
using Names = std::vector<std::string>;

// clang-format off
struct Artist { Id<Artist> id{}; std::string name{}; };
struct Album { Id<Album> id{}; Id<Artist> artist_id{}; std::string title{}; std::optional<int> year{}; };
struct Tag { Id<Tag> id{}; std::optional<int> rank{}; int twice{}; int made{}; Timestamp at{}; int revision{}; };
struct Note { std::string kind{}; std::int64_t about{}; std::string author{}; bool hidden{}; };
// clang-format on

inline constexpr auto sixties = [](auto& albums) { return albums.year >= 1960; };

struct Albums;
struct Notes;
struct Tags : Table<Tag, "tags", locking_column<"revision">, stored_as<"Music::Tag">> {
  column<&Tag::id, primary_key> id;
  column<&Tag::rank, default_to<5>, indexed> rank;
  column<&Tag::twice, generated<"rank * 2">> twice;
  column<&Tag::made, default_sql<"1 + 2">> made;
  column<&Tag::at, default_now> at;
  column<&Tag::revision> revision;
  index<&Tag::rank, &Tag::made> by_rank;
};
struct Artists : Table<Artist, "artists", no_locking> {
  column<&Artist::id, primary_key> id;
  column<&Artist::name, unique> name;
  has_many<Albums> albums;
  has_one<Albums, scoped<sixties>, ordered<&Album::year>> comeback;
  has_many<Tags, through<&Artists::albums>> tags;
};
struct Albums : Table<Album> {
  column<&Album::id, primary_key> id;
  column<&Album::artist_id> artist_id;
  column<&Album::title, named<"Title">> title;
  column<&Album::year> year;
  unique_index<&Album::artist_id, &Album::title> one_title_each;
  belongs_to<Artists, on_delete::cascade, on_update::restrict, deferred> artist;
  has_and_belongs_to_many<Tags, join_table<"labels">> tags;

  auto checks() const { return check("recorded", year > 1877).check("titled", title != ""); }
};
struct Notes : Table<Note> {
  column<&Note::kind, primary_key> kind;
  column<&Note::about, primary_key> about;
  column<&Note::author> author;
  column<&Note::hidden> hidden;
  belongs_to<one_of<Albums, Tags>, foreign_key<&Note::about>, foreign_type<&Note::kind>> subject;
  belongs_to<Artists, foreign_key<&Note::author>, references<&Artist::name>, unconstrained> writer;

  auto default_scope() const { return hidden == false; }
  auto default_order() const { return about.desc(); }
};
struct Archive : Table<Artist, "old", read_only, in_schema<"archive">> {
  column<&Artist::name> name;
};
inline constexpr Artists artists;
inline constexpr Albums albums;
inline constexpr Tags tags;
inline constexpr Notes notes;
inline constexpr auto titles = from(albums).select(albums.title);

test::Db music() {
  const test::Db db = test::fresh_database();
  db.create_tables(artists, albums, tags, notes);
  db.insert_all(artists, {{.name = "Nina"}, {.name = "Ella"}});
  db.insert_all(albums, {{.artist_id = 1, .title = "Blue", .year = 1959},
                         {.artist_id = 1, .title = "Pastel", .year = 1965},
                         {.artist_id = 1, .title = "Undated"}});
  return db;
}

TEST_CASE("1.0: declarations") {
  static_assert(TableType<Albums> && Relation<Albums> && std::is_same_v<RowOf<Albums>, Album>);
  static_assert(name_of(albums) == "albums" && name_of(albums.title) == "Title");
  static_assert(decltype(boost::hana::length(columns_of(albums)))::value == 4);
  static_assert(to_sql<Postgres>(from(Archive{})).ends_with(R"("archive"."old")"));
  static_assert(to_sql<Sqlite>(titles).starts_with("SELECT"));
  const test::Db db = music();
  const Tag tag = db.insert(tags, {});
  CHECK((value_of(tags.rank, tag) == 5 && tag.twice == 10 && tag.made == 3 && tag.at > Timestamp{}));
  CHECK(db.update_all(tags, tags.made = 4, returning(tags.revision)) == std::vector{1});
  CHECK_THROWS_AS(db.insert(albums, {.artist_id = 1}), CheckViolation);
  CHECK_THROWS_AS(db.insert(albums, {.artist_id = 9, .title = "Lost"}), InvalidForeignKey);
  CHECK_THROWS_AS(db.insert(albums, {.artist_id = 1, .title = "Blue"}), RecordNotUnique);
  try {
    db.execute("UPDATE artists SET name = NULL");
    FAIL("NULL was stored");
  } catch (const NotNullViolation& error) {
    const auto& [code, text, table, columns, constraint] = error.details();
    CHECK((!code.empty() && table == "artists" && columns == "name"));
  }
}

TEST_CASE("1.0: clauses and conditions") {
  const test::Db db = music();
  const auto title = albums.title;
  const auto year = albums.year;
  CHECK(db.all(titles.where(title.starts_with("P") && title.ends_with("l") && title.contains("st") && title.like("P%"))
                   .where(title.ilike("p%") && title.like_case_sensitive("P%") && year.between(1960, 1969))
                   .where(year.in({1965}) && year.not_in(std::vector{1}) && year != std::nullopt)
                   .where(!(year < 1 || year <= 1 || year == std::nullopt) && sql<"? % 5 = 0">(year))
                   .where_if(false, year > 3000)
                   .where_if(std::optional(1), [](int id) { return albums.artist_id == id; })
                   .order(choose(1, title, order_by(year.asc().nulls_first(), title)))) == Names{"Pastel"});
  CHECK(db.all(titles.limit(0)
                   .unscope(Clause::limit)
                   .order(year.desc().nulls_last())
                   .reorder(title)
                   .reverse_order()
                   .distinct()
                   .merge(from(albums).where(year > 0))
                   .offset(1)) == Names{"Blue"});
  CHECK(db.all(titles.none().lock(Lock::share, Lock::nowait)).empty());
  (void)std::tuple(Clause::joins, Clause::where, Clause::group, Clause::having, Clause::order, Clause::offset,
                   Clause::select, Clause::distinct, Clause::lock, Clause::includes, Lock::skip_locked);

  struct Tally {
    std::string name;
    std::int64_t all, dated, years;
    std::optional<std::int64_t> total;
    std::optional<double> mean;
    std::optional<int> least, most;
  };
  const Tally nina = db.sole(from(artists)
                                 .left_joins(artists.albums)
                                 .group(artists.id)
                                 .having(count() > 1)
                                 .select(artists.name, count(), count(year), count_distinct(year), sum(year),
                                         average(year), minimum(year), maximum(year))
                                 .into<Tally>());
  CHECK((nina.name == "Nina" && nina.all == 3 && nina.dated == 2 && nina.years == 2 && nina.total == 3924));
  CHECK((nina.mean == 1962 && nina.least == 1959 && nina.most == 1965));

  AnyQuery<Albums> any;
  any = any.where(year == 1959);
  CHECK(db.count(any) == 1);
  CHECK(db.execute(raw<"UPDATE albums SET year = :y WHERE year > :y">(param<"y">(1960))) == 1);
  CHECK(db.all(raw<"SELECT name FROM artists WHERE id = ?", std::string>(2)) == Names{"Ella"});
  CHECK(db.count(from_sql<"SELECT * FROM albums WHERE year = ?">(albums, 1960)) == 1);
}

TEST_CASE("1.0: functions and windows") {
  const test::Db db = music();
  constexpr sql_function<"rtrim", std::string(std::string, std::string)> rtrim;
  const auto title = albums.title;
  const auto year = albums.year;
  const auto blue = from(albums).where(albums.id == 1);
  CHECK(db.count(blue.where(abs(-year) + 1 - 2 * year / 2 % 1000 == 1001 && round(year / 10.0, 0) == 196)
                     .where(concat(lower(title), upper(title), trim(concat(" ", title))) == "blueBLUEBlue")
                     .where(length(title) == 4 && substring(title, 2, 2) == "lu" && rtrim(title, "e") == "Blu")
                     .where(replace(title, "B", "G") == "Glue" && cast<std::string>(year) == "1959")
                     .where(case_when(year < 0, 1).when(year > 0, 2).otherwise(3) == 2)
                     .where(coalesce(null_if(year, 1959), 7) == 7)) == 1);
  const Date day = 2024y / 3 / 1;
  const auto at = bound(Timestamp(std::chrono::sys_days(day) + 10h + 20min + 30s));
  const auto json = bound(Json{R"({"a": ["x"]})"});
  CHECK(db.count(blue.where(year_of(at) == 2024 && month_of(at) == 3 && day_of(add_days(at, 1)) == 2)
                     .where(hour_of(at) == 10 && minute_of(at) == 20 && second_of(at) == 30 && date_of(at) == day)
                     .where(current_timestamp() > at && current_date() > day)
                     .where(json_text(json_at(json, "a"), 0) == "x")) == 1);
  const auto by = order_by(albums.id);
  const auto rows = db.all(from(albums).order(albums.id).select(
      row_number().over(by), rank().over(by), dense_rank().over(by), ntile(3).over(by), lag(year).over(by),
      lead(title).over(by), first_value(year).over(by), last_value(year).over(by),
      sum(year).over(partition_by(albums.artist_id), by, rows_between<-unbounded, 0>())));
  CHECK((rows.at(1) == std::tuple(2, 2, 2, 2, 1959, "Undated", 1959, 1965, 3924)));
}

TEST_CASE("1.0: subqueries") {
  const test::Db db = music();
  const auto own = from(albums).where(albums.artist_id == artists.id);
  const auto names = from(artists).select(artists.name);
  CHECK(db.all(names.where(exists(own) && scalar(own.select(count())) == 3 &&
                           artists.id.in(from(albums).select(albums.artist_id)))) == Names{"Nina"});
  constexpr auto later = alias<"later">(albums);
  const auto dated = alias<"dated">(from(albums).select(albums.year));
  const auto total = cte<"total">(from(albums).select(count().as<"n">()));
  CHECK(db.all(titles.joins(later, later[albums.year] > albums.year)
                   .joins(dated, dated[albums.year] == albums.year)
                   .joins(total, total[count().as<"n">()] == 3)) == Names{"Blue"});
  CHECK(db.count(from(except(union_of(names, titles), intersect(names, union_all(names, titles))))) == 3);
  const auto seed = from(albums).where(albums.id == 1).select(albums.year);
  const auto step = [](auto so_far) {
    return from(albums).joins(so_far, albums.year > so_far[albums.year]).select(albums.year);
  };
  CHECK(db.count(union_all(from(cte<"once">(seed, step)), from(cte_all<"every">(seed, step)))) == 4);
}

TEST_CASE("1.0: reads") {
  const test::Db db = music();
  CHECK((db.first(albums)->id == 1 && db.last(albums)->id == 3 && db.take(albums) && db.count(albums) == 3));
  CHECK((db.exists(albums) && db.any(albums) && db.many(albums) && !db.explain(albums).empty()));
  CHECK((db.find(albums, 2).title == "Pastel" && db.find(albums, {3, 1}).at(1).title == "Blue"));
  CHECK_THROWS_AS(db.find(albums, 9), RecordNotFound);
  CHECK_THROWS_AS(db.sole(albums), SoleRecordExceeded);
  CHECK((db.sum(albums, albums.year) == 3924 && db.average(albums, albums.year) == 1962));
  CHECK((db.minimum(albums, albums.year) == 1959 && db.maximum(albums, albums.year) == 1965));
  std::size_t seen = 0;
  db.each(albums, [&](const Album&) { return ++seen < 2; });
  db.scan(titles, [&](std::string_view title) { seen += title.size(); });
  db.find_each(albums, [&](Album&) { ++seen; });
  db.in_batches(albums, [&](std::vector<Album>&) { ++seen; }, 2);
  CHECK(seen == 2 + 17 + 3 + 2);
  const Page<Album> page = db.page(albums, 2);
  CHECK(db.page(albums, 2, page.next.value()).rows.at(0).id == 3);
  CHECK_THROWS_AS(db.page(albums, 2, "?"), InvalidCursor);
  CHECK(std::get<1>(db.batch(albums, titles)) == db.batch(std::vector{titles}).at(0));
}

TEST_CASE("1.0: associations") {
  const test::Db db = music();
  db.insert(tags, {});
  db.execute(
      "INSERT INTO labels (album_id, tag_id) VALUES (2, 1);"
      "INSERT INTO notes VALUES ('Album', 2, 'Ella', FALSE), ('Music::Tag', 1, 'Ella', FALSE), ('Album', 3, '', TRUE)");
  const auto newest = artists.albums.where(albums.year > 0).order(albums.year.desc()).limit(1);
  const auto nina = db.find(from(artists).includes(newest.includes(albums.tags), artists.comeback), 1);
  const auto& [pastel, labels] = nina[artists.albums].at(0);
  CHECK((nina->name == "Nina" && pastel.title == "Pastel" && labels.size() == 1 && nina[artists.comeback]->id == 2));
  CHECK(db.all(from(artists.tags, *nina)).size() == 1);
  CHECK(db.sole(from(artists).where(has_any(artists.albums) && !has_none(artists.albums))).name == "Nina");
  const auto noted = db.all(from(notes).eager_load(notes.writer).includes(notes.subject));
  CHECK((noted.size() == 2 && noted.at(0)[notes.writer]->id == 2 && noted.at(1)[notes.subject]->index() == 1));
  CHECK(db.find(from(notes).unscoped().joins(notes.subject.as(albums)), "Album", 3).hidden);
}

TEST_CASE("1.0: writes") {
  const test::Db db = music();
  const std::vector<Artist> more{{.name = "Billie"}, {.name = "Nina"}};
  CHECK(db.insert_all(artists, more, skip_duplicates, returning(artists.name)) == Names{"Billie"});
  CHECK(db.upsert(artists, {.name = "Ella"}, unique_by(artists.name)).id == 2);
  CHECK(db.upsert_all(albums, {{.id = 1, .artist_id = 1, .title = "Bluer", .year = 2000}},
                      on_duplicate(albums.title, albums.year = excluded(albums.year) + 1)) == 1);
  CHECK(db.find(albums, 1).year == 2001);
  CHECK(db.insert_from(albums, from(artists).select(artists.id, artists.name), albums.artist_id, albums.title) == 3);
  CHECK(db.delete_all(from(albums).where(albums.year == std::nullopt)) == 4);
}

}  // namespace compatible_queries
