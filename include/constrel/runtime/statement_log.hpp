#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/runtime/events.hpp"
#include "constrel/runtime/slot.hpp"

namespace constrel::detail {

/// A pool's statement log and slow-query log.
class StatementLog {
 public:
  StatementLog(std::mutex& mutex, const adapter::Connector& connector) noexcept
      : mutex_(&mutex), connector_(&connector) {}

  [[nodiscard]] bool active() const noexcept {
    return active_.load(std::memory_order_relaxed) && !Borrower::current().logging;
  }

  // The hook that is replaced is destroyed after the mutex is released, since its destructor is the user's code.
  [[gnu::cold]] void set(LogHook hook) { replace(every_, hook, nullptr); }
  [[gnu::cold]] void set_slow(std::chrono::nanoseconds threshold, LogHook hook) { replace(slow_, hook, &threshold); }

  /// Calls the hooks. If `request` is given and was slow, `connection` is asked for its plan.
  [[gnu::cold]] void report(StatementEvent event, adapter::Connection* connection, const Request* request) noexcept {
    LogHook every;
    LogHook slow;
    {
      const std::lock_guard lock(*mutex_);
      every = every_;
      if (event.duration >= threshold_) slow = slow_;
    }
    Borrower::current().logging = true;
    call(every, event);
    std::string plan;
    if (slow && request != nullptr && connection != nullptr) explain(*connection, *request, event.sql, plan);
    event.plan = plan;
    call(slow, event);
    Borrower::current().logging = false;
  }

 private:
  [[gnu::cold, gnu::noinline]] void replace(LogHook& stored, LogHook& hook, const std::chrono::nanoseconds* threshold) {
    const std::lock_guard lock(*mutex_);
    stored.swap(hook);
    if (threshold != nullptr) threshold_ = *threshold;
    active_ = every_ || slow_;
  }

  // A failing log must not make a stored write look failed.
  [[gnu::cold]] static void call(const LogHook& hook, const StatementEvent& event) noexcept {
    try {
      if (hook) hook(event);
    } catch (...) {
      return;
    }
  }

  [[gnu::cold]] static bool add_step(void* context, const Cell* cells, std::size_t count) {
    auto& plan = *static_cast<std::string*>(context);
    if (!plan.empty()) plan.push_back('\n');
    if (count != 0 && cells[count - 1].kind == Kind::text) plan.append(cells[count - 1].view());
    return true;
  }

  // Leaves `plan` empty if the engine has none. On a server, a savepoint keeps that from failing the transaction.
  [[gnu::cold]] void explain(adapter::Connection& connection, const Request& request, std::string_view sql,
                             std::string& plan) const noexcept {
    const adapter::State state = connection.state();
    if (state != adapter::State::idle && state != adapter::State::in_transaction) return;
    const bool fenced = state == adapter::State::in_transaction && !connector_->in_process();
    try {
      if (fenced) connection.execute("SAVEPOINT constrel_plan");
      try {
        const std::string explained = std::string(connector_->explain_prefix()).append(sql);
        const Text text{.sql = explained};
        const Statement statement{.texts = &text,
                                  .text_count = 1,
                                  .params = request.statement->params,
                                  .param_count = request.statement->param_count};
        connection.run(
            {.statement = &statement, .params = request.params, .sink = {.context = &plan, .take = add_step}});
      } catch (...) {
        plan.clear();
      }
      if (fenced) connection.execute("ROLLBACK TO SAVEPOINT constrel_plan; RELEASE SAVEPOINT constrel_plan");
    } catch (...) {
      plan.clear();
    }
  }

  std::atomic<bool> active_{false};
  std::mutex* mutex_;
  const adapter::Connector* connector_;
  LogHook every_;
  LogHook slow_;
  std::chrono::nanoseconds threshold_{};
};

/// Stands between a statement and its sink, to count the rows and to time the user's code in a stream.
struct Tap {
  RowSink sink{};
  bool timed = false;
  std::int64_t rows = 0;
  std::chrono::nanoseconds in_sink{};

  /// The request, with its rows passing through this tap.
  [[nodiscard]] Request attach(Request request, bool logged) noexcept {
    sink = request.sink;
    timed = logged && request.stream;
    request.sink = {.context = this, .take = take, .expect = sink.expect != nullptr ? expect : nullptr};
    return request;
  }

 private:
  static bool take(void* context, const Cell* cells, std::size_t count) {
    auto& tap = *static_cast<Tap*>(context);
    ++tap.rows;
    if (tap.sink.take == nullptr) return true;
    if (!tap.timed) return tap.sink.take(tap.sink.context, cells, count);
    const auto start = std::chrono::steady_clock::now();
    const bool more = tap.sink.take(tap.sink.context, cells, count);
    tap.in_sink += std::chrono::steady_clock::now() - start;
    return more;
  }

  static void expect(void* context, std::size_t count) {
    const RowSink& inner = static_cast<Tap*>(context)->sink;
    inner.expect(inner.context, count);
  }
};

}  // namespace constrel::detail
