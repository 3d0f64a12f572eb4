#include <functional>
#include <limits>
#include <thread>

#include "constrel/record/format_rule.hpp"
#include "record/log.hpp"

namespace records::rules {

using namespace std::chrono;

struct Person {
  Id<Person> id{};
  std::string name = "Ann";
  std::string email = "ann@example.com";
  std::optional<int> team{};
  std::string role = "user";
  std::optional<int> age{};
  Decimal<6, 2> rate{};
  double height = 1;
  std::optional<Date> joined{};
  std::optional<Date> left{};
  bool strict = false;
  std::function<void(Person&)> meanwhile{};
};

struct People : Table<Person> {
  column<&Person::id, primary_key> id;
  column<&Person::name> name;
  column<&Person::email, unique> email;
  column<&Person::team> team;
  column<&Person::role> role;
  column<&Person::age> age;
  column<&Person::rate> rate;
  column<&Person::height> height;
  column<&Person::joined> joined;
  column<&Person::left> left;

  [[nodiscard]] auto validations() const {
    return std::tuple{
        validates::presence(name),
        validates::length(name, {.min = 2, .max = 4}),
        validates::uniqueness(name).scope(team).ignoring_case(),
        validates::format<"[^@ ]+@[^@ ]+">(email),
        validates::uniqueness(email).message("is in use"),
        validates::inclusion(role, {"user", "admin", "root"}),
        validates::exclusion(role, {"root"}).on_create(),
        validates::presence(age).when(&Person::strict),
        validates::presence(joined).on_update().unless([](const Person& p) { return p.role == "user"; }),
        validates::range(age, {.min = 0, .below = 150}),
        validates::range(rate, {.max = 100}),
        validates::range(height, {.above = 0}),
        validates::comparison(left > joined),
        validates::comparison(team != 13),
        validates::comparison(rate >= 0),
        validates::uniqueness(height).when([](const Person& p) { return p.age == 99; }),
        validates::with([*this](auto& db, const Person& p, ValidationErrors& errors) {
          if (db.exists(from(*this).where(role == "admin" && id != p.id))) errors.add("", "full", "there is an admin");
        }).when([](auto& p) { return p.role == "admin"; }),
    };
  }

  // Lets a test come between the checks and the write.
  [[nodiscard]] auto callbacks() const {
    return before_save([](Person& p) {
      if (p.meanwhile) p.meanwhile(p);
    });
  }
};
inline constexpr People people;

inline Lines calls;

struct Order {
  std::string code{};
  std::string state{};
};

struct Orders : Table<Order> {
  column<&Order::code, primary_key> code;
  column<&Order::state> state;

  static auto note(const char* name) {
    return [name](const Order& order) {
      calls.emplace_back(name);
      if (order.state == name) throw Halt("stopped");
    };
  }
  static auto wrap(const std::string& name) {
    return [name](const Order& order, Proceed proceed) {
      calls.push_back(name + '(');
      if (order.state != name) proceed();
      calls.push_back(')' + name);
    };
  }

