#pragma once

#include <pthread.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <memory>
#include <mutex>
#include <utility>

#include "constrel/runtime/events.hpp"
#include "constrel/runtime/fork.hpp"
#include "constrel/runtime/slot.hpp"

namespace constrel::detail {

/// Lends connections to threads. Taking a free one is one compare-and-swap; only waiting takes the mutex.
class Lender final : ForkListener {
 public:
  [[gnu::cold]] Lender(std::unique_ptr<adapter::Connector> connector, const Options& options)
      : size_(connector->single_connection() ? 1 : options.pool_size),
        slots_(new Slot[size_]),
        idle_timeout_(connector->single_connection() ? 0 : options.idle_timeout.count()),
        connector_(std::move(connector)),
        options_(options) {
    listen();
  }
  Lender(const Lender&) = delete;
  Lender& operator=(const Lender&) = delete;
  [[gnu::cold, gnu::noinline]] ~Lender() override {
    stop_listening();
    for (Slot& slot : *this) close(slot);
  }

  [[nodiscard]] const adapter::Connector& connector() const noexcept { return *connector_; }
  /// Safe across a fork, so the rest of the pool shares it.
  [[nodiscard]] std::mutex& mutex() noexcept { return mutex_; }

  /// The slot that the calling thread holds, or null.
  [[nodiscard]] Slot* held() noexcept {
    const Borrower& self = Borrower::current();
    if (self.held == 0) return nullptr;
    if (self.recent < size_ && slots_[self.recent].owned_by(self.id)) return &slots_[self.recent];
    for (Slot& slot : *this) {
      if (slot.owned_by(self.id)) return &slot;
    }
    return nullptr;
  }

