#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstddef>
#include <cstdio>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "migration/inspect.hpp"

namespace test::migration::recovery {

using namespace constrel;

pid_t in_child(const std::function<void()>& work) {
  const pid_t child = ::fork();
  if (child != 0) return child;
  try {
    work();
  } catch (const std::exception& error) {
    std::puts(error.what());
    std::fflush(stdout);
    ::_exit(1);
  }
  ::_exit(0);
}

int status_of(pid_t child) {
  int status = 0;
  ::waitpid(child, &status, 0);
  return status;
}

/// Each counts its runs in the year of the album.
Migrations counted() {
  const auto count = [](Schema& s) {
    s.execute("UPDATE albums SET year = year + 1", "UPDATE albums SET year = year - 1");
  };
  return {{2, "atomic",
           [=](Schema& s) {
             s.change_column_null("artists", "name", false);
             count(s);
           }},
          {3, "stepwise", [=](Schema& s) {
             s.disable_ddl_transaction();
             count(s);
             s.add_index("albums", "title", {.concurrently = true});
             s.add_column("albums", "rank", "integer");
           }}};
}

std::string prepared_url() {
  std::string url = fresh_url();
  const Db db = test::open(url);
  migrate(db, {{1, "create_music", create_music}});
  db.execute("INSERT INTO artists (name) VALUES ('Nina'); INSERT INTO albums (artist_id, year) VALUES (1, 0)");
  return url;
}

TEST_CASE("A migrator killed after any statement leaves a state from which the next run completes") {
  const std::string url = prepared_url();
  const Db db = test::open(url);
  migrate(db, counted());
  const std::string expected = shape(db);
  int kills = 0;
  for (bool killed = true; killed; ++kills) {
    rollback(db, counted(), {.to = 0});
    const int status = status_of(in_child([&] {
      const Db doomed = test::open(url);
      int left = kills;
      doomed.on_statement([&](const StatementEvent& event) {
        // To die after a read is to die after the statement before it.
        const bool reads = event.sql.starts_with("SELECT") || event.sql.starts_with("WITH");
        if (!reads && left-- == 0) std::raise(SIGKILL);
      });
      migrate(doomed, counted());
    }));
    killed = WIFSIGNALED(status);
    CAPTURE(kills);
    REQUIRE((killed || status == 0));
    migrate(db, counted());
    REQUIRE(shape(db) == expected);
    REQUIRE(rows(db, "SELECT year FROM albums") == "2");
    REQUIRE(versions(db) == "1,2,3");
  }
  CHECK(kills > 15);
}

TEST_CASE("Processes that migrate at once, with a concurrent index, run each migration once") {
  const std::string url = prepared_url();
  Migrations list = counted();
  // Long enough for the others to be waiting when the index is built.
  list.push_back({4, "slow", [](Schema& s) {
                    s.disable_ddl_transaction();
                    s.run([](Db&) { ::usleep(300'000); });
                    s.add_index("albums", "year", {.concurrently = true});
                  }});
  std::vector<pid_t> children(3);
  for (pid_t& child : children) {
    child = in_child([&] { migrate(test::open(url), list, {.lock_timeout = std::chrono::seconds(60)}); });
  }
  for (const pid_t child : children) CHECK(status_of(child) == 0);
  const Db db = test::open(url);
  CHECK(rows(db, "SELECT year FROM albums") == "2");
  CHECK_THAT(shape(db), Contains("index_albums_on_year (year)") && !Contains("invalid"));

  const Change meanwhile = [&](Schema& s) {
    s.run([&](Db&) { migrate(test::open(url), list, {.lock_timeout = std::chrono::milliseconds(30)}); });
  };
  CHECK_THROWS_WITH(apply_change(db, meanwhile), Contains("another process is still migrating"));
}

TEST_CASE("A failed concurrent index leaves nothing behind, and the migration resumes there") {
  const Db db = music_database();
  const Migrations list{{2, "unique", [](Schema& s) {
                           s.disable_ddl_transaction();
                           s.add_column("albums", "code", "integer", {.default_value = 0});
                           s.add_index("albums", "code", {.unique = true, .concurrently = true});
                         }}};
  CHECK_THROWS_AS(migrate(db, list), RecordNotUnique);
  CHECK_THAT(shape(db), Contains("albums.code") && !Contains("index_albums_on_code"));
  db.execute("UPDATE albums SET code = id");
  CHECK(migrate(db, list) == Versions{2});
  CHECK_THAT(shape(db), Contains("index_albums_on_code (code) unique") && !Contains("schema_migration_steps"));
}

/// Makes up valid changes to the music schema, and remembers what they did to it.
class RandomChanges {
 public:
  explicit RandomChanges(unsigned seed) : random_(seed) {}

  Change next() {
    const std::string name = "n" + std::to_string(++serial_);
    Shape& table = tables_[random_() % tables_.size()];
    const std::size_t place = random_() % table.columns.size();
    Column& column = table.columns[place];
    const std::string t = table.name;
    const Column c = column;
    switch (random_() % 11) {
      case 0: table.name = name; return [=](Schema& s) { s.rename_table(t, name); };
      case 1: column.name = name; return [=](Schema& s) { s.rename_column(t, c.name, name); };
      case 2: column.null = !c.null; return [=](Schema& s) { s.change_column_null(t, c.name, !c.null); };
      case 3:
        column.value = serial_;
        return [=, to = serial_](Schema& s) { s.change_column_default(t, c.name, c.value, to); };
      case 4:
        column.type = c.type == "bigint" ? "integer" : "bigint";
        return [=, to = column.type](Schema& s) { s.change_column(t, c.name, c.type, to); };
      case 5:
        column.pinned = true;
        return [=](Schema& s) { s.add_index(t, {c.name, "id"}, {.name = name, .unique = true, .where = "id > 0"}); };
      case 6:
        column.pinned = true;
        return [=](Schema& s) { s.add_check_constraint(t, c.name + " >= 0", "chk_" + name); };
      case 7:
        return [=, to = tables_[random_() % tables_.size()].name](Schema& s) {
          s.add_reference(t, name, {.to_table = to, .on_delete = "cascade"});
        };
      case 8:
        tables_.push_back({name, {{.name = "n", .pinned = true}}});
        return [=](Schema& s) { s.create_table(name, [](auto& block) { block.integer("n", {.default_value = 0}); }); };
      case 9:
        if (!c.pinned) {
          table.columns.erase(table.columns.begin() + static_cast<std::ptrdiff_t>(place));
          return [=](Schema& s) { s.remove_column(t, c.name, c.type, {.null = c.null, .default_value = c.value}); };
        }
        [[fallthrough]];
      default:
        table.columns.push_back({.name = name});
        return [=](Schema& s) { s.add_column(t, name, "integer", {.default_value = 0}); };
    }
  }

 private:
  struct Column {
    std::string name{};
    std::string type = "integer";
    bool null = true;
    int value = 0;
    bool pinned = false;  ///< Removing it would lose something that the reverse does not bring back.
  };
  struct Shape {
    std::string name;
    std::vector<Column> columns;
  };

  std::mt19937 random_;
  int serial_ = 0;
  std::vector<Shape> tables_{{"artists", {{.name = "n", .pinned = true}}}, {"albums", {{.name = "n", .pinned = true}}}};
};

TEST_CASE("Random migrations, up then down, restore the schema and keep the rows") {
  const Db db = music_database();
  for (const std::string table : {"artists", "albums"}) {
    db.execute("ALTER TABLE " + table + " ADD n integer DEFAULT 0; UPDATE " + table + " SET n = id * 11");
  }
  const std::string query = "SELECT * FROM artists JOIN albums ON artist_id = artists.id ORDER BY 1";
  for (unsigned seed = 1; seed <= 12; ++seed) {
    CAPTURE(seed);
    RandomChanges changes(seed);
    Migrations list;
    std::vector<std::string> shapes;
    for (std::int64_t version = 10; version < 18; ++version) {
      const std::vector<Change> steps{changes.next(), changes.next(), changes.next()};
      list.push_back({version, "random", [steps](Schema& s) {
                        for (const Change& step : steps) step(s);
                      }});
      shapes.push_back(shape(db));
      migrate(db, list);
    }
    for (; !shapes.empty(); shapes.pop_back()) {
      rollback(db, list);
      REQUIRE(shape(db) == shapes.back());
    }
    REQUIRE(rows(db, query) == "1,Nina,11,1,1,Pastel,1965,11;2,Ella,22,2,2,Swings,,22");
  }
}

}  // namespace test::migration::recovery
