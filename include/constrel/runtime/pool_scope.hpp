#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string_view>
#include <utility>

#include "constrel/runtime/pool_backend.hpp"

namespace constrel::detail {

/// A thread's hold on one of a pool's connections: a transaction, a savepoint, or just the connection. Its statements
/// go through the pool, which finds the connection that the thread holds.
class PoolScope final : public Scope {
 public:
  /// Without `options`, it only pins the connection.
  PoolScope(std::shared_ptr<PoolBackend> pool, const TransactionOptions* options)
      : pool_(std::move(pool)), lease_(pool_->lender(), !pool_->in_process()), thread_(Borrower::current().id) {
    if (options == nullptr) return;
    Slot& slot = lease_.slot();
    PoolBackend::check(slot, Access::read);
    level_.options = *options;
    level_.outer = slot.transaction;
    if (level_.outer == nullptr) {
      start(slot);
    } else {
      nest(slot);
    }
    level_.scope = this;
    slot.transaction = &level_;
  }
  PoolScope(const PoolScope&) = delete;
  PoolScope& operator=(const PoolScope&) = delete;
  [[gnu::noinline]] ~PoolScope() override { abandon(); }

  std::int64_t run(const Request& request) override {
    if (!live()) refuse();
    return pool_->run_held(lease_.slot(), request);
  }
  void run_batch(const Request* requests, std::size_t count) override { usable().run_batch(requests, count); }
  std::int64_t insert_rows(const BulkInsert& bulk) override { return usable().insert_rows(bulk); }
  void execute(std::string_view database, std::string_view script) override { usable().execute(database, script); }
  std::shared_ptr<Scope> begin(std::string_view database, const TransactionOptions& options) override {
    return usable().begin(database, options);
  }
  std::shared_ptr<Scope> pin(std::string_view database) override { return usable().pin(database); }
  bool in_transaction(std::string_view database) override { return live() && pool_->in_transaction(database); }
  void add_hook(std::string_view database, std::unique_ptr<Hook> hook) override {
    usable().add_hook(database, std::move(hook));
  }
  Hook* newest_hook(std::string_view database) override { return usable().newest_hook(database); }
  std::string_view engine(std::string_view database) override { return pool_->engine(database); }
  std::shared_ptr<Backend> home(std::string_view /*database*/) override { return pool_; }
  [[gnu::cold]] PoolStatistics statistics(std::string_view database) override { return pool_->statistics(database); }
  [[gnu::cold]] void set_log(const LogHook& hook) override { pool_->set_log(hook); }
  [[gnu::cold]] void set_slow_log(std::chrono::nanoseconds threshold, const LogHook& hook) override {
    pool_->set_slow_log(threshold, hook);
  }

  void commit() override {
    Lender& lender = usable().lender();
    Slot& slot = lease_.slot();
    if (level_.scope == nullptr) {
      lender.stamp(slot);
      lease_.finish();
      return;
    }
    if (slot.transaction != &level_) throw TransactionError("a nested transaction is still open; end it first");
    try {
      store(slot);
    } catch (const CommitOutcomeUnknown&) {
      leave(slot);
      level_.hooks.clear();  // Neither kind would be telling the truth.
      throw;
    } catch (...) {
      slot.transaction = &level_;
      abandon();
      throw;
    }
    leave(slot);
    if (level_.outer != nullptr) {
      level_.outer->hooks.adopt(level_.hooks);
    } else {
      level_.hooks.run(Hook::When::committed);
    }
  }

  [[gnu::cold]] void rollback() override {
    if (thread_ != Borrower::current().id) refuse();
    undo();
  }

  void abandon() noexcept override {
    try {
      if (lease_.held()) undo();
    } catch (...) {
      return;
    }
  }

  [[nodiscard]] bool repeatable() const noexcept override { return rolled_back_ && level_.outer == nullptr; }

  void discard_connection() noexcept override {
    if (live()) lease_.slot().discard = true;
  }

 private:
  // The thread comes first: only that thread may read the rest.
  [[nodiscard]] bool live() const noexcept { return thread_ == Borrower::current().id && lease_.held(); }

  [[nodiscard, gnu::noinline]] PoolBackend& usable() const {
    if (!live()) refuse();
    return *pool_;
  }

  [[noreturn, gnu::cold]] void refuse() const {
    throw TransactionError(thread_ != Borrower::current().id
                               ? "this handle belongs to a block on another thread; use the database's own handle"
                               : "the block that this handle belongs to has ended; use the database's own handle");
  }

