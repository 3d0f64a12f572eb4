#pragma once

#include <cstdint>
#include <ctime>
#include <exception>
#include <memory>
#include <string_view>
#include <type_traits>
#include <utility>

#include "constrel/runtime/backend.hpp"

namespace constrel {

/// Throw this from a transaction's block to undo it quietly. It is not an `Error`.
struct Rollback : std::exception {
  [[nodiscard]] const char* what() const noexcept override { return "Rollback was thrown outside a transaction block"; }
};

namespace detail {

/// A function of the handle `Db`, or of nothing.
template <class F, class Db>
concept Block = std::is_invocable_v<F&> || std::is_invocable_v<F&, Db&>;

/// Owns a scope, and abandons it unless it has ended. Copies of a handle may keep the object alive for longer.
class OpenScope {
 public:
  explicit OpenScope(std::shared_ptr<Scope> scope) noexcept : scope_(std::move(scope)) {}
  OpenScope(const OpenScope&) = delete;
  OpenScope& operator=(const OpenScope&) = delete;
  [[gnu::noinline]] ~OpenScope() { scope_->abandon(); }

  Scope* operator->() const noexcept { return scope_.get(); }
  [[nodiscard]] std::shared_ptr<Backend> share() const noexcept { return scope_; }

 private:
  std::shared_ptr<Scope> scope_;
};

template <class Db, class F>
decltype(auto) call_block(const OpenScope& scope, F& block) {
  if constexpr (std::is_invocable_v<F&>) {
    return block();
  } else {
    Db handle(scope.share());
    return block(handle);
  }
}

/// Runs the block and commits.
template <class Db, class F>
decltype(auto) complete(const OpenScope& scope, F& block) {
  using Result = decltype(call_block<Db>(scope, block));
  if constexpr (std::is_void_v<Result>) {
    call_block<Db>(scope, block);
    scope->commit();
  } else {
    Result result = call_block<Db>(scope, block);
    scope->commit();
    if constexpr (std::is_reference_v<Result>) {
      return static_cast<Result>(result);
    } else {
      return result;
    }
  }
}

/// Runs the block in a new transaction, or in a savepoint, on the database with this `stored_in` name. Unlike
/// `transaction` it lets `Rollback` through, so that the caller does not mistake undone work for done.
template <class Db, Block<Db> F>
decltype(auto) atomically(const Db& db, std::string_view database, F&& block) {
  const OpenScope scope(db.backend()->begin(database, {}));
  return complete<Db>(scope, block);
}

/// Sleeps for a random time of up to 2^attempt ms, at most 128, so that rivals do not collide again.
[[gnu::cold]] inline void back_off(int attempt) noexcept {
  std::timespec time{};
  ::clock_gettime(CLOCK_MONOTONIC, &time);
  const std::uint64_t noise = (static_cast<std::uint64_t>(time.tv_nsec) * 0x9E3779B97F4A7C15ULL) >> 32U;
  const std::uint64_t longest = std::uint64_t{1'000'000} << static_cast<unsigned>(attempt < 7 ? attempt : 7);
  time.tv_sec = 0;
  time.tv_nsec = static_cast<long>(noise % longest);
  ::nanosleep(&time, nullptr);
}

/// The part of `transaction` that is the same for every block. `attempt` runs the block and commits. False means that
/// the block threw `Rollback`.
inline bool run_transaction(Backend& backend, const TransactionOptions& options, void* context,
                            void (*attempt)(void*, const OpenScope&)) {
  if (options.retries < 0 || options.statement_timeout.count() < 0) {
    throw ConfigurationError("a transaction's retries and statement_timeout cannot be negative");
  }
  for (int failures = 0;; back_off(++failures)) {
    // BEGIN itself may find the database busy.
    bool repeatable = failures < options.retries && !backend.in_transaction({});
    try {
      const OpenScope scope(backend.begin({}, options));
      try {
        attempt(context, scope);
        return true;
      } catch (const Rollback&) {
        if (!scope->in_transaction({})) throw TransactionError("Rollback was thrown after the transaction had ended");
        repeatable = false;
        scope->rollback();
        return false;
      } catch (const TransactionConflict&) {
        scope->abandon();
        repeatable = repeatable && scope->repeatable();  // Not if it came from a hook, after the commit.
        throw;
      }
    } catch (const TransactionConflict&) {
      if (!repeatable) throw;
    }
  }
}

}  // namespace detail
}  // namespace constrel
