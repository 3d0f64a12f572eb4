#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/runtime/backend.hpp"
#include "constrel/runtime/hook_list.hpp"
#include "constrel/runtime/lender.hpp"
#include "constrel/runtime/statement_log.hpp"

namespace constrel::detail {

/// One level of a connection's stack of transaction and savepoints.
struct Level {
  Level* outer = nullptr;
  Scope* scope = nullptr;
  std::size_t depth = 0;
  TransactionOptions options{};
  HookList hooks{};
};

/// One `acquire` of a slot, for as long as this lives.
class Lease {
 public:
  Lease(Lender& lender, bool probe) : lender_(&lender), slot_(&lender.acquire(probe)) {}
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease() { release(); }

  [[nodiscard]] bool held() const noexcept { return slot_ != nullptr; }
  [[nodiscard]] Slot& slot() const noexcept { return *slot_; }

  /// Lets go, if it has not yet.
  void release() noexcept {
    if (slot_ != nullptr) release_late();
  }

  /// Lets go after success. Work that had to be rolled back must not pass for stored.
  void finish() {
    if (!lender_->release(*std::exchange(slot_, nullptr))) refuse_left_open();
  }

 private:
  [[gnu::noinline]] void release_late() noexcept {
    lender_->stamp(*slot_);
    lender_->release(*std::exchange(slot_, nullptr));
  }

  [[noreturn, gnu::cold]] static void refuse_left_open() {
    throw TransactionError(
        "raw SQL left a transaction open, so it was rolled back; use transaction() instead of BEGIN");
  }

  Lender* lender_;
  Slot* slot_;
};

/// Runs statements on borrowed connections. Transactions are added by `PoolScope`.
class PoolBackend : public Backend {
 public:
  [[gnu::cold]] PoolBackend(std::unique_ptr<adapter::Connector> connector, const Options& options)
      : in_process_(connector->in_process()),
        lender_(std::move(connector), options),
        log_(lender_.mutex(), lender_.connector()) {}

  [[gnu::noinline]] std::int64_t run(const Request& request) final {
    const Access access = request.statement->access;
    Lease lease(lender_, !in_process_ && access != Access::read);
    Slot& slot = lease.slot();
    check(slot, access);
    std::int64_t changed = 0;
    if (in_process_ && !request.stream && !log_.active()) {
      changed = slot.connection->run(request);
    } else {
      Tap tap;
      const Request tapped = tap.attach(request, log_.active());
      changed = run_tapped(slot, {.requests = &tapped, .direct = &request, .taps = &tap, .count = 1});
    }
    lease.finish();
    return changed;
  }

  [[gnu::cold]] void run_batch(const Request* requests, std::size_t count) final {
    if (count == 0) return;
    Lease lease(lender_, true);
    Slot& slot = lease.slot();
    for (std::size_t i = 0; i < count; ++i) check(slot, requests[i].statement->access);
    if (in_process_ && !log_.active()) {
      slot.connection->run_batch(requests, count);
      lender_.stamp(slot);
    } else {
      Scratch room;
      Tap* const taps = allocate_array<Tap>(room, count);
      Request* const tapped = allocate_array<Request>(room, count);
      for (std::size_t i = 0; i < count; ++i)
        new (tapped + i) Request((new (taps + i) Tap)->attach(requests[i], false));
      run_tapped(slot, {.requests = tapped, .direct = requests, .taps = taps, .count = count, .batch = true});
    }
    lease.finish();
  }

  [[gnu::cold]] std::int64_t insert_rows(const BulkInsert& bulk) final {
    Lease lease(lender_, true);
    check(lease.slot(), Access::write);
    std::string summary;
    if (log_.active()) summary.append("INSERT INTO ").append(bulk.table).append(" ...");
    const std::int64_t stored = logged(summary, [&] { return lease.slot().connection->insert_rows(bulk); });
    lender_.stamp(lease.slot());
    lease.finish();
    return stored;
  }

  [[gnu::cold]] void execute(std::string_view /*database*/, std::string_view script) final {
    Lease lease(lender_, true);
    Slot& slot = lease.slot();
    // A script may roll back to a savepoint of its own, so the engine judges it in a failed transaction.
    if (slot.doomed || slot.connection->state() != adapter::State::failed_transaction) check(slot, Access::unknown);
    script_on(slot, script);
    lender_.stamp(slot);
    lease.finish();
  }

  [[gnu::noinline]] bool in_transaction(std::string_view /*database*/) final { return innermost() != nullptr; }

  [[gnu::noinline]] void add_hook(std::string_view /*database*/, std::unique_ptr<Hook> hook) final {
    if (Level* level = innermost()) {
      level->hooks.add(std::move(hook));
    } else if (hook->when == Hook::When::committed) {
      hook->run();
    }
  }

  Hook* newest_hook(std::string_view /*database*/) final {
    const Level* level = innermost();
    return level != nullptr ? level->hooks.newest() : nullptr;
  }

  std::string_view engine(std::string_view /*database*/) final { return lender_.connector().engine(); }
  [[gnu::cold]] PoolStatistics statistics(std::string_view /*database*/) final { return lender_.statistics(); }
  [[gnu::cold]] void set_log(const LogHook& hook) final { log_.set(hook); }
  [[gnu::cold]] void set_slow_log(std::chrono::nanoseconds threshold, const LogHook& hook) final {
    log_.set_slow(threshold, hook);
  }

