#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/lock.hpp"
#include "constrel/migration/plan.hpp"
#include "constrel/migration/postgres_editor.hpp"
#include "constrel/migration/sqlite_editor.hpp"

namespace constrel::detail::ddl {

/// Reads as `(0.0123s)`.
class Stopwatch {
 public:
  [[nodiscard]] std::string read() const {
    const auto ticks = (std::chrono::steady_clock::now() - start_) / std::chrono::microseconds(100);
    return cat({"(", std::to_string(ticks / 10'000), ".", std::to_string(10'000 + ticks % 10'000).substr(1), "s)"});
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Turns SQLite's foreign keys off, which must happen outside a transaction, and back on.
class ForeignKeysOff {
 public:
  ForeignKeysOff(Session& session, bool needed)
      : session_(needed && session.value("PRAGMA foreign_keys") == "1" ? &session : nullptr) {
    if (session_ != nullptr) session.execute("PRAGMA foreign_keys = OFF");
  }
  ForeignKeysOff(const ForeignKeysOff&) = delete;
  ForeignKeysOff& operator=(const ForeignKeysOff&) = delete;
  ~ForeignKeysOff() {
    if (session_ != nullptr) session_->restore("PRAGMA foreign_keys = ON");
  }

 private:
  Session* session_;
};

class Migrator {
 public:
  Migrator(const std::shared_ptr<Backend>& backend, const MigrateOptions& options)
      : session_(outside_transaction(backend)), options_(&options) {
    SqlEditor::Printer printer;
    if (options.dry_run) printer = [this](std::string_view sql) { say(sql); };
    if (session_.on_postgres()) {
      editor_ = std::make_unique<PostgresEditor>(session_, printer);
    } else {
      editor_ = std::make_unique<SqliteEditor>(session_, printer);
    }
  }

  std::vector<std::int64_t> run(const std::vector<Migration>& migrations, bool rolling_back) {
    std::optional<MigrationLock> lock;
    if (!options_->dry_run) lock.emplace(session_, options_->lock_timeout);
    const std::vector<Planned> planned =
        plan(migrations, stored_versions(session_), *options_, rolling_back, session_.engine());
    std::vector<std::int64_t> versions;
    versions.reserve(planned.size());
    for (const Planned& migration : planned) versions.push_back(migration.version);
    if (options_->dry_run) {
      rehearse(planned);
    } else {
      for (const Planned& migration : planned) perform(migration);
    }
    return versions;
  }

 private:
  [[nodiscard]] static std::shared_ptr<Backend> outside_transaction(std::shared_ptr<Backend> backend) {
    if (backend->in_transaction({}))
      throw TransactionError("migrations open their own transactions: run them outside one");
    return backend;
  }

  void say(std::string_view line) const {
    if (options_->log) {
      options_->log(line);
    } else if (options_->dry_run) {
      std::puts(std::string(line).c_str());
    }
  }

  [[nodiscard]] static std::string one_line(std::string_view title) {
    constexpr std::size_t longest = 100;
    const std::string_view start = title.substr(0, std::min(title.find_first_of("\r\n"), longest));
    return cat({"-- ", start, start.size() < title.size() ? " ...)" : ""});
  }

  /// Whether SQLite's foreign keys must be off: with them on, dropping a parent deletes its children. Steps that only
  /// change rows keep them, so that their deletes cascade as anywhere else.
  [[nodiscard]] bool reshapes_sqlite(const Step& step) const {
    if (session_.on_postgres() || step.sort == Step::Sort::code) return false;
    for (const ScriptStatement& statement : split_script(step.script, Engine::sqlite)) {
      if (statement.starts_with({"DROP", "ALTER"})) return true;
    }
    return step.sort != Step::Sort::script;
  }

  [[nodiscard]] bool shuns_transaction(const Step& step) const {
    for (const ScriptStatement& statement : split_script(step.script, session_.engine())) {
      if (statement.controls_transaction() || statement.has("CONCURRENTLY") ||
          statement.starts_with({"VACUUM", "PRAGMA", "ATTACH", "DETACH", "REINDEX", "CLUSTER", "CALL", "DO"}) ||
          (statement.tokens.size() > 1 &&
           statement.tokens[1].is_any({"DATABASE", "SYSTEM", "TABLESPACE", "SUBSCRIPTION"}))) {
        return true;
      }
    }
    return step.sort == Step::Sort::code || (step.sort == Step::Sort::concurrent && session_.on_postgres());
  }

  void atomically(bool reshapes, const std::function<void()>& work) {
    const ForeignKeysOff off(session_, reshapes);
    const OpenScope transaction = session_.begin();
    std::optional<Faults> before;
    if (reshapes) before.emplace(session_);
    work();
    if (before) Faults(session_).refuse_any_beyond(*before);
    transaction->commit();
  }

  void apply(const Step& step) {
    const Stopwatch watch;
    try {
      step.apply(*editor_);
    } catch (Error& error) {
      add_context(error, one_line(step.title).substr(3));
      throw;
    }
    if (!options_->dry_run) say(cat({one_line(step.title), " ", watch.read()}));
  }

  /// Writes or deletes the version's row, in the table that Rails would make.
  void record(const Planned& migration) {
    if (!session_.has_table(std::string(versions_table)) && !made_versions_table_) {
      editor_->execute(R"(CREATE TABLE "schema_migrations" ("version" varchar NOT NULL PRIMARY KEY))");
      made_versions_table_ = true;
    }
    editor_->execute(migration.up ? cat({R"(INSERT INTO "schema_migrations" ("version") VALUES (')",
                                         std::to_string(migration.version), "')"})
                                  : R"(DELETE FROM "schema_migrations" WHERE "version" = )" +
                                        quote_text(row_for(stored_versions(session_), migration.version)));
  }

  void perform(const Planned& migration) {
    const Stopwatch watch;
    say(cat({"== ", migration.label, migration.up ? ": migrating" : ": reverting"}));
    try {
      migration.atomic ? perform_whole(migration) : perform_stepwise(migration);
    } catch (Error& error) {
      add_context(error, "migration " + migration.label);
      throw;
    }
    say(cat({"== ", migration.label, migration.up ? ": migrated " : ": reverted ", watch.read()}));
  }

  void perform_whole(const Planned& migration) {
    bool reshapes = false;
    for (const Step& step : migration.steps) reshapes = reshapes || reshapes_sqlite(step);
    atomically(reshapes, [&] {
      // First, so that its unique key stops a second migrator even where a pooler defeats the lock.
      record(migration);
      for (const Step& step : migration.steps) apply(step);
    });
  }

  /// Each step commits together with a note that it is done, so that the next run can go on from there.
  void perform_stepwise(const Planned& migration) {
    const std::string table(progress_table);
    const std::string version = std::to_string(migration.version);
    session_.execute(cat({"CREATE TABLE IF NOT EXISTS ", table, " (version text NOT NULL, step text NOT NULL)"}));
    const Strings notes = session_.values(cat({"SELECT step FROM ", table, " WHERE version = $1"}), {version});
    const auto note = [&](const std::string& text) {
      session_.query(cat({"INSERT INTO ", table, " VALUES ($1, $2)"}), {version, text});
    };
    Strings titles;
    for (const Step& step : migration.steps) {
      // A step is known by what it says and not by its place, since a failed migration is often edited.
      titles.push_back(step.title);
      const std::string key =
          cat({migration.up ? "up " : "down ", std::to_string(std::count(titles.begin(), titles.end(), step.title)),
               " ", step.title});
      if (has_word(notes, "done " + key)) continue;
      if (!shuns_transaction(step)) {
        atomically(reshapes_sqlite(step), [&] {
          apply(step);
          note("done " + key);
        });
        continue;
      }
      editor_->set_repeating(has_word(notes, "began " + key));
      note("began " + key);
      try {
        const ForeignKeysOff off(session_, reshapes_sqlite(step));
        apply(step);
      } catch (const StatementInvalid&) {
        // It was refused, so whatever the next run finds in its place is not its work.
        if (step.sort == Step::Sort::concurrent) {
          session_.query(cat({"DELETE FROM ", table, " WHERE version = $1 AND step = $2"}), {version, "began " + key});
        }
        throw;
      }
      editor_->set_repeating(false);
      note("done " + key);
    }
    atomically(false, [&] {
      record(migration);
      session_.query(cat({"DELETE FROM ", table, " WHERE version = $1"}), {version});
      if (session_.value("SELECT count(*) FROM " + table) == "0") session_.execute("DROP TABLE " + table);
    });
  }

  void rehearse(const std::vector<Planned>& planned) {
    const bool sqlite = !session_.on_postgres();
    const ForeignKeysOff off(session_, sqlite);
    const OpenScope never_committed = session_.begin({.read_only = !sqlite});
    for (const Planned& migration : planned) {
      bool reshapes = false;
      for (const Step& step : migration.steps) reshapes = reshapes || reshapes_sqlite(step);
      say(cat({"-- == ", migration.label, migration.up ? ": up" : ": down"}));
      if (reshapes) say("PRAGMA foreign_keys = OFF;");
      if (migration.atomic) say("BEGIN;");
      for (const Step& step : migration.steps) {
        say(one_line(step.title));
        if (step.sort == Step::Sort::script && !migration.atomic && shuns_transaction(step)) {
          say(terminated(step.script, session_.engine()));
        } else {
          apply(step);
        }
      }
      record(migration);
      if (reshapes) say("PRAGMA foreign_key_check;");
      if (migration.atomic) say("COMMIT;");
      if (reshapes) say("PRAGMA foreign_keys = ON;");
    }
  }

  Session session_;
  const MigrateOptions* options_;
  std::unique_ptr<SqlEditor> editor_;
  bool made_versions_table_ = false;
};

}  // namespace constrel::detail::ddl
