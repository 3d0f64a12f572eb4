#pragma once

#include <sqlite3.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/runtime/connection.hpp"
#include "constrel/sqlite/runner.hpp"

namespace constrel::detail::lite {

/// Transactions, and the atomicity of bulk inserts.
class Connection final : public adapter::Connection {
 public:
  [[gnu::cold]] Connection(const char* path, const Options& options)
      : runner_(path, options), timeout_(options.statement_timeout), read_only_file_(options.read_only) {
    end_transaction();
  }

  std::int64_t run(const Request& request) override {
    if (request.statement->access == Access::lock) return run_locked(request);
    return runner_.run(request);
  }

  /// One transaction, as a pipeline is on PostgreSQL. It also spares each statement the locking of the file.
  void run_batch(const Request* requests, std::size_t count) override {
    const bool own = count > 1 && state() == adapter::State::idle;
    if (own) begin({.read_only = !any_writes(requests, count)});
    try {
      for (std::size_t i = 0; i < count; ++i) run(requests[i]);
    } catch (...) {
      if (own) abandon();
      throw;
    }
    if (own) commit();
  }

  std::int64_t insert_rows(const BulkInsert& bulk) override {
    if (bulk.row_count == 0) return 0;
    const bool nested = state() != adapter::State::idle;
    nested ? control<savepoint_sql>() : begin({});
    try {
      if (bulk.sink.expect != nullptr) bulk.sink.expect(bulk.sink.context, bulk.row_count);
      const std::size_t chunk = rows_per_statement(db(), bulk);
      const std::size_t rest = bulk.row_count % chunk;
      std::int64_t stored = runner_.insert_chunks(bulk, 0, bulk.row_count - rest, chunk);
      stored += runner_.insert_chunks(bulk, bulk.row_count - rest, bulk.row_count, rest);
      nested ? control<release_sql>() : commit();
      return stored;
    } catch (...) {
      nested ? undo("ROLLBACK TO constrel_rows; RELEASE constrel_rows") : abandon();
      throw;
    }
  }

  [[gnu::cold]] void execute(std::string_view script) override { runner_.execute(script); }

  /// A deferred transaction that reads and then writes fails at once if another has written, whatever the timeout.
  void begin(const TransactionOptions& options) override {
    const bool read_only = options.read_only || read_only_file_;
    read_only ? control<begin_read_sql>() : control<begin_write_sql>();
    runner_.set_rules({.in_transaction = true, .read_only = read_only},
                      options.statement_timeout.count() > 0 ? options.statement_timeout : timeout_);
  }

  void commit() override {
    try {
      control<commit_sql>();
    } catch (...) {
      abandon();  // A failed COMMIT leaves the transaction open.
      throw;
    }
    end_transaction();
  }

  void rollback() override {
    end_transaction();
    if (sqlite3_get_autocommit(db()) == 0) control<rollback_sql>();
  }

  [[nodiscard]] adapter::State state() const noexcept override {
    if (broken_) return adapter::State::broken;
    if (sqlite3_get_autocommit(db()) == 0) return adapter::State::in_transaction;
    return runner_.rules().in_transaction ? adapter::State::failed_transaction : adapter::State::idle;
  }

  [[nodiscard]] bool alive() noexcept override { return !broken_; }

 private:
  static constexpr Text begin_read_sql{.sql = "BEGIN"};
  static constexpr Text begin_write_sql{.sql = "BEGIN IMMEDIATE"};
  static constexpr Text commit_sql{.sql = "COMMIT"};
  static constexpr Text rollback_sql{.sql = "ROLLBACK"};
  static constexpr Text savepoint_sql{.sql = "SAVEPOINT constrel_rows"};
  static constexpr Text release_sql{.sql = "RELEASE constrel_rows"};

  [[nodiscard]] sqlite3* db() const noexcept { return runner_.db(); }

  template <const Text& Sql>
  void control() {
    static constexpr Statement statement{.texts = &Sql, .text_count = 1, .constant = true};
    runner_.run({.statement = &statement});
  }

  void end_transaction() noexcept { runner_.set_rules({.read_only = read_only_file_}, timeout_); }

  /// Rolls back while another error is on its way out. If that fails too, the connection is given up.
  [[gnu::cold]] void undo(const char* sql) noexcept {
    if (sqlite3_get_autocommit(db()) != 0 || sqlite3_exec(db(), sql, nullptr, nullptr, nullptr) == SQLITE_OK) return;
    sqlite3_exec(db(), "ROLLBACK", nullptr, nullptr, nullptr);
    broken_ = sqlite3_get_autocommit(db()) == 0;
  }

  [[gnu::cold]] void abandon() noexcept {
    undo("ROLLBACK");
    end_transaction();
  }

  bool any_writes(const Request* requests, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
      const Statement& statement = *requests[i].statement;
      if (statement.access == Access::unknown ? runner_.writes(statement) : statement.access != Access::read)
        return true;
    }
    return false;
  }

  /// A transaction that may write has the lock already. Outside one, all that a lock can do is wait for the writer.
  [[gnu::noinline]] std::int64_t run_locked(const Request& request) {
    const std::string_view sql = request.statement->sql_for(engine_name);
    if (runner_.rules().read_only) fail_read_only(sql);
    if (state() == adapter::State::idle) {
      begin({});
      commit();
    }
    return runner_.run(request);
  }

  Runner runner_;
  std::chrono::milliseconds timeout_;
  bool read_only_file_;
  bool broken_ = false;
};

}  // namespace constrel::detail::lite
