#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <variant>

#include "constrel/record/changes.hpp"
#include "constrel/record/declared.hpp"
#include "constrel/runtime/block.hpp"

namespace constrel::detail {

/// The records that led to the present call. It ends the cycles that associations may form.
struct Trail {
  const void* table;
  const void* row;
  const Trail* outer;
};

template <class T>
Trail trail_to(const Record<T>& record, const Trail* outer) noexcept {
  return {&table_object<T>, &state_of(record).stored, outer};
}

template <class T>
bool is_on(const Trail* trail, const RowOf<T>& row) {
  for (; trail != nullptr; trail = trail->outer) {
    if (trail->table != &table_object<T>) continue;
    if (same_in(typename Meta<T>::keys{}, *static_cast<const RowOf<T>*>(trail->row), row)) return true;
  }
  return false;
}

template <class T, class... Rows>
bool is_on(const Trail* trail, const std::variant<Rows...>& row) {
  return std::visit(
      [&]<class Row>(const Row& held) { return is_on<typename Hierarchy<T>::template table_for<Row>>(trail, held); },
      row);
}

/// Where one call on a record goes, and its transaction. That begins only when something needs it, so that a call with
/// nothing to do sends nothing. It is rolled back unless it is committed.
class Unit {
 public:
  template <class T>
  Unit(const std::shared_ptr<Backend>& backend, const Record<T>& record, const Trail* trail = nullptr)
      : backend_(&backend), trail_(trail), database_(Meta<T>::database) {
    const std::shared_ptr<Backend>& home = state_of(record).home;
    if (home == nullptr || home == backend) return;
    moved_ = backend->toward(database_, *home);
    if (moved_ != nullptr) backend_ = &moved_;
  }
  Unit(const Unit&) = delete;
  Unit& operator=(const Unit&) = delete;
  ~Unit() = default;

  [[nodiscard]] const std::shared_ptr<Backend>& backend() const noexcept { return *backend_; }
  [[nodiscard]] const Trail* trail() const noexcept { return trail_; }
  [[nodiscard]] bool in_transaction() const { return scope_ || backend()->in_transaction(database_); }

  void begin() {
    if (!scope_ && !reading_) scope_.emplace(backend()->begin(database_, {}));
  }
  /// For a call that writes nothing, or is a part of another's transaction.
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
  const Trail* trail_;
  std::string_view database_;
  std::shared_ptr<Backend> moved_;
  std::optional<OpenScope> scope_;
  bool reading_ = false;
};

}  // namespace constrel::detail
