#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "constrel/cluster/database_yml.hpp"
#include "support/catch.hpp"
#include "support/system.hpp"

namespace cluster_config_test {

using namespace constrel;
using namespace std::chrono_literals;
using Catch::Contains;
using Variables = std::map<std::string, std::string>;

EnvLookup lookup_in(const Variables& variables) {
  return [variables](const std::string& name) {
    return variables.contains(name) ? std::optional(variables.at(name)) : std::nullopt;
  };
}

ClusterConfig sample(const std::string& environment, const Variables& variables = {}) {
  return read_database_yml(test::source_path("tests/cluster/data/database.yml"), environment, lookup_in(variables));
}

DatabaseConfig parse(const std::string& text, const Variables& variables = {}) {
  return parse_database_yml(text, "test", lookup_in(variables)).default_database();
}

std::string refusal(const std::string& text, const Variables& variables = {}) {
  try {
    (void)parse(text, variables);
  } catch (const ConfigurationError& error) {
    return error.what();
  }
  return "accepted";
}

/// Where each entry ends up, as `stored_in/shard/role`.
std::string places(std::vector<DatabaseConfig> entries) {
  for (DatabaseConfig& entry : entries) entry.url = "sqlite3:" + entry.name;
  std::string out;
  for (const DatabaseConfig& entry : ClusterConfig{entries}.resolved().databases) {
    out += (out.empty() ? "" : " ") + entry.stored_in + "/" + entry.shard + "/" + entry.role;
  }
  return out;
}

const std::string postgres = "test:\n  adapter: postgresql\n";

TEST_CASE("database.yml is read at two and three levels", "[once]") {
  const DatabaseConfig development = sample("development").default_database();
  CHECK(development.name == "primary");
  CHECK(development.url == "sqlite3:storage/caf%C3%A9.sqlite3");
  CHECK(development.options.busy_timeout == 3s);

  const ClusterConfig config = sample("production", {{"RAILS_MAX_THREADS", "9"}, {"SHOP_PASSWORD", "pw"}});
  REQUIRE(config.databases.size() == 6);
  const DatabaseConfig& primary = config.default_database();
  CHECK(primary.url == "postgresql://shop:pw@db.example/shop");
  CHECK(primary.options.pool_size == 9);
  CHECK(primary.options.checkout_timeout == 2500ms);
  CHECK(primary.schema_dump == std::nullopt);
  const DatabaseConfig& replica = *config.find("primary_replica");
  CHECK((replica.replica_of == "primary" && replica.options.read_only && !replica.database_tasks));
  CHECK(replica.max_replica_lag == 10s);
  const DatabaseConfig& animals = *config.find("animals");
  CHECK(animals.url == "postgresql://zoo@animals.example:6432/animals?sslmode=require");
  CHECK((animals.options.pool_size == 12 && !animals.options.prepared_statements));
  CHECK(animals.migrations_paths == std::vector<std::string>{"db/animals_migrate", "db/shared"});
  CHECK(animals.schema_dump == "animals.sql");
  CHECK((!config.find("legacy")->database_tasks && config.find("legacy")->schema_dump == ""));
  CHECK(config.find("primary_shard_one_replica")->shard == "shard_one");

  CHECK(parse("test:\n  zoo: sqlite3:zoo.db\n  farm: sqlite3:farm.db").name == "zoo");
  CHECK(parse("test:\n  zoo: sqlite3:zoo.db\n  primary: sqlite3:p.db").name == "primary");
  CHECK(parse("shared: {max_connections: 7}\ntest: 'sqlite3::memory:'").options.pool_size == 7);
}

TEST_CASE("merges apply in the order Rails applies them", "[once]") {
  const std::string anchors = "a: &a {pool: 1, timeout: 1}\nb: &b {pool: 2, url: 'sqlite3:x'}\n";
  CHECK(parse(anchors + "test: {<<: [*a, *b]}").options.pool_size == 1);
  CHECK(parse(anchors + "test: {<<: *b, pool: 3}").options.pool_size == 3);
  CHECK(parse(anchors + "test: {pool: 3, <<: *b}").options.pool_size == 2);
}

TEST_CASE("URLs override keys, and come from the environment if the entry has none", "[once]") {
  const Variables urls{{"DATABASE_URL", "postgres://u:p%40ss@[::1]:1,b/live"},
                       {"LEGACY_DATABASE_URL", "sqlite3:old"},
                       {"ANIMALS_DATABASE_URL", "sqlite3:ignored"}};
  CHECK(sample("development", urls).default_database().url == "postgresql://u:p%40ss@[::1]:1,b/live");
  const ClusterConfig config = sample("production", urls);
  CHECK(config.find("legacy")->url == "sqlite3:old");
  CHECK_THAT(config.find("animals")->url, Contains("animals.example"));
  CHECK_THAT(config.find("primary_replica")->url, Contains("standby.example"));
  CHECK(parse(postgres + "  url: postgres://h\n  database: d\n  port: 7").url == "postgresql://h:7/d");
  CHECK(parse(postgres + "  host: /run/pg\n  database: a b").url == "postgresql://%2Frun%2Fpg/a%20b");
  CHECK(parse("test:", {{"PRIMARY_DATABASE_URL", "sqlite3:///tmp/x"}}).url == "sqlite3:/tmp/x");
}

TEST_CASE("ERB values are data", "[once]") {
  const Variables variables{{"X", "a: #'\"\n  pool: 1"}, {"N", "8"}, {"BLANK", ""}};
  for (const char* form : {"<%= ENV['X'] %>", R"("<%= ENV["X"] %>")", "'<%=ENV.fetch('X')-%>'"}) {
    const DatabaseConfig config = parse(postgres + "  password: " + form, variables);
    CHECK(config.url == "postgresql://:a%3A%20%23%27%22%0A%20%20pool%3A%201@/");
    CHECK(config.options.pool_size == 5);
  }
  const auto pool = [&](const std::string& code) {
    return parse(postgres + "  pool: <%= " + code + " %> # <% oops", variables).options.pool_size;
  };
  CHECK(pool(R"(ENV.fetch("N") { 3 })") == 8);
  CHECK(pool(R"(ENV.fetch("NO") { 3 }.to_i)") == 3);
  CHECK(pool(R"(ENV.fetch("NO", "4"))") == 4);
  CHECK(pool(R"(ENV.fetch("NO", ENV.fetch("N")))") == 8);
  CHECK(pool("ENV['NO'] || ENV['BLANK'].presence || 1_0") == 10);
  CHECK(pool("ENV['NO']") == 5);
  CHECK(parse("<%# one\ntwo %>\n" + postgres + "  database: a<%= ENV['N'] %>_<%%", variables).url ==
        "postgresql:///a8_%3C%25");
  CHECK(parse("live: {url: <%= ENV.fetch('NO') %>}\ntest: sqlite3:x").url == "sqlite3:x");
}

TEST_CASE("a mistake is named with its line", "[once]") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {postgres + "  pool: <%= Rails.env %>", ":3: cannot evaluate the ERB `<%= Rails.env %>`"},
      {"<% if x %>\n" + postgres + "<% end %>", ":1: cannot evaluate the ERB `<% if x %>`"},
      {postgres + "  host: 'a#<%= host %>'", ":3: cannot evaluate the ERB `<%= host %>`"},
      {postgres + "  host: <%= \"#{x}\" %>", ":3: cannot evaluate"},
      {postgres + "  host: <%= ENV.fetch('NO') %>", ":3: the environment variable NO is not set"},
      {"live: sqlite3:x", "no environment 'test'; the file has live (line 1)"},
      {"\ntest:\n  adapter: mysql2", ":3: `adapter` of 'primary' is 'mysql2'"},
      {"test:\n  url: mysql2://h/d", ":2: `adapter` of 'primary' is 'mysql2'"},
      {"test:\n  database: d", ":1: database 'primary' needs an `adapter`"},
      {"test:\n  adapter: sqlite3", "must name the SQLite file"},
      {postgres + "  pool: many", ":3: `pool` of 'primary' must be a number"},
      {postgres + "  pool: 0", ":3: `pool` of 'primary' must be at least 1"},
      {postgres + "  pool: 2\n  max_connections: 3", ":4: `max_connections` of 'primary' contradicts"},
      {postgres + "  replica: maybe", ":3: `replica` of 'primary' must be true or false"},
      {postgres + "  zoo: {database: zoo}", ":3: the database 'zoo' is among settings"},
      {"test:\n  <<: *nothing", ":2: this is not valid YAML"},
      {"test: &a {<<: *a}", ":1: an alias cannot be inside its own anchor"},
      {"test:\n\tadapter: x\n\tpool: 1", "line 2 is indented with a tab"},
      {postgres + "\xC2\xA0 pool: 1", ":3: this line has a no-break space"},
      {postgres + "  database: caf\xE9", ":3: this is not UTF-8"},
      {"", "the file is empty"},
  }));
  CHECK_THAT(refusal(text), Contains(message));
}

