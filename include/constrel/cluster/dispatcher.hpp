#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/cluster/routing.hpp"

namespace constrel::detail {

/// Clears the query caches around something that may change what a read returns: before it, for the hooks that it
/// runs, and after it, for what they read.
class CacheBarrier {
 public:
  explicit CacheBarrier(const Routing& routing) noexcept : cache_(routing.cache.get()) { clear(); }
  CacheBarrier(const CacheBarrier&) = delete;
  CacheBarrier& operator=(const CacheBarrier&) = delete;
  ~CacheBarrier() { clear(); }

 private:
  void clear() const noexcept {
    ++changes_on_thread();
    if (cache_ != nullptr) cache_->clear();
  }

  QueryCache* cache_;
};

/// Notes whether a sink has had a row, after which its read cannot start again elsewhere.
struct WatchedSink {
  RowSink sink;
  bool* delivered;

  [[nodiscard]] RowSink attach() noexcept {
    if (sink.take == nullptr) return sink;
    return {.context = this,
            .take =
                [](void* context, const Cell* cells, std::size_t count) {
                  const WatchedSink& self = *static_cast<WatchedSink*>(context);
                  *self.delivered = true;
                  return self.sink.take(self.sink.context, cells, count);
                },
            .expect =
                [](void* context, std::size_t rows) {
                  const RowSink& inner = static_cast<WatchedSink*>(context)->sink;
                  if (inner.expect != nullptr) inner.expect(inner.context, rows);
                }};
  }
};

/// Sends one call along its route, applying the rules on roles and transactions. It lives for that call.
class Dispatcher {
 public:
  /// `scope`, if not null, is an open block that takes everything for the route `scoped`.
  explicit Dispatcher(const Routing& routing, const Route* scoped = nullptr, Scope* scope = nullptr) noexcept
      : routing_(&routing), scoped_(scoped), scope_(scope) {}

  [[nodiscard]] const Route& route(std::string_view database) const {
    return database.empty() && scoped_ != nullptr ? *scoped_ : routing_->route(database);
  }

  [[gnu::noinline]] std::int64_t run(const Route& to, const Request& request) const {
    if (routing_->cache == nullptr || request.statement->access != Access::read || request.stream ||
        request.sink.take == nullptr || !to.site->entry->query_cache) {
      return run_uncached(to, request);
    }
    const void* source = to.pool != nullptr ? static_cast<const void*>(to.pool) : to.replicas;
    routing_->cache->serve(source, to.site->writer->engine({}), request,
                           [&](const Request& recorded) { run_uncached(to, recorded); });
    return 0;
  }

  /// Makes one batch for each database.
  void run_batch(const Request* requests, std::size_t count) const {
    std::vector<const Route*> routes(count);
    for (std::size_t i = 0; i < count; ++i) routes[i] = &route(requests[i].statement->database);
    for (const Route& to : routing_->routes) {
      bool delivered = false;
      std::vector<WatchedSink> sinks;
      sinks.reserve(count);
      std::vector<Request> group;
      Access access = Access::read;
      for (std::size_t i = 0; i < count; ++i) {
        if (routes[i] != &to) continue;
        group.push_back(requests[i]);
        if (to.pool == nullptr)
          group.back().sink = sinks.emplace_back(WatchedSink{requests[i].sink, &delivered}).attach();
        access = std::max(access, requests[i].statement->access);
      }
      if (group.empty()) continue;
      send(to, access, delivered, [&](Backend& target) { return target.run_batch(group.data(), group.size()), 0; });
    }
  }

  std::int64_t insert_rows(const BulkInsert& bulk) const {
    return send(route(bulk.statement->database), Access::write, false,
                [&](Backend& target) { return target.insert_rows(bulk); });
  }

  void execute(std::string_view database, std::string_view script) const {
    send(route(database), Access::unknown, false, [&](Backend& target) { return target.execute({}, script), 0; });
  }

  [[nodiscard]] std::shared_ptr<Scope> begin(const Route& to, TransactionOptions options) const {
    options.read_only = options.read_only || to.read_only;
    if (!options.read_only) check_transaction(*to.site);
    const CacheBarrier barrier(*routing_);
    return place(to, false, [&](Backend& target) { return target.begin({}, options); });
  }

  [[nodiscard]] std::shared_ptr<Scope> pin(const Route& to) const {
    return place(to, false, [](Backend& target) { return target.pin({}); });
  }

