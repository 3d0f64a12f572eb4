#pragma once

#include <memory>
#include <utility>

#include "constrel/runtime/backend.hpp"
#include "constrel/sql/dialects.hpp"

namespace constrel {

/// A handle on a database that speaks one of `Dialects`. Copies share one pool, and every call is safe from any thread.
template <Access Allowed, class... Dialects>
class BasicDatabase {
 public:
  static constexpr Access allowed = Allowed;

  explicit BasicDatabase(std::shared_ptr<detail::Backend> backend) noexcept : backend_(std::move(backend)) {}

  /// For the library and for adapters.
  [[nodiscard]] const std::shared_ptr<detail::Backend>& backend() const noexcept { return backend_; }

 private:
  std::shared_ptr<detail::Backend> backend_;
};

/// A database whose engine is chosen at run time.
using AnyDatabase = BasicDatabase<Access::write, Sqlite, Postgres>;

}  // namespace constrel
