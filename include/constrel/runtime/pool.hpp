#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <utility>

#include "constrel/runtime/pool_backend.hpp"
#include "constrel/runtime/pool_scope.hpp"

namespace constrel::detail {

/// The backend of one database.
class Pool final : public PoolBackend, public std::enable_shared_from_this<Pool> {
 public:
  using PoolBackend::PoolBackend;

  std::shared_ptr<Scope> begin(std::string_view /*database*/, const TransactionOptions& options) override {
    return scope(&options);
  }
  std::shared_ptr<Scope> pin(std::string_view /*database*/) override { return scope(nullptr); }
  std::shared_ptr<Backend> home(std::string_view /*database*/) override { return shared_from_this(); }

 private:
  [[gnu::noinline]] std::shared_ptr<Scope> scope(const TransactionOptions* options) {
    return std::make_shared<PoolScope>(shared_from_this(), options);
  }
};

/// What an adapter's `open` wraps in a handle. A server is not contacted until the first call.
[[nodiscard, gnu::cold]] inline std::shared_ptr<Backend> open_pool(std::unique_ptr<adapter::Connector> connector,
                                                                   const Options& options) {
  constexpr std::size_t largest_pool = 10'000;
  if (options.pool_size == 0 || options.pool_size > largest_pool) {
    throw ConfigurationError("pool_size must be between 1 and 10000");
  }
  if (options.checkout_timeout.count() < 0 || options.idle_timeout.count() < 0 || options.busy_timeout.count() < 0 ||
      options.statement_timeout.count() < 0) {
    throw ConfigurationError("a timeout in Options is negative");
  }
  auto pool = std::make_shared<Pool>(std::move(connector), options);
  if (pool->in_process() && !options.defer_open) Lease(pool->lender(), false).release();
  return pool;
}

}  // namespace constrel::detail
