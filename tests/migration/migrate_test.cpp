#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "migration/inspect.hpp"

namespace test::migration::running {

using namespace constrel;

Change creates(const std::string& table) {
  return [table](Schema& s) { s.create_table(table); };
}

TEST_CASE("Migrations run once, in order, to a version and back by steps") {
  const Db db = fresh_database();
  const Migrations list{{30, "c", creates("c")}, {10, "a", creates("a")}, {20, "b", creates("b")}};
  std::string log;
  CHECK(migrate(db, list, {.to = 20, .log = [&](std::string_view line) { log.append(line) += '\n'; }}) ==
        Versions{10, 20});
  CHECK_THAT(log, Contains("== 10 a: migrating\n-- create_table(\"a\") (") && Contains("== 20 b: migrated ("));
  CHECK(migrate(db, list) == Versions{30});
  CHECK(migrate(db, list).empty());
  CHECK(rollback(db, list) == Versions{30});
  CHECK(migrate(db, list, {.to = 10}) == Versions{20});
  CHECK(migrate(db, list, {.steps = 1}) == Versions{20});
  CHECK(rollback(db, list, {.steps = 5}) == Versions{20, 10});
  CHECK(shape(db).empty());

  CHECK_THROWS_WITH(migrate(db, list, {.to = 25}), "no migration has the version 25");
  CHECK_THROWS_WITH(migrate(db, {list[0], {30, "d", creates("d")}}), Contains("30 c and 30 d have one version"));
  CHECK_THROWS_AS(db.transaction([&] { migrate(db, list); }), TransactionError);
  CHECK(versions(db).empty());
}

TEST_CASE("Versions that another application wrote are left alone") {
  const Db db = fresh_database();
  db.execute(R"(CREATE TABLE schema_migrations (version varchar NOT NULL PRIMARY KEY); CREATE TABLE a (id integer);
                INSERT INTO schema_migrations VALUES ('001'), ('5'), ('99'), ('v2-beta'))");
  const Migrations list{{1, "a", creates("a")}, {10, "b", creates("b")}};
  std::string status;
  for (const MigrationStatus& line : migration_status(db, list)) {
    status += line.version + (line.applied ? "+" : "-") + (line.known ? " " : "? ");
  }
  CHECK(status == "v2-beta+? 1+ 5+? 10- 99+? ");
  CHECK(migrate(db, list) == Versions{10});
  CHECK(rollback(db, list, {.to = 0}) == Versions{10, 1});
  CHECK(versions(db) == "5,99,v2-beta");
}

TEST_CASE("A failed migration leaves nothing, and those before it stay") {
  const Db db = music_database();
  const std::string before = shape(db);
  const auto fails = [&](const Change& last) {
    migrate(db, {{2, "empty", [](Schema&) {}}, {3, "faulty", [&](Schema& s) {
                                                  s.create_table("labels");
                                                  s.execute("DELETE FROM albums WHERE year = 1965");
                                                  last(s);
                                                }}});
  };
  CHECK_THROWS_AS(fails([](Schema& s) { s.change_column_null("albums", "year", false); }), NotNullViolation);
  CHECK_THROWS_AS(fails([](Schema& s) { s.add_check_constraint("artists", "name <> 'Nina'"); }), CheckViolation);
  CHECK_THROWS_AS(fails([](Schema& s) { s.add_foreign_key("artists", "labels", {.column = "id"}); }),
                  InvalidForeignKey);
  CHECK_THROWS_AS(fails([](Schema& s) { s.drop_table("artists"); }), Error);
  CHECK_THROWS_AS(fails([](Schema& s) { s.change_column("albums", "title", "integer"); }), Error);
  CHECK_THROWS_AS(fails([](Schema& s) { s.run([](Db&) { throw std::logic_error("mine"); }); }), std::logic_error);
  CHECK_THROWS_WITH(fails([](Schema& s) { s.add_index("albums", "typo"); }), Contains("migration 3 faulty: add_index"));
  CHECK_THROWS_WITH(fails([](Schema& s) { s.execute("COMMIT"); }), Contains("disable_ddl_transaction"));
  CHECK_THROWS_WITH(fails([](Schema& s) { s.add_index("albums", "year", {.concurrently = true}); }),
                    Contains("disable_ddl_transaction"));
  CHECK(shape(db) == before);
  CHECK(versions(db) == "1,2");
  CHECK(rows(db, "SELECT title FROM albums ORDER BY id") == "Pastel;Swings");
}

TEST_CASE("An irreversible migration is refused before a newer one is undone") {
  const Db db = music_database();
  Migrations list{{2, "drop_year", [](Schema& s) { s.remove_column("albums", "year"); }}, {3, "a", creates("a")}};
  migrate(db, list);
  CHECK_THROWS_AS(rollback(db, list, {.steps = 2}), IrreversibleMigration);
  CHECK_THROWS_WITH(rollback(db, list, {.steps = 2}), Contains("2 drop_year") && Contains("give it the column's type"));
  CHECK(versions(db) == "1,2,3");
  list[0].down = [](Schema& s) { s.add_column("albums", "year", "integer", {.default_value = 7}); };
  CHECK(rollback(db, list, {.steps = 2}) == Versions{3, 2});
  CHECK(rows(db, "SELECT sum(year) FROM albums") == "14");
}

void reshape_music(Schema& s) {
  s.rename_table("artists", "bands");
  s.rename_column("albums", "artist_id", "band_id");
  s.change_column("albums", "year", "integer", "bigint");
  s.change_column_null("albums", "year", false, 1900);
  s.change_column_default("albums", "title", "it's new", "untitled");
  s.add_column("albums", "price", "decimal", {.null = false, .default_value = 9.5, .precision = 6, .scale = 2});
  s.add_column("albums", "odd \"name\"", "boolean", {.default_value = true, .index = true});
  s.add_column("albums", "age", "bigint", {.as = "2000 - year"});
  s.add_timestamps("bands", {.default_value = Schema::sql("CURRENT_TIMESTAMP")});
  s.add_reference("albums", "owner", {.polymorphic = true});
  s.add_reference("bands", "mentor", {.to_table = "bands", .on_delete = "nullify", .deferred = true});
  s.add_index("albums", {"band_id", "title"}, {.unique = true, .where = "year > 1950"});
  s.add_index("bands", {}, {.name = "by_lower_name", .expression = "lower(name)"});
  s.rename_index("bands", "by_lower_name", "by_name");
  s.add_check_constraint("albums", "price >= 0");
  s.create_join_table("bands", "albums", {.foreign_key = true});
  s.change_primary_key("albums_bands", {}, {"album_id", "band_id"});
  s.create_view("old_albums", "SELECT title FROM albums WHERE year < 1950");
  s.create_trigger("bands", "no_nobody",
                   {.on = "BEFORE INSERT OR UPDATE", .when = "NEW.name = ''", .raise = "who's that"});
  s.reversible([](Schema& up) { up.execute("UPDATE albums SET title = title || '!'"); },
               [](Schema& down) { down.execute("UPDATE albums SET title = replace(title, '!', '')"); });
}

TEST_CASE("A change function reverses by itself") {
  const Db db = music_database();
  const std::string before = shape(db);
  const Migrations list{{2, "reshape", reshape_music}};
  migrate(db, list);
  const std::string after = shape(db);
  CHECK_THAT(after, Contains("index_bands_on_name (name) unique") && Contains("index_albums_on_band_id (band_id)") &&
                        Contains("(owner_type, owner_id)") && Contains("bands (mentor_id) -> bands nullify deferred") &&
                        Contains("albums_bands key album_id, band_id"));
  CHECK(rows(db, "SELECT title, age FROM albums WHERE price = 9.5 ORDER BY id") == "Pastel!,35;Swings!,100");
  CHECK(rows(db, "SELECT * FROM old_albums") == "Swings!");
  CHECK_THROWS_AS(db.execute("UPDATE albums SET price = -1"), CheckViolation);
  CHECK_THROWS_AS(db.execute("INSERT INTO bands (name) VALUES ('')"), CheckViolation);
  CHECK_THROWS_WITH(db.execute("UPDATE bands SET name = '' WHERE id = 1"), Contains("who's that"));
  CHECK_THROWS_AS(db.execute("INSERT INTO albums (band_id, title, year) VALUES (1, 'Pastel!', 1970)"), RecordNotUnique);

  const Migrations undone{list[0], {3, "undo", [](Schema& s) { s.revert(reshape_music); }}};
  migrate(db, undone);
  CHECK(shape(db) == before);
  rollback(db, undone);
  CHECK(shape(db) == after);
  rollback(db, undone);
  CHECK(shape(db) == before);
  CHECK(rows(db, "SELECT artist_id, title FROM albums ORDER BY id") == "1,Pastel;2,Swings");
}

TEST_CASE("A change of type alters no value unless it says how") {
  const Db db = fresh_database();
  apply_change(db,
               [](Schema& s) { s.create_table("t", [](auto& t) { t.decimal("x", {.precision = 6, .scale = 2}); }); });
  db.execute("INSERT INTO t (x) VALUES (1.25)");
  for (const char* type : {"integer", "decimal(6,1)"}) {
    CHECK_THROWS_AS(apply_change(db, [&](Schema& s) { s.change_column("t", "x", type); }), ConversionError);
  }
  apply_change(db, [](Schema& s) { s.change_column("t", "x", "integer", {.cast = "x * 100"}); });
  apply_change(db, [](Schema& s) { s.change_column("t", "x", "string"); });
  CHECK(rows(db, "SELECT x FROM t WHERE x = '125'") == "125");
  db.execute("UPDATE t SET x = '1.25'");
  CHECK_THROWS_AS(apply_change(db, [](Schema& s) { s.change_column("t", "x", "decimal(6,1)"); }), ConversionError);
  apply_change(db, [](Schema& s) { s.change_column("t", "x", "float"); });
  db.execute("UPDATE t SET x = 0.30000000000000004");
  const Change to_text = [](Schema& s) { s.change_column("t", "x", "text"); };
  if (!on_postgres()) CHECK_THROWS_AS(apply_change(db, to_text), ConversionError);
}

TEST_CASE("A conversion that the engine would make without a word is refused") {
  struct Conversion {
    const char *from, *value, *to;
  };
  const std::vector<Conversion> on_sqlite{{"text", "0930", "time"}};
  const std::vector<Conversion> on_server{{"text", "2024-03-01T12:00:00+02:00", "datetime"},
                                          {"text", "9007199254740993", "float"},
                                          {"text", R"(a\\b)", "binary"},
                                          {"timestamp", "2024-03-01 12:00", "time"}};
  const Db db = fresh_database();
  for (const Conversion& each : on_postgres() ? on_server : on_sqlite) {
    CAPTURE(each.to);
    db.execute(ddl::cat({"CREATE TABLE t (x ", each.from, "); INSERT INTO t VALUES ('", each.value, "')"}));
    const Change convert = [&](Schema& s) { s.change_column("t", "x", each.to); };
    CHECK_THROWS_AS(apply_change(db, convert), ConversionError);
    db.execute("UPDATE t SET x = NULL");
    apply_change(db, convert);
    db.execute("DROP TABLE t");
  }
}

TEST_CASE("A column with a default becomes an enum, and goes back", "[postgres]") {
  const Db db = fresh_database();
  db.execute("CREATE TABLE t (a varchar DEFAULT 'a')");
  const Migrations list{{1, "to_enum", [](Schema& s) {
                           s.create_enum("e", {"a"});
                           s.change_column("t", "a", "string", "e");
                         }}};
  migrate(db, list);
  rollback(db, list);
  CHECK(rows(db, "INSERT INTO t DEFAULT VALUES RETURNING a") == "a");
}

TEST_CASE("Generated names that share their first 63 bytes do not collide") {
  const Db db = fresh_database();
  const std::string stem(60, 'x');
  const Migrations list{{1, "long", [&](Schema& s) {
                           s.create_table("t");
                           for (const char* end : {"a", "b"}) s.add_column("t", stem + end, "integer", {.index = true});
                         }}};
  migrate(db, list);
  ddl::Session session(db.backend());
  CHECK(ddl::read_catalog(session, "t").tables.at(0).indexes.size() == 2);
  CHECK_THROWS_WITH(apply_change(db, creates(stem + "long")), Contains("63 bytes"));
}

TEST_CASE("A dry run prints SQL that does what the migration does, and changes nothing") {
  const Db db = music_database();
  const std::string before = shape(db);
  const Migrations list{{2, "labels", creates("labels")}, {3, "change", [](Schema& s) {
                                                             s.add_reference("albums", "label", {.foreign_key = true});
                                                             s.change_column_null("artists", "name", false);
                                                           }}};
  std::string sql;
  migrate(db, list, {.dry_run = true, .log = [&](std::string_view line) { sql.append(line) += '\n'; }});
  CHECK(shape(db) == before);
  CHECK(versions(db) == "1");
  const Db other = music_database();
  other.execute(sql);
  migrate(db, list);
  CHECK(dump_schema(other) == dump_schema(db));
  CHECK(rows(other, "SELECT count(*) FROM albums") == "2");
}

void use_postgres_features(Schema& s) {
  s.create_enum("mood", {"sad", "it's fine"});
  s.rename_enum_value("mood", "sad", "blue");
  s.create_sequence("serials", {.start = 100, .increment = 10});
  s.create_table("people", [](auto& t) {
    t.column("mood", "mood", {.default_value = "blue"});
    t.bigint("serial", {.default_value = Schema::sql("nextval('serials')")});
    t.text("tags", {.array = true});
    t.index("tags", {.method = "gin"});
  });
  s.create_table("pilots", {.inherits = "people"}, [](auto& t) { t.integer("hours"); });
  s.create_view("census", "SELECT count(*) AS total FROM people", {.materialized = true});
}

TEST_CASE("Sequences, enums, inheritance and materialized views are PostgreSQL's only") {
  const Db db = fresh_database();
  const Migrations list{{1, "a", creates("a")}, {2, "features", use_postgres_features}};
  if (!on_postgres()) {
    CHECK_THROWS_AS(migrate(db, list), Unsupported);
    CHECK(shape(db).empty());
    return;
  }
  migrate(db, list, {.to = 1});
  const std::string before = dump_schema(db);
  migrate(db, list);
  db.execute("INSERT INTO pilots (hours) VALUES (1), (2)");
  CHECK(rows(db, "SELECT id, mood::text, serial FROM people") == "1,blue,100;2,blue,110");
  const Migrations more{list[1], {3, "refresh", [](Schema& s) { s.refresh_view("census"); }}};
  migrate(db, more);
  CHECK(rows(db, "SELECT total FROM census") == "2");
  rollback(db, more, {.steps = 2});
  CHECK(dump_schema(db) == before);
}

TEST_CASE("Widening a generated key widens its sequence", "[postgres]") {
  const Db db = fresh_database();
  db.execute("CREATE TABLE t (id serial PRIMARY KEY); SELECT setval('t_id_seq', 2147483647)");
  apply_change(db, [](Schema& s) { s.change_column("t", "id", "integer", "bigint"); });
  CHECK(rows(db, "INSERT INTO t DEFAULT VALUES RETURNING id") == "2147483648");
}

}  // namespace test::migration::running
