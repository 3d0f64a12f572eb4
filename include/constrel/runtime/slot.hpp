#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <ctime>

#include "constrel/runtime/connection.hpp"

namespace constrel::detail {

/// What the pools know of the calling thread.
struct Borrower {
  std::uint64_t id = 0;    ///< Never reused, unlike a thread's own id. Zero until it is needed.
  std::size_t held = 0;    ///< Slots, over all pools. At zero there is nothing to look for.
  std::size_t recent = 0;  ///< The index of the last slot it took, which is likely to be free and in its cache.
  bool logging = false;    ///< Inside a log hook, whose own statements are not logged.

  [[nodiscard]] static Borrower& current() noexcept {
    static thread_local Borrower self;
    return self;
  }

  std::uint64_t identify() noexcept {
    static std::atomic<std::uint64_t> last{0};
    if (id == 0) id = ++last;
    return id;
  }
};

struct Level;

/// Room for one connection. The members that are not atomic belong to its owner.
struct alignas(64) Slot {
  static constexpr std::uint64_t nobody = 0;
  static constexpr std::uint64_t the_pool = ~nobody;

  std::atomic<std::uint64_t> owner{nobody};
  adapter::Connection* connection = nullptr;
  Level* transaction = nullptr;  ///< The innermost.
  std::atomic<std::int64_t> last_used{0};
  std::atomic<std::uint64_t> checkouts{0};
  std::size_t holds = 0;        ///< The calls and scopes of its owner that are using it.
  Slot* next_parked = nullptr;  ///< Links the slots that the pool holds during a fork.
  std::atomic<bool> open{false};
  bool discard = false;  ///< Close the connection when it comes back.
  bool doomed = false;   ///< A rollback failed, so no statement may follow.

  [[nodiscard]] bool owned_by(std::uint64_t id) const noexcept { return owner.load(std::memory_order_relaxed) == id; }

  [[nodiscard]] bool take(std::uint64_t id) noexcept {
    std::uint64_t expected = nobody;
    return owner.load() == nobody && owner.compare_exchange_strong(expected, id);
  }
};

/// Milliseconds from a clock that is a few of them out, and several times cheaper than a precise one.
inline std::int64_t coarse_now() noexcept {
  std::timespec now{};
#ifdef CLOCK_MONOTONIC_COARSE
  ::clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
#else
  ::clock_gettime(CLOCK_MONOTONIC, &now);
#endif
  return now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
}

}  // namespace constrel::detail
