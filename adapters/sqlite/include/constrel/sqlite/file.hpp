#pragma once

#include <sqlite3.h>

#include <chrono>
#include <climits>
#include <string>
#include <string_view>

#include "constrel/runtime/options.hpp"
#include "constrel/sqlite/errors.hpp"
#include "constrel/sqlite/fit.hpp"
#include "constrel/sqlite/glob.hpp"
#include "constrel/sqlite/list_table.hpp"

namespace constrel::detail::lite {

/// Owns an open, configured `sqlite3*`.
class File {
 public:
  [[gnu::cold]] File(const char* path, const Options& options) {
    const int mode = options.read_only ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
    const bool opened = sqlite3_open_v2(path, &db_, mode | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_URI, nullptr) == SQLITE_OK;
    if (opened && configure(options)) return;
    std::string message = "cannot open the SQLite database ";
    message.append(path).append(": ").append(sqlite3_errmsg(db_));
    const int code = sqlite3_errcode(db_);
    sqlite3_close_v2(db_);
    if (code == SQLITE_BUSY) fail(code, message, {});
    throw ConnectionNotEstablished(message);
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { sqlite3_close_v2(db_); }

  [[nodiscard]] sqlite3* get() const noexcept { return db_; }

 private:
  [[gnu::cold]] bool configure(const Options& options) noexcept {
    const auto wait = options.busy_timeout.count();
    sqlite3_busy_timeout(db_, wait > INT_MAX ? INT_MAX : static_cast<int>(wait));
    sqlite3_db_config(db_, SQLITE_DBCONFIG_ENABLE_FKEY, 1, nullptr);
    // Otherwise a misspelt "column" is a string. A schema that is already stored is still read the old way.
    sqlite3_db_config(db_, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
    sqlite3_db_config(db_, SQLITE_DBCONFIG_DQS_DDL, 0, nullptr);
    if (ListTable::install(db_) != SQLITE_OK || install_glob(db_) != SQLITE_OK || install_fit(db_) != SQLITE_OK)
      return false;
    // SQLite does not wait for a lock while it changes the journal mode, so those who race to create a file retry.
    const auto start = std::chrono::steady_clock::now();
    while (!read_header(options.read_only)) {
      const auto spent =
          std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start);
      if (sqlite3_errcode(db_) != SQLITE_BUSY || spent.count() >= wait) return false;
      sqlite3_sleep(1);
    }
    return true;
  }

  /// Fails for a file that is no database. One with no pages is new, and gets WAL; any other keeps its journal mode.
  [[gnu::cold]] bool read_header(bool read_only) noexcept {
    bool empty = false;
    const auto take = [](void* flag, int /*count*/, char** values, char** /*names*/) {
      *static_cast<bool*>(flag) = values[0][0] == '0';
      return 0;
    };
    if (sqlite3_exec(db_, "PRAGMA page_count", take, &empty, nullptr) != SQLITE_OK) return false;
    return !empty || read_only ||
           sqlite3_exec(db_, "PRAGMA journal_mode = WAL", nullptr, nullptr, nullptr) == SQLITE_OK;
  }

  sqlite3* db_ = nullptr;
};

}  // namespace constrel::detail::lite
