#pragma once

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/tasks/database_tasks.hpp"
#include "constrel/tasks/generators.hpp"
#include "constrel/version.hpp"

namespace constrel::detail::tasks {

/// The grammar and the help of the command.
class CommandLine {
 public:
  CommandLine(const std::string& program, const Application& application, const Console& console)
      : call_{.program = program}, application_(&application), console_(console), app_("Database tasks.", program) {
    app_.set_version_flag("--version", cat({"constrel ", version_string}));
    app_.require_subcommand(0, 1);
    app_.footer(
        "A db: task runs on every database and shard; db:migrate:NAME runs on one.\n"
        "TASK --help lists the options of a task.\n"
        "Exit status: 0 on success, 1 if the task failed, 2 if the command line is wrong.");
    add_common_options(app_);
    add_database_tasks();
    add_generators();
  }

  void run(Strings arguments) {
    for (std::string& argument : arguments) respell(argument);
    std::ranges::reverse(arguments);
    try {
      app_.parse(arguments);
    } catch (const CLI::CallForVersion& request) {
      return console_.say(request.what());
    } catch (const CLI::Success&) {
      return console_.print(app_.help());
    } catch (const CLI::ParseError& error) {
      throw UsageError(without_urls(error.what()));
    }
    if (!chosen_) {
      console_.complain(app_.help());
      throw UsageError("name a task");
    }
    if (!suffix_.empty() && !call_.database.empty()) throw UsageError("name the database once");
    if (!suffix_.empty()) call_.database = suffix_;
    chosen_();
  }

 private:
  /// Takes Rails' spellings: `db:migrate:animals`, `VERSION=3`, `STEP=2`.
  void respell(std::string& argument) {
    if (argument.starts_with("VERSION=")) argument.replace(0, 7, "--to");
    if (argument.starts_with("STEP=")) argument.replace(0, 4, "--steps");
    const std::size_t colon = argument.rfind(':');
    if (!argument.starts_with("db:") || ddl::has_word(task_names_, argument)) return;
    if (colon + 1 == argument.size() || !ddl::has_word(task_names_, argument.substr(0, colon))) return;
    suffix_ = argument.substr(colon + 1);
    argument.resize(colon);
  }

  /// A stray argument is quoted in the message, and may be a URL with a password.
  [[nodiscard]] static std::string without_urls(std::string_view message) {
    for (const std::string_view sign : {"://", "password"}) {
      if (const std::size_t at = message.find(sign); at != std::string_view::npos) {
        return cat({message.substr(0, at + sign.size()), "... (a URL goes after --url)"});
      }
    }
    return std::string(message);
  }

  /// An empty value is most often a shell variable that was not set, and must not select the default database.
  static CLI::Option* add_text(CLI::App& app, const std::string& name, const std::string& help,
                               const std::string& label, const std::function<void(const std::string&)>& take) {
    const auto checked = [=](const std::string& value) {
      if (value.empty()) throw UsageError(name + " needs a value");
      take(value);
    };
    return app.add_option_function<std::string>(name, checked, help)->type_name(label);
  }
  static CLI::Option* add_text(CLI::App& app, const std::string& name, const std::string& help,
                               const std::string& label, std::string& value) {
    return add_text(app, name, help, label, [&value](const std::string& given) { value = given; });
  }

  /// CLI11 itself would read a leading zero as octal.
  [[nodiscard]] static std::int64_t whole_number(const std::string& text, std::int64_t least) {
    std::int64_t value = 0;
    const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (problem == std::errc{} && end == text.data() + text.size() && value >= least) return value;
    throw UsageError(cat({"'", text, "' is not a whole number of at least ", std::to_string(least)}));
  }

  void add_common_options(CLI::App& app) {
    add_text(app, "--url", "sqlite3:PATH or postgresql://...; by default the configuration, or DATABASE_URL", "URL",
             call_.url);
    add_text(app, "--config", "The configuration; by default config/database.yml", "FILE", call_.config)
        ->excludes("--url");
    add_text(app, "-e,--env", "By default CONSTREL_ENV, RAILS_ENV or development", "NAME", call_.environment);
    add_text(app, "--database", "One database or shard of the configuration", "NAME", call_.database);
  }

  template <class Tasks, class Member>
  CLI::App& add_task(CLI::App& parent, const std::string& name, const std::string& help, Member Tasks::* member) {
    // The overload that takes a name refuses a colon.
    CLI::App& task = *parent.add_subcommand(std::make_shared<CLI::App>(help, name))->group("Tasks");
    task.callback([this, member] { chosen_ = [this, member] { (Tasks(call_, *application_, console_).*member)(); }; });
    add_common_options(task);
    task_names_.push_back(name);
    return task;
  }

