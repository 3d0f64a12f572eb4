#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>

namespace constrel::detail {

/// A stored function of one argument, whose copies share it. It spares every user the cost of <functional>.
template <class Argument>
class Callback {
 public:
  Callback() = default;
  Callback(std::nullptr_t) noexcept {}  // NOLINT(google-explicit-constructor)

  template <class F>
    requires(!std::same_as<F, Callback> && std::invocable<F&, Argument>)
  Callback(F function)  // NOLINT(google-explicit-constructor)
      : function_(std::make_shared<F>(std::move(function))),
        call_([](void* stored, Argument argument) { (*static_cast<F*>(stored))(argument); }) {}

  explicit operator bool() const noexcept { return function_ != nullptr; }
  void operator()(Argument argument) const { call_(function_.get(), argument); }

 private:
  std::shared_ptr<void> function_;
  void (*call_)(void*, Argument) = nullptr;
};

/// Work put off until a transaction has ended.
class Hook {
 public:
  enum class When : unsigned char { committed, rolled_back };

  explicit Hook(When moment) noexcept : when(moment) {}
  Hook(const Hook&) = delete;
  Hook& operator=(const Hook&) = delete;
  virtual ~Hook() = default;
  virtual void run() = 0;

  When when;
  Hook* next = nullptr;  ///< For the list that owns it.
};

template <class F>
class HookFor final : public Hook {
 public:
  HookFor(When moment, F function) : Hook(moment), function_(std::move(function)) {}
  void run() override { function_(); }

 private:
  F function_;
};

template <class F>
[[nodiscard]] std::unique_ptr<Hook> make_hook(Hook::When when, F function) {
  return std::unique_ptr<Hook>(new HookFor<F>(when, std::move(function)));
}

}  // namespace constrel::detail
