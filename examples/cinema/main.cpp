// Ticket sales whose rules are kept by the database. Usage: cinema URL
// It fails if a rule does not hold. A second run starts by rolling back its own migrations.
#include <fmt/format.h>

#include <chrono>
#include <constrel/format.hpp>
#include <constrel/open.hpp>
#include <exception>
#include <future>
#include <latch>
#include <stdexcept>
#include <string>
#include <string_view>

#include "box_office.hpp"
#include "migrations.hpp"

namespace cinema {
namespace {

using namespace std::chrono_literals;

constexpr Timestamp evening = std::chrono::sys_days(2026y / 3 / 6) + 19h;

void heading(std::string_view text) { fmt::print("\n# {}\n", text); }

void show_sql(const AnyDatabase& db) {
  db.on_statement([](const StatementEvent& event) { fmt::print("    {}\n", event.sql); });
}

template <class Refusal, class Work>
void expect_refusal(const Work& work) {
  try {
    work();
  } catch (const Refusal& refusal) {
    return fmt::print("  Refused: {}\n", refusal.what());
  }
  throw std::logic_error("the database allowed it");
}

void build_schema(const AnyDatabase& db) {
  heading("Migrations build the schema, and the declared tables agree with it");
  rollback(db, migrations(), {.to = 0});
  migrate(db, migrations(), {.log = [](std::string_view line) { fmt::print("  {}\n", line); }});
  const auto differences =
      verify_schema(db, ratings, movies, theatres, auditoriums, showtimes, orders, tickets, takings);
  if (!differences.empty()) throw std::logic_error(differences.front().message);
}

void race_for_seats(const AnyDatabase& db, const Showtime& show) {
  heading("Two buyers at once each want two of the last three seats");
  db.on_statement(nullptr);
  std::latch start(2);
  const auto attempt = [&](const std::string& customer) {
    start.arrive_and_wait();
    try {
      fmt::print("  {} has order {}\n", customer, buy(db, show.id, customer, 2, Price("12.50")).confirmation_code);
      return 1;
    } catch (const SoldOut& refusal) {
      fmt::print("  {} is too late: {}\n", customer, refusal.what());
      return 0;
    }
  };
  std::future<int> other = std::async(std::launch::async, attempt, "Grace");
  const int served = attempt("Linus");
  if (served + other.get() != 1) throw std::logic_error("exactly one buyer should have been served");
  show_sql(db);
}

void run(const AnyDatabase& db) {
  build_schema(db);
  db.insert_all(ratings, {{.code = "G"}, {.code = "PG-13", .minimum_age = 13}});
  const Movie general = db.insert(movies, {.title = "The General", .minutes = 78, .rating_code = "G"});
  const Movie metropolis = db.insert(movies, {.title = "Metropolis", .minutes = 148, .rating_code = "PG-13"});
  const Theatre rex = db.insert(theatres, {.name = "Rex"});
  const Theatre odeon = db.insert(theatres, {.name = "Odeon"});
  const Auditorium studio = db.insert(auditoriums, {.theatre_id = rex.id, .room = "Studio", .seats = 5});
  const Auditorium grand = db.insert(auditoriums, {.theatre_id = odeon.id, .room = "Grand", .seats = 400});
  const Showtime show = schedule(db, general, studio, evening);
  buy(db, schedule(db, metropolis, grand, evening).id, "Edsger", 3, Price("9.90"));
  show_sql(db);

  heading("A showtime cannot name another theatre's room");
  expect_refusal<InvalidForeignKey>(
      [&] { schedule(db, general, {.theatre_id = rex.id, .room = grand.room}, evening); });

  heading("A trigger refuses overlapping shows");
  expect_refusal<CheckViolation>([&] { schedule(db, metropolis, studio, evening + 1h); });

  heading("An order gets its code, and both keys to its showtime");
  const Record<Orders> order = buy(db, show.id, "Ada", 2, Price("12.50"));
  fmt::print("  Order {}: showtime {}, in the {} at {}\n", order.confirmation_code, order.showtime_id, order.room,
             to_string(order.start_time));

  heading("A sold showtime cannot be half moved");
  expect_refusal<InvalidForeignKey>([&] { db.transaction([&] { shift_showtime(db, show.id, 30min); }); });

  heading("It can be moved with its orders, inside one transaction");
  move_showtime(db, show.id, 30min);
  fmt::print("  Ada's order is now for {}\n", to_string(db.find(orders, order.confirmation_code).start_time));

  race_for_seats(db, show);

  heading("A report from a view");
  for (const Taking& line : db.all(from(takings).order(takings.total.desc()))) {
    fmt::print("  {:<12} {:<6} {} tickets {:>7}\n", line.title, line.theatre, line.tickets, line.total);
  }
}

}  // namespace
}  // namespace cinema

int main(int argc, char** argv) {
  if (argc != 2) {
    fmt::print(stderr, "Usage: cinema sqlite3:PATH | postgresql://...\n");
    return 2;
  }
  try {
    cinema::run(constrel::open(argv[1]));
  } catch (const std::exception& error) {
    fmt::print(stderr, "cinema: {}\n", error.what());
    return 1;
  }
}
