#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration.hpp"
#include "constrel/tasks/migration_folder.hpp"
#include "constrel/tasks/storage.hpp"

namespace constrel::detail::tasks {

/// The `db:` tasks. Each goes through its databases in order and stops at the first failure. What can be refused
/// beforehand is refused for all of them before the first is touched.
class DatabaseTasks {
 public:
  DatabaseTasks(const Invocation& call, const Application& application, const Console& console)
      : call_(call), console_(console), targets_(find_targets(call, application)) {
    if (call.file.empty()) return;
    if (targets_.size() > 1) throw UsageError("--file is for one database; add --database");
    targets_.front().dump_file = call.file;
  }

  void create_all() const {
    each([&](const Target&, const Storage& storage) { create(storage); });
  }

  void drop_all() const {
    check_each([&](const Target&, const Storage& storage) { guard_production(storage); });
    each([&](const Target&, const Storage& storage) {
      if (!storage.exists()) return console_.say(cat({"The database ", storage.name(), " does not exist"}));
      timed("Dropped the database " + storage.name(), [&] { storage.drop(); });
    });
  }

  void migrate_all() { move(false); }
  void rollback_all() { move(true); }

  void show_status() const {
    each([&](const Target& target, const Storage& storage) {
      console_.say(" Status  Version         Name");
      for (const MigrationStatus& line : migration_status(storage.open(), target.migrations)) {
        const std::string gap(16 - std::min<std::size_t>(line.version.size(), 14), ' ');
        console_.say(cat({line.applied ? " up      " : " down    ", line.version, gap,
                          line.known ? line.name : "(not in this program)"}));
      }
    });
  }

  void dump_all() const {
    if (call_.file == "-") return console_.print(dump_schema(Storage(targets_.front().entry).open()));
    each([&](const Target& target, const Storage& storage) { write_dump(target, storage); });
  }

  void load_all() const {
    check_each([&](const Target& target, const Storage& storage) { (void)read_dump(target, storage); });
    each([&](const Target& target, const Storage& storage) {
      if (storage.missing_file() && !target.dump_file.empty()) create(storage);
      load(target, storage);
    });
  }

  void seed_all() const {
    each([&](const Target& target, const Storage& storage) { seed(target, storage); });
  }

  void set_up_all() const {
    check_setup();
    each([&](const Target& target, const Storage& storage) {
      create(storage);
      if (has_usable_dump(target, storage)) load(target, storage);
      (void)constrel::migrate(storage.open(), target.migrations, migrate_options());
      mark(storage);
      seed(target, storage);
    });
  }

  void reset_all() const {
    check_setup();
    check_each([&](const Target& target, const Storage& storage) {
      guard_production(storage);
      if (!target.migrations.empty() || has_usable_dump(target, storage)) return;
      throw TaskError(cat({"nothing would rebuild ", storage.name(), ": it has neither a dump nor migrations"}));
    });
    drop_all();
    set_up_all();
  }

  void verify_all() const {
    std::size_t faults = 0;
    each([&](const Target& target, const Storage& storage) {
      const std::vector<SchemaDifference> found = differences(target, storage);
      for (const SchemaDifference& difference : found) {
        const bool fault = call_.strict || !difference.harmless;
        faults += fault ? 1 : 0;
        console_.say(cat({fault ? "differs: " : "note: ", difference.message}));
      }
      if (found.empty()) console_.say(cat({"The database ", storage.name(), " is as expected"}));
    });
    if (faults > 0)
      throw TaskError(cat({"found ", std::to_string(faults), faults == 1 ? " difference" : " differences"}));
  }

 private:
  using Work = std::function<void(const Target&, const Storage&)>;

  void on(const Target& target, const Work& work) const {
    try {
      work(target, Storage(target.entry));
    } catch (Error& error) {
      if (targets_.size() > 1) ddl::add_context(error, target.entry.name);
      throw;
    }
  }
  void check_each(const Work& work) const {
    for (const Target& target : targets_) on(target, work);
  }
  void each(const Work& work) const {
    for (const Target& target : targets_) {
      if (targets_.size() > 1) console_.say("-- database: " + target.entry.name);
      on(target, work);
    }
  }

