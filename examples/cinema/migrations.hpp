#pragma once

#include <constrel/migration.hpp>
#include <vector>

namespace cinema {

using constrel::Schema;
using constrel::TableDefinition;

inline void create_programme(Schema& s) {
  s.create_table("ratings", [](TableDefinition& t) {
    t.string("code", {.limit = 8, .primary_key = true});
    t.integer("minimum_age", {.null = false});
  });
  s.create_table("movies", [](TableDefinition& t) {
    t.string("title", {.null = false});
    t.integer("minutes", {.null = false});
    t.string("rating_code", {.null = false, .limit = 8, .index = true});
    t.foreign_key("ratings", {.column = "rating_code"});
  });
  s.create_table("theatres", [](TableDefinition& t) { t.string("name", {.null = false, .unique = true}); });
  s.create_table("auditoriums", {.primary_key = {"theatre_id", "room"}}, [](TableDefinition& t) {
    t.references("theatre", {.index = false, .foreign_key = true});
    t.string("room");
    t.integer("seats", {.null = false});
    t.check_constraint("seats > 0", "has_seats");
  });
  s.create_table("showtimes", [](TableDefinition& t) {
    t.references("movie", {.null = false, .index = false, .foreign_key = true});
    t.bigint("theatre_id", {.null = false});
    t.string("room", {.null = false});
    t.datetime("start_time", {.null = false});
    t.datetime("end_time", {.null = false});
    t.index({"movie_id", "theatre_id", "room", "start_time"}, {.name = "one_showing", .unique = true});
    t.index({"theatre_id", "room"});
    t.foreign_key("auditoriums", {.column = {"theatre_id", "room"}});
    t.check_constraint("start_time < end_time", "ends_after_start");
  });
}

inline void create_sales(Schema& s) {
  s.create_table("orders", [](TableDefinition& t) {
    t.string("confirmation_code", {.limit = 16, .primary_key = true});
    t.string("customer", {.null = false});
    t.references("showtime", {.null = false, .foreign_key = true});
    t.bigint("movie_id", {.null = false});
    t.bigint("theatre_id", {.null = false});
    t.string("room", {.null = false});
    t.datetime("start_time", {.null = false});
    // Deferred, so that a showtime and its orders can move one after the other.
    t.foreign_key("showtimes", {.column = {"movie_id", "theatre_id", "room", "start_time"},
                                .primary_key = {"movie_id", "theatre_id", "room", "start_time"},
                                .deferred = true,
                                .name = "same_showing"});
  });
  s.create_table("tickets", [](TableDefinition& t) {
    t.string("order_code", {.null = false, .limit = 16, .index = true});
    t.decimal("price", {.null = false, .precision = 6, .scale = 2});
    t.foreign_key("orders", {.column = "order_code", .on_delete = "cascade"});
  });
}

inline void refuse_overlaps(Schema& s) {
  s.create_trigger("showtimes", "no_overlap",
                   {.on = "BEFORE INSERT OR UPDATE",
                    .when = R"(EXISTS (SELECT 1 FROM showtimes other
                      WHERE other.theatre_id = NEW.theatre_id AND other.room = NEW.room AND other.id <> NEW.id
                        AND other.start_time < NEW.end_time AND NEW.start_time < other.end_time))",
                    .raise = "the room is in use at that time"});
}

inline void create_report(Schema& s) {
  s.create_view("takings", R"(
    SELECT movies.title, theatres.name AS theatre, count(*) AS tickets, round(sum(tickets.price), 2) AS total
    FROM tickets JOIN orders ON orders.confirmation_code = tickets.order_code
      JOIN movies ON movies.id = orders.movie_id JOIN theatres ON theatres.id = orders.theatre_id
    GROUP BY movies.id, theatres.id)");
}

inline std::vector<constrel::Migration> migrations() {
  return {{20260105090000, "create_programme", create_programme},
          {20260105100000, "create_sales", create_sales},
          {20260112090000, "refuse_overlaps", refuse_overlaps},
          {20260119090000, "create_report", create_report}};
}

}  // namespace cinema
