#include <optional>
#include <string>

#include "constrel/schema.hpp"
#include "constrel/types.hpp"
#include "migration/generated_migration.inc"
#include "migration/inspect.hpp"

namespace test::migration::verifying {

using namespace constrel;

struct Artist {
  Id<Artist> id{};
  std::optional<std::string> name{};
};
struct Album {
  Id<Album> id{};
  Id<Artist> artist_id{};
  std::string title{};
  std::optional<int> year{};
};
struct Sale {
  Id<Album> album_id{};
  Date day{};
  Decimal<8, 2> total{};
  int copies{};
  Timestamp at{};
};

struct Artists : Table<Artist> {
  column<&Artist::id, primary_key> id;
  column<&Artist::name, unique> name;
};
struct Albums : Table<Album> {
  column<&Album::id, primary_key> id;
  column<&Album::artist_id> artist_id;
  column<&Album::title> title;
  column<&Album::year> year;
  belongs_to<Artists, on_delete::cascade> artist;
};
struct Sales : Table<Sale> {
  column<&Sale::album_id, primary_key> album_id;
  column<&Sale::day, primary_key> day;
  column<&Sale::total> total;
  column<&Sale::copies, default_to<1>> copies;
  column<&Sale::at, default_now> at;
  belongs_to<Albums, deferred> album;

  constexpr auto checks() const { return check("sold", copies > 0); }
};
struct Tag {
  Id<Tag> id{};
};
struct Tags : Table<Tag> {
  column<&Tag::id, primary_key> id;
  has_and_belongs_to_many<Albums> albums;
};

struct Everything {
  int id{};
  bool flag{};
  std::int8_t tiny{};
  std::uint32_t count{};
  float ratio{};
  std::optional<double> mean{};
  Decimal<20, 0> big{};
  Blob bytes{};
  Uuid token{};
  Json extra{};
  std::vector<std::optional<int>> numbers{};
  std::vector<Timestamp> times{};
  std::int64_t twice{};
};
struct Everythings : Table<Everything> {
  column<&Everything::id, primary_key> id;
  column<&Everything::flag, default_to<true>> flag;
  column<&Everything::tiny, indexed> tiny;
  column<&Everything::count> count;
  column<&Everything::ratio> ratio;
  column<&Everything::mean> mean;
  column<&Everything::big> big;
  column<&Everything::bytes> bytes;
  column<&Everything::token> token;
  column<&Everything::extra> extra;
  column<&Everything::numbers> numbers;
  column<&Everything::times> times;
  column<&Everything::twice, generated<"tiny * 2">> twice;
  unique_index<&Everything::token, &Everything::count> pair;
};
constexpr Artists artists;
constexpr Albums albums;
constexpr Sales sales;

std::string report(const Db& db) {
  ddl::Strings lines;
  for (const SchemaDifference& found : verify_schema(db, artists, albums)) {
    lines.push_back(found.message + (found.harmless ? " (harmless)" : ""));
  }
  return ddl::join(lines, "\n");
}

Db drifted_database() {
  Db db = fresh_database();
  db.execute(R"(CREATE TABLE artists (id bigint NOT NULL, name text NOT NULL, "old ""one""" text);
                CREATE TABLE albums (id bigint PRIMARY KEY, artist_id bigint, title date NOT NULL, sku text NOT NULL))");
  return db;
}

TEST_CASE("verify_schema is silent if the tables agree, and otherwise reports every difference") {
  const Db db = music_database();
  CHECK(report(db).empty());
  apply_change(db, [](Schema& s) {
    s.remove_foreign_key("albums", "artists");
    s.add_foreign_key("albums", "artists", {.deferred = true});
  });
  CHECK(report(db) ==
        "the foreign key from albums (artist_id) to artists (id) is deferred in the database, but is declared on "
        "delete cascade");
  CHECK(report(fresh_database()) == "artists is missing from the database\nalbums is missing from the database");
  CHECK(report(drifted_database()) == R"(artists.name is NOT NULL in the database, but is declared std::optional
artists has no primary key in the database, but declares the primary key (id)
artists has no unique index on (name) in the database
artists.old "one" is in the database, but is not declared (harmless)
albums.artist_id allows NULL in the database, but is not declared std::optional
albums.title is date in the database, but is declared as string
albums.year is missing from the database
the foreign key from albums (artist_id) to artists (id) is missing from the database
albums.sku is required in the database, but is not declared, so every insert would fail)");
}

TEST_CASE("verify_schema passes on what create_tables makes") {
  const Db db = fresh_database();
  db.create_tables(artists, albums, sales, Everythings{});
  for (const SchemaDifference& found : verify_schema(db, artists, albums, sales, Everythings{}))
    FAIL_CHECK(found.message);
  CHECK_THAT(shape(db), Contains("everythings.times"));
}

TEST_CASE("A join table needs only its columns, and a table given twice counts once") {
  const Db db = music_database();
  apply_change(db, [](Schema& s) { s.create_table("tags"); });
  const std::vector<SchemaDifference> found = verify_schema(db, Tags{}, Tags{});
  REQUIRE(found.size() == 1);
  CHECK(found[0].message == "albums_tags is missing from the database");
  apply_change(db, [](Schema& s) { s.create_join_table("tags", "albums"); });
  CHECK(verify_schema(db, Tags{}).empty());
}

TEST_CASE("A generated migration compiles, and removes the differences") {
  const Db db = fresh_database();
  CHECK(generate_migration(db, {.version = 5, .name = "create_all"}, sales, artists, albums) ==
        read_file(source_path("tests/migration/generated_migration.inc")));
  migrate(db, {migration_5()});
  CHECK(verify_schema(db, artists, albums, sales).empty());
  apply_change(db, [](Schema& s) { s.remove_check_constraint("sales", "", "sold"); });
  CHECK(verify_schema(db, sales).at(0).message == "sales has no check constraint named sold in the database");
  rollback(db, {migration_5()});
  CHECK(shape(db).empty());
}

TEST_CASE("A generated migration comments out what could destroy data") {
  const Db db = drifted_database();
  const std::string careful = generate_migration(db, {.version = 5, .name = "mend"}, artists, albums, sales);
  CHECK_THAT(careful, Contains(R"(  s.add_column("albums", "year", "integer");)") &&
                          Contains(R"(  s.change_primary_key("artists", {}, "id");)"));
  const std::string bold =
      generate_migration(db, {.version = 5, .name = "mend", .allow_destructive = true}, artists, albums, sales);
  for (const std::string step :
       {R"(s.remove_column("artists", "old \"one\"", )", R"(s.remove_column("albums", "sku", )",
        R"(s.change_column("albums", "title", "date", "string");)"}) {
    CHECK_THAT(careful, Contains("// " + step) && !Contains("  " + step));
    CHECK_THAT(bold, Contains("  " + step));
  }
}

}  // namespace test::migration::verifying