  void timed(const std::string& outcome, const std::function<void()>& work) const {
    const ddl::Stopwatch watch;
    work();
    console_.say(cat({outcome, " ", watch.read()}));
  }

  [[nodiscard]] bool in_production() const { return environment_of(call_) == "production"; }
  void mark(const Storage& storage) const {
    if (in_production()) mark_production(storage.open());
  }

  /// Opening the database also keeps `drop` away from a file that is none.
  void guard_production(const Storage& storage) const {
    const bool marked = storage.exists() && marked_production(storage.open());
    if (call_.allow_production || !(marked || in_production())) return;
    throw TaskError(cat({storage.name(), " is a production database; to drop it, add --allow-production"}));
  }

  void create(const Storage& storage) const {
    if (storage.exists()) return console_.say(cat({"The database ", storage.name(), " exists already"}));
    timed("Created the database " + storage.name(), [&] { storage.create(); });
  }

  [[nodiscard]] MigrateOptions migrate_options() const {
    return {.to = call_.to, .steps = call_.steps, .dry_run = call_.dry_run, .log = [this](std::string_view line) {
              console_.say(line);
            }};
  }

  [[nodiscard]] static std::vector<std::int64_t> applied(const Target& target, const Storage& storage) {
    ddl::Session session(storage.open().backend());
    const Strings stored = ddl::stored_versions(session);
    std::vector<std::int64_t> versions;
    for (const Migration& migration : target.migrations) {
      if (!ddl::row_for(stored, migration.version).empty()) versions.push_back(migration.version);
    }
    return versions;
  }

  /// Steps are counted over all the databases, so that undoing the latest change does not undo an old one elsewhere.
  [[nodiscard]] std::int64_t oldest_to_undo() const {
    std::set<std::int64_t> versions;
    check_each([&](const Target& target, const Storage& storage) {
      for (const std::int64_t version : applied(target, storage)) versions.insert(version);
    });
    while (versions.size() > call_.steps.value_or(1)) versions.erase(versions.begin());
    return versions.empty() ? 0 : *versions.begin();
  }

  void move(bool back) {
    if (const std::int64_t version = call_.to.value_or(0); version != 0) {
      std::erase_if(targets_, [&](const Target& target) {
        return std::ranges::count(target.migrations, version, &Migration::version) == 0;
      });
      if (targets_.empty()) throw TaskError("no migration has the version " + std::to_string(version));
    }
    const std::int64_t oldest = back && !call_.to && targets_.size() > 1 ? oldest_to_undo() : 0;
    const auto options_for = [&](const Target& target, const Storage& storage) {
      MigrateOptions options = migrate_options();
      if (oldest == 0) return options;
      options.steps =
          std::ranges::count_if(applied(target, storage), [&](std::int64_t each) { return each >= oldest; });
      return options;
    };
    check_each([&](const Target& target, const Storage& storage) {
      if (!back) require_compiled(target);
      if (targets_.size() == 1 || (storage.missing_file() && !back)) return;
      ddl::Session session(storage.open().backend());
      (void)ddl::plan(target.migrations, ddl::stored_versions(session), options_for(target, storage), back,
                      session.engine());
    });
    each([&](const Target& target, const Storage& storage) {
      const bool absent = storage.missing_file() && !back;
      if (absent && !call_.dry_run) create(storage);
      const AnyDatabase db = absent && call_.dry_run ? constrel::open("sqlite3::memory:") : storage.open();
      if (ddl::Migrator(db.backend(), options_for(target, storage)).run(target.migrations, back).empty()) {
        console_.say(target.migrations.empty() ? "-- This program has no migrations for this database"
                                               : (back ? "-- Nothing to roll back" : "-- Nothing to migrate"));
      }
      if (call_.dry_run) return;
      mark(storage);
      if (!call_.no_dump && !target.dump_file.empty() && !target.migrations.empty())
        dump_after_migrating(target, storage);
    });
  }

  /// The migrations are committed, so a deployment must not take a read-only folder for their failure.
  void dump_after_migrating(const Target& target, const Storage& storage) const {
    try {
      write_dump(target, storage);
    } catch (const std::runtime_error& error) {
      console_.complain(cat({call_.program, ": warning: the schema was not dumped: ", error.what()}));
    }
  }

