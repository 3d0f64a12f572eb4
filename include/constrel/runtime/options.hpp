#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

#include "constrel/runtime/callback.hpp"

namespace constrel {

namespace adapter {
class Connection;
}  // namespace adapter

/// How much of other transactions' work a transaction may see. SQLite is always serializable.
enum class Isolation : std::uint8_t { engine_default, read_committed, repeatable_read, serializable };

/// How a transaction runs.
struct TransactionOptions {
  Isolation isolation = Isolation::engine_default;
  bool read_only = false;
  /// How many more times to run the block after a `TransactionConflict`.
  int retries = 0;
  /// A limit for each statement in the transaction; zero keeps the database's.
  std::chrono::milliseconds statement_timeout{0};
};

/// How a database is opened.
struct Options {
  std::size_t pool_size = 5;
  std::chrono::milliseconds checkout_timeout{5000};
  /// Connections unused for this long are closed; zero keeps them.
  std::chrono::milliseconds idle_timeout{300'000};
  /// How long SQLite waits for another writer.
  std::chrono::milliseconds busy_timeout{5000};
  /// A limit for each statement; zero sets none.
  std::chrono::milliseconds statement_timeout{0};
  /// The most prepared statements that one connection keeps.
  std::size_t statement_limit = 1000;
  /// Turn off behind a pooler in transaction mode.
  bool prepared_statements = true;
  /// The engine refuses every write.
  bool read_only = false;
  /// SQLite opens its file at once, so that a bad path fails there. This waits for the first call, as for a server.
  bool defer_open = false;
  /// Sets up each new connection: `[](auto& connection) { connection.execute("SET search_path = app"); }`.
  detail::Callback<adapter::Connection&> on_connect{};
};

}  // namespace constrel
