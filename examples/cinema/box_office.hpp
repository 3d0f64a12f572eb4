#pragma once

#include <chrono>
#include <stdexcept>
#include <string>

#include "models.hpp"

namespace cinema {

struct SoldOut : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline Showtime schedule(const AnyDatabase& db, const Movie& movie, const Auditorium& where, Timestamp start) {
  return db.transaction([&] {
    // The trigger cannot see a show that another transaction has not committed, so those for one room take turns.
    (void)db.first(
        from(auditoriums).where(auditoriums.theatre_id == where.theatre_id && auditoriums.room == where.room).lock());
    return db.insert(showtimes, {.movie_id = movie.id,
                                 .theatre_id = where.theatre_id,
                                 .room = where.room,
                                 .start_time = start,
                                 .end_time = start + std::chrono::minutes(movie.minutes)});
  });
}

/// Buyers of one showtime take turns on its row, so each counts the seats that are really left.
inline Record<Orders> buy(const AnyDatabase& db, Id<Showtime> id, const std::string& customer, int seats, Price price) {
  return db.transaction([&] {
    const Showtime show = db.find(from(showtimes).lock(), id);
    const auto sold = db.count(from(tickets).joins(tickets.order).where(orders.showtime_id == id));
    const auto left = db.sole(from(showtimes.auditorium, show)).seats - sold;
    if (left < seats) throw SoldOut(std::to_string(left) + " left, and " + std::to_string(seats) + " wanted");

    Record<Orders> order({.customer = customer});
    assign_parent(order, show, orders.showtime, orders.showing);  // fills all five columns
    for (int seat = 0; seat < seats; ++seat) db.build(orders.tickets, order, {.price = price});
    db.save(order);
    return order;
  });
}

/// Moves the showtime alone. Once it has orders, that is only half of a move.
inline void shift_showtime(const AnyDatabase& db, Id<Showtime> id, std::chrono::minutes delay) {
  Record<Showtimes> show = db.edit(showtimes, id);
  show.start_time += delay;
  show.end_time += delay;
  db.save(show);
}

inline void move_showtime(const AnyDatabase& db, Id<Showtime> id, std::chrono::minutes delay) {
  db.transaction([&] {
    shift_showtime(db, id, delay);
    const Showtime show = db.find(showtimes, id);
    db.update_all(from(showtimes.orders, show), orders.start_time = show.start_time);
  });
}

}  // namespace cinema
