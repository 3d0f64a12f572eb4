// The API of release 1.0: connections, transactions, migrations, clusters, tasks and adapters. Later releases add
// cases, and leave these as they are.

#include "constrel/adapter.hpp"
#include "constrel/cluster.hpp"
#include "constrel/migration.hpp"
#include "constrel/open.hpp"
#include "constrel/tasks.hpp"
#include "constrel/version.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace compatible_operations {

using namespace constrel;
using namespace std::chrono_literals;
using Versions = std::vector<std::int64_t>;

struct Dog {
  Id<Dog> id{};
};
struct Dogs : Table<Dog, "dogs", stored_in<"animals">> {
  column<&Dog::id, primary_key> id;
};
inline constexpr Dogs dogs;

template <class Base, class... Errors>
constexpr bool are = (std::is_base_of_v<Base, Errors> && ...);

static_assert(version_major == 1 && version_minor >= 0 && version_patch >= 0 && version_string.starts_with("1."));
static_assert(are<std::runtime_error, Error> && are<ConnectionLost, CommitOutcomeUnknown>);
static_assert(are<Error, StatementInvalid, RecordNotFound, SoleRecordExceeded, ConversionError, Unsupported,
                  ConfigurationError, TransactionError, ConnectionError, MigrationError, ShardError>);
static_assert(are<ConnectionError, ConnectionNotEstablished, ConnectionTimeout, ConnectionLost>);
static_assert(are<StatementInvalid, RecordNotUnique, InvalidForeignKey, NotNullViolation, CheckViolation, ReadOnlyError,
                  StatementTimeout, TransactionConflict>);
static_assert(are<TransactionConflict, SerializationFailure, Deadlocked, LockWaitTimeout>);

TEST_CASE("1.0: connections and transactions") {
  int connects = 0;
  // clang-format off
  const Options options{.pool_size = 2, .checkout_timeout = 9s, .idle_timeout = 0s, .busy_timeout = 9s,
                        .statement_timeout = 1min, .statement_limit = 9, .prepared_statements = true,
                        .read_only = false, .defer_open = true, .on_connect = [&](auto&) { ++connects; }};
  // clang-format on
  const std::string url = test::fresh_url();
  const AnyDatabase db = test::on_postgres() ? AnyDatabase(postgres::Database(postgres::open(url, options)))
                                             : AnyDatabase(sqlite::Database(sqlite::open(url, options)));
  db.with_connection([&] { db.create_tables(dogs); });
  CHECK(db.engine() == constrel::open(url).engine());
  std::string trail;
  db.transaction({.isolation = Isolation::serializable, .read_only = false, .retries = 1, .statement_timeout = 1min},
                 [&](auto& tx) {
                   tx.after_commit([&] { trail += "committed"; });
                   ScopedTransaction<AnyDatabase> inner = db.begin_transaction();
                   inner.after_rollback([&] { trail += "undone "; });
                   inner.insert(dogs, {});
                   inner.rollback();
                   db.begin_transaction().commit();
                   CHECK(db.in_transaction());
                 });
  CHECK(trail == "undone committed");
  db.on_statement([&](const StatementEvent& e) { CHECK((e.rows == 1 && !e.error && e.duration >= 0s)); });
  db.on_slow_statement(0s, [&](const StatementEvent& e) { trail = e.plan.empty() ? "" : e.sql; });
  CHECK(AnyDatabase::Reading(db).count(dogs) == 0);
  CHECK(trail.starts_with("SELECT"));
  const PoolStatistics pool = db.pool_statistics();
  CHECK((pool.size == 2 && pool.connections == 1 && pool.opened == 1 && pool.checkouts > 0 && connects == 1));
  CHECK(pool.busy + pool.waiting + pool.timeouts + pool.discarded == 0);
}

