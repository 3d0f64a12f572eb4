#include <cmath>
#include <numeric>

#include "sqlite/session.hpp"
#include "support/engine.hpp"

namespace sqlite_statements_test {

using namespace constrel;
using namespace test::lite;
using namespace std::chrono_literals;
using namespace std::string_literals;
using Catch::Contains;

template <class Failure>
StatementInvalid::Details details_of(const Session& db, std::string_view sql) {
  try {
    db(sql);
  } catch (const Failure& failure) {
    return failure.details();
  }
  return {.code = "nothing was thrown"};
}

TEST_CASE("SQLite stores each type in its documented encoding", "[sqlite]") {
  const Session db;
  const auto stored = [&](const auto& value) { return db("SELECT quote(?1)", value); };
  const Timestamp time = std::chrono::sys_days{2024y / 3 / 1} + 10h;
  CHECK(stored(true) == "1;");
  CHECK(stored(std::string_view{}) == "'';");
  CHECK(stored(Blob{}) == "X'';");
  CHECK(stored(time) == "'2024-03-01 10:00:00';");
  CHECK(stored(time + 5ms) == "'2024-03-01 10:00:00.005000';");
  CHECK(stored(Date{24y / 3 / 1}) == "'0024-03-01';");
  CHECK(stored(Uuid{}) == "'00000000-0000-0000-0000-000000000000';");
  CHECK(stored(Decimal<10, 2>("1.90")) == "1.9;");
  CHECK(stored(Decimal<38, 18>("1234567890123456789")) == "1234567890123456789;");
  CHECK(stored(Decimal<38, 18>("1234.5")) == "1234.5;");
  CHECK(stored(std::vector<std::optional<bool>>{true, {}}) == "'[true,null]';");
  CHECK(stored(std::vector{"a\"\n"s}) == R"('["a\"\u000a"]';)");
  CHECK(stored(std::vector{0.5, -HUGE_VAL}) == R"('[0.5,"-Infinity"]';)");
  CHECK(stored(std::vector<Blob>{Blob{std::byte{0xAB}}}) == R"('["ab"]';)");
  CHECK(stored(std::vector{Decimal<30, 2>("123456789012345678901.25")}) == "'[123456789012345678901.25]';");
  CHECK(db("SELECT 2.5 * 4 > ?1, 2.5 * 4 = ?2", Decimal<4, 2>("9.5"), Decimal<38, 30>(10)) == "1|1;");
  CHECK_THROWS_WITH(stored(Date{10'000y / 1 / 1}), Contains("param: ") && Contains("9999"));
  CHECK_THROWS_AS(stored(std::vector{std::nan("")}), ConversionError);
}

TEST_CASE("SQLite takes a list as one parameter", "[sqlite]") {
  const Session db;
  db->execute("CREATE TABLE t (id integer PRIMARY KEY, name text UNIQUE); INSERT INTO t VALUES (1, 'a'), (2, '')");
  const std::string by_id = "SELECT id FROM t WHERE id IN (SELECT v1 FROM constrel_list(?1))";
  const std::string by_name = "SELECT id FROM t WHERE name IN (SELECT v1 FROM constrel_list(?1))";
  std::vector<int> many(300'000);
  std::iota(many.begin(), many.end(), 2);
  CHECK(db(by_id, many) == "2;");
  CHECK(db(by_id, std::vector<int>{}).empty());
  CHECK(db(by_id, std::vector{Decimal<38, 30>(1)}) == "1;");
  CHECK(db(by_name, std::vector<std::string_view>{{}}) == "2;");
  CHECK_THAT(db("EXPLAIN QUERY PLAN " + by_id, many), Contains("SEARCH t"));
  CHECK_THAT(db("EXPLAIN QUERY PLAN " + by_name, std::vector{"a"s}), Contains("SEARCH t"));
  CHECK_THROWS_AS(db(by_id, std::vector{std::nan("")}), ConversionError);

  const std::string zipped = "SELECT v1, v2, v3 FROM constrel_list(?1, ?2)";
  const std::vector<std::optional<Date>> dates{2024y / 3 / 1, {}};
  CHECK(db(zipped, std::vector{1.5, 2.5}, dates) == "1.5|2024-03-01|NULL;2.5|NULL|NULL;");
  CHECK_THROWS_WITH(db(zipped, std::vector{1.5}, dates), Contains("one length"));
  CHECK_THROWS_AS(db("SELECT v1 FROM constrel_list(7)"), StatementInvalid);
  CHECK(db("SELECT v8 FROM constrel_list(?1, ?1, ?1, ?1, ?1, ?1, ?1, ?2)", std::vector{1}, std::vector{8}) == "8;");
}

TEST_CASE("SQLite turns a LIKE pattern into a GLOB pattern", "[sqlite]") {
  const Session db;
  CHECK(db("SELECT constrel_glob(?1), constrel_glob(NULL)", R"(a%_\%\_\\*?[]é)"s) == R"(a*?%_\[*][?][[]]é|NULL;)");
  CHECK(db("SELECT 'A[*' GLOB constrel_glob('_[*'), 'A' GLOB constrel_glob('a')") == "1|0;");
  CHECK_THROWS_AS(db("SELECT constrel_glob(?1)", "a\\"s), StatementInvalid);
}

TEST_CASE("SQLite failures are typed and say where", "[sqlite]") {
  const Session db;
  db->execute(R"(
    CREATE TABLE p (id integer PRIMARY KEY, a NOT NULL, b CONSTRAINT small CHECK (b < 9), UNIQUE (a, b));
    CREATE UNIQUE INDEX by_size ON p (abs(b));
    CREATE TABLE c (p_id REFERENCES p ON DELETE RESTRICT);
    CREATE TRIGGER frozen BEFORE UPDATE ON c BEGIN SELECT RAISE(ABORT, 'frozen'); END;
    INSERT INTO p VALUES (1, 1, 1), (2, 2, NULL); INSERT INTO c VALUES (1); -- done)");
  const auto unique = details_of<RecordNotUnique>(db, "INSERT INTO p VALUES (3, 1, 1) RETURNING id");
  CHECK(unique.code == "SQLITE_CONSTRAINT_UNIQUE");
  CHECK(unique.constraint == "by_size");
  db->execute("DROP INDEX by_size");
  const auto pair = details_of<RecordNotUnique>(db, "INSERT INTO p VALUES (3, 1, 1)");
  CHECK(pair.table + ": " + pair.columns + ": " + pair.sql == "p: a, b: INSERT INTO p VALUES (3, 1, 1)");
  CHECK(details_of<RecordNotUnique>(db, "UPDATE p SET id = 1").columns == "id");
  CHECK(details_of<NotNullViolation>(db, "UPDATE p SET a = NULL").columns == "a");
  CHECK(details_of<CheckViolation>(db, "UPDATE p SET b = 9").constraint == "small");
  CHECK(details_of<CheckViolation>(db, "UPDATE c SET p_id = 2").code == "SQLITE_CONSTRAINT_TRIGGER");
  CHECK(details_of<StatementInvalid>(db, R"(SELECT "missing" FROM p)").code == "SQLITE_ERROR");
  CHECK_THROWS_AS(db("INSERT INTO c VALUES (7)"), InvalidForeignKey);
  CHECK_THROWS_AS(db("DELETE FROM p"), InvalidForeignKey);
  CHECK_THROWS_AS(db("SELECT sum(9223372036854775807) FROM p"), ConversionError);
}

TEST_CASE("SQLite runs all of a raw statement or none", "[sqlite]") {
  const Session db;
  db->execute("CREATE TABLE t (a)");
  CHECK(db.run("INSERT INTO t VALUES (1), (2); /* two */ ; -- rows", {}) == 2);
  CHECK(db.run("CREATE INDEX i ON t (a)", {}) == 0);
  CHECK_THROWS_WITH(db("DELETE FROM t; SELECT 1"), Contains("more than one statement"));
  CHECK_THROWS_WITH(db("DELETE FROM t\0 WHERE 0"s), Contains("NUL"));
  CHECK_THROWS_WITH(db("UPDATE t SET a = ?1"), Contains("1 parameters"));
  CHECK_THROWS_WITH(db->execute("UPDATE t SET a = ?1"), Contains("1 parameters"));
  CHECK_THROWS_WITH(db(" -- nothing"), Contains("no statement"));
  CHECK(db("SELECT * FROM t") == "1;2;");
  db->execute("ALTER TABLE t ADD b");
  CHECK(db("SELECT * FROM t") == "1|NULL;2|NULL;");
  std::string wide = "SELECT 0";
  for (int i = 1; i < 200; ++i) wide += ", " + std::to_string(i);
  CHECK(db(wide).ends_with("|198|199;"));
}

TEST_CASE("SQLite steps a write to its end though the reader stops", "[sqlite]") {
  const Session db;
  db->execute("CREATE TABLE p (id integer PRIMARY KEY); CREATE TABLE c (p REFERENCES p DEFERRABLE INITIALLY DEFERRED)");
  auto stop = [] { return false; };
  CHECK(db.run("INSERT INTO p VALUES (1), (2) RETURNING id", calling(stop)) == 2);
  CHECK_THROWS_AS(db.run("INSERT INTO c VALUES (3) RETURNING p", calling(stop)), InvalidForeignKey);
  CHECK(db("SELECT count(*) FROM c") == "0;");
}

TEST_CASE("SQLite runs a statement from inside itself", "[sqlite]") {
  const Session db(":memory:", {.statement_limit = 1});
  const std::string sql = "SELECT ?1 FROM (VALUES (1), (2))";
  std::pair<const Session*, std::string> state{&db, {}};
  const RowSink sink{&state, [](void* context, const Cell* cells, std::size_t /*count*/) {
                       auto& [session, seen] = *static_cast<decltype(state)*>(context);
                       seen += (*session)("SELECT ?1 FROM (VALUES (1), (2))", Date{1999y / 1 / 1});
                       seen += (*session)("SELECT 0");
                       seen += cells[0].view();
                       return true;
                     }};
  db.run(sql, sink, Date{2024y / 3 / 1});
  CHECK(state.second == "1999-01-01;1999-01-01;0;2024-03-011999-01-01;1999-01-01;0;2024-03-01");
}

TEST_CASE("SQLite returns the stored key whether or not it is the rowid", "[sqlite]") {
  static constexpr Field key{.table = "t", .column = "id"};
  static constexpr const Field* results[] = {&key};
  static constexpr Text text{.sql = "INSERT INTO t (a) VALUES (1) ON CONFLICT DO NOTHING RETURNING id"};
  static constexpr Statement insert{
      .texts = &text, .text_count = 1, .results = results, .result_count = 1, .constant = true, .returns_key = true};
  const auto run = [](const Session& db) {
    std::string rows;
    const std::int64_t changed = db->run({.statement = &insert, .sink = Session::into(rows)});
    return rows + std::to_string(changed);
  };
  const Session db;
  db->execute("CREATE TABLE t (id integer PRIMARY KEY, a UNIQUE); INSERT INTO t VALUES (4, 0)");
  CHECK(run(db) == "5;1");
  CHECK(run(db) == "0");
  db->execute("DROP TABLE t; CREATE TABLE t (id bigint PRIMARY KEY DEFAULT 42, a)");
  CHECK(run(db) == "42;1");
  for (const char* table : {"(id integer PRIMARY KEY DESC DEFAULT 42, a)", "(id integer DEFAULT 42, a)",
                            "(id integer PRIMARY KEY DEFAULT 42, a) WITHOUT ROWID"}) {
    const Session other;
    other->execute("CREATE TABLE t "s + table);
    CHECK(run(other) == "42;1");
  }
}

/// Inserts `count` rows whose one value counts down from `first`.
std::int64_t insert_numbers(const Session& db, std::int64_t first, std::size_t count, std::string_view tail = {},
                            RowSink sink = {}, std::size_t columns = 1) {
  const Field field{.table = "t", .column = "a\"b"};
  const Field* const params[] = {&field};
  const Text text{.sql = tail};
  const Statement statement{.texts = &text, .text_count = 1, .params = params, .param_count = columns};
  const auto count_down = [](const void* start, std::size_t index, Cell* cells, Scratch& /*scratch*/) {
    const std::int64_t from = *static_cast<const std::int64_t*>(start);
    if (from != 0) cells[0] = Cell::of_integer(from - static_cast<std::int64_t>(index));
  };
  return db->insert_rows({"\"t\"", &statement, count, &first, count_down, sink});
}

TEST_CASE("SQLite inserts many rows atomically and in order", "[sqlite]") {
  const Session db;
  db->execute(R"(CREATE TABLE t (id integer PRIMARY KEY, "a""b" UNIQUE CHECK ("a""b" > 0)))");
  const bool nested = GENERATE(false, true);
  if (nested) db->begin({});
  std::string keys;
  CHECK(insert_numbers(db, 2003, 3, R"( RETURNING id, "a""b")", Session::into(keys)) == 3);
  CHECK(keys == "1|2003;2|2002;3|2001;");
  CHECK_THROWS_AS(insert_numbers(db, 1000, 1001), CheckViolation);
  CHECK(db("SELECT count(*) FROM t") == "3;");
  CHECK(db->state() == (nested ? State::in_transaction : State::idle));
  CHECK(insert_numbers(db, 2003, 1003, " ON CONFLICT DO NOTHING") == 1000);
  CHECK(insert_numbers(db, 0, 2, {}, {}, 0) == 2);
  CHECK(insert_numbers(db, 1, 0) == 0);
  if (nested) db->commit();
  CHECK(db(R"(SELECT count(*), sum(id + "a""b" = 2004) FROM t)") == "1005|1003;");
}

}  // namespace sqlite_statements_test
