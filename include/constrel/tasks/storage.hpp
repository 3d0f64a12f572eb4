#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include "constrel/migration/session.hpp"
#include "constrel/open.hpp"
#include "constrel/tasks/targets.hpp"

namespace constrel::detail::tasks {

/// The file, or the database on a server, that an entry names. It need not exist.
class Storage {
 public:
  explicit Storage(const DatabaseConfig& entry) : url_(entry.url), options_(entry.options) {
    Options lazy;
    lazy.defer_open = true;
    // This refuses a bad URL in the words that the application would get.
    sqlite_ = constrel::open(url_, lazy).engine() == "sqlite";
    if (sqlite_) {
      name_ = sqlite_path_of(std::string_view(url_).substr(url_.find(':') + 1));
      if (name_.starts_with("file:")) name_ = name_.substr(5, name_.find('?') - 5);
    } else {
      name_ = pg::Conninfo(url_, lazy).value("dbname");
      if (name_.empty()) name_ = variable("PGDATABASE");
    }
  }

  [[nodiscard]] ddl::Engine engine() const noexcept { return sqlite_ ? ddl::Engine::sqlite : ddl::Engine::postgres; }
  /// Its path or name, without the rest of the URL, which may hold a password.
  [[nodiscard]] const std::string& name() const noexcept { return name_; }
  [[nodiscard]] bool missing_file() const { return sqlite_ && !in_memory() && !file_exists(name_); }

  [[nodiscard]] bool exists() const {
    if (sqlite_) return !missing_file();
    try {
      open().execute("SELECT 1");
      return true;
    } catch (const ConnectionNotEstablished&) {
      if (name_.empty() || !server().value("SELECT 1 FROM pg_database WHERE datname::text = $1", {name_}).empty())
        throw;
      return false;
    }
  }

  /// Does not create a SQLite file, so that a misspelt path is an error and not an empty database.
  [[nodiscard]] AnyDatabase open() const {
    if (missing_file()) throw TaskError(cat({"the database ", name_, " does not exist; db:create makes it"}));
    return constrel::open(url_, options_);
  }

  void create() const {
    if (!sqlite_) return server().execute("CREATE DATABASE " + quoted_name());
    make_folder_for(name_);
    (void)constrel::open(url_, options_);
  }

  void drop() const {
    if (!sqlite_) return server().execute("DROP DATABASE " + quoted_name());
    if (in_memory()) return;
    // The journals go first: one that outlived its database would corrupt the next.
    for (const char* suffix : {"-journal", "-wal", "-shm", ""}) std::filesystem::remove(name_ + suffix);
  }

 private:
  [[nodiscard]] bool in_memory() const noexcept { return name_ == ":memory:"; }

  [[nodiscard]] std::string quoted_name() const {
    if (name_.empty() || name_.size() > ddl::longest_name) {
      throw TaskError("the URL must name the database, in at most 63 bytes");
    }
    return ddl::quote(name_);
  }

  /// The server's maintenance database, since a session cannot create or drop its own.
  [[nodiscard]] ddl::Session server() const {
    const std::size_t user_end = url_.find_first_of("@/", url_.find("//") + 2);
    const std::size_t rest = user_end != std::string::npos && url_[user_end] == '@' ? user_end : 0;
    const char* separator = url_.find('?', rest) == std::string::npos ? "?" : "&";
    return ddl::Session(constrel::open(cat({url_, separator, "dbname=postgres"})).backend());
  }

  std::string url_;
  Options options_;
  std::string name_;
  bool sqlite_ = true;
};

/// Whether Rails or `mark_production` has noted in the database that it is production's.
[[nodiscard]] inline bool marked_production(const AnyDatabase& db) {
  ddl::Session session(db.backend());
  return session.has_table(std::string(ddl::metadata_table)) &&
         session.value(R"(SELECT CAST("value" AS text) FROM ar_internal_metadata WHERE "key" = 'environment')") ==
             "production";
}

/// Leaves Rails' note, which protects the database from a command that is given only its URL.
inline void mark_production(const AnyDatabase& db) {
  if (marked_production(db)) return;
  const ddl::Session pin(db.backend());
  const std::string_view time = pin.on_postgres() ? "timestamp(6)" : "datetime(6)";
  db.transaction([&] {
    // Two of PostgreSQL's CREATE TABLE IF NOT EXISTS can collide.
    if (pin.on_postgres()) db.execute("SELECT pg_advisory_xact_lock(hashtext('ar_internal_metadata'))");
    db.execute(cat({R"(CREATE TABLE IF NOT EXISTS "ar_internal_metadata" ("key" varchar NOT NULL PRIMARY KEY, )",
                    R"("value" varchar, "created_at" )", time, R"( NOT NULL, "updated_at" )", time, R"( NOT NULL);
      INSERT INTO ar_internal_metadata ("key", "value", created_at, updated_at)
      VALUES ('environment', 'production', CURRENT_TIMESTAMP, CURRENT_TIMESTAMP)
      ON CONFLICT ("key") DO UPDATE SET "value" = 'production', updated_at = CURRENT_TIMESTAMP)"}));
  });
}

}  // namespace constrel::detail::tasks