void create_kennels(Schema& s) {
  s.create_table("dogs");
  s.create_table("pens", {.id = false, .if_not_exists = false}, [](TableDefinition& t) {
    t.integer("number", {.null = false, .default_value = 1});
    t.column("code", "string", {.limit = 9, .index = true});
    t.references("dog", {.null = true, .type = "bigint", .index = false});
    t.foreign_key("dogs", {.column = "dog_id", .primary_key = "id", .on_delete = "cascade", .deferred = true});
    t.index({"number", "code"}, {.name = "by_number", .unique = true, .where = "number > 0", .descending = "code"});
    t.check_constraint("number > 0");
  });
  s.create_join_table("dogs", "toys", {.table_name = "games"});
  s.change_table("pens", [](TableDefinition& t) { t.timestamps(); });
  s.change_primary_key("pens", {}, "number");
  s.add_column("dogs", "age", "integer");
  s.change_column("dogs", "age", "integer", "bigint");
  s.change_column_default("dogs", "age", std::nullopt, Schema::sql("1 + 1"));
  s.change_column_null("dogs", "age", false, 0);
  s.rename_column("dogs", "age", "years");
  s.rename_index("pens", "by_number", "numbered");
  s.rename_table("pens", "kennels");
}

void decorate(Schema& s) {
  s.add_timestamps("dogs", {.null = true});
  s.add_reference("dogs", "owner", {.polymorphic = true});
  s.add_index("dogs", "years");
  s.add_foreign_key("games", "dogs");
  s.add_check_constraint("dogs", "years < 99", "mortal");
  s.create_view("puppies", "SELECT id FROM dogs");
  s.create_trigger("dogs", "older", {.on = "BEFORE UPDATE", .when = "NEW.years < OLD.years", .raise = "no"});
  if (s.engine() != "postgres") return;
  s.create_sequence("tags", {.start = 5, .increment = 2});
  s.create_enum("mood", {"sad"});
  s.rename_enum_value("mood", "sad", "calm");
  s.enable_extension("citext");
  s.create_view("counted", "SELECT 1", {.materialized = true});
  s.up_only([](Schema& up) {
    up.add_enum_value("mood", "glad");
    up.refresh_view("counted", {.concurrently = false});
  });
}

void undecorate(Schema& s) {
  s.drop_trigger("dogs", "older");
  s.drop_view("puppies");
  s.remove_check_constraint("dogs", "years < 99", "mortal");
  s.remove_foreign_key("games", "dogs");
  s.remove_index("dogs", "years");
  s.remove_reference("dogs", "owner", {.polymorphic = true});
  s.remove_timestamps("dogs");
  if (s.engine() != "postgres") return;
  s.drop_view("counted", "", {.materialized = true});
  s.disable_extension("citext");
  s.drop_enum("mood");
  s.drop_sequence("tags");
}

void clear_out(Schema& s) {
  s.disable_ddl_transaction();
  s.execute("INSERT INTO dogs (id) VALUES (1)", "DELETE FROM dogs");
  s.run([](AnyDatabase& db) { db.execute("UPDATE dogs SET years = 3"); });
  s.reversible([](Schema& up) { up.change_column("dogs", "years", "text", {.cast = "years || ''"}); }, [](Schema&) {});
  s.remove_column("dogs", "years");
  s.drop_join_table("dogs", "toys", {.table_name = "games"});
  s.drop_table("kennels", {.if_exists = true});
  s.revert([](Schema& back) { back.drop_table("bones", [](TableDefinition&) {}); });
}

/// Options that are only compiled.
[[maybe_unused]] void other_options(Schema& s) {
  s.create_table("a", {.primary_key = {"b", "c"}, .inherits = "d"}, {});
  s.add_column("a", "b", "text", {.collation = "C", .as = "c", .primary_key = false, .if_not_exists = true});
  s.add_reference("a", "b", {.unique = true, .foreign_key = true, .to_table = "c", .on_update = "", .deferred = true});
  s.add_index("a", {}, {.expression = "-b", .method = "gin", .concurrently = true, .if_not_exists = true});
  s.add_foreign_key("a", "b", {.on_update = "restrict", .name = "c"});
  s.create_trigger("a", "b", {.body = "SELECT 1"});
  (void)DatabaseConfig{"a", "url", {}, "stored_in", "shard", "role", true, "of", 1s, 1s, true, true, true, {}, {}, ""};
  (void)SelectorOptions{.mode = ReadYourWrites::exact, .role_resolver = [](auto&, Timestamp) { return "reading"; }};
  (void)std::tuple(Isolation::engine_default, Isolation::read_committed, Isolation::repeatable_read);
  (void)std::tuple(ReplicaState::lagging, ReplicaState::down);
}

