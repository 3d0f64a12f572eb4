#pragma once

#include <exception>
#include <memory>
#include <utility>

#include "constrel/runtime/callback.hpp"

namespace constrel::detail {

/// The hooks of one transaction or savepoint, newest first.
class HookList {
 public:
  HookList() = default;
  HookList(const HookList&) = delete;
  HookList& operator=(const HookList&) = delete;
  ~HookList() { clear(); }

  void add(std::unique_ptr<Hook> hook) noexcept {
    hook->next = newest_;
    newest_ = hook.release();
  }

  [[nodiscard]] Hook* newest() const noexcept { return newest_; }

  /// Takes over the hooks of a savepoint that was released.
  void adopt(HookList& inner) noexcept {
    Hook** link = &inner.newest_;
    while (*link != nullptr) link = &(*link)->next;
    *link = newest_;
    newest_ = std::exchange(inner.newest_, nullptr);
  }

  void clear() noexcept {
    while (newest_ != nullptr) delete std::exchange(newest_, newest_->next);
  }

  /// Runs commit hooks in order, or rollback hooks in reverse, and drops the others. Every hook gets its turn; the
  /// first exception is thrown at the end.
  [[gnu::noinline]] void run(Hook::When when) {
    if (newest_ == nullptr) return;
    Hook* rest = std::exchange(newest_, nullptr);
    if (when == Hook::When::committed) rest = reversed(rest);
    std::exception_ptr first;
    while (rest != nullptr) {
      const std::unique_ptr<Hook> hook(std::exchange(rest, rest->next));
      try {
        if (hook->when == when) hook->run();
      } catch (...) {
        if (!first) first = std::current_exception();
      }
    }
    if (first) std::rethrow_exception(first);
  }

 private:
  static Hook* reversed(Hook* hook) noexcept {
    Hook* result = nullptr;
    while (hook != nullptr) {
      Hook* const next = std::exchange(hook->next, result);
      result = std::exchange(hook, next);
    }
    return result;
  }

  Hook* newest_ = nullptr;
};

}  // namespace constrel::detail
