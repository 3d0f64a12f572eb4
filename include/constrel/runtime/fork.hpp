#pragma once

#include <pthread.h>

#include <mutex>

#include "constrel/types/error.hpp"

namespace constrel::detail {

/// Something that must act when the process forks. Being told spares the hot path a `getpid`.
class ForkListener {
 public:
  ForkListener(const ForkListener&) = delete;
  ForkListener& operator=(const ForkListener&) = delete;
  virtual ~ForkListener() = default;

 protected:
  enum class Phase : unsigned char { before, in_parent, in_child };

  ForkListener() = default;
  virtual void on_fork(Phase phase) noexcept = 0;

  /// Called last in the derived constructor.
  [[gnu::cold]] void listen() {
    static const int failure = ::pthread_atfork([] { announce(Phase::before); }, [] { announce(Phase::in_parent); },
                                                [] { announce(Phase::in_child); });
    if (failure != 0) throw Error("could not register the handlers that protect connections across a fork");
    const std::lock_guard lock(registry().mutex);
    next_ = registry().first;
    registry().first = this;
  }

  /// Called first in the derived destructor.
  [[gnu::cold]] void stop_listening() noexcept {
    const std::lock_guard lock(registry().mutex);
    ForkListener** link = &registry().first;
    while (*link != this) link = &(*link)->next_;
    *link = next_;
  }

 private:
  struct Registry {
    std::mutex mutex;
    ForkListener* first = nullptr;
  };

  static Registry& registry() noexcept {
    static Registry listeners;
    return listeners;
  }

  [[gnu::cold]] static void announce(Phase phase) noexcept {
    if (phase == Phase::before) registry().mutex.lock();
    for (ForkListener* listener = registry().first; listener != nullptr; listener = listener->next_) {
      listener->on_fork(phase);
    }
    if (phase != Phase::before) registry().mutex.unlock();
  }

  ForkListener* next_ = nullptr;
};

}  // namespace constrel::detail