  // Nothing has happened yet if BEGIN finds the connection lost, so it may go again on a new one.
  void start(Slot& slot) {
    if (slot.holds != 1 && slot.connection->state() == adapter::State::in_transaction) {
      throw TransactionError("raw SQL has already begun a transaction on this connection");
    }
    for (bool repeatable = slot.holds == 1;; repeatable = false) {
      try {
        pool_->logged("BEGIN", [&] { return slot.connection->begin(level_.options), 0; });
        return;
      } catch (const ConnectionLost&) {
        if (!repeatable) throw;
      }
      pool_->lender().reconnect(slot);
    }
  }

  [[gnu::noinline]] void nest(Slot& slot) {
    const TransactionOptions& outer = level_.outer->options;
    TransactionOptions& own = level_.options;
    if (own.isolation == Isolation::engine_default) own.isolation = outer.isolation;
    if (own.statement_timeout.count() == 0) own.statement_timeout = outer.statement_timeout;
    if (own.isolation != outer.isolation || own.statement_timeout != outer.statement_timeout) {
      throw TransactionError("a nested transaction cannot change the isolation level or the statement timeout");
    }
    own.read_only = own.read_only || outer.read_only;
    level_.depth = level_.outer->depth + 1;
    static constexpr Text text{.sql = "SAVEPOINT constrel_1"};
    static constexpr Statement first{.texts = &text, .text_count = 1, .constant = true};
    savepoint(slot, first);
  }

  void store(Slot& slot) {
    PoolBackend::check(slot, Access::read);
    if (level_.outer == nullptr) {
      slot.transaction = nullptr;  // The log hook that hears of the COMMIT may run statements.
      pool_->logged("COMMIT", [&] { return slot.connection->commit(), 0; });
    } else {
      release_savepoint(slot);
    }
  }

  void release_savepoint(Slot& slot) {
    static constexpr Text text{.sql = "RELEASE SAVEPOINT constrel_1"};
    static constexpr Statement first{.texts = &text, .text_count = 1, .constant = true};
    savepoint(slot, first);
  }

  // `first` is the command for the first level, which every save inside a transaction uses. It is worth preparing
  // where parsing it would be most of its cost.
  [[gnu::noinline]] void savepoint(Slot& slot, const Statement& first) {
    const std::string_view sql = first.texts->sql;
    if (level_.depth == 1 && pool_->in_process()) {
      pool_->logged(sql, [&] { return slot.connection->run({.statement = &first}), 0; });
    } else {
      numbered(slot, sql);
    }
  }

  [[gnu::cold]] void numbered(Slot& slot, std::string_view first) {
    std::array<char, 64> sql{};
    std::snprintf(sql.data(), sql.size(), "%.*s%zu", static_cast<int>(first.size() - 1), first.data(), level_.depth);
    pool_->script_on(slot, sql.data());
  }

  [[gnu::cold]] void undo() {
    if (!lease_.held()) return;
    if (level_.scope == nullptr) {
      lease_.release();
      return;
    }
    Slot& slot = lease_.slot();
    while (slot.transaction != &level_) slot.transaction->scope->abandon();
    const adapter::State state = slot.connection != nullptr ? slot.connection->state() : adapter::State::broken;
    try {
      if (state == adapter::State::in_transaction || state == adapter::State::failed_transaction) send_rollback(slot);
      if (level_.outer == nullptr) slot.doomed = false;
    } catch (...) {
      // A savepoint's failure leaves the connection a chance: its whole transaction may yet be rolled back.
      slot.doomed = true;
      if (level_.outer == nullptr) slot.discard = true;
    }
    rolled_back_ = true;
    const bool inherited = slot.connection == nullptr;
    leave(slot);
    // After a fork the transaction goes on in the parent, which will run the hooks.
    if (inherited) level_.hooks.clear();
    level_.hooks.run(Hook::When::rolled_back);
  }

  void send_rollback(Slot& slot) {
    if (level_.outer == nullptr) {
      slot.transaction = nullptr;
      pool_->logged("ROLLBACK", [&] { return slot.connection->rollback(), 0; });
    } else {
      numbered(slot, "ROLLBACK TO SAVEPOINT constrel_1");
      release_savepoint(slot);
    }
  }

  // The connection goes back before any hook runs, so that a slow hook keeps nobody waiting.
  void leave(Slot& slot) noexcept {
    slot.transaction = level_.outer;
    lease_.release();
  }

  std::shared_ptr<PoolBackend> pool_;
  Lease lease_;
  std::uint64_t thread_;
  Level level_;
  bool rolled_back_ = false;
};

}  // namespace constrel::detail
