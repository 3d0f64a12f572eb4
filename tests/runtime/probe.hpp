#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "support/database.hpp"

// Statements sent straight to a handle's backend, so that a test chooses their access and compiles no query.
namespace probe {

using Numbers = std::vector<std::int64_t>;
using Visit = std::function<void(std::int64_t)>;

/// Gives `visit` the integer in the first column of each row.
inline void run(const test::Db::Reading& db, const std::string& sql, constrel::Access access, bool stream,
                Visit visit) {
  using namespace constrel::adapter;
  static constexpr Field field{.type = {.kind = Kind::integer, .bytes = 8}};
  static constexpr const Field* results = &field;
  const Text text{.sql = sql};
  const Statement statement{.texts = &text, .text_count = 1, .results = &results, .result_count = 1, .access = access};
  const auto take = [](void* context, const Cell* cells, std::size_t /*count*/) {
    (*static_cast<Visit*>(context))(cells[0].integer);
    return true;
  };
  db.backend()->run({.statement = &statement, .sink = {.context = &visit, .take = take}, .stream = stream});
}

inline Numbers numbers(const test::Db::Reading& db, const std::string& sql,
                       constrel::Access access = constrel::Access::read) {
  Numbers result;
  run(db, sql, access, false, [&](std::int64_t value) { result.push_back(value); });
  return result;
}

inline std::int64_t number(const test::Db::Reading& db, const std::string& sql) { return numbers(db, sql).at(0); }

inline void each(const test::Db& db, const std::string& sql, const Visit& visit) {
  run(db, sql, constrel::Access::read, true, visit);
}

/// Creates the table that `add` and `stored` use.
inline test::Db with_items(test::Db db) {
  db.execute("CREATE TABLE items (n integer PRIMARY KEY)");
  return db;
}

inline void add(const test::Db::Reading& db, int n) {
  numbers(db, "INSERT INTO items VALUES (" + std::to_string(n) + ") RETURNING n", constrel::Access::write);
}

inline Numbers stored(const test::Db::Reading& db) { return numbers(db, "SELECT n FROM items ORDER BY n"); }

/// Ends every other session on `admin`'s PostgreSQL database, and waits until they are gone.
inline void terminate_others(const test::Db& admin) {
  admin.execute(
      "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity"
      " WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'");
}

/// False if the condition has not come true within half a minute.
inline bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace probe
