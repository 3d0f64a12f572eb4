#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

#include "constrel/runtime/callback.hpp"
#include "constrel/runtime/events.hpp"
#include "constrel/runtime/options.hpp"
#include "constrel/runtime/request.hpp"

namespace constrel::detail {

class Scope;

/// What stands behind a handle: a pool, one transaction, or a router over several pools. Its members are virtual so
/// that a source file which only runs queries compiles none of their code.
///
/// `database` is a `stored_in` name, empty for the handle's default. Only a router looks at it.
class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  /// These four are `Connection`'s, on the connection that the calling thread holds if it holds one.
  virtual std::int64_t run(const Request& request) = 0;
  virtual void run_batch(const Request* requests, std::size_t count) = 0;
  virtual std::int64_t insert_rows(const BulkInsert& bulk) = 0;
  virtual void execute(std::string_view database, std::string_view script) = 0;

  /// Starts a transaction for the calling thread, or a savepoint if it is in one.
  [[nodiscard]] virtual std::shared_ptr<Scope> begin(std::string_view database, const TransactionOptions& options) = 0;
  /// Keeps one connection for the calling thread, without a transaction.
  [[nodiscard]] virtual std::shared_ptr<Scope> pin(std::string_view database) = 0;
  [[nodiscard]] virtual bool in_transaction(std::string_view database) = 0;
  /// Adds to the thread's innermost transaction. Outside one, a commit hook runs now and a rollback hook never.
  virtual void add_hook(std::string_view database, std::unique_ptr<Hook> hook) = 0;
  /// The last hook of the thread's innermost transaction, so that one that has no more use can be used again; or null.
  [[nodiscard]] virtual Hook* newest_hook(std::string_view database) = 0;

  [[nodiscard]] virtual std::string_view engine(std::string_view database) = 0;
  /// Where this database's writes go, for keeping: it outlives any transaction and stays on the present shard.
  [[nodiscard]] virtual std::shared_ptr<Backend> home(std::string_view database) = 0;
  /// The backend for a record that came from `home`, or null if this one will do. A router moves to its shard.
  [[nodiscard]] virtual std::shared_ptr<Backend> toward(std::string_view /*database*/, Backend& /*home*/) {
    return nullptr;
  }
  /// Drops any cached results, so that the next read reaches the database.
  virtual void forget_reads() noexcept {}
  [[nodiscard]] virtual PoolStatistics statistics(std::string_view database) = 0;
  /// An empty hook turns the log off.
  virtual void set_log(const LogHook& hook) = 0;
  virtual void set_slow_log(std::chrono::nanoseconds threshold, const LogHook& hook) = 0;
};

/// A transaction, a savepoint or a pinned connection. Statements sent to it from another thread, or after its end,
/// throw `TransactionError`.
class Scope : public Backend {
 public:
  /// Ends it and runs its hooks. If the engine refuses, it is rolled back.
  virtual void commit() = 0;
  /// Undoes it and runs its hooks; does nothing if it has ended.
  virtual void rollback() = 0;
  /// `rollback` for unwinding: it works from any thread, and drops what hooks throw so that the first error surfaces.
  virtual void abandon() noexcept = 0;
  /// Whether the work may be run again: this is an outermost transaction, and it has been rolled back.
  [[nodiscard]] virtual bool repeatable() const noexcept = 0;
  /// Has the connection closed when the thread lets go of it, for a session whose state could not be restored.
  virtual void discard_connection() noexcept = 0;
};

}  // namespace constrel::detail
