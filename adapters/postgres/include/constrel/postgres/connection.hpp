#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/postgres/bulk.hpp"
#include "constrel/postgres/conninfo.hpp"
#include "constrel/postgres/session.hpp"
#include "constrel/postgres/stream.hpp"
#include "constrel/runtime/connection.hpp"

namespace constrel::detail::pg {

class Connection final : public adapter::Connection {
 public:
  [[gnu::cold]] Connection(const Conninfo& conninfo, const Options& options, std::shared_ptr<SchemaVersion> version)
      : wire_(conninfo.connect(options)), session_(wire_, options, std::move(version)), read_only_(options.read_only) {
    wire_.expect_read_only(read_only_);
    try {
      set_up(options);
    } catch (const Error& error) {
      throw ConnectionNotEstablished(error.what());
    }
  }

  std::int64_t run(const Request& request) override {
    make_room();
    const Statement& statement = *request.statement;
    if (request.sink.take == nullptr && statement.access == Access::unknown && statement.param_count == 0) {
      return session_.run_script(statement.sql_for(engine_name), read_only_);
    }
    return request.stream && request.sink.take != nullptr ? stream(request) : session_.run(request);
  }

  void run_batch(const Request* requests, std::size_t count) override {
    make_room();
    session_.run_batch(requests, count);
  }

  std::int64_t insert_rows(const BulkInsert& bulk) override {
    make_room();
    return Bulk(session_, bulk).run();
  }

  void execute(std::string_view script) override {
    make_room();
    session_.run_script(script, read_only_);
  }

  void begin(const TransactionOptions& options) override {
    make_room();
    constexpr std::string_view levels[] = {"", " ISOLATION LEVEL READ COMMITTED", " ISOLATION LEVEL REPEATABLE READ",
                                           " ISOLATION LEVEL SERIALIZABLE"};
    std::string script = concat({"BEGIN", levels[static_cast<std::size_t>(options.isolation)],
                                 options.read_only ? " READ ONLY;" : ";", session_.limits().for_transaction()});
    if (options.statement_timeout.count() > 0) {
      append(script, {"SET LOCAL statement_timeout = ", timeout_setting(options.statement_timeout)});
    }
    wire_.execute(script.c_str());
    wire_.expect_read_only(read_only_ || options.read_only);
  }

  void commit() override {
    make_room();
    if (wire_.lost()) throw ConnectionLost("the connection to PostgreSQL was lost before COMMIT; nothing was stored");
    if (wire_.state() == State::idle) throw TransactionError("there is no transaction to commit");
    try {
      if (end("COMMIT").tag() == "COMMIT") return;
    } catch (const ConnectionLost& lost) {
      throw CommitOutcomeUnknown(concat({"the transaction may or may not be stored: ", lost.what()}));
    }
    throw TransactionError("the transaction was rolled back, because one of its statements had failed");
  }

  void rollback() override {
    make_room();
    end("ROLLBACK");
  }

  [[nodiscard]] State state() const noexcept override {
    // Only a stream may leave an exchange unfinished.
    return wire_.demoted() || (wire_.busy() && stream_ == nullptr) ? State::broken : wire_.state();
  }

  [[nodiscard]] bool alive() noexcept override { return wire_.alive(); }

 private:
  /// A pooler follows `DateStyle` and `TimeZone` from client to client, so they are safe to set behind one.
  [[gnu::cold]] void set_up(const Options& options) {
    const auto reported = [this](const char* name) {
      const char* setting = PQparameterStatus(wire_.get(), name);
      return std::string_view(setting != nullptr ? setting : "");
    };
    std::string script = session_.limits().for_session();
    if (!reported("DateStyle").starts_with("ISO")) append(script, {"SET DateStyle = ISO;"});
    if (options.prepared_statements) append(script, {"SET extra_float_digits = 3;"});
    if (reported("TimeZone") != "UTC" && reported("TimeZone") != "Etc/UTC") {
      // Values do not depend on the zone, but `DEFAULT now()` on a column without one does.
      append(script, {"SELECT pg_catalog.set_config(name, 'UTC', false) FROM pg_catalog.pg_settings"
                      " WHERE name = 'TimeZone' AND source NOT IN ('client', 'session')"});
    }
    if (!script.empty()) wire_.execute(script.c_str());
  }

  void make_room() {
    if (stream_ != nullptr) [[unlikely]]
      stream_->set_aside();
  }

  [[gnu::noinline]] std::int64_t stream(const Request& request) { return Stream(session_, request, stream_).run(); }

  [[gnu::noinline]] Result end(const char* command) {
    wire_.send_script(command);
    Result result = wire_.next();
    const Result error = wire_.finish();
    wire_.expect_read_only(read_only_);
    session_.transaction_ended();
    if (error) wire_.raise(error, command, nullptr);
    return result;
  }

  Wire wire_;
  Session session_;
  Stream* stream_ = nullptr;
  bool read_only_;
};

class Connector final : public adapter::Connector {
 public:
  /// Changes `options` if `target` has settings for the library.
  [[gnu::cold]] Connector(std::string_view target, Options& options) : conninfo_(target, options) {}

  [[nodiscard]] std::string_view engine() const noexcept override { return engine_name; }
  [[nodiscard, gnu::cold]] adapter::Connection* connect(const Options& options) override {
    return new Connection(conninfo_, options, version_);
  }

 private:
  Conninfo conninfo_;
  std::shared_ptr<SchemaVersion> version_ = std::make_shared<SchemaVersion>(0);
};

}  // namespace constrel::detail::pg
