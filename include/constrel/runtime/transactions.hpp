#pragma once

#include <concepts>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>

#include "constrel/runtime/block.hpp"

namespace constrel {

/// A transaction as an object, with all the calls of its database. It rolls back unless `commit` is called.
template <class Db>
class ScopedTransaction : private detail::OpenScope, public Db {
 public:
  explicit ScopedTransaction(std::shared_ptr<detail::Scope> scope) : OpenScope(std::move(scope)), Db(share()) {}

  void commit() { (*static_cast<OpenScope*>(this))->commit(); }
  /// Does nothing if the transaction has ended.
  void rollback() { (*static_cast<OpenScope*>(this))->rollback(); }
};

namespace detail {

/// The calls of a handle that group statements.
template <class Db>
class Transactions {
 public:
  /// Runs `block(tx)` or `block()` in a transaction, or in a savepoint if the thread is in one, and returns its value.
  /// An exception undoes the work. `Rollback` does so quietly, unless there is a value to return.
  template <class F>
  decltype(auto) transaction(F&& block) const {
    return transaction(TransactionOptions{}, block);
  }

  template <class F>
  decltype(auto) transaction(const TransactionOptions& options, F&& block) const {
    constexpr bool callable = Block<F, Db>;  // Naming the concept below would add the compiler's own explanation.
    static_assert(callable, "constrel: a transaction's block takes the handle, as [&](auto& tx) {...}, or nothing");
    if constexpr (callable) {
      using Result = decltype(call_block<Db>(std::declval<const OpenScope&>(), block));
      if constexpr (std::is_void_v<Result>) {
        attempt(options, [&](const OpenScope& scope) { complete<Db>(scope, block); });
      } else {
        std::optional<Returned<Result>> result;
        if (!attempt(options, [&](const OpenScope& scope) { result.emplace(complete<Db>(scope, block)); })) {
          throw TransactionError("the block threw Rollback, so its transaction was undone and has no value to return");
        }
        return static_cast<Result>(std::forward<Result>(result->value));
      }
    }
  }

  /// The same as an object: `auto tx = db.begin_transaction(); ...; tx.commit();`.
  [[nodiscard]] ScopedTransaction<Db> begin_transaction(const TransactionOptions& options = {}) const {
    if (options.retries != 0) throw ConfigurationError("only transaction(options, block) can retry");
    return ScopedTransaction<Db>(target().begin({}, restricted(options)));
  }

  /// Runs `block(handle)` or `block()` with one connection kept for this thread, for state that lives in a session.
  template <Block<Db> F>
  decltype(auto) with_connection(F&& block) const {
    return complete<Db>(OpenScope(target().pin({})), block);
  }

  /// Whether the calling thread is in a transaction.
  [[nodiscard]] bool in_transaction() const { return target().in_transaction({}); }

  /// Runs `hook()` once the outermost transaction has committed, or now if there is none.
  template <std::invocable F>
  void after_commit(F hook) const {
    target().add_hook({}, make_hook(Hook::When::committed, std::move(hook)));
  }

  /// Runs `hook()` if the work of the present transaction or savepoint is undone. The newest hook runs first.
  template <std::invocable F>
  void after_rollback(F hook) const {
    target().add_hook({}, make_hook(Hook::When::rolled_back, std::move(hook)));
  }

 private:
  friend Db;
  Transactions() = default;

  /// Lets an optional hold a reference.
  template <class T>
  struct Returned {
    explicit Returned(T&& returned) : value(std::forward<T>(returned)) {}
    T value;
  };

  [[nodiscard]] Backend& target() const noexcept { return *static_cast<const Db&>(*this).backend(); }

  [[nodiscard]] static TransactionOptions restricted(TransactionOptions options) noexcept {
    if (Db::allowed == Access::read) options.read_only = true;
    return options;
  }

  template <class F>
  bool attempt(const TransactionOptions& options, F once) const {
    return run_transaction(target(), restricted(options), &once,
                           [](void* erased, const OpenScope& scope) { (*static_cast<F*>(erased))(scope); });
  }
};

}  // namespace detail
}  // namespace constrel
