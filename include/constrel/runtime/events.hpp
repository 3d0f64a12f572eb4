#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <string_view>

#include "constrel/runtime/callback.hpp"

namespace constrel {

/// A statement that has run. Its views last until the hook returns. Bound values are left out, as they may be secret.
struct StatementEvent {
  std::string_view sql{};
  std::chrono::nanoseconds duration{};
  /// The rows that it returned or, if none, changed.
  std::int64_t rows = 0;
  /// Null if it succeeded.
  const std::exception* error = nullptr;
  /// The engine's plan, one step a line. Only the slow-query log fills it.
  std::string_view plan{};
};

/// A pool's present state, and its totals since it was opened.
struct PoolStatistics {
  std::size_t size = 0;
  std::size_t connections = 0;  ///< Open now, busy or not.
  std::size_t busy = 0;
  std::size_t waiting = 0;  ///< Threads in the queue.
  std::uint64_t checkouts = 0;
  std::uint64_t timeouts = 0;
  std::uint64_t opened = 0;
  std::uint64_t discarded = 0;  ///< Closed because they were lost or could not be trusted.
};

namespace detail {
using LogHook = Callback<const StatementEvent&>;
}  // namespace detail

}  // namespace constrel
