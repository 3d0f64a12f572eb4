#pragma once

#include <sqlite3.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/runtime/request.hpp"
#include "constrel/runtime/statement_cache.hpp"
#include "constrel/sqlite/checks.hpp"
#include "constrel/sqlite/deadline.hpp"
#include "constrel/sqlite/file.hpp"
#include "constrel/sqlite/insert_sql.hpp"
#include "constrel/sqlite/prepared.hpp"
#include "constrel/sqlite/rowid.hpp"

namespace constrel::detail::lite {

inline constexpr std::string_view engine_name = "sqlite";

/// What must hold for a statement to run.
struct Rules {
  bool in_transaction = false;  ///< SQLite rolls back by itself after some errors, and would then commit each write.
  bool read_only = false;
};

/// Prepares, binds and steps the statements of one connection.
class Runner {
 public:
  [[gnu::cold]] Runner(const char* path, const Options& options)
      : file_(path, options), cache_(engine_name, options.statement_limit) {}

  [[nodiscard]] sqlite3* db() const noexcept { return file_.get(); }
  [[nodiscard]] Rules rules() const noexcept { return rules_; }

  void set_rules(Rules rules, std::chrono::milliseconds timeout) noexcept {
    rules_ = rules;
    deadline_.set_limit(db(), timeout);
  }

  [[gnu::noinline]] std::int64_t run(const Request& request) {
    const Statement& statement = *request.statement;
    Cache::Entry* const entry = entry_for(statement);
    const Cache::Use use(*entry);
    const Prepared& prepared = entry->handle;
    admit(prepared);
    if (!statement.constant) check_shape(prepared, statement);
    Room room(*this);
    prepared.bind(1, request.params, statement.params, statement.param_count, room.scratch());
    if (statement.returns_key && !prepared.gives_rows()) return step_for_rowid(*entry, request);
    return step_inline(prepared, request, room.scratch());
  }

  [[nodiscard, gnu::cold]] bool writes(const Statement& statement) { return entry_for(statement)->handle.writes(); }

  [[gnu::cold]] void execute(std::string_view script) {
    for (script = skip_blanks(script); !script.empty();) {
      const Prepared prepared(db(), script, 0);
      const Statement statement{};
      admit(prepared);
      check_shape(prepared, statement);
      Room room(*this);
      step(prepared, {.statement = &statement}, room.scratch());
    }
  }

  /// Inserts the rows from `row` to `end`, `chunk` at a time.
  std::int64_t insert_chunks(const BulkInsert& bulk, std::size_t row, std::size_t end, std::size_t chunk) {
    if (row == end) return 0;
    const std::size_t columns = bulk.statement->param_count;
    const std::string sql = insert_sql(bulk, chunk);
    const Text text{.sql = sql};
    const Statement key{.texts = &text, .text_count = 1};
    Cache::Entry* const entry = entry_for(key);
    const Cache::Use use(*entry);
    const Prepared& prepared = entry->handle;
    admit(prepared);
    Room room(*this);
    Cell* const cells = room.scratch().cells(columns);
    Scratch values;
    std::int64_t stored = 0;
    while (row < end) {
      values.clear();
      for (std::size_t i = 0; i < chunk; ++i) {
        bulk.fill(bulk.rows, row++, cells, values);
        prepared.bind(static_cast<int>(i * columns) + 1, cells, bulk.statement->params, columns, values);
      }
      stored += step(prepared, {.statement = bulk.statement, .sink = bulk.sink}, values);
    }
    return stored;
  }

 private:
  using Cache = adapter::StatementCache<Prepared>;

  /// The scratch of one call: the connection's, whose memory is reused, unless an outer call has that.
  class Room {
   public:
    explicit Room(Runner& owner) noexcept
        : owner_(&owner), scratch_(std::exchange(owner.scratch_taken_, true) ? &own_ : &owner.scratch_) {}
    Room(const Room&) = delete;
    Room& operator=(const Room&) = delete;
    ~Room() {
      if (scratch_ == &own_) return;
      scratch_->clear();
      owner_->scratch_taken_ = false;
    }
    [[nodiscard]] Scratch& scratch() const noexcept { return *scratch_; }

   private:
    Runner* owner_;
    Scratch own_;
    Scratch* scratch_;
  };

  Cache::Entry* entry_for(const Statement& statement) {
    Cache::Entry* const entry = cache_.find(statement);
    return entry != nullptr ? entry : prepare(statement);
  }

