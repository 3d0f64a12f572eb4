#include <string>

#include "migration/inspect.hpp"

namespace test::migration::rebuilding {

using namespace constrel;

TEST_CASE("Changing a parent whose children cascade loses no child") {
  const Db db = music_database();
  apply_change(db, [](Schema& s) { s.change_column_null("artists", "name", false); });
  CHECK(rows(db, "SELECT count(*) FROM albums") == "2");
  // The keys are on again afterwards, and in a migration that only changes rows.
  db.execute("DELETE FROM artists WHERE id = 1");
  CHECK(rows(db, "SELECT title FROM albums") == "Swings");
  apply_change(db, [](Schema& s) { s.execute("DELETE FROM artists"); });
  CHECK(rows(db, "SELECT count(*) FROM albums") == "0");
}

TEST_CASE("A column named as a keyword takes along only what uses it", "[sqlite]") {
  const Db db = fresh_database();
  db.execute(R"(CREATE TABLE t ("desc", "end", a CHECK (CASE WHEN a > 0 THEN 1 ELSE 0 END), b);
                CREATE UNIQUE INDEX u ON t (a, b DESC); INSERT INTO t (a, b) VALUES (1, 1))");
  for (const char* column : {"desc", "end"}) apply_change(db, [&](Schema& s) { s.remove_column("t", column); });
  CHECK_THROWS_AS(db.execute("INSERT INTO t VALUES (1, 1)"), RecordNotUnique);
  CHECK_THROWS_AS(db.execute("INSERT INTO t VALUES (0, 1)"), CheckViolation);
}

TEST_CASE("A rebuild makes up no key for a NULL", "[sqlite]") {
  const Db db = fresh_database();
  db.execute("CREATE TABLE t (k text PRIMARY KEY); INSERT INTO t VALUES ('5'), (NULL)");
  CHECK_THROWS_WITH(apply_change(db, [](Schema& s) { s.change_column("t", "k", "integer"); }),
                    Contains("t.k holds NULL"));
  CHECK(rows(db, "SELECT count(k) FROM t") == "1");
}

TEST_CASE("A rebuilt table keeps all that the migration did not change", "[sqlite]") {
  const Db db = fresh_database();
  db.execute(R"(
    CREATE TABLE [odd, (table)] (
      id INTEGER PRIMARY KEY AUTOINCREMENT, -- a comment, with (brackets
      `name` TEXT COLLATE NOCASE CONSTRAINT one_name UNIQUE ON CONFLICT IGNORE,
      size INT DEFAULT -1 CHECK (size <> 13 AND name <> 'a,b)'),
      twice INT GENERATED ALWAYS AS (size * 2) VIRTUAL,
      note /* any */ TEXT,
      CONSTRAINT small CHECK (size < 100)
    ) STRICT;
    CREATE TABLE log (entry);
    CREATE INDEX big ON [odd, (table)] (size DESC, lower(name)) WHERE size > 10;
    CREATE VIEW names AS SELECT name FROM [odd, (table)];
    CREATE TRIGGER via_view INSTEAD OF INSERT ON names BEGIN
      INSERT INTO [odd, (table)] (name, note) VALUES (NEW.name, ''); END;
    CREATE TRIGGER logged AFTER INSERT ON [odd, (table)] BEGIN INSERT INTO log VALUES (NEW.name); END;
    CREATE TRIGGER gone AFTER DELETE ON [odd, (table)] BEGIN INSERT INTO log VALUES ('-' || OLD.name); END;
    INSERT INTO [odd, (table)] (id, name, size, note) VALUES (3, 'a', 20, 'x'), (50, 'b', 1, 'y');
    DELETE FROM [odd, (table)] WHERE id = 50)");
  const std::string objects = "SELECT sql FROM sqlite_master WHERE tbl_name <> 'schema_migrations' ORDER BY name";
  const std::string before = rows(db, objects);
  const Migrations list{{1, "require", [](Schema& s) { s.change_column_null("odd, (table)", "note", false); }}};
  migrate(db, list);
  std::string expected = before;
  expected.insert(expected.find("*/ TEXT") + 7, " NOT NULL");
  CHECK(rows(db, objects) == expected);
  db.execute("INSERT INTO names VALUES ('A'), ('c')");
  CHECK(rows(db, "SELECT name, id > 50, twice FROM [odd, (table)] ORDER BY id") == "a,0,40;c,1,-2");
  CHECK(rows(db, "SELECT entry FROM log") == "a;b;-b;c");
  rollback(db, list);
  CHECK(rows(db, objects) == before);
}

TEST_CASE("A rebuild keeps rowids, and no conflict clause drops a row", "[sqlite]") {
  const Db db = fresh_database();
  db.execute(R"(CREATE TABLE plain (a, b); INSERT INTO plain (rowid, a, b) VALUES (7, x'00', '1'), (9, 1.5, 1);
                CREATE TABLE codes (code TEXT PRIMARY KEY ON CONFLICT REPLACE, n) WITHOUT ROWID;
                INSERT INTO codes VALUES ('1', 1), ('01', 2))");
  apply_change(db, [](Schema& s) { s.change_column_default("plain", "b", 0); });
  CHECK(rows(db, "SELECT rowid, typeof(a), typeof(b) FROM plain") == "7,blob,text;9,real,integer");
  CHECK_THROWS_AS(
      apply_change(db, [](Schema& s) { s.change_column("codes", "code", "integer", {.cast = "code + 0"}); }),
      RecordNotUnique);
  CHECK(rows(db, "SELECT count(*) FROM codes") == "2");
}

TEST_CASE("A column or a table that a view needs is not removed") {
  const Db db = music_database();
  db.execute("CREATE VIEW years AS SELECT year FROM albums");
  CHECK_THROWS_AS(apply_change(db, [](Schema& s) { s.remove_column("albums", "year"); }), Error);
  CHECK_THROWS_AS(apply_change(db, [](Schema& s) { s.drop_table("albums"); }), Error);
  CHECK(rows(db, "SELECT max(year) FROM years") == "1965");
}

TEST_CASE("Orphans that were there before do not stop a migration, and new ones do", "[sqlite]") {
  const Db db = music_database();
  db.execute("PRAGMA foreign_keys = OFF; DELETE FROM artists WHERE id = 1; PRAGMA foreign_keys = ON");
  apply_change(db, [](Schema& s) { s.change_column_default("albums", "year", 0); });
  CHECK_THROWS_AS(apply_change(db,
                               [](Schema& s) {
                                 s.change_column_null("artists", "name", false);
                                 s.execute("DELETE FROM artists");
                               }),
                  InvalidForeignKey);
  CHECK(rows(db, "SELECT name FROM artists") == "Ella");
}

}  // namespace test::migration::rebuilding
