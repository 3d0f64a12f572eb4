#pragma once

#include <poll.h>

#include <string>
#include <string_view>
#include <utility>

#include "constrel/postgres/errors.hpp"
#include "constrel/postgres/libpq.hpp"
#include "constrel/runtime/connection.hpp"

namespace constrel::detail::pg {

using adapter::State;

/// Owns a `PGconn` and keeps the protocol in step. An exchange sends one command, or several between `pipeline` and
/// `sync`, and is always read to its end, because an error can follow rows that looked like success.
///
/// Sending cannot deadlock with a server that is itself blocked writing: while libpq waits to write, it reads.
class Wire {
 public:
  explicit Wire(PGconn* connection) noexcept : connection_(connection) {
    PQsetNoticeReceiver(connection_, on_notice, this);
  }
  Wire(const Wire&) = delete;
  Wire& operator=(const Wire&) = delete;
  ~Wire() { PQfinish(connection_); }

  [[nodiscard]] PGconn* get() const noexcept { return connection_; }
  /// As the last finished exchange left it.
  [[nodiscard]] State state() const noexcept { return lost_ ? State::broken : state_; }
  [[nodiscard]] bool busy() const noexcept { return busy_; }
  [[nodiscard]] bool lost() const noexcept { return lost_; }
  /// Whether a write was refused that should not have been: the server has become a standby.
  [[nodiscard]] bool demoted() const noexcept { return demoted_; }
  void expect_read_only(bool expected) noexcept { read_only_expected_ = expected; }

  /// Takes the result of a libpq call that sends.
  void sent(int outcome) {
    if (outcome != 1) [[unlikely]]
      throw_lost(trimmed(PQerrorMessage(connection_)));
    busy_ = true;
  }

  [[gnu::noinline]] void pipeline() {
    sent(PQenterPipelineMode(connection_));
    pipelined_ = true;
  }
  [[gnu::noinline]] void sync() { sent(PQpipelineSync(connection_)); }

  /// Sends one statement, with results as text.
  [[gnu::noinline]] void send(const char* sql, int count = 0, const char* const* values = nullptr) {
    sent(PQsendQueryParams(connection_, sql, count, nullptr, values, nullptr, nullptr, 0));
  }
  /// Sends any number of statements; not in a pipeline.
  [[gnu::noinline]] void send_script(const char* sql) { sent(PQsendQuery(connection_, sql)); }

  /// The next result that is not an error, or none once the exchange is over.
  [[nodiscard, gnu::noinline]] Result next(bool copy_expected = false) noexcept {
    while (busy_) {
      Result result(PQgetResult(connection_));
      if (!result) {
        if (!pipelined_ || PQstatus(connection_) != CONNECTION_OK) end_exchange();
        continue;
      }
      const ExecStatusType status = result.status();
      if (status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK || status == PGRES_SINGLE_TUPLE ||
          (status == PGRES_COPY_IN && copy_expected)) [[likely]] {
        return result;
      }
      absorb(std::move(result));
    }
    return {};
  }

  /// Drops the result of one command in a pipeline, and leaves libpq at the start of the next.
  [[gnu::noinline]] void skip() noexcept {
    if (next()) const Result separator(PQgetResult(connection_));
  }

  /// Reads to the end of the exchange, and returns its first error, if any.
  [[nodiscard, gnu::noinline]] Result finish() noexcept {
    while (next()) {
    }
    return std::exchange(failure_, {});
  }

  /// Reads to the end of the exchange, and returns its last result or throws its first error.
  [[gnu::noinline]] Result last(std::string_view sql, const Statement* statement = nullptr) {
    Result kept;
    while (Result result = next()) kept = std::move(result);
    if (const Result error = finish()) raise(error, sql, statement);
    return kept;
  }

  [[gnu::noinline]] Result execute(const char* script) {
    send_script(script);
    return last(script);
  }

  /// Runs one of the adapter's own statements.
  [[gnu::noinline]] Result query(const char* sql, int count, const char* const* values) {
    send(sql, count, values);
    return last(sql);
  }

  [[noreturn, gnu::cold]] void raise(const Result& error, std::string_view sql, const Statement* statement) {
    if (lost_) throw_lost(error_message(error));
    if (!read_only_expected_ && has_code(error, "25006")) demoted_ = true;
    throw_server_error(error, sql, statement);
  }

  /// Whether the socket has something to read within this time.
  [[nodiscard]] bool readable(int milliseconds) const noexcept {
    pollfd descriptor{PQsocket(connection_), POLLIN, 0};
    return ::poll(&descriptor, 1, milliseconds) > 0;
  }

  /// An idle session has nothing to read, unless the server has said goodbye.
  [[nodiscard]] bool alive() noexcept {
    while (!lost_ && !busy_ && readable(0)) {
      if (PQconsumeInput(connection_) == 0) lost_ = true;
      // Asking for notifications parses the input, which takes a farewell to `on_notice`.
      while (PGnotify* notification = PQnotifies(connection_)) PQfreemem(notification);
    }
    return !lost_;
  }

 private:
  static bool is_fatal(const PGresult* report) noexcept {
    const char* text = PQresultErrorField(report, PG_DIAG_SEVERITY_NONLOCALIZED);
    const std::string_view severity = text != nullptr ? text : "";
    return severity == "FATAL" || severity == "PANIC";
  }

  // libpq would print notices. It also passes off as one any error that arrives between statements.
  static void on_notice(void* self, const PGresult* notice) noexcept {
    if (is_fatal(notice)) static_cast<Wire*>(self)->lost_ = true;
  }

  [[noreturn, gnu::cold]] void throw_lost(std::string_view why) {
    lost_ = true;
    busy_ = false;
    throw ConnectionLost(concat({"the connection to PostgreSQL was lost: ", why}));
  }

  [[gnu::noinline]] void absorb(Result result) noexcept {
    switch (result.status()) {
      case PGRES_PIPELINE_SYNC: end_exchange(); return;
      case PGRES_PIPELINE_ABORTED:
      case PGRES_EMPTY_QUERY: return;
      case PGRES_COPY_IN:
        if (PQputCopyEnd(connection_, "use insert_all to load rows") != 1) lost_ = true;
        break;
      case PGRES_COPY_OUT:
        for (char* row = nullptr; PQgetCopyData(connection_, &row, 0) > 0;) PQfreemem(row);
        break;
      default:
        // An error without a SQLSTATE is libpq's own, after which it may be out of step with the server.
        if (is_fatal(result.get()) || result.diagnostic(PG_DIAG_SQLSTATE).empty()) lost_ = true;
        if (!failure_) failure_ = std::move(result);
    }
    if (lost_ || PQstatus(connection_) != CONNECTION_OK) end_exchange();
  }

  void end_exchange() noexcept {
    busy_ = false;
    if (std::exchange(pipelined_, false) && !lost_ && PQexitPipelineMode(connection_) != 1) lost_ = true;
    switch (PQtransactionStatus(connection_)) {
      case PQTRANS_IDLE: state_ = State::idle; break;
      case PQTRANS_INTRANS: state_ = State::in_transaction; break;
      case PQTRANS_INERROR: state_ = State::failed_transaction; break;
      default:
        lost_ = true;
        if (!failure_) failure_ = Result(PQmakeEmptyPGresult(connection_, PGRES_FATAL_ERROR));
    }
  }

  PGconn* connection_;
  Result failure_;
  State state_ = State::idle;
  bool busy_ = false;
  bool pipelined_ = false;
  bool lost_ = false;
  bool demoted_ = false;
  bool read_only_expected_ = false;
};

}  // namespace constrel::detail::pg
