#include "constrel/tasks.hpp"

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "migration/inspect.hpp"

namespace test::migration::tasks {

using namespace constrel;
namespace fs = std::filesystem;

struct Artist {
  Id<Artist> id{};
  std::optional<std::string> name{};
  std::optional<int> born{};
};
struct Artists : Table<Artist> {
  column<&Artist::id, primary_key> id;
  column<&Artist::name> name;
  column<&Artist::born> born;
};

/// An application in a folder of its own, which is the working directory for as long as this lives.
class Project {
 public:
  Project() {
    fs::current_path(folder_.path());
    for (const char* name : {"DATABASE_URL", "PRIMARY_DATABASE_URL", "CONSTREL_ENV", "RAILS_ENV"}) ::unsetenv(name);
  }
  Project(const Project&) = delete;
  Project& operator=(const Project&) = delete;
  ~Project() { fs::current_path(previous_); }

  /// The exit code, a space, and all that the task printed.
  std::string run(const std::string& line) const {
    const ddl::Strings words = ddl::split("app " + line, ' ');
    std::vector<const char*> argv;
    for (const std::string& word : words) argv.push_back(word.c_str());
    std::FILE* log = std::fopen(folder_.file("log").c_str(), "w");
    const int status = detail::tasks::run_command(static_cast<int>(argv.size()), argv.data(), application, {log, log});
    std::fclose(log);
    return std::to_string(status) + " " + read_file(folder_.file("log"));
  }

  Application application{
      .migrations = {{1, "create_music", create_music},
                     {2, "add_born", [](Schema& s) { s.add_column("artists", "born", "integer"); }}},
      .seed = [](AnyDatabase& db) { db.execute("INSERT INTO artists (name) VALUES ('Nina')"); },
      .tables = {Artists{}}};

