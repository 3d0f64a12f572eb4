#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

#include "constrel/cluster/dispatcher.hpp"

namespace constrel::detail {

/// The backend of `tx` in a cluster: a block on one database, through which the others can still be reached.
class RouterScope final : public Scope {
 public:
  /// `router` owns `routing` and `route`.
  RouterScope(std::shared_ptr<Backend> router, const Routing& routing, const Route& route, std::shared_ptr<Scope> inner)
      : router_(std::move(router)), routing_(&routing), route_(&route), inner_(std::move(inner)) {}
  RouterScope(const RouterScope&) = delete;
  RouterScope& operator=(const RouterScope&) = delete;
  ~RouterScope() override { abandon(); }

  std::int64_t run(const Request& request) override {
    const Dispatcher dispatcher = live();
    return dispatcher.run(dispatcher.route(request.statement->database), request);
  }
  void run_batch(const Request* requests, std::size_t count) override { live().run_batch(requests, count); }
  std::int64_t insert_rows(const BulkInsert& bulk) override { return live().insert_rows(bulk); }
  void execute(std::string_view database, std::string_view script) override { live().execute(database, script); }

  std::shared_ptr<Scope> begin(std::string_view database, const TransactionOptions& options) override {
    const Route& to = live().route(database);
    return std::make_shared<RouterScope>(router_, *routing_, to, live().begin(to, options));
  }
  std::shared_ptr<Scope> pin(std::string_view database) override {
    const Route& to = live().route(database);
    return std::make_shared<RouterScope>(router_, *routing_, to, live().pin(to));
  }
  bool in_transaction(std::string_view database) override {
    const Dispatcher dispatcher(*routing_, route_, inner_.get());
    return dispatcher.transaction_on(dispatcher.route(database)) != nullptr;
  }
  void add_hook(std::string_view database, std::unique_ptr<Hook> hook) override {
    live().add_hook(database, std::move(hook));
  }
  Hook* newest_hook(std::string_view database) override { return live().newest_hook(database); }

  std::string_view engine(std::string_view database) override { return router_->engine(or_own(database)); }
  std::shared_ptr<Backend> home(std::string_view database) override { return router_->home(or_own(database)); }
  std::shared_ptr<Backend> toward(std::string_view database, Backend& home) override {
    return router_->toward(or_own(database), home);
  }
  void forget_reads() noexcept override { router_->forget_reads(); }
  PoolStatistics statistics(std::string_view database) override { return router_->statistics(or_own(database)); }
  void set_log(const LogHook& hook) override { router_->set_log(hook); }
  void set_slow_log(std::chrono::nanoseconds threshold, const LogHook& hook) override {
    router_->set_slow_log(threshold, hook);
  }

  void commit() override {
    const CacheBarrier barrier(*routing_);
    inner_->commit();
    ended_ = true;
  }
  void rollback() override {
    const CacheBarrier barrier(*routing_);
    inner_->rollback();
    ended_ = true;
  }
  void abandon() noexcept override {
    if (std::exchange(ended_, true)) return;
    const CacheBarrier barrier(*routing_);
    inner_->abandon();
  }
  [[nodiscard]] bool repeatable() const noexcept override { return inner_->repeatable(); }
  void discard_connection() noexcept override { inner_->discard_connection(); }

 private:
  [[nodiscard]] std::string_view or_own(std::string_view database) const noexcept {
    return database.empty() ? route_->database : database;
  }

  // The pool's scope has the same check, but never sees a cached read or a call for another database.
  [[nodiscard]] Dispatcher live() const {
    if (thread_ != Borrower::current().id || ended_) {
      throw TransactionError("this handle's block has ended, or is on another thread; use the cluster's own handle");
    }
    return Dispatcher(*routing_, route_, inner_.get());
  }

  std::shared_ptr<Backend> router_;
  const Routing* routing_;
  const Route* route_;
  std::shared_ptr<Scope> inner_;
  std::uint64_t thread_ = Borrower::current().identify();
  bool ended_ = false;
};

}  // namespace constrel::detail
