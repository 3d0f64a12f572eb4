// The baseline on SQLite: prepared once, no mutex, static binds, and cells read through sqlite3_column_value.
#include <sqlite3.h>

#include <array>

#include "benchmarks/hand_written.hpp"

namespace bench {
namespace {

class RawSqlite {
 public:
  static constexpr bool takes_lists = false;
  static constexpr bool postgres() { return false; }

  explicit RawSqlite(const Setup& setup) {
    constexpr int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(setup.path().c_str(), &db_, flags, nullptr) != SQLITE_OK) fail();
    sqlite3_busy_timeout(db_, 5000);
    administer(sqlite_pragmas);
  }
  RawSqlite(const RawSqlite&) = delete;
  RawSqlite& operator=(const RawSqlite&) = delete;
  ~RawSqlite() {
    for (sqlite3_stmt* statement : statements_) sqlite3_finalize(statement);
    sqlite3_close(db_);
  }

  template <class... Cells, class Visit, class... Parameters>
  void rows(const Query& query, const Visit& visit, const Parameters&... parameters) {
    sqlite3_stmt* statement = prepared(query);
    [[maybe_unused]] int position = 0;
    (bind(statement, ++position, parameters), ...);
    int status = 0;
    while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
      [&]<int... Column>(std::integer_sequence<int, Column...>) {
        visit(read<Cells>(sqlite3_column_value(statement, Column))...);
      }(std::make_integer_sequence<int, sizeof...(Cells)>());
    }
    sqlite3_reset(statement);
    if (status != SQLITE_DONE) fail();
  }

  template <class... Parameters>
  int run(const Query& query, const Parameters&... parameters) {
    rows(query, [] {}, parameters...);
    return sqlite3_changes(db_);
  }

  template <class Block>
  void transaction(bool writes, const Block& block) {
    run(writes ? sql::begin_immediate : sql::begin);
    block();
    run(sql::commit);
  }

  Key last_key() { return sqlite3_last_insert_rowid(db_); }

  void bulk_insert(std::span<const Person> people) {
    constexpr std::size_t group = 100;
    static const std::string text = [] {
      std::string all = "INSERT INTO events (name, email, age, score) VALUES (?, ?, ?, ?)";
      for (std::size_t row = 1; row < group; ++row) all += ", (?, ?, ?, ?)";
      return all;
    }();
    const Query insert_group{sql::spare_slot, text.c_str()};
    transaction(true, [&] {
      for (sqlite3_stmt* statement = prepared(insert_group); people.size() >= group; people = people.subspan(group)) {
        int position = 0;
        for (const Person& row : people.first(group)) {
          bind(statement, ++position, row.name);
          bind(statement, ++position, row.email);
          bind(statement, ++position, row.age);
          bind(statement, ++position, row.score);
        }
        run(insert_group);
      }
      for (const Person& row : people) run(sql::insert, row.name, row.email, row.age, row.score);
    });
  }

  std::string administer(const std::string& text) {
    std::string cell;
    const auto keep = [](void* into, int, char** cells, char**) {
      *static_cast<std::string*>(into) = cells[0] == nullptr ? "" : cells[0];
      return 0;
    };
    if (sqlite3_exec(db_, text.c_str(), keep, &cell, nullptr) != SQLITE_OK) fail();
    return cell;
  }

 private:
  [[noreturn]] void fail() { throw std::runtime_error(sqlite3_errmsg(db_)); }

  sqlite3_stmt* prepared(const Query& query) {
    sqlite3_stmt*& statement = statements_[query.slot];
    if (statement == nullptr &&
        sqlite3_prepare_v3(db_, query.sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, nullptr) != SQLITE_OK) {
      fail();
    }
    return statement;
  }

  static void bind(sqlite3_stmt* statement, int position, Key value) { sqlite3_bind_int64(statement, position, value); }
  static void bind(sqlite3_stmt* statement, int position, int value) { sqlite3_bind_int64(statement, position, value); }
  static void bind(sqlite3_stmt* statement, int position, double value) {
    sqlite3_bind_double(statement, position, value);
  }
  static void bind(sqlite3_stmt* statement, int position, const std::string& value) {
    sqlite3_bind_text(statement, position, value.data(), static_cast<int>(value.size()), SQLITE_STATIC);
  }
  void bind(sqlite3_stmt* statement, int position, Moment value) {
    moment_ = moment_text(value);
    bind(statement, position, moment_);
  }

  template <class Cell>
  static Cell read(sqlite3_value* value) {
    if constexpr (std::is_same_v<Cell, std::string_view>) {
      // Unlike sqlite3_value_text, this need not copy the text to end it with a NUL.
      const void* bytes = sqlite3_value_blob(value);
      return {static_cast<const char*>(bytes), static_cast<std::size_t>(sqlite3_value_bytes(value))};
    } else if constexpr (std::is_same_v<Cell, double>) {
      return sqlite3_value_double(value);
    } else {
      return static_cast<Cell>(sqlite3_value_int64(value));
    }
  }

  sqlite3* db_ = nullptr;
  std::array<sqlite3_stmt*, sql::slots> statements_{};
  std::string moment_;
};

}  // namespace

std::unique_ptr<Contender> make_contender(const Setup& setup) {
  return std::make_unique<HandWritten<RawSqlite>>(setup);
}

}  // namespace bench
