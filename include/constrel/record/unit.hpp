#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "constrel/record/state.hpp"
#include "constrel/runtime/block.hpp"

namespace constrel::detail {

/// Where one call on a record goes, and its transaction. That begins only when something needs it, so that a call with
/// nothing to do sends nothing. It is rolled back unless it is committed.
class Unit {
 public:
  template <class T>
  Unit(const std::shared_ptr<Backend>& backend, const Record<T>& record)
      : backend_(&backend), database_(Meta<T>::database) {
    const std::shared_ptr<Backend>& home = state_of(record).home;
    if (home == nullptr || home == backend) return;
    moved_ = backend->toward(database_, *home);
    if (moved_ != nullptr) backend_ = &moved_;
  }
  Unit(const Unit&) = delete;
  Unit& operator=(const Unit&) = delete;
  ~Unit() = default;

  [[nodiscard]] const std::shared_ptr<Backend>& backend() const noexcept { return *backend_; }
  [[nodiscard]] bool in_transaction() const { return scope_ || backend()->in_transaction(database_); }

  void begin() {
    if (!scope_ && !reading_) scope_.emplace(backend()->begin(database_, {}));
  }
  /// For a call that writes nothing, and so needs no transaction.
  void never_begin() noexcept { reading_ = true; }

  /// A handle whose calls join the transaction.
  template <class Db>
  [[nodiscard]] Db handle() {
    begin();
    return Db(backend());
  }

  void commit() {
    if (scope_) (*scope_)->commit();
  }

 private:
  const std::shared_ptr<Backend>* backend_;
  std::string_view database_;
  std::shared_ptr<Backend> moved_;
  std::optional<OpenScope> scope_;
  bool reading_ = false;
};

}  // namespace constrel::detail