  /// The backend of the calling thread's transaction on this route, or null.
  [[nodiscard]] Backend* transaction_on(const Route& to) const {
    Backend* target = &to == scoped_ ? scope_ : to.pool != nullptr ? to.pool : static_cast<Backend*>(held(to));
    return target != nullptr && target->in_transaction({}) ? target : nullptr;
  }

  /// A hook that names no database waits for whichever has the thread's transaction.
  void add_hook(std::string_view database, std::unique_ptr<Hook> hook) const {
    const Route& to = route(database);
    Backend* target = &to == scoped_ ? scope_ : transaction_on(to);
    if (target == nullptr) {
      const Site* open = database.empty() ? open_site() : nullptr;
      target = (open != nullptr ? open : to.site)->writer.get();
    }
    target->add_hook({}, std::move(hook));
  }

  [[nodiscard]] Hook* newest_hook(std::string_view database) const {
    Backend* const target = transaction_on(route(database));
    return target != nullptr ? target->newest_hook({}) : nullptr;
  }

 private:
  std::int64_t run_uncached(const Route& to, const Request& request) const {
    bool delivered = false;
    WatchedSink watched{request.sink, &delivered};
    Request sent = request;
    if (to.pool == nullptr) sent.sink = watched.attach();
    return send(to, request.statement->access, delivered, [&](Backend& target) { return target.run(sent); });
  }

  template <class Work>
  auto send(const Route& to, Access access, const bool& delivered, const Work& work) const -> decltype(work(*to.pool)) {
    if (access == Access::read || (access == Access::lock && !to.read_only)) return place(to, delivered, work);
    if (to.read_only) {
      if (access != Access::unknown) refuse_write(to);
      const std::shared_ptr<Scope> guard = guard_shared_connection(to);
      return place(to, delivered, work);
    }
    check_transaction(*to.site);
    if (routing_->writes != nullptr) routing_->writes->note_write(*to.site);
    const CacheBarrier barrier(*routing_);
    return place(to, delivered, work);
  }

  /// Picks the server.
  template <class Work>
  auto place(const Route& to, const bool& delivered, const Work& work) const -> decltype(work(*to.pool)) {
    if (&to == scoped_) return work(*scope_);
    if (to.pool != nullptr) return work(*to.pool);
    const WalPosition needed = routing_->writes == nullptr ? 0 : routing_->writes->needed(*to.site);
    // A write made while streaming from a replica is not there, so only a transaction keeps later reads with it.
    if (PoolBackend* pool = held(to); pool != nullptr && (needed != writer_only || pool->in_transaction({}))) {
      return work(*pool);
    }
    return to.replicas->read(*to.site->guarded, needed, delivered, work);
  }

  /// The pool, among those that a route with replicas may use, in which the thread has a block or a stream open.
  [[nodiscard]] static PoolBackend* held(const Route& to) noexcept {
    if (Borrower::current().held == 0) return nullptr;
    PoolBackend* replica = to.replicas->held();
    return replica == nullptr && to.site->guarded->lender().held() != nullptr ? to.site->guarded.get() : replica;
  }

  /// A database in memory has one connection for all roles, so raw SQL is held in by a read-only transaction.
  [[nodiscard]] static std::shared_ptr<Scope> guard_shared_connection(const Route& to) {
    PoolBackend& writer = *to.site->writer;
    if (to.site->guarded.get() != &writer) return nullptr;
    if (!writer.in_transaction({})) return writer.begin({}, {.read_only = true});
    const Level* outermost = writer.lender().held()->transaction;
    while (outermost->outer != nullptr) outermost = outermost->outer;
    if (!outermost->options.read_only) refuse_write(to);
    return nullptr;
  }

  [[nodiscard]] const Site* open_site() const {
    if (Borrower::current().held == 0) return nullptr;
    for (const auto& site : routing_->topology->sites()) {
      if (site->writer->in_transaction({})) return site.get();
    }
    return nullptr;
  }

  void check_transaction(const Site& site) const {
    if (Borrower::current().held == 0 || routing_->cross_database_writes || site.writer->in_transaction({})) return;
    if (const Site* open = open_site()) {
      throw TransactionError("a write to '" + site.entry->name + "' would not be part of the open transaction on '" +
                             open->entry->name +
                             "'; start the transaction with database(name) or shard(name), move the write to "
                             "after_commit, or make it through allow_cross_database_writes()");
    }
  }

  [[noreturn, gnu::cold]] static void refuse_write(const Route& to) {
    throw ReadOnlyError("this handle only reads from '" + to.site->entry->name +
                        "'; writes and locks need the writing role");
  }

  const Routing* routing_;
  const Route* scoped_;
  Scope* scope_;
};

}  // namespace constrel::detail