TEST_CASE("1.0: migrations") {
  const test::Db db = test::fresh_database();
  const std::vector<Migration> migrations{{1, "create_kennels", create_kennels},
                                          {.version = 2, .name = "decorate", .change = decorate, .down = undecorate},
                                          {3, "clear_out", clear_out}};
  CHECK_FALSE(verify_schema(db, dogs).at(0).harmless);
  CHECK_THAT(generate_migration(db, {.version = 1, .name = "dogs", .allow_destructive = false}, dogs),
             Catch::Contains("create_table"));
  std::string log;
  migrate(db, migrations, {.steps = 1, .dry_run = true, .log = [&](std::string_view line) { log += line; }});
  CHECK_THAT(log, Catch::Contains("CREATE TABLE"));
  CHECK(migrate(db, migrations, {.to = 2, .lock_timeout = 1min}) == Versions{1, 2});
  const MigrationStatus status = migration_status(db, migrations).at(2);
  CHECK((status.version == "3" && status.name == "clear_out" && !status.applied && status.known));
  CHECK(rollback(db, migrations, {.to = 0}) == Versions{2, 1});
  CHECK(migrate(db, {migrations[0], migrations[2]}) == Versions{1, 3});
  CHECK_THROWS_AS(rollback(db, migrations), IrreversibleMigration);
  db.execute("ALTER TABLE dogs ADD name text");
  const SchemaDifference extra = verify_schema(db, dogs).at(0);
  CHECK((extra.table == "dogs" && extra.column == "name" && !extra.message.empty() && extra.harmless));
}

TEST_CASE("1.0: clusters and tasks") {
  const test::TempDir folder;
  const std::string path = folder.file("database.yml");
  const auto entry = [](const std::string& name, const std::string& url) {
    return "  " + name + ": {url: '" + url + "', schema_dump: false}\n";
  };
  const std::string first = test::fresh_url();
  const std::string yaml = "test:\n" + entry("primary", test::fresh_url()) + entry("animals", first) +
                           entry("animals_replica", first) + entry("animals_shard_two", test::fresh_url());
  test::write_file(path, yaml);
  const EnvLookup nothing = [](const std::string&) { return std::optional<std::string>(); };
  ClusterConfig config = parse_database_yml(yaml, "test", nothing).resolved();
  const DatabaseConfig& replica = *config.find("animals_replica");
  CHECK((replica.replica && replica.replica_of == "animals" && replica.role == config.reading_role));
  CHECK((config.default_database().name == "primary" && read_database_yml(path, "test").databases.size() == 4));

  const OtherDatabase animals{.name = "animals",
                              .migrations = {{1, "dogs", [](Schema& s) { s.create_table("dogs"); }}},
                              .seed = [](AnyDatabase& db) { db.insert(dogs, {}); }};
  const Application application{
      .tables = {dogs}, .others = {animals}, .config = [&](const std::string&) { return config; }};
  for (const char* task : {"db:migrate", "db:seed", "db:verify:animals"}) {
    const std::array words{"tasks", task, "--env", "test"};
    REQUIRE(run_tasks(4, words.data(), application) == 0);
  }
  const std::array status_task{"tasks", "db:migrate:status", "--url", first.c_str()};
  CHECK(run_tasks(4, status_task.data(), animals.migrations, dogs) == 0);

  const Cluster cluster = Cluster::from_yaml(path, "test");
  const ReadingCluster reading = Cluster(cluster.config()).reading();
  CHECK((reading.count(dogs) == 1 && cluster.reading("writing").current_role() == "writing"));
  CHECK_THROWS_AS(cluster.role("reading").insert(dogs, {}), ReadOnlyError);
  const ReplicaStatus status = reading.replicas().at(0);
  CHECK((status.name == "animals_replica" && status.state == ReplicaState::up && status.pool.opened == 1));
  const Cluster cached = cluster.cached(QueryCacheLimits{.entries = 9, .bytes = 9999});
  CHECK(cached.count(dogs) == cached.uncached().count(dogs));
  const Cluster two = cluster.shard("shard_two").database("animals");
  cluster.transaction([&] { two.allow_cross_database_writes().insert(dogs, {}); });
  CHECK((two.current_shard() == "shard_two" && two.count(dogs) == 2));
  CHECK_THROWS_AS(two.lock_shard().shard("default", "animals"), ShardSwapProhibited);
  const ShardSet<Cluster> all = two.all_shards();
  CHECK((all.all(dogs).size() == 3 && all.first(dogs)->id == 1 && all.count(dogs) == 3 && all.exists(dogs)));
  CHECK(all.map([](const Cluster& db) { return db.count(dogs); }).size() == all.names().size());
  try {
    two.shards({"shard_two"}).map([](const Cluster&) { throw Error("down"); });
    FAIL("the failure was lost");
  } catch (const ShardError& error) {
    CHECK((error.failures().at(0).shard == "shard_two" && error.failures().at(0).error));
  }

  const SelectorOptions options{.mode = ReadYourWrites::delay,
                                .delay = 1h,
                                .shard_resolver = [](const WebRequest& request) { return std::string(request.host); },
                                .lock_shard = true,
                                .query_cache = {}};
  const DatabaseSelector selector(cluster, options);
  const auto role = [](const Cluster& db) { return std::string(db.current_role("animals")); };
  std::string token;
  CHECK(selector.serve({.host = "default", .path = "/"}, token, role) == "reading");
  selector.serve({.method = "POST", .host = "default"}, token, [](const Cluster& db) { db.insert(dogs, {}); });
  struct Cookie {
    std::string text;
    [[nodiscard]] std::string load() const { return text; }
    void store(const std::string& value) { text = value; }
  };
  static_assert(SelectorContext<Cookie>);
  CHECK(selector.serve({.tenant = "", .host = "default"}, Cookie{token}, role) == "writing");
}

