#pragma once

#include <atomic>
#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>

namespace constrel::detail {

/// A stored function of one argument, whose copies share it. It spares every user the cost of <functional>.
template <class Argument>
class Callback {
 public:
  Callback() = default;
  Callback(std::nullptr_t) noexcept {}

  template <class F>
    requires(!std::same_as<F, Callback> && std::invocable<F&, Argument>)
  Callback(F function) : shared_(new Stored<F>(std::move(function))) {}

  Callback(const Callback& other) noexcept : shared_(other.shared_) {
    if (shared_ != nullptr) ++shared_->owners;
  }
  Callback& operator=(Callback other) noexcept {
    swap(other);
    return *this;
  }
  ~Callback() {
    if (shared_ != nullptr) release();
  }

  void swap(Callback& other) noexcept { std::swap(shared_, other.shared_); }
  explicit operator bool() const noexcept { return shared_ != nullptr; }
  void operator()(Argument argument) const { shared_->call(argument); }

 private:
  struct Shared {
    virtual ~Shared() = default;
    virtual void call(Argument argument) = 0;
    std::atomic<std::size_t> owners{1};
  };

  template <class F>
  struct Stored final : Shared {
    explicit Stored(F stored) : function(std::move(stored)) {}
    void call(Argument argument) override { function(argument); }
    F function;
  };

  [[gnu::noinline]] void release() noexcept {
    if (--shared_->owners == 0) delete shared_;
  }

  Shared* shared_ = nullptr;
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
  const void* kind = nullptr;  ///< An address by which its maker may know it again.
  Hook* next = nullptr;        ///< For the list that owns it.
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
