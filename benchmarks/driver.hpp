#pragma once

#include <chrono>
#include <string>
#include <type_traits>
#include <vector>

#include "benchmarks/contender.hpp"

// What the contenders that take SQL have in common. Each is a driver, which supplies one library's calls to
// HandWritten:
//
//   rows<Cells...>(query, visit, parameters...)   calls visit(cells...) for each row; text is a string_view
//   run(query, parameters...)                     returns the rows changed
//   transaction(writes, block)
//   postgres(), takes_lists
//
// A driver may add a faster route: last_key, bulk_insert, batch, stream, and row_count while `rows` is running.
namespace bench {

/// A statement, with the slot in which a driver may keep it prepared.
struct Query {
  std::size_t slot;
  const char* sql;
};

namespace sql {
inline constexpr Query find{0, "SELECT id, name, email, age, score FROM users WHERE id = $1"};
inline constexpr Query scan{1, "SELECT id, name, email, age, score FROM people WHERE id > $1 AND id <= $2 ORDER BY id"};
inline constexpr Query join{
    2,
    "SELECT posts.id, posts.title, users.name FROM posts JOIN users ON users.id = posts.user_id "
    "WHERE posts.id > $1 AND posts.id <= $2 AND posts.views < $3 AND users.age >= $4"};
inline constexpr Query stream{3, "SELECT id, name, email, age, score FROM people WHERE id <= $1"};
inline constexpr Query users{4, "SELECT id, name, email, age, score FROM users WHERE id <= $1"};
inline constexpr Query posts_of_one{5, "SELECT id, user_id, title, views FROM posts WHERE user_id = $1"};
inline constexpr Query posts_of_all{6, "SELECT id, user_id, title, views FROM posts WHERE user_id = ANY($1)"};
inline constexpr Query comments_of_one{7, "SELECT id, post_id, body FROM comments WHERE post_id = $1"};
inline constexpr Query comments_of_all{8, "SELECT id, post_id, body FROM comments WHERE post_id = ANY($1)"};
inline constexpr Query insert{9, "INSERT INTO events (name, email, age, score) VALUES ($1, $2, $3, $4)"};
inline constexpr Query insert_returning{
    10, "INSERT INTO events (name, email, age, score) VALUES ($1, $2, $3, $4) RETURNING id"};
inline constexpr Query update{11, "UPDATE accounts SET balance = $1 WHERE id = $2"};
inline constexpr Query account{12, "SELECT id, name, balance, lock_version, updated_at FROM accounts WHERE id = $1"};
inline constexpr Query save{
    13, "UPDATE accounts SET balance = $1, lock_version = $2, updated_at = $3 WHERE id = $4 AND lock_version = $5"};
inline constexpr Query begin{14, "BEGIN"};
inline constexpr Query begin_immediate{15, "BEGIN IMMEDIATE"};
inline constexpr Query commit{16, "COMMIT"};
/// The first slot that is free for a driver's own statement.
inline constexpr std::size_t spare_slot = 17;
inline constexpr std::size_t slots = spare_slot + 1;
}  // namespace sql

/// What constrel sets on each SQLite connection, so that every contender's engine does the same work.
inline constexpr const char* sqlite_pragmas = "PRAGMA foreign_keys = ON";

using Moment = std::chrono::sys_time<std::chrono::microseconds>;

/// The time as Rails spells it.
inline std::string moment_text(Moment moment) {
  const auto day = std::chrono::floor<std::chrono::days>(moment);
  const std::chrono::year_month_day date(day);
  const std::chrono::hh_mm_ss time(moment - day);
  std::string text = "0000-00-00 00:00:00.000000";
  const auto put = [&](std::size_t end, std::int64_t value) {
    for (; value > 0; value /= 10) text[--end] = static_cast<char>('0' + value % 10);
  };
  put(4, static_cast<int>(date.year()));
  put(7, static_cast<unsigned>(date.month()));
  put(10, static_cast<unsigned>(date.day()));
  put(13, time.hours().count());
  put(16, time.minutes().count());
  put(19, time.seconds().count());
  put(26, time.subseconds().count());
  return text;
}

/// A parameter for a library that takes lists and times only as text.
template <class T>
decltype(auto) as_plain(const T& value) {
  if constexpr (std::is_same_v<T, Moment>) {
    return moment_text(value);
  } else if constexpr (std::is_same_v<T, std::vector<Key>>) {
    std::string text = "{";
    for (const Key key : value) (text += std::to_string(key)) += ',';
    text.back() = '}';
    return text;
  } else {
    return (value);
  }
}

}  // namespace bench