  [[nodiscard]] auto callbacks() const {
    return std::tuple{
        after_commit(note("committed create")).on_create(),
        after_commit(note("committed other")).on_update().on_destroy(),
        after_commit([](auto& db, Record<Orders>& order) {
          order.state = "mailed";
          db.save(order);
        }).when([](const Order& order) { return order.state == "mail"; }),
        after_rollback([](auto& order) { calls.push_back(is_new(order) ? "rolled back to new" : "rolled back"); }),
        after_save(note("after_save")),
        after_create([*this](const test::Db& db, const Order&) {
          calls.push_back("after_create " + std::to_string(db.count(*this)));
        }),
        after_update(note("after_update")),
        after_destroy(note("after_destroy")),
        after_validation(note("after_validation")),
        before_create([](Order& order) {
          order.code = "K" + std::to_string(calls.size());
        }).when([](const Order& order) { return order.code.empty(); }),
        around_create(wrap("create")),
        before_update(note("before_update")),
        around_update(wrap("update")),
        before_save(note("before_save")),
        around_save(wrap("save")),
        before_validation(note("before_validation")),
        before_destroy(note("before_destroy")),
        around_destroy(wrap("destroy")),
        after_find(note("after_find")),
        after_touch(note("after_touch")),
    };
  }
};
inline constexpr Orders orders;

static test::Db office() {
  auto db = test::fresh_database();
  db.create_tables(people, orders);
  calls.clear();
  return db;
}

static Lines taken() { return std::exchange(calls, {}); }

static Lines outcomes() {
  Lines lines = taken();
  std::erase_if(lines, [](const auto& line) { return !line.starts_with("committed") && !line.starts_with("rolled"); });
  return lines;
}

TEST_CASE("every error is collected, with its column, code and message") {
  const auto db = office();
  Record<People> bad({.name = " ",
                      .email = "a@b\n c",
                      .team = 13,
                      .role = "root",
                      .age = 150,
                      .rate = 101,
                      .height = std::numeric_limits<double>::quiet_NaN(),
                      .joined = 2020y / 1 / 2,
                      .left = 2020y / 1 / 2});
  const ValidationErrors errors = db.try_save(bad);
  CHECK(codes(errors) == Lines{"name:blank", "name:too_short", "email:invalid", "role:exclusion", "age:less_than",
                               "rate:less_than_or_equal_to", "height:greater_than", "left:greater_than",
                               "team:other_than"});
  CHECK(to_string(errors.on(people.name).at(1)) == "name is too short (minimum is 2 characters)");
  CHECK((errors.has(people.age, "less_than") && !errors.has(people.joined)));
  CHECK_THROWS_WITH(db.save(bad),
                    Catch::Contains("age must be less than 150; rate must be less than or equal to 100") &&
                        Catch::Contains("left must be greater than joined"));
  CHECK((is_new(bad) && db.count(people) == 0));

  const auto faults = [&](Person row) { return codes(db.validate(Record<People>(std::move(row)))); };
  CHECK(faults({.name = "日本語😀"}).empty());
  CHECK(faults({.name = "Annie"}) == Lines{"name:too_long"});
  CHECK(faults({.name = "\u00A0\u2003\t"}) == Lines{"name:blank"});
  CHECK(faults({.role = "guest", .age = -1}) == Lines{"role:inclusion", "age:greater_than_or_equal_to"});
  CHECK(faults({.strict = true}) == Lines{"age:blank"});

  auto ann = db.create(people, {.role = "admin"});
  CHECK(faults({.name = "Bob", .email = "b@c", .role = "admin"}) == Lines{":full"});
  ann.role = "root";
  CHECK(codes(db.try_save(ann)) == Lines{"joined:blank"});
}

TEST_CASE("input that could not be cast is an error until its column is assigned") {
  const auto db = office();
  Record<People> ann({.strict = true});
  detail::reject_input(ann, people.age, "not_a_number", "is not a number");
  CHECK(codes(db.try_save(ann)) == Lines{"age:not_a_number"});
  ann.age = 3;
  CHECK(db.try_save(ann).empty());
}

TEST_CASE("uniqueness has a scope, may ignore case, and spares the record's own row") {
  const auto db = office();
  auto ann = db.create(people, {.team = 1});
  CHECK(sent(db, [&] { db.save(ann); }).empty());
  ann.name = "ANN";
  CHECK(db.try_save(ann).empty());
  Record<People> other({.name = "ann", .team = 1});
  CHECK(to_string(db.try_save(other)) == "name has already been taken; email is in use");
  other.team.reset();
  other.email = "b@c";
  db.save(other);
  ann.team.reset();
  CHECK(codes(db.try_save(ann)) == Lines{"name:taken"});
  // The height has not changed, but its rule has come to apply.
  other.age = 99;
  CHECK(codes(db.try_save(other)) == Lines{"height:taken"});
}

TEST_CASE("a unique violation after the check is the same error, and the transaction goes on") {
  const auto db = office();
  db.create(people);
  Record<People> late({.name = "Bob", .email = "b@c"});
  late.meanwhile = [](Person& p) { p.email = "ann@example.com"; };
  db.transaction([&] {
    CHECK(to_string(db.try_save(late)) == "email is in use");
    CHECK((is_new(late) && db.count(people) == 1));
  });

  // SQLite has one writer, so only here can a rival come between.
  if (!test::on_postgres()) return;
  db.execute("CREATE UNIQUE INDEX folded ON people (team, lower(name))");
  late.email = "b@c";
  late.team = 2;
  late.meanwhile = [&](Person&) {
    std::jthread([&] { db.insert(people, {.name = "BOB", .email = "c@d", .team = 2}); }).join();
  };
  CHECK(codes(db.try_save(late)) == Lines{"name:taken"});
}

TEST_CASE("callbacks run in Rails' order, inside the transaction") {
  const auto db = office();
  db.create(orders);
  CHECK(taken() == Lines{"before_validation", "after_validation", "before_save", "save(", "create(", ")create",
                         "after_create 1", ")save", "after_save", "committed create"});
  auto order = db.edit(orders, "K4");
  order.state = "paid";
  db.save(order);
  CHECK(taken() == Lines{"after_find", "before_validation", "after_validation", "before_save", "save(", "before_update",
                         "update(", ")update", "after_update", ")save", "after_save", "committed other"});
  CHECK(sent(db, [&] { db.save(order); }).empty());
  CHECK(outcomes().empty());
  db.touch(order);
  db.destroy(order);
  CHECK(taken() == Lines{"after_touch", "before_destroy", "destroy(", ")destroy", "after_destroy", "committed other"});
}

TEST_CASE("a callback halts the write, before it or after") {
  const auto db = office();
  for (const char* where : {"before_validation", "before_save", "save", "create", "after_save"}) {
    Record<Orders> order({.code = "A", .state = where});
    CHECK(codes(db.try_save(order)) == Lines{":halted"});
    CHECK((is_new(order) && db.count(orders) == 0));
  }
  CHECK(outcomes() == Lines{"rolled back to new"});
  CHECK_THROWS_AS(db.create(orders, {.state = "before_save"}), RecordInvalid);

  db.create(orders, {.code = "A"});
  auto order = db.create(orders, {.code = "B", .state = "after_destroy"});
  CHECK_THROWS_WITH(db.destroy(order), "the record of orders was not destroyed: stopped");
  CHECK_THROWS_AS(db.destroy_all(from(orders).order(orders.code)), RecordNotDestroyed);
  CHECK((is_persisted(order) && db.count(orders) == 2));
}

TEST_CASE("after_commit runs once for each record, even one that is gone") {
  const auto db = office();
  db.transaction([&](auto& tx) {
    auto order = tx.create(orders, {.code = "A"});
    order.state = "paid";
    tx.save(order);
    db.transaction([&] {
      db.destroy(order);
      throw Rollback{};
    });
    CHECK(outcomes() == Lines{"rolled back"});
  });
  CHECK(outcomes() == Lines{"committed create"});

  const auto order = db.create(orders, {.code = "B", .state = "mail"});
  CHECK(outcomes() == Lines{"committed create", "committed other"});
  CHECK((order.state == "mailed" && db.find(orders, "B").state == "mailed"));
}

}  // namespace records::rules
