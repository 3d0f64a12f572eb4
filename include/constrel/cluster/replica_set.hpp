#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "constrel/cluster/replica.hpp"

namespace constrel::detail {

/// The replicas of one writer that share a role. They take reads in turn.
class ReplicaSet {
 public:
  void add(const DatabaseConfig& entry) {
    replicas_.push_back(std::make_unique<Replica>(entry));
    if (entry.fallback_to_writer) allow_fallback();
  }
  void allow_fallback() noexcept { fallback_ = true; }

  [[nodiscard]] const std::vector<std::unique_ptr<Replica>>& replicas() const noexcept { return replicas_; }

  /// The pool of which the calling thread holds a connection, or null.
  [[nodiscard]] PoolBackend* held() const noexcept {
    if (Borrower::current().held == 0) return nullptr;
    for (const auto& replica : replicas_) {
      if (replica->pool().lender().held() != nullptr) return &replica->pool();
    }
    return nullptr;
  }

  /// Returns `work(pool)` for a replica that has replayed the log up to `needed`, or for `writer` if none has. If a
  /// replica fails before `delivered` is set, the next is tried.
  template <class Work>
  auto read(PoolBackend& writer, WalPosition needed, const bool& delivered, const Work& work) {
    if (needed == writer_only) return work(writer);
    const std::size_t first = take_turn();
    Replica& replica = *replicas_[first];
    if (needed != 0 || !replica.needs_no_check()) return search_from(first, nullptr, writer, needed, delivered, work);
    std::exception_ptr failure;
    try {
      return work(replica.pool());
    } catch (const Error&) {
      failure = std::current_exception();
    }
    return search_from(first, failure, writer, needed, delivered, work);
  }

 private:
  struct Search {
    std::vector<Replica*> resting{};
    std::exception_ptr conflict{};
    std::string cause{};
  };

  // Two threads may take the same turn, which costs less than an atomic increment and evens out.
  std::size_t take_turn() noexcept {
    const std::size_t turn = turn_.load(std::memory_order_relaxed);
    if (replicas_.size() > 1) turn_.store(turn + 1 < replicas_.size() ? turn + 1 : 0, std::memory_order_relaxed);
    return turn;
  }

  /// `read`, when the replica `first` has to be checked, or has just thrown `failure`.
  template <class Work>
  [[gnu::noinline]] auto search_from(std::size_t first, const std::exception_ptr& failure, PoolBackend& writer,
                                     WalPosition needed, const bool& delivered, const Work& work)
      -> decltype(work(writer)) {
    using Result = decltype(work(writer));
    Search search;
    if (failure) note(failure, *replicas_[first], delivered, search);
    for (std::size_t i = failure ? 1 : 0; i < replicas_.size(); ++i) {
      Replica& replica = *replicas_[(first + i) % replicas_.size()];
      if (!replica.available(writer)) {
        if (replica.state() == ReplicaState::down) search.resting.push_back(&replica);
        take_turn();  // Its turn is used up, or the next in line would get a double share.
      } else if (std::optional<Result> result = attempt<Result>(replica, needed, delivered, work, search)) {
        return std::move(*result);
      }
    }
    if (fallback_ || needed != 0) return work(writer);
    // With nowhere else to go, one that was dead a moment ago is worth a try.
    for (Replica* replica : search.resting) {
      if (!replica->revive(writer)) continue;
      if (std::optional<Result> result = attempt<Result>(*replica, 0, delivered, work, search))
        return std::move(*result);
    }
    refuse(search);
  }

  template <class Result, class Work>
  static std::optional<Result> attempt(Replica& replica, WalPosition needed, const bool& delivered, const Work& work,
                                       Search& search) {
    try {
      // Holding the connection keeps the pool from swapping it, unseen, between the check and the read.
      std::optional<Lease> lease;
      if (needed != 0) {
        lease.emplace(replica.pool().lender(), true);
        const bool reached = replica.has_reached(needed);
        replica.answered();
        if (!reached) return std::nullopt;
      }
      Result result = work(replica.pool());
      replica.answered();
      return result;
    } catch (const Error&) {
      note(std::current_exception(), replica, delivered, search);
    }
    return std::nullopt;
  }

  /// Throws the failure again, unless another server may take the read.
  [[gnu::cold]] static void note(const std::exception_ptr& failure, Replica& replica, bool delivered, Search& search) {
    try {
      std::rethrow_exception(failure);
    } catch (const ConnectionTimeout&) {
      throw;
    } catch (const ConnectionError& error) {
      if (delivered) throw;
      replica.failed();
      search.cause = error.what();
    } catch (const SerializationFailure&) {  // Cancelled to let replay go on.
      if (delivered) throw;
      search.conflict = failure;
    }
  }

  [[noreturn, gnu::cold]] void refuse(const Search& search) const {
    if (search.conflict) std::rethrow_exception(search.conflict);
    std::string message = "no replica can take the read: ";
    for (const auto& replica : replicas_) {
      message += replica->name() + (replica->state() == ReplicaState::lagging ? " is lagging; " : " is down; ");
    }
    message += "set fallback_to_writer to read from the writer meanwhile";
    throw ConnectionNotEstablished(search.cause.empty() ? message : message + " (" + search.cause + ")");
  }

  std::vector<std::unique_ptr<Replica>> replicas_;
  std::atomic<std::size_t> turn_{0};
  bool fallback_ = false;
};

}  // namespace constrel::detail
