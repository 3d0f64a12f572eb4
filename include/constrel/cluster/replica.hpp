#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <thread>
#include <utility>

#include "constrel/cluster/config.hpp"
#include "constrel/open.hpp"
#include "constrel/runtime/pool_backend.hpp"

namespace constrel {

/// Whether a replica gets reads, as of its last use or check.
enum class ReplicaState : std::uint8_t { up, lagging, down };

namespace detail {

/// A place in PostgreSQL's write-ahead log.
using WalPosition = std::int64_t;
/// No replica ever reaches it, so only the writer will do.
inline constexpr WalPosition writer_only = std::numeric_limits<WalPosition>::max();

[[nodiscard]] inline std::shared_ptr<PoolBackend> open_entry(const DatabaseConfig& entry, const std::string& url,
                                                             Options options) {
  options.defer_open = true;
  try {
    return std::static_pointer_cast<PoolBackend>(constrel::open(url, options).backend());
  } catch (const ConfigurationError& error) {
    refuse_entry(entry, std::string("cannot be used: ") + error.what());
  }
}

/// Runs a query for one `bigint` that is not NULL.
[[nodiscard]] inline std::int64_t ask_server(Backend& server, const Text& text) {
  static constexpr Field field{.type = {.kind = Kind::integer, .bytes = 8}};
  static constexpr const Field* result = &field;
  const Statement statement{
      .texts = &text, .text_count = 1, .results = &result, .result_count = 1, .access = Access::read};
  std::int64_t answer = 0;
  const auto take = [](void* context, const Cell* cells, std::size_t /*count*/) {
    *static_cast<std::int64_t*>(context) = cells->integer;
    return true;
  };
  server.run({.statement = &statement, .sink = {.context = &answer, .take = take}});
  return answer;
}

/// One read-only copy of a writer, and what is known of its health. Readers check it in passing, so there is no thread.
class Replica {
 public:
  explicit Replica(const DatabaseConfig& entry)
      : name_(entry.name), max_lag_(entry.max_replica_lag.count()), interval_(entry.replica_check_interval.count()) {
    Options options = entry.options;
    // A server that has restarted may have gone back in the log, and a new connection is the sign of it.
    options.on_connect = [this, set_up = entry.options.on_connect](adapter::Connection& connection) {
      ++connections_;
      replayed_ = 0;
      if (set_up) set_up(connection);
    };
    pool_ = open_entry(entry, entry.url, std::move(options));
    if (pool_->in_process()) max_lag_ = 0;
  }

  [[nodiscard]] const std::string& name() const noexcept { return name_; }
  [[nodiscard]] PoolBackend& pool() const noexcept { return *pool_; }
  [[nodiscard]] ReplicaState state() const noexcept { return state_.load(std::memory_order_relaxed); }

  [[nodiscard]] bool needs_no_check() const noexcept { return max_lag_ == 0 && state() == ReplicaState::up; }

  /// Whether it should get a read. Once an interval, one caller measures its lag, or is let through to a dead one.
  [[nodiscard]] bool available(Backend& writer) {
    if (needs_no_check()) return true;
    const std::int64_t now = coarse_now();
    std::int64_t due = next_check_.load(std::memory_order_relaxed);
    if (now >= due && next_check_.compare_exchange_strong(due, now + interval_)) {
      if (max_lag_ == 0) return true;
      measure(writer);
    }
    return state() == ReplicaState::up;
  }

  void answered() noexcept {
    if (state() == ReplicaState::down && max_lag_ == 0) state_ = ReplicaState::up;
  }

  void failed() noexcept {
    next_check_ = coarse_now() + interval_;
    state_ = ReplicaState::down;
  }

  /// Measures it now, whatever the interval. True if it is fit for reads, as far as is known.
  [[nodiscard]] bool revive(Backend& writer) {
    if (max_lag_ != 0) measure(writer);
    return max_lag_ == 0 || state() == ReplicaState::up;
  }

  /// Whether it has replayed the log this far. The caller holds one of its connections.
  [[nodiscard]] bool has_reached(WalPosition position) {
    if (replayed_ >= position) return true;
    static constexpr Text replayed{.sql = "SELECT (coalesce(pg_last_wal_replay_lsn(), '0/0') - '0/0')::bigint"};
    const std::uint64_t connections = connections_;
    const WalPosition now = ask_server(*pool_, replayed);
    replayed_ = now;
    if (connections != connections_) replayed_ = 0;
    return now >= position;
  }

 private:
  [[gnu::cold]] void measure(Backend& writer) {
    try {
      state_ = lags(writer) ? ReplicaState::lagging : ReplicaState::up;
    } catch (const ConnectionTimeout&) {
      return;  // A busy pool says nothing about the server.
    } catch (const ConnectionError&) {
      failed();
    }
  }

  // The age of the last replayed commit is the lag only while there is more to replay: a quiet writer makes it grow
  // too.
  [[nodiscard]] bool lags(Backend& writer) {
    static constexpr Text age{
        .sql =
            "SELECT (CASE WHEN pg_is_in_recovery() THEN coalesce(extract(epoch FROM clock_timestamp() - "
            "pg_last_xact_replay_timestamp()), 1e12) * 1000 ELSE 0 END)::bigint"};
    static constexpr Text flushed{.sql = "SELECT (pg_current_wal_flush_lsn() - '0/0')::bigint"};
    static constexpr Text received{.sql = "SELECT (coalesce(pg_last_wal_receive_lsn(), '0/0') - '0/0')::bigint"};
    if (ask_server(*pool_, age) <= max_lag_) return false;
    WalPosition target = 0;
    try {
      target = ask_server(writer, flushed);
    } catch (const Error&) {
      target = ask_server(*pool_, received);  // Reads must outlive the writer.
    }
    // The first commit after a quiet spell may be on its way just now.
    for (int pause = state() == ReplicaState::lagging ? 0 : 4; !has_reached(target); --pause) {
      if (pause == 0) return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    return false;
  }

  std::string name_;
  std::int64_t max_lag_;
  std::int64_t interval_;
  std::shared_ptr<PoolBackend> pool_;
  std::atomic<ReplicaState> state_{ReplicaState::up};
  std::atomic<std::int64_t> next_check_{0};
  std::atomic<WalPosition> replayed_{0};
  std::atomic<std::uint64_t> connections_{0};
};

}  // namespace detail
}  // namespace constrel
