#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/postgres/parameters.hpp"
#include "constrel/postgres/rows.hpp"
#include "constrel/postgres/statements.hpp"

namespace constrel::detail::pg {

/// Runs statements whose results are read whole, alone or in a batch. Streams and bulk inserts build on its steps.
class Session {
 public:
  [[gnu::cold]] Session(Wire& wire, const Options& options, std::shared_ptr<SchemaVersion> version)
      : wire_(wire), limits_(options), statements_(wire, catalog_, limits_, options, std::move(version)) {}

  [[nodiscard]] Wire& wire() noexcept { return wire_; }
  [[nodiscard]] const Catalog& catalog() const noexcept { return catalog_; }
  [[nodiscard]] const Limits& limits() const noexcept { return limits_; }
  [[nodiscard]] Statements& statements() noexcept { return statements_; }

  [[gnu::noinline]] std::int64_t run(const Request& request) {
    for (bool again = true;; again = false) {
      start(request, nullptr);
      const Result result = wire_.next();
      if (const Result error = wire_.finish()) {
        recover(error, *request.statement, again);
        continue;
      }
      deliver(result, request);
      return account(result, *request.statement);
    }
  }

  /// One pipeline and, outside a transaction, one implicit transaction. Returns the rows changed.
  [[gnu::noinline]] std::int64_t run_batch(const Request* requests, std::size_t count) {
    std::int64_t changed = 0;
    for (bool again = true; count > 0; again = false) {
      send_batch(requests, count);
      std::size_t done = 0;
      try {
        for (; done < count; ++done) {
          const Result result = wire_.next();
          if (!result) break;
          deliver(result, requests[done]);
          changed += account(result, *requests[done].statement);
          // A failure undoes this write, after its sink has seen the rows.
          again = again && requests[done].statement->access == Access::read;
        }
      } catch (...) {
        (void)wire_.finish();
        throw;
      }
      const Result error = wire_.finish();
      if (!error) break;
      recover(error, *requests[done < count ? done : count - 1].statement, again && done < count);
      requests += done;
      count -= done;
    }
    return changed;
  }

  /// Runs statements without parameters, and returns the rows that the last one changed.
  [[gnu::cold]] std::int64_t run_script(std::string_view script, bool read_only) {
    if (script.find('\0') != std::string_view::npos) throw StatementInvalid("SQL cannot hold a NUL byte");
    for (bool limited = limits_.due(wire_);; limited = false) {
      wire_.send_script(concat({limited ? limits_.for_transaction().c_str() : "", script}).c_str());
      std::int64_t changed = 0;
      int results = 0;
      for (; const Result result = wire_.next(); ++results) {
        notice_command(result.tag());
        changed = result.changed();
      }
      const Result error = wire_.finish();
      if (!error) return changed;
      // VACUUM and its like refuse to share a transaction with the timeout's setting, so they go without.
      if (!limited || read_only || results != 1 || !has_code(error, "25001")) wire_.raise(error, script, nullptr);
    }
  }

  /// Sends one request, after `prelude` if there is one, and stops just before its result.
  [[gnu::noinline]] void start(const Request& request, const char* prelude) {
    parameters_.clear();
    const Prepared& prepared = *bind(request);
    if (limits_.due(wire_)) prelude = limits_.call();
    if (prelude == nullptr) [[likely]]
      return parameters_.send(wire_, prepared);
    wire_.pipeline();
    wire_.send(prelude);
    parameters_.send(wire_, prepared);
    wire_.sync();
    wire_.skip();
  }

  /// Throws a statement's error, unless `again` is set and preparing it anew may cure it.
  [[gnu::cold]] void recover(const Result& error, const Statement& statement, bool again) {
    const bool everywhere = result_type_changed(error) || has_code(error, "26000");
    const bool stale = everywhere || has_code(error, "42883 42804 42846 42704 XX000");
    if (everywhere) statements_.schema_changed();
    if (stale) statements_.forget(statement);
    // With a context the error came from inside a routine, which may have committed something.
    const bool untouched = wire_.state() == State::idle && error.diagnostic(PG_DIAG_CONTEXT).empty();
    if (!again || !stale || !untouched) wire_.raise(error, statement.sql_for(engine_name), &statement);
  }

  /// Returns the rows that a finished statement changed.
  std::int64_t account(const Result& result, const Statement& statement) noexcept {
    if (statement.access == Access::read) return 0;
    notice_command(result.tag());
    return result.changed();
  }

  /// Others could not see a change of schema until now, and this connection must forget one that was undone.
  void transaction_ended() noexcept {
    if (std::exchange(altered_, false)) statements_.schema_changed();
  }

 private:
  /// Encodes a request's parameters.
  [[gnu::noinline]] const Statements::Handle& bind(const Request& request) {
    const Statement& statement = *request.statement;
    const Statements::Handle* handle = &statements_.find(statement);
    Parameters::Misfit misfit = parameters_.add(**handle, request);
    if (misfit.reason == nullptr) [[likely]]
      return *handle;

    // The column may have been widened since, and a list may hold numbers that its column never could.
    const Kind kind = request.params[misfit.index].kind;
    if (kind != Kind::invalid && wire_.state() != State::failed_transaction) {
      handle = &statements_.renew(statement, kind == Kind::list);
      misfit = parameters_.add(**handle, request);
    }
    if (misfit.reason == nullptr) return *handle;
    throw_refusal(request.params[misfit.index], *statement.params[misfit.index], misfit.reason);
  }

  [[gnu::noinline]] void send_batch(const Request* requests, std::size_t count) {
    parameters_.clear();
    const auto handles = std::make_unique<Statements::Handle[]>(count);
    for (std::size_t i = 0; i < count; ++i) handles[i] = bind(requests[i]);
    const bool limited = limits_.due(wire_);
    wire_.pipeline();
    if (limited) wire_.send(limits_.call());
    for (std::size_t i = 0; i < count; ++i) parameters_.send(wire_, *handles[i]);
    wire_.sync();
    parameters_.clear();
    if (limited) wire_.skip();
  }

  [[gnu::noinline]] void deliver(const Result& result, const Request& request) {
    if (request.sink.take == nullptr) return;
    RowReader reader(result, request, catalog_);
    if (!reader.readable()) statements_.schema_changed();
    const int rows = PQntuples(result.get());
    if (request.sink.expect != nullptr && rows > 0) {
      request.sink.expect(request.sink.context, static_cast<std::size_t>(rows));
    }
    reader.take(result, rows);
  }

  [[gnu::noinline]] void notice_command(std::string_view tag) noexcept {
    if (tag.starts_with("ALTER") || tag.starts_with("DROP") || (altered_ && tag == "ROLLBACK")) {
      altered_ = true;
      statements_.schema_changed();
    } else if (tag == "DISCARD ALL" || tag == "DEALLOCATE ALL") {
      statements_.discarded();
    }
  }

  Wire& wire_;
  Limits limits_;
  Catalog catalog_;
  Statements statements_;
  Parameters parameters_;
  bool altered_ = false;
};

}  // namespace constrel::detail::pg
