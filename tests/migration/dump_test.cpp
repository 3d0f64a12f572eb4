#include <string>
#include <vector>

#include "migration/inspect.hpp"

namespace test::migration::dumping {

using namespace constrel;

constexpr const char* sqlite_objects = R"sql(
  PRAGMA user_version = 7;
  CREATE TABLE "a;b" (x TEXT COLLATE NOCASE DEFAULT 'semi;colon' CHECK (x <> ''), y AS (x || '--')) -- a comment
  ;
  CREATE INDEX part ON "a;b" (x DESC) WHERE x > 'a';
  CREATE VIEW z_first AS SELECT x FROM "a;b";
  CREATE VIEW a_second AS SELECT x FROM z_first;
  CREATE TRIGGER fill INSTEAD OF INSERT ON z_first BEGIN
    INSERT INTO "a;b" VALUES (CASE WHEN NEW.x IS NULL THEN 'end' END); SELECT 1; END;
  CREATE VIRTUAL TABLE search USING fts5(body))sql";

constexpr const char* postgres_objects = R"sql(
  CREATE SCHEMA other;
  CREATE EXTENSION citext;
  CREATE TYPE other.mood AS ENUM ('sad', 'it''s ok');
  CREATE DOMAIN positive AS integer NOT NULL CHECK (VALUE > 0);
  CREATE TYPE pair AS (a positive, b text);
  CREATE SEQUENCE down INCREMENT -2 START -5 CYCLE;
  CREATE FUNCTION twice(integer) RETURNS integer IMMUTABLE LANGUAGE sql BEGIN ATOMIC SELECT $1 * 2; END;
  CREATE TABLE "a;b" (
    id integer GENERATED ALWAYS AS IDENTITY (START 5) PRIMARY KEY, mood other.mood[] DEFAULT '{sad}', p pair,
    name varchar(9) COLLATE "C" CHECK (name IN ('a', 'b')), mail citext UNIQUE, n bigint DEFAULT nextval('down'),
    double integer GENERATED ALWAYS AS (twice(id)) STORED, span int4range, EXCLUDE USING gist (span WITH &&));
  CREATE TABLE other.heir (extra text) INHERITS (albums);
  CREATE TABLE events (at date NOT NULL, a_id integer REFERENCES "a;b" DEFERRABLE, PRIMARY KEY (at)) PARTITION BY RANGE (at);
  CREATE TABLE events_2024 PARTITION OF events FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
  CREATE INDEX ON events (a_id) WHERE a_id > 0;
  CREATE VIEW z_first AS SELECT id, name FROM "a;b" GROUP BY id;
  CREATE MATERIALIZED VIEW a_second AS SELECT id FROM z_first;
  CREATE UNIQUE INDEX ON a_second (id);
  ALTER VIEW z_first ALTER name SET DEFAULT 'a';
  ALTER TABLE "a;b" REPLICA IDENTITY USING INDEX "a;b_pkey", CLUSTER ON "a;b_pkey", ALTER name SET STORAGE MAIN,
    ALTER n SET STATISTICS 7;
  ALTER TABLE "a;b" ENABLE ROW LEVEL SECURITY;
  CREATE POLICY own ON "a;b" USING (name = current_user);
  COMMENT ON COLUMN "a;b".name IS 'it''s; a name')sql";

/// The schema as the engine's own means report it.
std::string independent_dump(const std::string& url) {
  if (!on_postgres()) return rows(test::open(url), "SELECT name, sql FROM sqlite_master ORDER BY name");
  std::string text;
  for (const std::string& line : ddl::split(run_checked({"pg_dump", "--schema-only", url}), '\n')) {
    if (!line.starts_with('\\')) text += line + "\n";  // Those lines hold a random key.
  }
  return text;
}

TEST_CASE("A dump loads back to an identical schema") {
  const std::string from = fresh_url();
  const Db db = test::open(from);
  migrate(db, {{1, "create_music", create_music}});
  apply_change(db, [](Schema& s) {
    s.execute(on_postgres() ? postgres_objects : sqlite_objects);
    s.create_trigger("albums", "guard", {.on = "BEFORE DELETE", .raise = "no; never"});
  });
  const std::string dump = dump_schema(db);
  const std::string to = fresh_url();
  const Db copy = test::open(to);
  load_schema(copy, dump);
  CHECK(dump_schema(copy) == dump);
  CHECK(independent_dump(to) == independent_dump(from));
  CHECK(versions(copy) == versions(db));
}

TEST_CASE("A dump that is damaged, foreign or meets tables is refused whole") {
  const Db music = music_database();
  const std::string dump = dump_schema(music);
  CHECK_THROWS_WITH(load_schema(music, dump), Contains("only into an empty database"));
  CHECK(rows(music, "SELECT count(*) FROM albums") == "2");

  const Db db = fresh_database();
  const auto edited = [&](const std::string& from, const std::string& to) {
    return std::string(dump).replace(dump.find(from), from.size(), to);
  };
  CHECK_THROWS_WITH(load_schema(db, dump.substr(0, dump.size() / 2)), Contains("cut short"));
  CHECK_THROWS_WITH(load_schema(db, "CREATE TABLE t (a integer);"), Contains("not a schema dump"));
  CHECK_THROWS_WITH(load_schema(db, edited("format 1", "format 2")), Contains("format 2"));
  CHECK_THROWS_WITH(load_schema(db, edited(std::string(db.engine()), "mysql")), Contains("for mysql"));
  CHECK_THROWS_WITH(load_schema(db, edited("INSERT INTO", "<<<<<<< HEAD\nINSERT INTO")), Catch::StartsWith("line "));
  CHECK_THROWS_WITH(load_schema(db, edited("INSERT INTO", "COMMIT; INSERT INTO")), Contains("one transaction"));
  CHECK(shape(db).empty());
}

}  // namespace test::migration::dumping