TEST_CASE("no refusal shows a password", "[once]") {
  for (const std::string& text :
       {postgres + "  url: postgres://u:hunter2/x@h/d", postgres + "  url: hunter2",
        postgres + "  password: <%= decrypt('hunter2') %>", postgres + "  password: *hunter2"}) {
    CHECK_THAT(refusal(text), Contains(":3:") && !Contains("hunter2"));
  }
}

TEST_CASE("byte-order marks, UTF-16 and CRLF read the same", "[once]") {
  const std::u16string text = u"test:\r\n  adapter: sqlite3\r\n  database: \u00E9\U0001F600\r\n";
  const std::string url = "sqlite3:%C3%A9%F0%9F%98%80";
  CHECK(parse("\xEF\xBB\xBFtest:\r\n  adapter: sqlite3\r\n  database: \xC3\xA9\xF0\x9F\x98\x80\r\n").url == url);
  const bool big_endian = GENERATE(false, true);
  const bool marked = GENERATE(false, true);
  std::string bytes;
  for (const char16_t unit : (marked ? u"\uFEFF" : u"") + text) {
    bytes += {static_cast<char>(big_endian ? unit >> 8U : unit), static_cast<char>(big_endian ? unit : unit >> 8U)};
  }
  CHECK(parse(bytes).url == url);
  CHECK_THAT(refusal(bytes + "x"), Contains(":4: this is not valid UTF-16"));
}

