// SQLiteCpp. Ordinary: a Statement for each call. Prepared: the Statement is kept, and the connection has no mutex.
#include <SQLiteCpp/SQLiteCpp.h>

#include <array>

#include "benchmarks/hand_written.hpp"

namespace bench {
namespace {

class SqliteCpp {
 public:
  static constexpr bool takes_lists = false;
  static constexpr bool postgres() { return false; }

  explicit SqliteCpp(const Setup& setup)
      : db_(setup.path(), SQLite::OPEN_READWRITE | (setup.prepared ? SQLite::OPEN_NOMUTEX : 0), 5000),
        prepared_(setup.prepared) {
    db_.exec(sqlite_pragmas);
  }

  template <class... Cells, class Visit, class... Parameters>
  void rows(const Query& query, const Visit& visit, const Parameters&... parameters) {
    std::optional<SQLite::Statement>& statement = statements_[query.slot];
    if (!statement) statement.emplace(db_, query.sql);
    [[maybe_unused]] int position = 0;
    (bind(*statement, ++position, parameters), ...);
    while (statement->executeStep()) {
      [&]<int... Column>(std::integer_sequence<int, Column...>) {
        visit(read<Cells>(statement->getColumn(Column))...);
      }(std::make_integer_sequence<int, sizeof...(Cells)>());
    }
    if (prepared_) {
      statement->reset();
    } else {
      statement = std::nullopt;
    }
  }

  template <class... Parameters>
  int run(const Query& query, const Parameters&... parameters) {
    rows(query, [] {}, parameters...);
    return db_.getChanges();
  }

  template <class Block>
  void transaction(bool /*writes*/, const Block& block) {
    run(sql::begin);
    block();
    run(sql::commit);
  }

  Key last_key() { return db_.getLastInsertRowid(); }

 private:
  template <class T>
  static void bind(SQLite::Statement& statement, int position, const T& value) {
    if constexpr (std::is_same_v<T, std::string>) {
      statement.bindNoCopy(position, value);
    } else {
      statement.bind(position, as_plain(value));
    }
  }

  template <class Cell>
  static Cell read(const SQLite::Column& column) {
    if constexpr (std::is_same_v<Cell, std::string_view>) {
      const void* bytes = column.getBlob();
      return {static_cast<const char*>(bytes), static_cast<std::size_t>(column.getBytes())};
    } else if constexpr (std::is_same_v<Cell, double>) {
      return column.getDouble();
    } else {
      return static_cast<Cell>(column.getInt64());
    }
  }

  SQLite::Database db_;
  bool prepared_;
  std::array<std::optional<SQLite::Statement>, sql::slots> statements_;
};

}  // namespace

std::unique_ptr<Contender> make_contender(const Setup& setup) {
  return std::make_unique<HandWritten<SqliteCpp>>(setup);
}

}  // namespace bench
