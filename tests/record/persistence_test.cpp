#include <atomic>
#include <memory>
#include <thread>

#include "record/log.hpp"

namespace records::persistence {

using namespace std::chrono_literals;

struct Account {
  Id<Account> id{};
  std::string name{};
  int balance{};
  std::optional<std::string> plan{};
  bool closed{};
  int lock_version{};
  Timestamp created_at{};
  Timestamp updated_at{};
  std::optional<Date> updated_on{};
  std::optional<Timestamp> seen_at{};
};

struct Accounts : Table<Account> {
  column<&Account::id, primary_key> id;
  column<&Account::name, unique> name;
  column<&Account::balance> balance;
  column<&Account::plan, default_to<"free">> plan;
  column<&Account::closed> closed;
  column<&Account::lock_version> lock_version;
  column<&Account::created_at> created_at;
  column<&Account::updated_at> updated_at;
  column<&Account::updated_on> updated_on;
  column<&Account::seen_at> seen_at;

  [[nodiscard]] constexpr auto default_scope() const { return !closed; }
};
inline constexpr Accounts accounts;

// A natural composite key, a renamed version that may be NULL, and a generated column.
struct Seat {
  std::string hall{};
  int number{};
  int price{};
  int doubled{};
  std::optional<int> revision{};
  Timestamp updated_at{};
};

struct Seats : Table<Seat, "seats", locking_column<"revision">, no_timestamps> {
  column<&Seat::hall, primary_key> hall;
  column<&Seat::number, primary_key> number;
  column<&Seat::price> price;
  column<&Seat::doubled, generated<"price * 2">> doubled;
  column<&Seat::revision> revision;
  column<&Seat::updated_at> updated_at;
};
inline constexpr Seats seats;

struct Ticket {
  Id<Ticket> id{};
  int lock_version{};
  int changed{};
};

struct Tickets : Table<Ticket, "tickets", no_locking> {
  column<&Ticket::id, primary_key> id;
  column<&Ticket::lock_version> lock_version;
  column<&Ticket::changed> changed;
};
inline constexpr Tickets tickets;

static test::Db bank(const Options& options = {}) {
  auto db = test::fresh_database(options);
  db.create_tables(accounts, seats, tickets);
  return db;
}

template <class F>
static void in_threads(int count, const F& work) {
  std::vector<std::jthread> threads;
  threads.reserve(static_cast<std::size_t>(count));
  for (int i = 0; i < count; ++i) threads.emplace_back(work);
}

TEST_CASE("create fills in the key, the times and the defaults") {
  const auto db = bank();
  const auto start = std::chrono::system_clock::now() - 1s;
  const Record<Accounts> ann = db.create(accounts, {.name = "Ann"});
  CHECK((ann.id == 1 && ann.plan == "free" && ann.lock_version == 0));
  CHECK((ann.created_at > start && ann.created_at == ann.updated_at && ann.updated_on.has_value()));
  CHECK(db.find(accounts, ann.id).created_at == ann.created_at);
  CHECK((is_persisted(ann) && !changed(ann) && saved_change(ann, accounts.name)->to == "Ann"));

  Record<Accounts> old({.name = "Old", .created_at = Timestamp{1h}});
  CHECK((is_new(old) && changed_columns(old) == Names{"name", "created_at"}));
  CHECK_THROWS_AS(db.touch(old), RecordNotSaved);
  db.save(old);
  CHECK(old.created_at == Timestamp{1h});

  Record<Accounts> twin({.name = "Ann"});
  CHECK_THROWS_AS(db.save(twin), RecordNotUnique);
  CHECK((is_new(twin) && twin.name == "Ann" && twin.created_at == Timestamp{}));
  CHECK(db.edit(accounts).size() == 2);
  CHECK(db.edit(accounts, std::vector{2, 1}).front().name == "Old");
  CHECK_THROWS_AS(db.edit(accounts, 9), RecordNotFound);
}

TEST_CASE("a save writes only what changed, and an unchanged record sends nothing") {
  const auto db = bank();
  db.create(accounts, {.name = "Ann"});
  auto ann = db.edit(accounts, 1);
  ann.name = "Ann";
  CHECK(sent(db, [&] { db.save(ann); }).empty());

  ann.balance = 5;
  CHECK((changed(ann, accounts.balance) && !changed(ann, accounts.name) && was(ann, accounts.balance) == 0));
  CHECK(sent(db, [&] { db.save(ann); }) ==
        Lines{R"(UPDATE "accounts" SET "balance" = ?1, "lock_version" = ?2, "updated_at" = ?3, "updated_on" = ?4 )"
              R"(WHERE "accounts"."id" = ?5 AND "accounts"."lock_version" = ?6)"});
  CHECK((saved_change(ann, accounts.balance) == Change<int>{0, 5} && !saved_change(ann, accounts.name)));
  CHECK((ann.lock_version == 1 && ann.updated_at > ann.created_at && !changed(ann)));
  db.save(ann);
  CHECK(saved_columns(ann).empty());

  // The default scope hides the row from queries, but not from its record.
  ann.closed = true;
  ann.plan.reset();
  ann.updated_at = Timestamp{2h};
  db.save(ann);
  ann.name = "Dropped";
  db.reload(ann);
  CHECK((ann.name == "Ann" && !ann.plan && ann.updated_at == Timestamp{2h}));
  db.destroy(ann);
  CHECK((is_destroyed(ann) && db.count(from(accounts).unscoped()) == 0));
  CHECK(sent(db, [&] { db.destroy(ann); }).empty());
  CHECK_THROWS_AS(db.save(ann), ReadOnlyRecord);
  CHECK_THROWS_AS(db.reload(ann), RecordNotFound);
}

TEST_CASE("touch and increment leave other changes unsaved") {
  const auto db = bank();
  auto ann = db.create(accounts, {.name = "Ann", .balance = 1});
  ann.name = "Anne";
  db.touch(ann, accounts.seen_at);
  db.increment(ann, accounts.balance, 4);
  const Account row = db.find(accounts, ann.id);
  CHECK((row.name == "Ann" && row.balance == 5 && row.lock_version == 2 && row.seen_at == row.updated_at));
  CHECK((ann.balance == 5 && ann.lock_version == 2 && changed_columns(ann) == Names{"name"}));
  CHECK_THROWS_AS(db.increment(ann, accounts.balance, INT32_MAX), ConversionError);
  CHECK((ann.lock_version == 2 && db.find(accounts, ann.id).balance == 5));

  mark_read_only(ann);
  CHECK_THROWS_AS(db.save(ann), ReadOnlyRecord);
  CHECK_THROWS_AS(db.touch(ann), ReadOnlyRecord);
  CHECK_THROWS_AS(db.destroy(ann), ReadOnlyRecord);
}

TEST_CASE("a natural key can change, and generated columns come back") {
  const auto db = bank();
  db.insert(seats, {.hall = "A", .number = 1, .price = 3});
  auto seat = db.edit(seats, "A", 1);
  seat.hall = "B";
  seat.price = 4;
  db.save(seat);
  CHECK((seat.doubled == 8 && seat.revision == 1 && seat.updated_at == Timestamp{}));
  CHECK(db.sole(seats).hall == "B");
  auto stale = seat;
  db.increment(seat, seats.price);
  CHECK(seat.doubled == 10);
  CHECK_THROWS_WITH(db.destroy(stale), Catch::Contains("seats with key B, 1 is stale"));
  CHECK(db.create(seats, {.hall = "C"}).revision == 0);
  CHECK(db.destroy_all(seats) == 2);
}

TEST_CASE("a key comes from a sequence", "[postgres]") {
  const auto db = test::fresh_database();
  db.execute(
      "CREATE SEQUENCE numbers START 500; CREATE TABLE tickets (id bigint PRIMARY KEY DEFAULT "
      "nextval('numbers'), lock_version integer, changed integer)");
  CHECK(db.create(tickets).id == 500);
}

TEST_CASE("only so many UPDATE statements are kept", "[once]") {
  static detail::UpdateStatements statements(detail::Meta<Accounts>::facts, detail::no_term,
                                             detail::DialectsOf<Sqlite>::set);
  std::size_t kept = 0;
  for (unsigned bits = 1; bits < 1024; ++bits) {
    detail::ColumnMask<Accounts> columns;
    for (unsigned i = 0; i < 10; ++i) columns.has.at(i) = ((bits >> i) & 1U) != 0;
    std::unique_ptr<detail::UpdateStatements::Entry> passing;
    const adapter::Statement& statement = statements.find(columns.has, passing);
    REQUIRE((statement.param_count == columns.names().size() + 1 && statement.constant == (passing == nullptr)));
    if (statement.constant && &statements.find(columns.has, passing) == &statement) ++kept;
  }
  CHECK(kept == 512);
}

TEST_CASE("every write of a stale record throws") {
  const auto db = bank();
  auto first = db.create(accounts, {.name = "Ann"});
  auto second = first;
  db.touch(first);
  second.balance = 9;
  CHECK_THROWS_AS(db.save(second), StaleObject);
  CHECK_THROWS_AS(db.try_save(second), StaleObject);
  CHECK_THROWS_AS(db.touch(second), StaleObject);
  CHECK_THROWS_AS(db.increment(second, accounts.balance), StaleObject);
  CHECK_THROWS_AS(db.destroy(second), StaleObject);
  CHECK((second.lock_version == 0 && changed_columns(second) == Names{"balance"} && is_persisted(second)));

  // The version came back from a form that was shown before the touch.
  auto edited = db.edit(accounts, first.id);
  edited.lock_version = 0;
  CHECK_THROWS_AS(db.save(edited), StaleObject);

  auto ticket = db.create(tickets);
  auto other = ticket;
  db.increment(ticket, tickets.changed);
  db.increment(other, tickets.changed);
  CHECK((other.changed == 2 && other.lock_version == 0));
  db.destroy(ticket);
  other.changed = 7;
  CHECK_THROWS_AS(db.save(other), RecordNotFound);
}

TEST_CASE("save, roll back, save again") {
  const auto db = bank();
  Record<Accounts> ann({.name = "Ann"});
  db.transaction([&](auto& tx) {
    tx.save(ann);
    ann.balance = 1;
    tx.save(ann);
    db.transaction([&] {
      ann.balance = 2;
      db.save(ann);
      db.increment(ann, accounts.balance);
      db.destroy(ann);
      throw Rollback{};
    });
    CHECK((is_persisted(ann) && ann.id == 1 && ann.lock_version == 1 && ann.balance == 2));
    CHECK((changed_columns(ann) == Names{"balance"} && saved_change(ann, accounts.balance)->to == 1));
    db.transaction([&] { db.save(ann); });
    CHECK(db.find(accounts, 1).balance == 2);
    throw Rollback{};
  });
  CHECK((is_new(ann) && ann.id == 0 && ann.lock_version == 0 && !ann.plan && ann.created_at == Timestamp{}));
  CHECK(changed_columns(ann) == Names{"name", "balance"});
  db.save(ann);
  CHECK(db.sole(accounts).balance == 2);
}

TEST_CASE("a rollback finds records that were moved or copied, and spares those that are gone") {
  const auto db = bank();
  std::vector<Record<Accounts>> kept;
  Record<Accounts> copy;
  Record<Accounts> reused;
  const auto stored = db.create(accounts, {.name = "Stored"});
  db.transaction([&] {
    for (const char* name : {"a", "b", "c"}) kept.push_back(db.create(accounts, {.name = name}));
    copy = kept[1];
    std::make_unique<Record<Accounts>>(db.create(accounts, {.name = "gone"})).reset();
    reused = db.create(accounts, {.name = "overwritten"});
    reused = stored;
    throw Rollback{};
  });
  for (const auto& record : kept) CHECK((is_new(record) && record.id == 0));
  CHECK((is_new(copy) && copy.name == "b" && is_persisted(reused) && reused.id == stored.id));
}

TEST_CASE("a new record takes the values that its query asks for") {
  const auto db = bank();
  const auto query = from(accounts).where(accounts.name == "Ann" && accounts.balance > -1);
  const auto fresh = db.find_or_initialize(query, {.name = "Other", .balance = 3});
  CHECK((is_new(fresh) && fresh.name == "Ann" && fresh.balance == 3));
  const auto made = db.find_or_create(query, create_with(accounts.plan = "gold", accounts.balance = 7));
  CHECK((made.name == "Ann" && made.balance == 7 && made.plan == "gold"));
  CHECK(db.find_or_create(query).id == made.id);
  CHECK(is_persisted(db.find_or_initialize(query)));

  // The name is taken by a row that the query does not find.
  db.transaction([&] {
    CHECK_THROWS_AS(db.find_or_create(query.where(accounts.balance == 8)), RecordNotUnique);
    CHECK(db.count(accounts) == 1);
  });
}

TEST_CASE("find_or_create makes one row however many race", "[threads]") {
  const auto db = bank({.pool_size = 8});
  std::atomic<int> found = 0;
  in_threads(8, [&] {
    for (int i = 0; i < 20; ++i) {
      const std::string name = std::to_string(i);
      found += db.find_or_create(from(accounts).where(accounts.name == name && accounts.balance > -1)).name == name;
    }
  });
  CHECK((found == 160 && db.count(accounts) == 20));
}

TEST_CASE("16 threads that retry on StaleObject lose no update", "[threads]") {
  const auto db = bank({.pool_size = 16, .checkout_timeout = 60s, .busy_timeout = 60s});
  const Id<Account> id = db.create(accounts, {.name = "Shared"}).id;
  in_threads(16, [&] {
    for (int added = 0; added < 200;) {
      auto account = db.edit(accounts, id);
      ++account.balance;
      try {
        db.save(account);
        ++added;
      } catch (const StaleObject&) {
        continue;
      }
    }
  });
  const Account row = db.find(accounts, id);
  CHECK((row.balance == 3200 && row.lock_version == 3200));
}

TEST_CASE("with_lock reloads the record and keeps rivals waiting", "[threads]") {
  const auto db = bank({.busy_timeout = 60s});
  auto ticket = db.create(tickets);
  in_threads(4, [&, original = ticket] {
    auto own = original;
    for (int i = 0; i < 25; ++i) {
      db.with_lock(own, [&](auto& tx) {
        ++own.changed;
        tx.save(own);
      });
    }
  });
  CHECK(db.with_lock(ticket, [&] { return ticket.changed; }) == 100);
  db.with_lock(ticket, [&] {
    db.increment(ticket, tickets.changed);
    throw Rollback{};
  });
  CHECK(ticket.changed == 100);
  ticket.changed = 0;
  CHECK_THROWS_AS(db.with_lock(ticket, [] {}), RecordNotSaved);
}

}  // namespace records::persistence
