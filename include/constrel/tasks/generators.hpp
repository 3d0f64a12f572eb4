#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration.hpp"
#include "constrel/tasks/diagram.hpp"
#include "constrel/tasks/migration_folder.hpp"
#include "constrel/tasks/models.hpp"
#include "constrel/tasks/scaffold.hpp"
#include "constrel/tasks/storage.hpp"

namespace constrel::detail::tasks {

/// The tasks that write source. Each works on one database, which among shards is the first.
class Generators {
 public:
  Generators(const Invocation& call, const Application& application, const Console& console)
      : call_(call), application_(&application), console_(console) {}

  void migration() const {
    const std::string name = checked_name();
    if (call_.diff) return migration_from_tables(name);
    const Target target = find_target_offline(call_, *application_);
    const Strings calls = implied_calls(name, parse_fields(call_.fields), !call_.no_timestamps);
    const std::int64_t version = next_version(target);
    add_migration(target, version, name, ddl::source::migration_file(version, name, calls));
  }

  void model() const {
    const std::string one = ddl::singular(checked_name());
    const std::string table = ddl::plural(one);
    const Target target = find_target_offline(call_, *application_);
    const Fields fields = parse_fields(call_.fields);
    const std::string path = cat({models_folder, "/", one, ".hpp"});
    if (file_exists(path)) throw TaskError(path + " exists already");
    const std::string header =
        model_header(table, target.database, fields, !call_.no_timestamps, models_folder, checked_namespace());
    const std::int64_t version = next_version(target);
    const std::string name = "create_" + table;
    add_migration(target, version, name,
                  ddl::source::migration_file(version, name, {create_table_call(table, fields, !call_.no_timestamps)}));
    emit(path, header);
  }

  void models() const {
    const std::string space = checked_namespace();
    const Target target = find_targets(call_, *application_).front();
    ddl::Session session = open_to_read(target.entry);
    console_.print(ModelWriter(session, space, target.database).source());
  }

  void diagram() const {
    ddl::Session session = open_to_read(find_targets(call_, *application_).front().entry);
    console_.print(mermaid_diagram(survey(session, false)));
  }

 private:
  static constexpr const char* models_folder = "models";

  [[nodiscard]] std::string checked_name() const {
    if (!is_plain_name(call_.name)) {
      throw UsageError(
          cat({"the name '", call_.name, "' must be at most 63 letters, digits and _, starting with a letter"}));
    }
    return snake_case(call_.name, "");
  }

  [[nodiscard]] std::string checked_namespace() const {
    std::string_view rest = call_.models_namespace;
    for (bool last = false; !last;) {
      const std::size_t end = rest.find("::");
      if (!is_plain_name(rest.substr(0, end)) || is_reserved(rest.substr(0, end))) {
        throw UsageError(cat({"'", call_.models_namespace, "' cannot be the namespace; try one such as app::models"}));
      }
      last = end == std::string_view::npos;
      if (!last) rest.remove_prefix(end + 2);
    }
    return call_.models_namespace;
  }

  [[nodiscard]] static ddl::Session open_to_read(DatabaseConfig entry) {
    entry.options.read_only = true;
    return ddl::Session(Storage(entry).open().backend());
  }

  void emit(const std::string& path, const std::string& text) const {
    if (call_.dry_run) return console_.print(cat({"// ", path, "\n", text}));
    write_file(path, text);
    console_.say("Wrote " + path);
  }

  void add_migration(const Target& target, std::int64_t version, const std::string& name,
                     const std::string& text) const {
    if (!target.database.empty() && !is_plain_name(target.database)) {
      throw UsageError(cat({"the database '", target.database, "' needs a name of letters, digits and _"}));
    }
    const std::string folder = target.migrations_folder();
    for (const MigrationFile& found : migration_files(folder)) {
      if (found.name == name) throw TaskError(cat({folder, "/", found.file, " has that name already"}));
    }
    const std::string list = folder + "/all.hpp";
    if (file_exists(list) && !ddl::has_text(read_bytes(list), list_mark)) {
      throw TaskError(list + " was not generated, and would be replaced; move it away");
    }
    emit(cat({folder, "/", std::to_string(version), "_", name, ".hpp"}), text);
    if (!call_.dry_run)
      emit(list, migration_list(migration_files(folder), cat({"all_", target.prefix(), "migrations"})));
  }

  void migration_from_tables(const std::string& name) const {
    if (!call_.fields.empty()) throw UsageError("--diff takes no fields");
    const Target target = find_targets(call_, *application_).front();
    if (target.tables.empty()) throw TaskError("--diff needs the application's tables: pass them to run_tasks");
    require_compiled(target);
    const AnyDatabase db = Storage(target.entry).open();
    require_migrated(db, target);
    const std::vector<ddl::Finding> findings = ddl::compare_schema(db.backend(), target.tables);
    if (findings.empty()) return console_.say("The database is as the tables declare, so no migration was written");
    const std::int64_t version = next_version(target);
    add_migration(target, version, name, ddl::migration_source(findings, {version, name, call_.allow_destructive}));
  }

  Invocation call_;
  const Application* application_;
  Console console_;
};

}  // namespace constrel::detail::tasks
