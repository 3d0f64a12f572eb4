#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/cluster/dispatcher.hpp"
#include "constrel/cluster/router_scope.hpp"

namespace constrel::detail {

/// The backend of a cluster's handle.
class Router final : public Backend, public std::enable_shared_from_this<Router> {
 public:
  explicit Router(Routing routing) : routing_(std::move(routing)) {}

  /// A cluster's first router, with those for `reading()` and `shard(name)` made in advance.
  [[nodiscard]] static std::shared_ptr<Router> make_root(const ClusterConfig& config) {
    const auto with_reader = [](Routing routing) {
      auto router = std::make_shared<Router>(std::move(routing));
      router->reader_ = router->reading();
      return router;
    };
    std::shared_ptr<Router> root = with_reader(Routing(config));
    for (const std::string_view shard : root->routing_.topology->shards()) {
      root->shards_.push_back(with_reader(root->routing_.on_shard(shard)));
      root->reader_->shards_.push_back(root->shards_.back()->reader_);
    }
    return root;
  }

  [[nodiscard]] const Routing& routing() const noexcept { return routing_; }

  [[nodiscard]] std::shared_ptr<Router> reading() const {
    return reader_ != nullptr ? reader_ : std::make_shared<Router>(routing_.in_role(Topology::reading, true));
  }

  [[nodiscard]] std::shared_ptr<Router> shard(std::string_view name) const {
    return shards_.empty() ? std::make_shared<Router>(routing_.on_shard(name))
                           : shards_[routing_.topology->shard_index(name)];
  }

  std::int64_t run(const Request& request) override {
    const Route& to = routing_.route(request.statement->database);
    if (request.statement->access == Access::read && routing_.cache == nullptr) {
      if (to.pool != nullptr) return to.pool->run(request);
      if (routing_.writes == nullptr && Borrower::current().held == 0) return read_replica(to, request);
    }
    return Dispatcher(routing_).run(to, request);
  }
  void run_batch(const Request* requests, std::size_t count) override {
    Dispatcher(routing_).run_batch(requests, count);
  }
  std::int64_t insert_rows(const BulkInsert& bulk) override { return Dispatcher(routing_).insert_rows(bulk); }
  void execute(std::string_view database, std::string_view script) override {
    Dispatcher(routing_).execute(database, script);
  }

  std::shared_ptr<Scope> begin(std::string_view database, const TransactionOptions& options) override {
    const Route& to = routing_.route(database);
    return std::make_shared<RouterScope>(shared_from_this(), routing_, to, Dispatcher(routing_).begin(to, options));
  }
  std::shared_ptr<Scope> pin(std::string_view database) override {
    const Route& to = routing_.route(database);
    return std::make_shared<RouterScope>(shared_from_this(), routing_, to, Dispatcher(routing_).pin(to));
  }
  bool in_transaction(std::string_view database) override {
    return Dispatcher(routing_).transaction_on(routing_.route(database)) != nullptr;
  }
  void add_hook(std::string_view database, std::unique_ptr<Hook> hook) override {
    Dispatcher(routing_).add_hook(database, std::move(hook));
  }
  Hook* newest_hook(std::string_view database) override { return Dispatcher(routing_).newest_hook(database); }

  std::string_view engine(std::string_view database) override {
    return routing_.route(database).site->writer->engine({});
  }

  std::shared_ptr<Backend> home(std::string_view database) override {
    if (!routing_.route(database).read_only && routing_.cache == nullptr && routing_.writes == nullptr) {
      return shared_from_this();
    }
    Routing lasting = routing_.in_role(Topology::writing, false);
    lasting.cache = nullptr;
    lasting.writes = nullptr;
    return std::make_shared<Router>(std::move(lasting));
  }

  std::shared_ptr<Backend> toward(std::string_view database, Backend& home) override {
    const auto* origin = dynamic_cast<const Router*>(&home);
    if (origin == nullptr) return nullptr;
    const std::string_view name = origin->routing_.route(database).shard;
    const std::size_t index = routing_.topology->database_index(database);
    return routing_.routes[index].shard == name ? nullptr : shard(name);
  }

  void forget_reads() noexcept override {
    if (routing_.cache != nullptr) routing_.cache->clear();
  }

  /// For several replicas, their sum.
  PoolStatistics statistics(std::string_view database) override {
    const Route& to = routing_.route(database);
    if (to.pool != nullptr) return to.pool->statistics({});
    PoolStatistics sum;
    for (const auto& replica : to.replicas->replicas()) {
      const PoolStatistics one = replica->pool().statistics({});
      sum = {sum.size + one.size,       sum.connections + one.connections, sum.busy + one.busy,
             sum.waiting + one.waiting, sum.checkouts + one.checkouts,     sum.timeouts + one.timeouts,
             sum.opened + one.opened,   sum.discarded + one.discarded};
    }
    return sum;
  }
  void set_log(const LogHook& hook) override {
    routing_.topology->each_pool([&](Backend& pool) { pool.set_log(hook); });
  }
  void set_slow_log(std::chrono::nanoseconds threshold, const LogHook& hook) override {
    routing_.topology->each_pool([&](Backend& pool) { pool.set_slow_log(threshold, hook); });
  }

 private:
  /// What the dispatcher would do for the usual read, in fewer steps.
  [[gnu::noinline]] static std::int64_t read_replica(const Route& to, const Request& request) {
    bool delivered = false;
    WatchedSink watched{request.sink, &delivered};
    const Request sent{request.statement, request.params, watched.attach(), request.stream};
    return to.replicas->read(*to.site->guarded, 0, delivered, [&](PoolBackend& pool) { return pool.run(sent); });
  }

  Routing routing_;
  std::shared_ptr<Router> reader_;
  std::vector<std::shared_ptr<Router>> shards_;
};

}  // namespace constrel::detail
