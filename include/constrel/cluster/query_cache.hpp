#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "constrel/cluster/stored_rows.hpp"
#include "constrel/runtime/slot.hpp"

namespace constrel {

/// The bounds of one query cache. The results used least recently make room.
struct QueryCacheLimits {
  std::size_t entries = 100;  ///< Zero turns the cache off.
  std::size_t bytes = std::size_t{8} << 20U;
};

namespace detail {

/// How many writes, and starts and ends of transactions, the calling thread has sent to any cluster. A cache watches
/// it, so that it is cleared even by a handle that knows nothing of the cache.
[[nodiscard]] inline std::uint64_t& changes_on_thread() noexcept {
  static thread_local std::uint64_t count = 0;
  return count;
}

/// The results of one request's reads.
class QueryCache {
 public:
  explicit QueryCache(const QueryCacheLimits& limits) : limits_(limits) {}

  /// Gives the request its rows from the cache, or else from `run(request)`. `source` tells shards and roles apart.
  template <class Run>
  void serve(const void* source, std::string_view engine, const Request& request, const Run& run) {
    std::string key = key_of(source, engine, request);
    std::uint64_t version = 0;
    if (const auto rows = find(key, version)) return rows->replay(request.sink);

    Recorder recorder{request.sink, limits_.bytes, std::make_shared<StoredRows>()};
    Request recorded = request;
    recorded.sink = {.context = &recorder, .take = Recorder::take, .expect = Recorder::expect};
    run(recorded);
    if (recorder.rows != nullptr) store(std::move(key), std::move(recorder.rows), version);
  }

  void clear() noexcept {
    const std::lock_guard lock(mutex_);
    drop_all();
  }

 private:
  struct Entry {
    std::string key;
    std::shared_ptr<const StoredRows> rows;

    [[nodiscard]] std::size_t bytes() const noexcept { return key.size() + rows->bytes(); }
  };

  /// It reads on after the caller has had enough, because the next caller may want more.
  struct Recorder {
    RowSink sink;
    std::size_t max_bytes;
    std::shared_ptr<StoredRows> rows;  ///< Null once they are too many.
    bool wanted = true;

    static bool take(void* context, const Cell* cells, std::size_t count) {
      Recorder& self = *static_cast<Recorder*>(context);
      if (self.rows != nullptr) self.rows->add(cells, count);
      if (self.rows != nullptr && self.rows->bytes() > self.max_bytes) self.rows.reset();
      self.wanted = self.wanted && self.sink.take(self.sink.context, cells, count);
      return self.wanted || self.rows != nullptr;
    }

    static void expect(void* context, std::size_t count) {
      const RowSink& sink = static_cast<Recorder*>(context)->sink;
      if (sink.expect != nullptr) sink.expect(sink.context, count);
    }
  };

  template <class... Values>
  static void append(std::string& key, const Values&... values) {
    (key.append(reinterpret_cast<const char*>(&values), sizeof values), ...);  // NOLINT(bugprone-sizeof-expression)
  }

  static void append_cell(std::string& key, const Cell& cell) {  // NOLINT(misc-no-recursion): lists do not nest.
    append(key, cell.kind, cell.size);
    if (cell.kind == Kind::list) {
      for (std::size_t i = 0; i < cell.size; ++i) append_cell(key, cell.items[i]);
    } else if (has_bytes(cell.kind)) {
      key.append(cell.view());
    } else if (cell.kind == Kind::real) {
      append(key, cell.real);
    } else if (cell.kind != Kind::null) {
      append(key, cell.integer);
    }
  }

  // The types are part of it because an adapter converts cells to the types that were asked for.
  [[nodiscard]] static std::string key_of(const void* source, std::string_view engine, const Request& request) {
    const Statement& statement = *request.statement;
    std::string key;
    append(key, source, statement.param_count, statement.result_count);
    for (std::size_t i = 0; i < statement.param_count; ++i) {
      append(key, statement.params[i]->type);
      append_cell(key, request.params[i]);
    }
    for (std::size_t i = 0; i < statement.result_count && statement.results != nullptr; ++i) {
      append(key, statement.results[i]->type);
    }
    return key.append(statement.sql_for(engine));
  }

  [[nodiscard]] std::shared_ptr<const StoredRows> find(std::string_view key, std::uint64_t& version) {
    const std::lock_guard lock(mutex_);
    follow_thread();
    version = version_;
    const auto found = index_.find(key);
    if (found == index_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->rows;
  }

  void store(std::string key, std::shared_ptr<const StoredRows> rows, std::uint64_t version) {
    Entry entry{std::move(key), std::move(rows)};
    const std::lock_guard lock(mutex_);
    follow_thread();
    if (version != version_ || entry.bytes() > limits_.bytes || index_.contains(entry.key)) return;
    bytes_ += entry.bytes();
    entries_.push_front(std::move(entry));
    index_.emplace(entries_.front().key, entries_.begin());
    for (; entries_.size() > limits_.entries || bytes_ > limits_.bytes; entries_.pop_back()) {
      bytes_ -= entries_.back().bytes();
      index_.erase(entries_.back().key);
    }
  }

  // What one thread read may be the uncommitted work of its transaction, so another starts afresh.
  void follow_thread() noexcept {
    const std::pair now{Borrower::current().identify(), changes_on_thread()};
    if (std::exchange(seen_, now) != now) drop_all();
  }

  void drop_all() noexcept {
    ++version_;
    index_.clear();
    entries_.clear();
    bytes_ = 0;
  }

  QueryCacheLimits limits_;
  std::mutex mutex_;
  std::list<Entry> entries_;  ///< The most recently used first.
  std::unordered_map<std::string_view, std::list<Entry>::iterator> index_;
  std::size_t bytes_ = 0;
  std::uint64_t version_ = 0;
  std::pair<std::uint64_t, std::uint64_t> seen_{};
};

}  // namespace detail
}  // namespace constrel
