#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "constrel/postgres/wire.hpp"
#include "constrel/runtime/options.hpp"

namespace constrel::detail::pg {

/// The value of `statement_timeout`, where 0 is none.
[[gnu::cold]] inline std::string timeout_setting(std::chrono::milliseconds timeout) {
  const std::int64_t count = timeout.count();
  return spell(count < 0 ? 0 : count > INT32_MAX ? INT32_MAX : count);
}

/// Applies `statement_timeout` and `read_only`. Behind a pooler in transaction mode a session's settings would stay
/// with a server connection that others share, so there they are repeated in each transaction, in the same round trip.
class Limits {
 public:
  [[gnu::cold]] explicit Limits(const Options& options) {
    const std::string timeout = timeout_setting(options.statement_timeout);
    if (timeout != "0") add(options, "statement_timeout", timeout);
    if (options.read_only) {
      add(options, options.prepared_statements ? "default_transaction_read_only" : "transaction_read_only", "on");
    }
  }

  /// Statements to run once on a new connection.
  [[nodiscard]] const std::string& for_session() const noexcept { return session_; }
  /// Statements to run at the start of each transaction.
  [[nodiscard]] const std::string& for_transaction() const noexcept { return transaction_; }

  /// Whether the next exchange is a transaction of its own that needs the settings.
  [[nodiscard]] bool due(const Wire& wire) const noexcept { return !call_.empty() && wire.state() == State::idle; }

  /// The same as one statement, for a pipeline, where `SET LOCAL` would draw a warning.
  [[nodiscard]] const char* call() const noexcept { return call_.c_str(); }

 private:
  [[gnu::cold]] void add(const Options& options, std::string_view name, std::string_view value) {
    if (options.prepared_statements) return append(session_, {"SET ", name, " = ", value, ";"});
    append(transaction_, {"SET LOCAL ", name, " = ", value, ";"});
    append(call_, {call_.empty() ? "SELECT " : ", ", "pg_catalog.set_config('", name, "', '", value, "', true)"});
  }

  std::string session_;
  std::string transaction_;
  std::string call_;
};

}  // namespace constrel::detail::pg