struct Third {
  static constexpr adapter::Dialect dialect = [] {
    adapter::Dialect own = Postgres::dialect;
    own.engine = "third";
    own.placeholder = ":";
    own.spell = [](const adapter::Term& term) {
      const adapter::Spelling is{"#0 IS #1", adapter::Precedence::comparison};
      return term.op == adapter::Op::equal ? is : adapter::standard_spelling(term);
    };
    return own;
  }();
};

/// Answers a statement with its first parameter.
struct Echo : adapter::Connection {
  std::int64_t run(const adapter::Request& request) override {
    const adapter::Statement& statement = *request.statement;
    if (cache.find(statement) == nullptr) cache.insert(statement, statement.sql_for("third"));
    CHECK_THAT(std::string(cache.find(statement)->handle), Catch::Contains(" IS :1"));
    const adapter::Field& field = *statement.results[0];
    CHECK((field.column == "id" && field.type.kind == adapter::Kind::integer && statement.access == Access::read));
    adapter::Scratch scratch;
    const adapter::Cell cell = adapter::Cell::of_bytes(scratch.keep(std::to_string(request.params[0].integer)));
    request.sink.take(request.sink.context, &cell, 1);
    return 0;
  }
  void run_batch(const adapter::Request* /*requests*/, std::size_t /*count*/) override {}
  std::int64_t insert_rows(const adapter::BulkInsert& bulk) override { return std::int64_t(bulk.row_count); }
  void execute(std::string_view /*script*/) override {}
  void begin(const TransactionOptions& /*options*/) override {}
  void commit() override {}
  void rollback() override {}
  [[nodiscard]] adapter::State state() const noexcept override { return adapter::State::idle; }
  [[nodiscard]] bool alive() noexcept override { return true; }

  adapter::StatementCache<std::string_view> cache{"third", 9};
};

struct EchoConnector : adapter::Connector {
  [[nodiscard]] std::string_view engine() const noexcept override { return "third"; }
  [[nodiscard]] adapter::Connection* connect(const Options& /*options*/) override { return new Echo; }
};

TEST_CASE("1.0: a third adapter", "[once]") {
  static_assert(adapter::DialectType<Third>);
  const BasicDatabase<Access::write, Third> db = adapter::open<Third>(std::make_unique<EchoConnector>());
  CHECK(db.find(dogs, 7).id == 7);
}

}  // namespace compatible_operations