 private:
  fs::path previous_ = fs::current_path();
  TempDir folder_;
};

#define CHECK_RUN(line, status, text) CHECK_THAT(project.run(line), Catch::StartsWith(#status " ") && Contains(text))

TEST_CASE("The tasks take a database through its life") {
  Project project;
  const std::string url = fresh_url();
  ::setenv("DATABASE_URL", url.c_str(), 1);
  CHECK_RUN("db:drop", 0, "");
  CHECK_RUN("db:migrate:status", 1, "does not exist");
  CHECK_RUN("db:create", 0, "Created the database");
  CHECK_RUN("db:create", 0, "exists already");
  CHECK_RUN("db:migrate --dry-run", 0, R"(ALTER TABLE "artists" ADD COLUMN "born" integer;)");
  CHECK(!fs::exists("db"));
  CHECK_RUN("db:migrate VERSION=1", 0, R"(-- create_table("albums") ()");
  CHECK_RUN("db:migrate:status", 0, " up      1               create_music\n down    2               add_born\n");
  CHECK_RUN("db:verify", 1,
            "differs: artists.born is missing from the database\ndiffers: migration 2 add_born is pending");
  CHECK_RUN("db:seed", 1, "2 add_born is pending");
  CHECK_RUN("db:migrate", 0, "Dumped the schema to db/schema.sql");
  CHECK(read_file("db/schema.sql") == dump_schema(test::open(url)));
  CHECK_RUN("db:verify", 0, "is as expected");
  CHECK_RUN("db:seed", 0, "Seeded");
  CHECK_RUN("db:schema:load", 1, "only into an empty database");
  test::open(url).execute("INSERT INTO artists (name) VALUES ('Ella')");
  CHECK_RUN("db:reset", 0, "Loaded db/schema.sql");
  CHECK(rows(test::open(url), "SELECT name FROM artists") == "Nina");
  CHECK_RUN("db:rollback --steps 2", 0, "== 1 create_music: reverted");
  CHECK(shape(test::open(url)).empty());
  ::unsetenv("DATABASE_URL");
}

TEST_CASE("Production, and a database that could not be rebuilt, are not dropped") {
  Project project;
  const std::string url = fresh_url();
  const std::string at = " --url " + url;
  CHECK_RUN("db:setup -e production" + at, 0, "Seeded");
  // The database remembers its environment.
  for (const std::string line : {"db:drop", "db:reset", "db:drop -e production"})
    CHECK_RUN(line + at, 1, "--allow-production");
  fs::create_directory("db");
  write_file("db/schema.sql", dump_schema(test::open(url)).substr(0, 200));
  CHECK_RUN("db:reset --allow-production" + at, 1, "db/schema.sql: the dump is damaged or cut short");
  fs::remove("db/schema.sql");
  project.application = {};
  CHECK_RUN("db:reset --allow-production" + at, 1, "nothing would rebuild");
  CHECK(rows(test::open(url), "SELECT name FROM artists") == "Nina");
  CHECK_RUN("db:drop --allow-production" + at, 0, "Dropped");
  CHECK_RUN("db:create" + at, 0, "Created");

  write_file("notes.txt", "This is no database, and must not be deleted as one.");
  CHECK_RUN("db:drop --url sqlite3:notes.txt", 1, "not a database");
  CHECK_RUN("db:schema:dump --file notes.txt" + at, 1, "--force");
  CHECK_THAT(read_file("notes.txt"), Contains("must not be deleted"));
}

TEST_CASE("A dump loads however an editor saved it") {
  Project project;
  const Db db = fresh_database();
  db.execute("CREATE TABLE t (\n  a text DEFAULT 'caf\xC3\xA9'\n)");
  const std::string dump = dump_schema(db);
  std::string windows = "\xEF\xBB\xBF";
  std::string latin = dump;
  latin.replace(latin.find("\xC3\xA9"), 2, "\xE9");
  std::string wide = "\xFF\xFE";
  for (const char c : dump) windows += c == '\n' ? std::string("\r\n") : std::string(1, c);
  for (const char c : latin) wide += {c, '\0'};
  for (const std::string& text : {windows, wide}) {
    write_file("saved.sql", text);
    const std::string at = " --url " + fresh_url();
    CHECK_RUN("db:schema:load --file saved.sql" + at, 0, "Loaded");
    CHECK(project.run("db:schema:dump --file -" + at) == "0 " + dump);
  }
  write_file("saved.sql", latin);
  CHECK_RUN("db:schema:load --file saved.sql --url " + fresh_url(), 1, "this is not UTF-8");
}

TEST_CASE("Tasks run over every database and shard, or one, and skip replicas") {
  Project project;
  project.application.others = {{"animals", {{7, "create_dogs", [](Schema& s) { s.create_table("dogs"); }}}}};
  const std::vector<std::string> urls{fresh_url(), fresh_url(), fresh_url(), fresh_url()};
  fs::create_directory("config");
  write_file("config/database.yml",
             ddl::cat({"development:\n  primary: {url: '", urls[0], "'}\n  primary_shard_one: {url: '", urls[1],
                       "'}\n  animals: {url: '", urls[2], "', migrations_paths: db/beasts}\n  animals_replica: {url: '",
                       urls[3], "', replica: true}\n  legacy: {url: '", urls[3], "', database_tasks: false}\n"}));
  const auto state = [&] {
    ddl::Strings all;
    for (const std::string& url : urls) all.push_back(versions(test::open(url)));
    return ddl::join(all, "|");
  };
  CHECK_RUN("db:migrate:animals", 0, "db/animals_schema.sql");
  CHECK(state() == "||7|");
  CHECK_RUN("db:migrate --to 1", 0, "-- database: primary_shard_one");
  CHECK(state() == "1|1|7|");
  CHECK_RUN("db:migrate", 0, "db/primary_shard_one_schema.sql");
  CHECK(state() == "1,2|1,2|7|");
  CHECK_RUN("db:migrate:status:animals", 0, "create_dogs");
  CHECK_RUN("db:verify", 0, "");
  CHECK_RUN("db:rollback --database primary_shard_one", 0, "reverted");
  CHECK(state() == "1,2|1|7|");
  CHECK_RUN("db:rollback", 0, "create_dogs");
  CHECK(state() == "1,2|1||");
  CHECK_RUN("db:rollback", 0, "reverted");
  CHECK(state() == "1|1||");
  CHECK_RUN("db:migrate:primary", 0, "");
  CHECK_RUN("db:migrate:animals", 0, "");
  CHECK_RUN("db:drop:animals_replica", 1, "is a replica");
  CHECK_RUN("db:drop:legacy", 1, "database_tasks: false");
  CHECK_RUN("db:drop:typo", 2, "only primary, primary_shard_one, animals");

  project.application.others[0].migrations[0].change = [](Schema& s) { s.execute("CREATE TABLE dogs (a integer)"); };
  CHECK_RUN("db:rollback", 1, "animals: migration 7 create_dogs");
  CHECK(state() == "1,2|1|7|");
  CHECK_RUN("generate model Dog name --database animals", 0, "Wrote db/beasts/all.hpp");
  CHECK_THAT(read_file("models/dog.hpp"), Contains(R"(constrel::stored_in<"animals">)"));
  CHECK_THAT(read_file("db/beasts/all.hpp"), Contains("all_animals_migrations()"));
  CHECK_RUN("db:migrate", 1, "_create_dogs.hpp is not compiled into this program");
}

TEST_CASE("Migrations are generated from fields, or from the difference to the tables") {
  Project project;
  const std::string at = " --url " + fresh_url();
  CHECK_RUN("generate migration AddPriceToAlbums price:decimal{8.2}! label:references code:string{9}:uniq --dry-run", 0,
            R"code(s.add_column("albums", "price", "decimal", {.null = false, .precision = 8, .scale = 2});
    s.add_reference("albums", "label", {.null = false, .foreign_key = true});
    s.add_column("albums", "code", "string", {.limit = 9, .unique = true});)code");
  CHECK_RUN("g migration remove_year_from_albums year:integer --dry-run", 0,
            R"(s.remove_column("albums", "year", "integer");)");
  CHECK_RUN("g migration CreateJoinTable album artist --dry-run", 0, R"(s.create_join_table("albums", "artists");)");
  CHECK(!fs::exists("db"));

  project.application.migrations.pop_back();
  CHECK_RUN("generate migration Mend --diff" + at, 1, on_postgres() ? "is pending" : "does not exist");
  CHECK_RUN("db:migrate" + at, 0, "");
  CHECK_RUN("generate migration Mend --diff --dry-run" + at, 0, R"(s.add_column("artists", "born", "integer");)");
  CHECK_RUN("diagram" + at, 0, R"("artists" ||--o{ "albums" : "artist_id")");
  CHECK_RUN("generate migration Mend", 0, "_mend.hpp");
  CHECK_RUN("generate migration Mend", 1, "has that name already");
}

TEST_CASE("A wrong command line is explained, and exits with 2", "[once]") {
  Project project;
  CHECK_RUN("--help", 0, "db:migrate:status");
  CHECK_RUN("db:rollback --help", 0, "--steps");
  CHECK_RUN("db:migrate", 2, "--url, DATABASE_URL or config/database.yml");
  CHECK_RUN("db:migrat", 2, "db:migrat");
  CHECK_RUN("db:rollback --steps 0", 2, "at least 1");
  CHECK_RUN("db:migrate --to 1x", 2, "'1x' is not a whole number");
  CHECK_RUN("generate migration ../Up", 2, "letters, digits");
  CHECK_RUN("generate migration Tidy a:string", 2, "must say their table");
  CHECK_RUN("generate model Album a:strnig", 2, "needs one of the types");
  CHECK_RUN("generate model Album a:decimal{2.5}", 2, "needs one of the types");
  CHECK_RUN("generate models --namespace class", 2, "cannot be the namespace");
  CHECK_THAT(project.run("diagram postgresql://me:secret@/db"), Catch::StartsWith("2 ") && !Contains("secret"));
  CHECK_RUN("db:create --url mysql2://nowhere/db", 1, "not mysql2://");
  CHECK(!fs::exists("db"));
}

}  // namespace test::migration::tasks
