#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "support/system.hpp"

// Databases for tests. Each lasts until the end of the test case that asked for it.
namespace test {

/// Whether $CONSTREL_TEST_ENGINE is "postgres" rather than "sqlite", the default.
[[nodiscard]] bool on_postgres();

/// The URL of an empty database on the engine under test.
[[nodiscard]] std::string fresh_url();

/// The path of a SQLite file that does not exist yet, whichever engine is under test.
[[nodiscard]] std::string fresh_sqlite_path();

/// The URL of an empty PostgreSQL database, whichever engine is under test; further parameters follow an `&`. Its
/// server is the one whose socket is in $CONSTREL_TEST_POSTGRES, or else one that this process starts.
[[nodiscard]] std::string fresh_postgres_url();

/// The URL of a writable copy of Chinook on the engine under test. Reports a skip and is empty if the data is absent.
[[nodiscard]] std::optional<std::string> chinook_url();

/// Prints that the current test case did not run, and why. The caller then returns.
void skip(std::string_view reason);

/// Removes the databases handed out so far. The test runner calls it after each test case.
void drop_fresh_databases();

/// Removes the templates that databases are copied from. The test runner calls it last.
void drop_templates();

}  // namespace test
