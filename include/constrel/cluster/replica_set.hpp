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
    using Result = decltype(work(writer));
    if (needed == writer_only) return work(writer);
    Search search;
    const std::size_t count = replicas_.size();
    const std::size_t first = count == 1 ? 0 : turn_.fetch_add(1, std::memory_order_relaxed) % count;
    for (std::size_t i = 0; i < count; ++i) {
      Replica& replica = *replicas_[first + i < count ? first + i : first + i - count];
      if (!replica.available(writer)) {
        if (replica.state() == ReplicaState::down) search.resting.push_back(&replica);
        // Its turn is used up, or the next in line would get a double share.
        turn_.fetch_add(1, std::memory_order_relaxed);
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

 private:
  struct Search {
    std::vector<Replica*> resting{};
    std::exception_ptr conflict{};
    std::string cause{};
  };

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
    } catch (const ConnectionTimeout&) {
      throw;
    } catch (const ConnectionError& error) {
      if (delivered) throw;
      replica.failed();
      search.cause = error.what();
    } catch (const SerializationFailure&) {  // Cancelled to let replay go on.
      if (delivered) throw;
      search.conflict = std::current_exception();
    }
    return std::nullopt;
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
