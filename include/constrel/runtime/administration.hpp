#pragma once

#include <chrono>
#include <string_view>

#include "constrel/runtime/backend.hpp"

namespace constrel::detail {

/// The calls of a handle that run scripts and watch the database.
template <class Db>
class Administration {
 public:
  /// Runs SQL without parameters, one statement or several, and discards any rows.
  template <class Handle = Db>
  void execute(std::string_view script) const {
    static_assert(Handle::allowed != Access::read,
                  "constrel: execute may write, and this handle only reads; use a writing handle");
    target().execute({}, script);
  }

  /// "sqlite" or "postgres".
  [[nodiscard]] std::string_view engine() const { return target().engine({}); }

  /// The pool's state now, and its counts since it was opened.
  [[nodiscard]] PoolStatistics pool_statistics() const { return target().statistics({}); }

  /// Calls `hook(const StatementEvent&)` after every statement, on the thread that ran it. `nullptr` turns it off.
  void on_statement(const LogHook& hook) const { target().set_log(hook); }

  /// The same for statements that take at least `threshold`, with their plans.
  void on_slow_statement(std::chrono::nanoseconds threshold, const LogHook& hook) const {
    target().set_slow_log(threshold, hook);
  }

 private:
  friend Db;
  Administration() = default;

  [[nodiscard]] Backend& target() const noexcept { return *static_cast<const Db&>(*this).backend(); }
};

}  // namespace constrel::detail