  void write_dump(const Target& target, const Storage& storage) const {
    const std::string& path = target.dump_file;
    if (path.empty()) return console_.say("This database keeps no dump");
    if (!call_.force && file_exists(path)) {
      const std::string old = read_sql(path);
      if (!old.empty() && !ddl::has_text(old, ddl::dump_heading(storage.engine()))) {
        throw TaskError(cat({path, " is not a dump for this engine; db:schema:dump --force replaces it"}));
      }
    }
    timed("Dumped the schema to " + path, [&] { write_file(path, dump_schema(storage.open())); });
  }

  [[nodiscard]] static std::string read_dump(const Target& target, const Storage& storage) {
    if (target.dump_file.empty()) return {};
    std::string text = read_sql(target.dump_file);
    try {
      ddl::check_dump(text, storage.engine());
    } catch (Error& error) {
      ddl::add_context(error, target.dump_file);
      throw;
    }
    return text;
  }

  /// Migrations stand in for a dump that the other engine wrote. A damaged one is an error.
  [[nodiscard]] static bool has_usable_dump(const Target& target, const Storage& storage) {
    if (target.dump_file.empty() || !file_exists(target.dump_file)) return false;
    const ddl::Engine other = storage.engine() == ddl::Engine::sqlite ? ddl::Engine::postgres : ddl::Engine::sqlite;
    if (!target.migrations.empty() && ddl::has_text(read_sql(target.dump_file), ddl::dump_heading(other))) return false;
    return !read_dump(target, storage).empty();
  }

  void check_setup() const {
    check_each([](const Target& target, const Storage& storage) {
      if (!has_usable_dump(target, storage) || !target.migrations.empty()) require_compiled(target);
    });
  }

  void load(const Target& target, const Storage& storage) const {
    if (target.dump_file.empty()) return console_.say("This database keeps no dump");
    timed("Loaded " + target.dump_file, [&] { load_schema(storage.open(), read_dump(target, storage)); });
    mark(storage);
  }

  void seed(const Target& target, const Storage& storage) const {
    if (!target.seed && !file_exists(target.seed_file())) return console_.say("This database has no seeds");
    const AnyDatabase db = storage.open();
    require_migrated(db, target);
    timed("Seeded the database " + storage.name(), [&] {
      db.transaction([&](AnyDatabase tx) { target.seed ? target.seed(tx) : tx.execute(read_sql(target.seed_file())); });
    });
  }

  /// The statements of a dump, but for the table that only production has.
  [[nodiscard]] static Strings statements_of(const std::string& dump, ddl::Engine engine) {
    Strings statements;
    for (const ddl::ScriptStatement& statement : ddl::split_script(dump, engine)) {
      if (!ddl::has_text(statement.sql, ddl::metadata_table)) statements.emplace_back(statement.sql);
    }
    return statements;
  }

  /// Against the declared tables, or against the dump if there are none.
  [[nodiscard]] static std::vector<SchemaDifference> differences(const Target& target, const Storage& storage) {
    const AnyDatabase db = storage.open();
    std::vector<SchemaDifference> found = ddl::differences(ddl::compare_schema(db.backend(), target.tables));
    for (const MigrationStatus& line : migration_status(db, target.migrations)) {
      if (!line.applied) found.push_back({.message = cat({"migration ", line.version, " ", line.name, " is pending"})});
    }
    if (!target.tables.empty()) return found;
    if (!has_usable_dump(target, storage)) {
      if (!target.migrations.empty()) return found;
      throw TaskError("there is nothing to compare with: pass the tables to run_tasks, or run db:schema:dump");
    }
    const Strings live = statements_of(dump_schema(db), storage.engine());
    const Strings kept = statements_of(read_dump(target, storage), storage.engine());
    const auto report = [&](const Strings& these, const Strings& those, std::string_view place) {
      for (const std::string& sql : these) {
        if (std::ranges::find(those, sql) == those.end())
          found.push_back({.message = cat({"only ", place, " has ", sql})});
      }
    };
    report(live, kept, "the database");
    report(kept, live, target.dump_file);
    return found;
  }

  Invocation call_;
  Console console_;
  std::vector<Target> targets_;
};

}  // namespace constrel::detail::tasks