  /// `run` for the thread that holds `slot`. Inside a transaction there is nothing to borrow, and nothing is repeated.
  std::int64_t run_held(Slot& slot, const Request& request) {
    if (slot.transaction == nullptr || request.stream || log_.active()) return run(request);
    check_transaction(slot, request.statement->access);
    return slot.connection->run(request);
  }

  [[nodiscard]] Lender& lender() noexcept { return lender_; }
  [[nodiscard]] bool in_process() const noexcept { return in_process_; }

  /// Throws unless the slot's transaction, if it has one, can take such a statement. Without this, statements after
  /// a rollback by the engine would each commit on their own.
  static void check(const Slot& slot, Access access) {
    if (slot.transaction != nullptr || slot.doomed) check_transaction(slot, access);
  }

  /// Runs `work`, which returns a count of rows, and logs it as `sql`.
  template <class Work>
  std::int64_t logged(std::string_view sql, const Work& work) {
    return timed(sql, &work, [](const void* erased) -> std::int64_t { return (*static_cast<const Work*>(erased))(); });
  }

  [[gnu::cold]] void script_on(Slot& slot, std::string_view script) {
    logged(script, [&] { return slot.connection->execute(script), 0; });
  }

 private:
  using Clock = std::chrono::steady_clock;

  struct Tapped {
    const Request* requests = nullptr;
    const Request* direct = nullptr;  ///< The same, without their taps.
    const Tap* taps = nullptr;
    std::size_t count = 0;
    bool batch = false;
  };

  [[nodiscard]] Level* innermost() noexcept {
    const Slot* slot = lender_.held();
    return slot != nullptr ? slot->transaction : nullptr;
  }

  [[gnu::always_inline]] static void check_transaction(const Slot& slot, Access access) {
    if (slot.connection == nullptr || slot.doomed || slot.connection->state() != adapter::State::in_transaction ||
        (access == Access::write && slot.transaction->options.read_only)) {
      refuse(slot);
    }
  }

  [[noreturn, gnu::cold]] static void refuse(const Slot& slot) {
    if (slot.connection == nullptr) Lender::refuse_inherited();
    const adapter::State state = slot.connection->state();
    if (state == adapter::State::broken) throw ConnectionLost("the connection was lost, and its transaction with it");
    if (slot.doomed) throw TransactionError("the transaction cannot go on: the engine could not roll back part of it");
    if (state == adapter::State::in_transaction) throw ReadOnlyError("this transaction is read-only");
    throw TransactionError(
        state == adapter::State::idle
            ? "the transaction cannot go on: the engine rolled it back after an error, or raw SQL ended it"
            : "the transaction cannot go on after a failed statement; put a statement that may fail in a nested "
              "transaction");
  }

  [[gnu::noinline]] std::int64_t timed(std::string_view sql, const void* work, std::int64_t (*call)(const void*)) {
    if (!log_.active()) return call(work);
    const auto start = Clock::now();
    try {
      const std::int64_t rows = call(work);
      log_.report({.sql = sql, .duration = Clock::now() - start, .rows = rows}, nullptr, nullptr);
      return rows;
    } catch (const std::exception& error) {
      log_.report({.sql = sql, .duration = Clock::now() - start, .error = &error}, nullptr, nullptr);
      throw;
    }
  }

  // The taps tell whether a row was delivered. If none was, reads may run again on a new connection.
  [[gnu::noinline]] std::int64_t run_tapped(Slot& slot, const Tapped& work) {
    for (bool repeatable = slot.holds == 1;; repeatable = false) {
      try {
        const std::int64_t changed = attempt(slot, work);
        if (slot.holds == 1) lender_.stamp(slot);
        return changed;
      } catch (const ConnectionLost&) {
        for (std::size_t i = 0; i < work.count; ++i) {
          if (work.taps[i].rows != 0 || work.requests[i].statement->access != Access::read) repeatable = false;
        }
        if (!repeatable) throw;
      }
      lender_.reconnect(slot);
    }
  }

  std::int64_t attempt(Slot& slot, const Tapped& work) {
    const bool logging = log_.active();
    const Request* requests = in_process_ && !logging ? work.direct : work.requests;
    const auto start = logging ? Clock::now() : Clock::time_point{};
    std::int64_t changed = 0;
    try {
      if (work.batch) {
        slot.connection->run_batch(requests, work.count);
      } else {
        changed = slot.connection->run(*requests);
      }
    } catch (const std::exception& error) {
      if (logging) report(slot, work, {.duration = Clock::now() - start, .error = &error});
      throw;
    }
    if (logging) report(slot, work, {.duration = Clock::now() - start, .rows = changed});
    return changed;
  }

  // The statements of a batch run together, so they share its time equally, and its failure.
  [[gnu::cold]] void report(Slot& slot, const Tapped& work, const StatementEvent& whole) {
    for (std::size_t i = 0; i < work.count; ++i) {
      StatementEvent event = whole;
      event.sql = work.requests[i].statement->sql_for(engine({}));
      event.duration = (whole.duration - work.taps[i].in_sink) / static_cast<std::int64_t>(work.count);
      if (work.taps[i].rows != 0) event.rows = work.taps[i].rows;
      log_.report(event, slot.connection, &work.requests[i]);
    }
  }

  bool in_process_;
  Lender lender_;
  StatementLog log_;
};

}  // namespace constrel::detail