  /// A connected slot: the one that the thread holds, if any. With `probe`, a fresh one is first checked for life.
  [[nodiscard, gnu::noinline]] Slot& acquire(bool probe) {
    if (Slot* slot = held()) {
      if (slot->connection == nullptr) refuse_inherited();
      ++slot->holds;
      return *slot;
    }
    const std::int64_t now = idle_timeout_ == 0 ? 0 : coarse_now();
    if (now > next_sweep_.load(std::memory_order_relaxed)) sweep(now);
    Borrower& self = Borrower::current();
    Slot* slot = &slots_[self.recent < size_ ? self.recent : 0];
    if (waiting_.load(std::memory_order_relaxed) != 0 || !slot->open.load(std::memory_order_relaxed) ||
        !slot->take(self.identify())) {
      slot = &queue(self);
    }
    ++self.held;
    slot->holds = 1;
    slot->last_used.store(now, std::memory_order_relaxed);
    slot->checkouts.store(slot->checkouts.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
    if (slot->connection == nullptr || (probe && !slot->connection->alive())) connect_or_release(*slot);
    return *slot;
  }

  /// Undoes one `acquire`. False if the connection came back inside a transaction, which is then rolled back.
  [[gnu::noinline]] bool release(Slot& slot) noexcept {
    if (--slot.holds != 0) return true;
    bool clean = true;
    if (slot.connection == nullptr || slot.discard || slot.connection->state() != adapter::State::idle) {
      clean = recover(slot);
    }
    Borrower& self = Borrower::current();
    if (slot.owned_by(self.id)) --self.held;
    put_back(slot);
    return clean;
  }

  /// Restarts the idle time after work that may have been long.
  void stamp(Slot& slot) const noexcept {
    if (idle_timeout_ != 0) slot.last_used.store(coarse_now(), std::memory_order_relaxed);
  }

  /// Gives a held slot a new connection.
  [[gnu::cold]] void reconnect(Slot& slot) {
    if (slot.connection != nullptr) discard(slot);
    if (connector_->single_connection() && established_) {
      throw ConnectionNotEstablished("this database lived in one connection, which was lost or is a parent process's");
    }
    slot.connection = connector_->connect(options_);
    slot.open = true;
    ++opened_;
    slot.discard = true;  // Unless its set-up succeeds.
    if (options_.on_connect) options_.on_connect(*slot.connection);
    if (slot.connection->state() != adapter::State::idle) throw TransactionError("on_connect left a transaction open");
    slot.discard = false;
    established_ = true;
  }

  [[nodiscard, gnu::cold]] PoolStatistics statistics() {
    if (idle_timeout_ != 0) sweep(coarse_now());
    PoolStatistics result{
        .size = size_, .waiting = waiting_, .timeouts = timeouts_, .opened = opened_, .discarded = discarded_};
    for (const Slot& slot : *this) {
      if (slot.open) ++result.connections;
      if (!slot.owned_by(Slot::nobody)) ++result.busy;
      result.checkouts += slot.checkouts;
    }
    return result;
  }

  [[noreturn, gnu::cold]] static void refuse_inherited() {
    throw TransactionError("the process forked inside this block, whose connection stays with the parent");
  }

 private:
  struct Waiter {
    std::uint64_t id = 0;
    Slot* granted = nullptr;
    Waiter* next = nullptr;
    pthread_cond_t wake = PTHREAD_COND_INITIALIZER;  // <condition_variable> would add 5% to the core's parsing.
  };

  [[nodiscard]] Slot* begin() const noexcept { return slots_.get(); }
  [[nodiscard]] Slot* end() const noexcept { return slots_.get() + size_; }

  // A connected slot if one is free, so that the pool grows only under load.
  [[gnu::cold]] Slot* take_any(std::uint64_t id) noexcept {
    for (Slot& slot : *this) {
      if (slot.open && slot.take(id)) return &slot;
    }
    for (Slot& slot : *this) {
      if (slot.take(id)) return &slot;
    }
    return nullptr;
  }

  [[gnu::cold]] Slot& queue(Borrower& self) {
    Slot* slot = waiting_ == 0 ? take_any(self.identify()) : nullptr;
    if (slot == nullptr) slot = &wait(self.identify());
    self.recent = static_cast<std::size_t>(slot - begin());
    return *slot;
  }

  // A waiter counts itself and then looks for a slot; `put_back` frees a slot and then looks for waiters. Both are
  // sequentially consistent, so one of them sees the other.
  [[gnu::cold]] Slot& wait(std::uint64_t id) {
    constexpr std::chrono::milliseconds longest = std::chrono::years{100};
    const auto timeout = options_.checkout_timeout < longest ? options_.checkout_timeout : longest;
    std::timespec deadline{};
    ::clock_gettime(CLOCK_MONOTONIC, &deadline);
    const std::int64_t nanoseconds = deadline.tv_nsec + timeout.count() * 1'000'000;
    deadline.tv_sec += nanoseconds / 1'000'000'000;
    deadline.tv_nsec = nanoseconds % 1'000'000'000;
    Waiter waiter{.id = id};
    const std::lock_guard lock(mutex_);
    *link_to(nullptr) = &waiter;
    ++waiting_;
    serve();
    while (waiter.granted == nullptr &&
           ::pthread_cond_clockwait(&waiter.wake, mutex_.native_handle(), CLOCK_MONOTONIC, &deadline) == 0) {
    }
    ::pthread_cond_destroy(&waiter.wake);
    if (waiter.granted != nullptr) return *waiter.granted;
    *link_to(&waiter) = waiter.next;
    --waiting_;
    ++timeouts_;
    std::array<char, 200> message{};
    std::snprintf(message.data(), message.size(),
                  "no connection came free within %lld ms: the pool's size is %zu and all are in use; raise pool_size "
                  "or hold connections for less time",
                  static_cast<long long>(timeout.count()), size_);
    throw ConnectionTimeout(message.data());
  }

  Waiter** link_to(const Waiter* waiter) noexcept {
    Waiter** link = &first_waiter_;
    while (*link != waiter) link = &(*link)->next;
    return link;
  }

  // Hands free slots to the waiters, in order of arrival. The mutex is held.
  [[gnu::cold]] void serve() noexcept {
    while (first_waiter_ != nullptr) {
      first_waiter_->granted = take_any(first_waiter_->id);
      if (first_waiter_->granted == nullptr) return;
      --waiting_;
      ::pthread_cond_signal(&std::exchange(first_waiter_, first_waiter_->next)->wake);
    }
  }

  void put_back(Slot& slot) noexcept {
    slot.owner.store(Slot::nobody);
    if (waiting_.load() != 0) lock_and_serve();
  }

  [[gnu::cold]] void lock_and_serve() noexcept {
    const std::lock_guard lock(mutex_);
    serve();
  }

  [[gnu::cold]] void connect_or_release(Slot& slot) {
    try {
      reconnect(slot);
    } catch (...) {
      release(slot);
      throw;
    }
  }

  [[gnu::cold]] bool recover(Slot& slot) noexcept {
    bool distrusted = std::exchange(slot.discard, false);
    slot.doomed = false;
    if (slot.connection == nullptr) return true;
    const adapter::State state = slot.connection->state();
    const bool left_open = state == adapter::State::in_transaction || state == adapter::State::failed_transaction;
    try {
      if (left_open && !distrusted) slot.connection->rollback();
    } catch (...) {
      distrusted = true;
    }
    if (distrusted || slot.connection->state() != adapter::State::idle) discard(slot);
    return !left_open;
  }

  [[gnu::cold]] static void close(Slot& slot) noexcept {
    delete std::exchange(slot.connection, nullptr);
    slot.open = false;
  }

  void discard(Slot& slot) noexcept {
    close(slot);
    ++discarded_;
  }

  // Closes idle connections. Callers do it in passing, which spares the pool a thread.
  [[gnu::cold]] void sweep(std::int64_t now) noexcept {
    next_sweep_ = now + (idle_timeout_ < 8000 ? idle_timeout_ / 8 : 1000);
    for (Slot& slot : *this) {
      if (!slot.open || now - slot.last_used < idle_timeout_ || !slot.take(Slot::the_pool)) continue;
      close(slot);
      put_back(slot);
    }
  }

  [[gnu::cold]] void on_fork(Phase phase) noexcept override {
    if (phase == Phase::before) {
      mutex_.lock();
      if (!connector_->in_process() || connector_->single_connection()) return;
      for (Slot& slot : *this) {
        if (slot.take(Slot::the_pool)) close(*park(slot));
      }
      return;
    }
    while (parked_ != nullptr) std::exchange(parked_, parked_->next_parked)->owner = Slot::nobody;
    if (phase == Phase::in_child) forget_parent();
    serve();
    mutex_.unlock();
  }

  // Keeps other threads from opening the slot again before the fork has happened.
  Slot* park(Slot& slot) noexcept {
    slot.next_parked = std::exchange(parked_, &slot);
    return &slot;
  }

  // The connections are leaked on purpose: closing one would end the parent's session or touch its files.
  void forget_parent() noexcept {
    first_waiter_ = nullptr;
    waiting_ = 0;
    for (Slot& slot : *this) {
      slot.connection = nullptr;
      slot.open = false;
      if (slot.owned_by(Borrower::current().id)) continue;
      slot.transaction = nullptr;
      slot.discard = slot.doomed = false;
      slot.owner = Slot::nobody;
    }
  }

  std::size_t size_;
  std::unique_ptr<Slot[]> slots_;
  std::int64_t idle_timeout_;
  std::atomic<std::int64_t> next_sweep_{0};
  std::atomic<std::size_t> waiting_{0};
  std::unique_ptr<adapter::Connector> connector_;
  Options options_;
  std::mutex mutex_;
  Waiter* first_waiter_ = nullptr;
  Slot* parked_ = nullptr;
  std::atomic<bool> established_{false};
  std::atomic<std::uint64_t> timeouts_{0};
  std::atomic<std::uint64_t> opened_{0};
  std::atomic<std::uint64_t> discarded_{0};
};

}  // namespace constrel::detail