  [[gnu::cold, gnu::noinline]] Cache::Entry* prepare(const Statement& statement) {
    const std::string_view sql = statement.sql_for(engine_name);
    // EXPLAIN never looks at the file, so it would not notice that another connection has changed the schema.
    const bool explains = sql.starts_with("EXPLAIN");
    if (explains) execute("SELECT 1 FROM sqlite_master LIMIT 1");
    std::string_view rest = without_rowid_returning(db(), statement, sql);
    const bool returns_rowid = rest.size() != sql.size();
    Prepared prepared(db(), rest, SQLITE_PREPARE_PERSISTENT);
    if (!rest.empty()) fail(SQLITE_ERROR, "the SQL holds more than one statement; run them one at a time", sql);
    if (statement.constant)
      check_shape(prepared, returns_rowid ? Statement{.param_count = statement.param_count} : statement);
    Cache::Entry* entry = cache_.insert(statement, std::move(prepared));
    if (explains) cache_.invalidate(entry);
    return entry;
  }

  void admit(const Prepared& prepared) const {
    if (rules_.in_transaction && sqlite3_get_autocommit(db()) != 0) fail_lost_transaction();
    // PRAGMA query_only would do this too, but setting it expires every prepared statement.
    if (rules_.read_only && prepared.writes()) fail_read_only(sqlite3_sql(prepared.get()));
  }

  [[gnu::noinline]] std::int64_t step(const Prepared& prepared, const Request& request, Scratch& scratch) {
    return step_inline(prepared, request, scratch);
  }

  /// Runs a bound statement, and returns the rows it changed. Only `run` is hot enough for a copy of its own.
  [[gnu::always_inline]] std::int64_t step_inline(const Prepared& prepared, const Request& request, Scratch& scratch) {
    constexpr int usual_columns = 64;
    const Reset reset(prepared);
    const Deadline::Scope scope(deadline_);
    // The count of changes outlives the statement that made them, and raw SQL such as DDL may not set it.
    const bool counts = request.statement->access == Access::write && request.statement->constant;
    const sqlite3_int64 before = prepared.writes() && !counts ? sqlite3_total_changes64(db()) : 0;
    bool more = prepared.step();
    const RowSink& sink = request.sink;
    if (sink.take != nullptr) {
      // Counted after the first step, which compiles the statement again if the schema has changed.
      const int columns = checked_columns(prepared, *request.statement);
      const auto count = static_cast<std::size_t>(columns);
      const bool pause = request.stream && deadline_.limited();
      Cell usual[usual_columns];
      Cell* const cells = columns <= usual_columns ? usual : scratch.cells(count);
      for (; more; more = prepared.step()) {
        prepared.read(cells, columns);
        if (pause ? take_paused(sink, cells, count) : sink.take(sink.context, cells, count)) continue;
        if (!prepared.writes()) return 0;
        break;
      }
    }
    // A write can still fail after its last row.
    while (more) more = prepared.step();
    return prepared.writes() && (counts || sqlite3_total_changes64(db()) != before) ? sqlite3_changes64(db()) : 0;
  }

  [[gnu::cold, gnu::noinline]] bool take_paused(const RowSink& sink, const Cell* cells, std::size_t count) {
    const Deadline::Pause pause(deadline_);
    return sink.take(sink.context, cells, count);
  }

  /// Runs an insert whose RETURNING clause was cut, and hands over the key that it would have returned.
  std::int64_t step_for_rowid(Cache::Entry& entry, const Request& request) {
    sqlite3_stmt* const stmt = entry.handle.get();
    {
      const Reset reset(entry.handle);
      const Deadline::Scope scope(deadline_);
      if (sqlite3_step(stmt) != SQLITE_DONE) fail(stmt);
    }
    if (sqlite3_changes64(db()) == 0) return 0;
    if (sqlite3_stmt_status(stmt, SQLITE_STMTSTATUS_REPREPARE, 0) != 0) {
      read_last_key(entry, request);
    } else if (request.sink.take != nullptr) {
      const Cell key = Cell::of_integer(sqlite3_last_insert_rowid(db()));
      request.sink.take(request.sink.context, &key, 1);
    }
    return 1;
  }

  /// After a change to the schema, the key may no longer be the rowid.
  [[gnu::cold, gnu::noinline]] void read_last_key(Cache::Entry& entry, const Request& request) {
    cache_.invalidate(&entry);
    const std::string sql = last_key_sql(*request.statement->results[0]);
    std::string_view rest = sql;
    Scratch unused;
    step(Prepared(db(), rest, 0), request, unused);
  }

  File file_;
  Cache cache_;
  Scratch scratch_;
  Deadline deadline_;
  Rules rules_;
  bool scratch_taken_ = false;
};

}  // namespace constrel::detail::lite
