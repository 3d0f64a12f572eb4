#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "constrel/runtime/slot.hpp"
#include "constrel/types/error.hpp"

namespace constrel {

/// Work on several shards failed on some of them. On the others it ran to its end.
class ShardError : public Error {
 public:
  struct Failure {
    std::string shard;
    std::exception_ptr error;
  };

  explicit ShardError(std::vector<Failure> failures)
      : Error(describe(failures)), failures_(std::make_shared<const std::vector<Failure>>(std::move(failures))) {}

  /// Each shard that failed, with what it threw.
  [[nodiscard]] const std::vector<Failure>& failures() const noexcept { return *failures_; }

 private:
  [[nodiscard]] static std::string describe(const std::vector<Failure>& failures) {
    std::string message;
    for (const Failure& failure : failures) {
      message += (message.empty() ? "shard '" : "; shard '") + failure.shard + "' failed: ";
      try {
        std::rethrow_exception(failure.error);
      } catch (const std::exception& error) {
        message += error.what();
      } catch (...) {
        message += "it threw something that is not a std::exception";
      }
    }
    return message;
  }

  std::shared_ptr<const std::vector<Failure>> failures_;
};

namespace detail {

inline constexpr std::size_t most_shard_threads = 32;

/// Calls `work(i)` for each shard in parallel, waits for them all, and then throws `ShardError` if any threw.
inline void fan_out(std::span<const std::string> shards, const std::function<void(std::size_t)>& work) {
  std::vector<std::exception_ptr> errors(shards.size());
  std::atomic<std::size_t> next{0};
  const auto take_turns = [&] {
    for (std::size_t i = next++; i < shards.size(); i = next++) {
      try {
        work(i);
      } catch (...) {
        errors[i] = std::current_exception();
      }
    }
  };
  // Other threads could not join this one's transaction, and might wait for its connection or its locks.
  const std::size_t wanted = Borrower::current().held != 0 ? 1 : std::min(shards.size(), most_shard_threads);
  std::vector<std::jthread> threads;
  for (std::size_t i = 1; i < wanted; ++i) {
    try {
      threads.emplace_back(take_turns);
    } catch (const std::system_error&) {
      break;  // Fewer threads do the same work.
    }
  }
  take_turns();
  threads.clear();

  std::vector<ShardError::Failure> failures;
  for (std::size_t i = 0; i < shards.size(); ++i) {
    if (errors[i]) failures.push_back({shards[i], errors[i]});
  }
  if (!failures.empty()) throw ShardError(std::move(failures));
}

}  // namespace detail
}  // namespace constrel
