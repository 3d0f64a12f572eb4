// The databases in 1.0/ are what release 1.0 stored. Every later release must read them, and write as they are written.

#include <boost/hana/for_each.hpp>

#include "compatibility/samples.hpp"
#include "constrel/migration.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace compatible_storage {

void create_samples(Schema& s) {
  s.create_table("samples", [](TableDefinition& t) {
    t.smallint("tiny", {.null = false});
    t.smallint("small", {.null = false});
    t.integer("medium", {.null = false});
    t.bigint("large", {.null = false});
    t.bigint("natural", {.null = false});
    t.boolean("flag", {.null = false});
    t.column("single", "real", {.null = false});
    t.floating("real", {.null = false});
    t.text("text", {.null = false});
    t.binary("blob", {.null = false});
    t.decimal("price", {.null = false, .precision = 10, .scale = 2});
    t.decimal("wide", {.null = false, .precision = 38, .scale = 4});
    t.datetime("at", {.null = false});
    t.date("day", {.null = false});
    t.uuid("uuid", {.null = false});
    t.json("json", {.null = false});
    t.integer("level", {.null = false});
    t.string("reply", {.null = false});
    t.text("point", {.null = false});
    t.integer("maybe");
    t.boolean("flags", {.null = false, .array = true});
    t.integer("numbers", {.null = false, .array = true});
    t.floating("reals", {.null = false, .array = true});
    t.text("texts", {.null = false, .array = true});
    t.binary("blobs", {.null = false, .array = true});
    t.decimal("prices", {.null = false, .precision = 10, .scale = 2, .array = true});
    t.datetime("times", {.null = false, .array = true});
    t.date("days", {.null = false, .array = true});
    t.uuid("uuids", {.null = false, .array = true});
    t.json("jsons", {.null = false, .array = true});
    t.text("replies", {.null = false, .array = true});
    t.json("as_json", {.null = false});
    t.text("as_yaml", {.null = false});
    t.text("as_symbols", {.null = false});
  });
}

void create_notes(Schema& s) {
  s.create_table("notes", [](TableDefinition& t) {
    t.references("sample", {.on_delete = "cascade"});
    t.string("body", {.default_value = "none", .limit = 80, .unique = true});
    t.check_constraint("body <> ''");
    t.timestamps();
  });
  s.create_view("bodies", "SELECT body FROM notes");
  s.create_trigger("notes", "keep", {.on = "BEFORE DELETE", .raise = "notes stay"});
}

/// The last migration runs without a transaction, and the stored databases have only its first step.
std::vector<Migration> history(bool interrupted = false) {
  const auto create_extras = [interrupted](Schema& s) {
    s.disable_ddl_transaction();
    s.create_table("extras");
    s.run(
        [interrupted](AnyDatabase&) {
          if (interrupted) throw Error("interrupted");
        },
        [](AnyDatabase&) {});
  };
  return {{20260101000000, "create_samples", create_samples},
          {20260102000000, "create_notes", create_notes},
          {20260103000000, "create_extras", create_extras}};
}
constexpr std::int64_t last_whole = 20260102000000;

std::string fixture(const std::string& name) {
  return test::read_file(test::source_path("tests/compatibility/1.0/" + name));
}

test::Db stored_copy() {
  if (test::on_postgres()) {
    const std::string url = test::fresh_postgres_url();
    // The script changes its session's settings, so it has a pool to itself.
    test::open(url).execute(fixture("database.postgres.sql"));
    return test::open(url);
  }
  const std::string path = test::fresh_sqlite_path();
  test::write_file(path, fixture("database.sqlite3"));
  return test::open("sqlite:" + path);
}

/// Each different value of each column, as the engine quotes it, which shows SQLite's storage class too.
std::vector<std::string> stored_forms(const test::Db& db) {
  std::vector<std::string_view> names;
  boost::hana::for_each(columns_of(samples), [&](auto column) { names.push_back(name_of(column)); });
  std::string view = "CREATE VIEW forms AS SELECT '' AS form";
  for (const std::string_view name : std::span(names).subspan(1)) {
    view.append(" UNION SELECT '").append(name).append(": ' || ");
    view.append(test::on_postgres() ? "quote_nullable(\"" : "quote(\"").append(name).append("\") FROM samples");
  }
  db.execute(view);
  return db.all(raw<"SELECT form FROM forms ORDER BY form", std::string>());
}

std::string applied(const test::Db& db) {
  std::string marks;
  for (const MigrationStatus& status : migration_status(db, history())) marks += status.applied ? '+' : '-';
  return marks;
}

TEST_CASE("1.0: every stored value reads back") {
  const test::Db db = stored_copy();
  for (const Sample& value : values()) CHECK(db.find(samples, value.id) == value);
  for (const SchemaDifference& difference : verify_schema(db, samples)) FAIL_CHECK(difference.message);
}

TEST_CASE("1.0: the same values are stored in the same form") {
  const std::vector<std::string> expected = stored_forms(stored_copy());
  const test::Db db = test::fresh_database();
  SECTION("one at a time, in a table that a migration made") {
    migrate(db, history());
    for (const Sample& value : values()) db.insert(samples, value);
  }
  SECTION("in bulk, in a table that create_tables made") {
    db.create_tables(samples);
    // Enough rows for PostgreSQL's COPY.
    std::vector<Sample> rows;
    while (rows.size() < 300) std::ranges::copy(values(), std::back_inserter(rows));
    for (Sample& row : rows) row.id = 0;
    db.insert_all(samples, rows);
  }
  CHECK(stored_forms(db) == expected);
}

TEST_CASE("1.0: the stored history resumes, and rolls back") {
  const test::Db db = stored_copy();
  CHECK(applied(db) == "++-");
  CHECK(migrate(db, history()).size() == 1);
  // These must find what 1.0 made, under the names that it chose.
  const auto remove_parts = [](Schema& s) {
    s.remove_index("notes", "body");
    s.remove_foreign_key("notes", "samples");
    s.remove_check_constraint("notes", "body <> ''");
  };
  CHECK(migrate(db, {{20260104000000, "remove_parts", remove_parts}}).size() == 1);
  CHECK(rollback(db, history(), {.to = 0}).size() == 3);
}

TEST_CASE("1.0: the stored schema dump loads") {
  const test::Db loaded = test::fresh_database();
  load_schema(loaded, fixture(test::on_postgres() ? "schema.postgres.sql" : "schema.sqlite.sql"));
  CHECK(applied(loaded) == "++-");
  const test::Db migrated = test::fresh_database();
  migrate(migrated, history(), {.to = last_whole});
  CHECK(dump_schema(loaded) == dump_schema(migrated));
}

// This case made the fixtures: the SQLite file is its database, and the PostgreSQL script is the output of
// `pg_dump --inserts --no-owner` without comments and psql's commands. A release that adds an encoding adds a folder.
TEST_CASE("1.0: write the stored database", "[.]") {
  const test::Db db = test::open(test::environment("CONSTREL_STORED_URL"));
  migrate(db, history(), {.to = last_whole});
  for (const Sample& value : values()) db.insert(samples, value);
  test::write_file("schema." + std::string(db.engine()) + ".sql", dump_schema(db));
  CHECK_THROWS_AS(migrate(db, history(true)), Error);
}

}  // namespace compatible_storage
