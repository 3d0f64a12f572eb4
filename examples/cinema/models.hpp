#pragma once

#include <constrel/record.hpp>
#include <cstdint>
#include <string>

namespace cinema {

using namespace constrel;
using Price = Decimal<6, 2>;

struct Rating {
  Id<Rating, std::string> code{};
  int minimum_age{};
};

struct Movie {
  Id<Movie> id{};
  std::string title{};
  int minutes{};
  Id<Rating, std::string> rating_code{};
};

struct Theatre {
  Id<Theatre> id{};
  std::string name{};
};

struct Auditorium {
  Id<Theatre> theatre_id{};
  std::string room{};
  int seats{};
};

struct Showtime {
  Id<Showtime> id{};
  Id<Movie> movie_id{};
  Id<Theatre> theatre_id{};
  std::string room{};
  Timestamp start_time{};
  Timestamp end_time{};
};

struct Order {
  Id<Order, std::string> confirmation_code{};
  std::string customer{};
  Id<Showtime> showtime_id{};
  Id<Movie> movie_id{};
  Id<Theatre> theatre_id{};
  std::string room{};
  Timestamp start_time{};
};

struct Ticket {
  Id<Ticket> id{};
  Id<Order, std::string> order_code{};
  Price price{};
};

struct Taking {
  std::string title{};
  std::string theatre{};
  std::int64_t tickets{};
  Decimal<12, 2> total{};
};

struct Ratings : Table<Rating> {
  column<&Rating::code, primary_key> code;
  column<&Rating::minimum_age> minimum_age;
};

struct Movies : Table<Movie> {
  column<&Movie::id, primary_key> id;
  column<&Movie::title> title;
  column<&Movie::minutes> minutes;
  column<&Movie::rating_code> rating_code;
  belongs_to<Ratings> rating;
};

struct Theatres : Table<Theatre> {
  column<&Theatre::id, primary_key> id;
  column<&Theatre::name, unique> name;
};

struct Auditoriums : Table<Auditorium, "auditoriums"> {
  column<&Auditorium::theatre_id, primary_key> theatre_id;
  column<&Auditorium::room, primary_key> room;
  column<&Auditorium::seats> seats;
  belongs_to<Theatres> theatre;
};

struct Orders;
struct Showtimes : Table<Showtime> {
  column<&Showtime::id, primary_key> id;
  column<&Showtime::movie_id> movie_id;
  column<&Showtime::theatre_id> theatre_id;
  column<&Showtime::room> room;
  column<&Showtime::start_time> start_time;
  column<&Showtime::end_time> end_time;
  unique_index<&Showtime::movie_id, &Showtime::theatre_id, &Showtime::room, &Showtime::start_time> one_showing;
  belongs_to<Movies> movie;
  belongs_to<Auditoriums, foreign_key<&Showtime::theatre_id, &Showtime::room>> auditorium;
  has_many<Orders, foreign_key<&Order::showtime_id>> orders;
};

struct Tickets;
struct Orders : Table<Order> {
  column<&Order::confirmation_code, primary_key> confirmation_code;
  column<&Order::customer> customer;
  column<&Order::showtime_id> showtime_id;
  column<&Order::movie_id> movie_id;
  column<&Order::theatre_id> theatre_id;
  column<&Order::room> room;
  column<&Order::start_time> start_time;
  belongs_to<Showtimes> showtime;
  /// The same showtime by what the customer was told, which therefore cannot change behind the order's back.
  belongs_to<Showtimes, foreign_key<&Order::movie_id, &Order::theatre_id, &Order::room, &Order::start_time>,
             references<&Showtime::movie_id, &Showtime::theatre_id, &Showtime::room, &Showtime::start_time>, deferred>
      showing;
  has_many<Tickets> tickets;

  [[nodiscard]] auto callbacks() const {
    return before_create([](Order& order) { order.confirmation_code = Uuid::random().to_string().substr(24); });
  }
};

struct Tickets : Table<Ticket> {
  column<&Ticket::id, primary_key> id;
  column<&Ticket::order_code> order_code;
  column<&Ticket::price> price;
  belongs_to<Orders, on_delete::cascade> order;
};

struct Takings : Table<Taking, "takings", read_only> {
  column<&Taking::title> title;
  column<&Taking::theatre> theatre;
  column<&Taking::tickets> tickets;
  column<&Taking::total> total;
};

inline constexpr Ratings ratings;
inline constexpr Movies movies;
inline constexpr Theatres theatres;
inline constexpr Auditoriums auditoriums;
inline constexpr Showtimes showtimes;
inline constexpr Orders orders;
inline constexpr Tickets tickets;
inline constexpr Takings takings;

}  // namespace cinema
