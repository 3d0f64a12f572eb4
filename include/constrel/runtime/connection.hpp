#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/runtime/options.hpp"
#include "constrel/runtime/request.hpp"

namespace constrel::adapter {

/// Where a connection stands, as the engine sees it.
enum class State : std::uint8_t {
  idle,
  in_transaction,
  failed_transaction,  ///< Only a rollback, whole or to a savepoint, will be accepted.
  broken,              ///< Lost, or pointing at a server that is no longer a writer. The pool discards it.
};

/// One session with an engine, used by one thread at a time. Failures are the typed errors of the core.
class Connection {
 public:
  Connection() = default;
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  virtual ~Connection() = default;

  /// Runs a statement, preparing it on first use, and returns the rows a write changed. While a streaming request is
  /// in its sink, any member may be called again, even with the same statement.
  virtual std::int64_t run(const Request& request) = 0;
  /// Runs independent statements in as few round trips as the engine allows, and throws the first failure.
  virtual void run_batch(const Request* requests, std::size_t count) = 0;
  /// Returns the rows stored. Atomic both inside and outside a transaction.
  virtual std::int64_t insert_rows(const BulkInsert& bulk) = 0;
  /// Runs statements without parameters, unprepared, and discards their rows. Savepoints come this way.
  virtual void execute(std::string_view script) = 0;

  /// Honours `isolation`, `read_only` and `statement_timeout` until the transaction ends.
  virtual void begin(const TransactionOptions& options) = 0;
  /// Throws unless the work was stored; `CommitOutcomeUnknown` if nobody can tell.
  virtual void commit() = 0;
  virtual void rollback() = 0;

  /// Asked after every call, so it does no I/O.
  [[nodiscard]] virtual State state() const noexcept = 0;
  /// Whether the peer is still there, as far as can be told without a round trip.
  [[nodiscard]] virtual bool alive() noexcept = 0;
};

/// Opens connections to one database, from any thread.
class Connector {
 public:
  Connector() = default;
  Connector(const Connector&) = delete;
  Connector& operator=(const Connector&) = delete;
  virtual ~Connector() = default;

  /// "sqlite" or "postgres": picks the text of each statement.
  [[nodiscard]] virtual std::string_view engine() const noexcept = 0;
  /// A new connection, which the caller owns. Throws `ConnectionNotEstablished`.
  [[nodiscard]] virtual Connection* connect(const Options& options) = 0;
  /// True if a second connection would see another database, as with SQLite's `:memory:`. The pool then keeps exactly
  /// one, for good.
  [[nodiscard]] virtual bool single_connection() const noexcept { return false; }
  /// True if the engine is a library in this process. Its connections cannot be lost, the first is opened at once, and
  /// idle ones are closed before a fork, because the child would inherit the library's record of their file locks.
  [[nodiscard]] virtual bool in_process() const noexcept { return false; }
  /// What turns a statement into a query whose last column is its plan.
  [[nodiscard]] virtual std::string_view explain_prefix() const noexcept { return "EXPLAIN "; }
};

}  // namespace constrel::adapter