  void add_move_options(CLI::App& task, const std::string& steps) {
    add_text(task, "--to", "The version to end at; 0 is before the first", "VERSION",
             [this](const std::string& text) { call_.to = whole_number(text, 0); });
    add_text(task, "--steps,--step", steps, "COUNT",
             [this](const std::string& text) { call_.steps = static_cast<std::size_t>(whole_number(text, 1)); });
    task.add_flag("--dry-run", call_.dry_run, "Print the SQL and change nothing");
    task.add_flag("--no-dump", call_.no_dump, "Do not dump the schema afterwards");
  }

  void add_database_tasks() {
    using Db = DatabaseTasks;
    const std::string production = "Go ahead even if it is a production database";
    add_task(app_, "db:create", "Create the database", &Db::create_all);
    add_task(app_, "db:drop", "Delete the database", &Db::drop_all)
        .add_flag("--allow-production", call_.allow_production, production);
    add_move_options(add_task(app_, "db:migrate", "Run the pending migrations", &Db::migrate_all),
                     "The most migrations to run");
    add_move_options(add_task(app_, "db:rollback", "Undo the newest migration", &Db::rollback_all), "How many to undo");
    add_task(app_, "db:migrate:status", "List the migrations, up or down", &Db::show_status);
    CLI::App& dump = add_task(app_, "db:schema:dump", "Write the schema to db/schema.sql", &Db::dump_all);
    add_text(dump, "--file", "Write here instead; - is standard output", "FILE", call_.file);
    dump.add_flag("--force", call_.force, "Replace a file that is no dump for this engine");
    add_text(add_task(app_, "db:schema:load", "Load db/schema.sql into an empty database", &Db::load_all), "--file",
             "Read this instead", "FILE", call_.file);
    add_task(app_, "db:seed", "Run the application's seeds, or db/seeds.sql", &Db::seed_all);
    add_task(app_, "db:setup", "Create, load the schema, migrate and seed", &Db::set_up_all);
    add_task(app_, "db:reset", "Drop, then set up", &Db::reset_all)
        .add_flag("--allow-production", call_.allow_production, production);
    add_task(app_, "db:verify", "Compare the database with the declared tables, or else the dump", &Db::verify_all)
        .add_flag("--strict", call_.strict, "Fail for harmless differences too");
  }

  void add_scaffold_options(CLI::App& task, const std::string& example) {
    task.add_option("NAME", call_.name, "Such as " + example)->required()->type_name("");
    task.add_option("FIELD", call_.fields, "NAME[:TYPE[!]][:index|:uniq], where ! means required")->type_name("");
    task.add_flag("--no-timestamps", call_.no_timestamps, "Give a new table no created_at and updated_at");
    task.add_flag("--dry-run", call_.dry_run, "Print the source and write nothing");
  }

  void add_generators() {
    CLI::App& generate = *app_.add_subcommand("generate", "Write C++: a migration, a model, or models for a database");
    generate.group("Tasks")->alias("g")->footer("")->require_subcommand(0, 1);
    CLI::App& migration = add_task(generate, "migration", "Write a migration to db/migrate", &Generators::migration);
    add_scaffold_options(migration, "CreateAlbums, AddYearToAlbums or RemoveYearFromAlbums");
    migration.add_flag("--diff", call_.diff, "Write what the database lacks to match the declared tables");
    migration.add_flag("--allow-destructive", call_.allow_destructive, "Do not comment out steps that destroy data")
        ->needs("--diff");
    CLI::App& model =
        add_task(generate, "model", "Write a row and its table to models/, and its migration", &Generators::model);
    add_scaffold_options(model, "Album");
    CLI::App& models = add_task(generate, "models", "Print a header for the tables of a database", &Generators::models);
    for (CLI::App* task : {&model, &models})
      add_text(*task, "--namespace", "By default models", "NAME", call_.models_namespace);
    add_task(app_, "diagram", "Print the database's tables as a Mermaid diagram", &Generators::diagram);
  }

  Invocation call_;
  const Application* application_;
  Console console_;
  CLI::App app_;
  Strings task_names_;
  std::string suffix_;
  std::function<void()> chosen_;
};

[[nodiscard]] inline int run_command(int argc, const char* const* argv, const Application& application,
                                     const Console& console) {
  const std::string path = argc > 0 ? argv[0] : "constrel";
  const std::string program = path.substr(path.rfind('/') + 1);
  try {
    CommandLine(program, application, console).run(Strings(argv + std::min(argc, 1), argv + argc));
    return 0;
  } catch (const UsageError& error) {
    console.complain(
        cat({program, ": ", error.what(), "\nRun '", program, " --help' for the tasks and their options."}));
    return 2;
  } catch (const std::exception& error) {
    console.complain(cat({program, ": ", error.what()}));
    return 1;
  }
}

}  // namespace constrel::detail::tasks