TEST_CASE("size, nesting and alias expansion are limited", "[once]") {
  CHECK_THAT(refusal(std::string(300'000, '#')), Contains("larger than 256 KiB"));
  CHECK_THAT(refusal("test: " + std::string(5000, '[')), Contains("deeper than 32"));
  std::string laughs = "a0: &a0 [lol]\n";
  for (int i = 1; i < 60; ++i) {
    const std::string previous = "*a" + std::to_string(i - 1);
    laughs += "a" + std::to_string(i) + ": &a" + std::to_string(i) + " [" + previous + ", " + previous + "]\n";
  }
  CHECK_THAT(refusal(laughs), Contains("aliases expand"));
  CHECK_THROWS_WITH(read_database_yml("/no/such.yml", "test"), Contains("cannot read /no/such.yml"));
}

TEST_CASE("names place replicas and shards unless the entry says otherwise", "[once]") {
  CHECK(places({{.name = "zoo"}, {.name = "zoo_replica"}, {.name = "zoo_replica_2"}, {.name = "zoo_shard_a"}}) ==
        "zoo/default/writing zoo/default/reading zoo/default/reading zoo/shard_a/writing");
  CHECK(places({{}, {.name = "shard_one"}, {.name = "eu", .shard = "europe"}, {.name = "x", .replica_of = "eu"}}) ==
        "primary/default/writing primary/shard_one/writing primary/europe/writing primary/europe/reading");
  CHECK(places({{}, {.name = "zoo"}, {.name = "zoo_replica", .replica_of = "primary"}}) ==
        "primary/default/writing zoo/default/writing primary/default/reading");
  CHECK(places(
            {{}, {.name = "primary_replica", .role = "writing"}, {.name = "replica", .role = "bi", .replica = true}}) ==
        "primary/default/writing primary_replica/default/writing primary/default/bi");
  CHECK_THROWS_WITH(places({{}, {.name = "primary_shard_x_replica", .replica = true}}), Contains("replica_of"));
  CHECK_THROWS_WITH(places({{}, {.name = "r", .replica_of = "gone"}}), Contains("'gone'"));
  CHECK_THROWS_WITH(places({{}, {.name = "b", .stored_in = "primary"}}), Contains("both the writer"));
  CHECK_THROWS_WITH(places({{}, {}}), Contains("configured twice"));
  CHECK_THROWS_AS(places({}), ConfigurationError);
}

}  // namespace cluster_config_test
