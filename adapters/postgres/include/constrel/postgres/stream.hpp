#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <utility>

#include "constrel/postgres/session.hpp"
#include "constrel/postgres/spill.hpp"

namespace constrel::detail::pg {

/// Passes rows to a sink one by one, as they arrive. Unlike a cursor this takes any statement, needs no transaction and
/// no further round trips, and works through a pooler. Its price is that the connection is busy: if the sink needs it,
/// the rest of the rows are set aside first.
class Stream {
 public:
  /// `current` points to this stream while it lives.
  Stream(Session& session, const Request& request, Stream*& current) noexcept
      : session_(session),
        wire_(session.wire()),
        request_(request),
        current_(current),
        outer_(std::exchange(current, this)),
        cancellable_(request.statement->access == Access::read),
        guarded_(cancellable_ && wire_.state() == State::in_transaction) {}
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream() { current_ = outer_; }

  [[gnu::noinline]] std::int64_t run() {
    Result result = start();
    try {
      RowReader reader(result, request_, session_.catalog());
      if (!reader.readable()) session_.statements().schema_changed();
      while (result.status() == PGRES_SINGLE_TUPLE) {
        const bool more = reader.take_row(result, 0);
        if (failure_) std::rethrow_exception(failure_);
        if (!more) return stop();
        if (!reading_) return replay(reader);
        result = wire_.next();
      }
      conclude(result);
      reader.take(result, PQntuples(result.get()));  // Empty, unless libpq declined to send rows singly.
    } catch (...) {
      abandon();
      throw;
    }
    return changed_;
  }

  /// Frees the connection for another statement.
  [[gnu::noinline]] void set_aside() {
    if (!reading_) return;
    try {
      Result result = wire_.next();
      for (; result.status() == PGRES_SINGLE_TUPLE; result = wire_.next()) spill_.add(result);
      conclude(result);
      spill_.rewind();
    } catch (...) {
      // Rows are missing, so the stream fails even if the sink catches this.
      failure_ = std::current_exception();
      abandon();
      throw;
    }
  }

 private:
  /// About what a cancel request costs. A result that ends within this time is read to its end instead.
  static constexpr int patience_milliseconds = 10;

  Result start() {
    for (bool again = true;; again = false) {
      // A cancelled statement is a failed one, so in a transaction it needs a savepoint to go back to.
      session_.start(request_, guarded_ ? "SAVEPOINT constrel_stream" : nullptr);
      PQsetSingleRowMode(wire_.get());
      if (Result result = wire_.next()) {
        reading_ = true;
        return result;
      }
      const Result error = wire_.finish();
      if (!error) throw StatementInvalid("there is no statement to read rows from");
      session_.recover(error, *request_.statement, again);
    }
  }

  [[gnu::noinline]] void conclude(const Result& last) {
    reading_ = false;
    if (const Result error = wire_.finish()) session_.recover(error, *request_.statement, false);
    changed_ = session_.account(last, *request_.statement);
    if (guarded_) wire_.execute("RELEASE constrel_stream");
  }

  std::int64_t replay(RowReader& reader) {
    for (const char* row = spill_.next(); row != nullptr && reader.take(row);) row = spill_.next();
    return changed_;
  }

  /// Drops the rows that are left. Anything but a plain read runs to its end, because its effects are wanted.
  [[gnu::cold]] std::int64_t stop() {
    if (!reading_) return changed_;
    if (!cancellable_) {
      Result result = wire_.next();
      while (result.status() == PGRES_SINGLE_TUPLE) result = wire_.next();
      conclude(result);
      return changed_;
    }
    reading_ = false;
    if (!ends_soon()) cancel();
    const Result error = wire_.finish();
    if (guarded_) {
      wire_.execute(error ? "ROLLBACK TO constrel_stream; RELEASE constrel_stream" : "RELEASE constrel_stream");
    }
    return 0;
  }

  [[gnu::cold]] void abandon() noexcept {
    try {
      stop();
    } catch (const std::exception&) {
      // The caller gets the first error, and the connection's state tells of this one.
    }
  }

  bool ends_soon() noexcept {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(patience_milliseconds);
    for (;;) {
      while (PQisBusy(wire_.get()) == 0) {
        if (wire_.next().status() != PGRES_SINGLE_TUPLE) return true;
      }
      if (std::chrono::steady_clock::now() > deadline || !wire_.readable(patience_milliseconds)) return false;
      if (PQconsumeInput(wire_.get()) == 0) return true;
    }
  }

  /// `PQcancel` returns once the server has been signalled, so the request cannot hit a later statement. If it fails,
  /// the rows are read and dropped.
  void cancel() noexcept {
    PGcancel* request = PQgetCancel(wire_.get());
    if (request == nullptr) return;
    char ignored[256];
    PQcancel(request, ignored, sizeof ignored);
    PQfreeCancel(request);
  }

  Session& session_;
  Wire& wire_;
  const Request& request_;
  Stream*& current_;
  Stream* outer_;
  bool cancellable_;
  bool guarded_;
  bool reading_ = false;
  std::int64_t changed_ = 0;
  Spill spill_;
  std::exception_ptr failure_;
};

}  // namespace constrel::detail::pg
