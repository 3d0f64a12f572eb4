#pragma once

// An application's own task runner. It links with sqlite3, libpq and yaml-cpp, and needs CLI11's headers.

#include <concepts>
#include <vector>

#include "constrel/tasks/application.hpp"
#include "constrel/tasks/command_line.hpp"

namespace constrel {

/// Runs the task that the command line names, and returns the exit code: 0 if it succeeded, 1 if it failed or found a
/// difference, and 2 if the command line is wrong.
[[nodiscard]] inline int run_tasks(int argc, const char* const* argv, const Application& application = {}) {
  return detail::tasks::run_command(argc, argv, application, {});
}

/// The same for an application that has only migrations and tables.
template <std::same_as<std::vector<Migration>> Migrations, TableType... Tables>
[[nodiscard]] int run_tasks(int argc, const char* const* argv, const Migrations& migrations, const Tables&... tables) {
  return run_tasks(argc, argv, Application{.migrations = migrations, .tables = {tables...}});
}

}  // namespace constrel
