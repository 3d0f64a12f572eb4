#include "support/engine.hpp"

#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <mutex>
#include <stdexcept>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/servers.hpp"

namespace test {
namespace {

struct Handouts {
  std::recursive_mutex mutex;
  int count = 0;
  std::optional<TempDir> files;
  std::vector<std::string> databases;
  std::string chinook_template;
};

Handouts& handouts() {
  static Handouts instance;
  return instance;
}

std::string url_of(const std::string& database) {
  const std::string host = environment("CONSTREL_TEST_POSTGRES");
  if (!host.empty()) return "postgresql:///" + database + "?host=" + host + "&port=5432&user=postgres";
  static const PostgresServer server;
  return server.url(database);
}

/// Has the process id in it, because several test programs may share a server.
std::string next_name() { return "test_" + std::to_string(::getpid()) + "_" + std::to_string(++handouts().count); }

std::string create_database(const std::string& original) {
  std::string name = next_name();
  postgres_query(url_of("postgres"), "CREATE DATABASE " + name + " TEMPLATE " + original + " STRATEGY FILE_COPY");
  return name;
}

void drop_database(const std::string& name) {
  postgres_query(url_of("postgres"), "DROP DATABASE IF EXISTS " + name + " WITH (FORCE)");
}

}  // namespace

bool on_postgres() {
  const std::string engine = environment("CONSTREL_TEST_ENGINE");
  if (engine.empty() || engine == "sqlite") return false;
  if (engine == "postgres") return true;
  throw std::invalid_argument("CONSTREL_TEST_ENGINE must be sqlite or postgres, not " + engine);
}

std::string fresh_url() { return on_postgres() ? fresh_postgres_url() : "sqlite:" + fresh_sqlite_path(); }

std::string fresh_sqlite_path() {
  Handouts& state = handouts();
  const std::scoped_lock lock(state.mutex);
  if (!state.files) state.files.emplace();
  return state.files->file(next_name() + ".db");
}

std::string fresh_postgres_url() {
  Handouts& state = handouts();
  const std::scoped_lock lock(state.mutex);
  return url_of(state.databases.emplace_back(create_database("template0")));
}

std::optional<std::string> chinook_url() {
  std::string folder = environment("CONSTREL_CHINOOK");
  if (folder.empty()) folder = source_path("../shared/data/chinook");
  const std::string original = folder + (on_postgres() ? "/chinook.postgres.sql" : "/chinook.sqlite");
  if (!std::filesystem::exists(original)) {
    skip(original + " is absent; set CONSTREL_CHINOOK to its folder");
    return std::nullopt;
  }
  if (!on_postgres()) {
    const std::string copy = fresh_sqlite_path();
    write_file(copy, read_file(original));
    return "sqlite:" + copy;
  }
  Handouts& state = handouts();
  const std::scoped_lock lock(state.mutex);
  if (state.chinook_template.empty()) {
    state.chinook_template = create_database("template0");
    postgres_query(url_of(state.chinook_template), read_file(original));
  }
  return url_of(state.databases.emplace_back(create_database(state.chinook_template)));
}

void skip(std::string_view reason) {
  const std::string line = "SKIPPED: " + Catch::getResultCapture().getCurrentTestName() + ": " + std::string(reason);
  std::puts(line.c_str());
}

void drop_fresh_databases() {
  Handouts& state = handouts();
  const std::scoped_lock lock(state.mutex);
  state.files.reset();
  for (const std::string& name : std::exchange(state.databases, {})) drop_database(name);
}

void drop_templates() {
  if (!handouts().chinook_template.empty()) drop_database(std::exchange(handouts().chinook_template, {}));
}

}  // namespace test
