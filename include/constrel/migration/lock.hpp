#pragma once

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdint>
#include <string>
#include <system_error>

#include "constrel/migration/session.hpp"

namespace constrel::detail::ddl {

/// Keeps other migrators out, across transactions, until it is destroyed or its process dies.
///
/// It is asked for again and again rather than waited for: a PostgreSQL session that waits holds a snapshot, and the
/// other migrator's CREATE INDEX CONCURRENTLY would wait for that snapshot in turn.
class MigrationLock {
 public:
  MigrationLock(Session& session, std::chrono::milliseconds timeout) : session_(&session) {
    if (session.on_postgres()) {
      // The number that Rails uses, so that its migrator is kept out too.
      key_ = std::to_string(std::int64_t{2053462845} * crc32(session.value("SELECT current_database()::text")));
    } else {
      path_ = session.value("SELECT file FROM pragma_database_list WHERE name = 'main'");
      if (path_.empty()) return;
      path_ += "-migrating";
    }
    const auto start = std::chrono::steady_clock::now();
    while (!(session.on_postgres() ? try_advisory_lock() : try_file_lock())) {
      if (std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() - start) >= timeout) {
        throw LockWaitTimeout("another process is still migrating this database after " +
                              std::to_string(timeout.count()) + " ms");
      }
      ::poll(nullptr, 0, retry_milliseconds);
    }
  }
  MigrationLock(const MigrationLock&) = delete;
  MigrationLock& operator=(const MigrationLock&) = delete;

  ~MigrationLock() {
    if (file_ >= 0) {
      ::unlink(path_.c_str());
      ::flock(file_, LOCK_UN);
      ::close(file_);
    }
    if (!key_.empty()) session_->restore(cat({"SELECT pg_advisory_unlock(", key_, ")"}));
  }

 private:
  static constexpr int retry_milliseconds = 25;

  [[nodiscard]] bool try_advisory_lock() const {
    return session_->value(cat({"SELECT pg_try_advisory_lock(", key_, ")"})) == "1";
  }

  /// A file of its own, since closing a second descriptor of the database would release SQLite's locks.
  [[nodiscard]] bool try_file_lock() {
    const int file = ::open(path_.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0666);
    const bool locked = file >= 0 && ::flock(file, LOCK_EX | LOCK_NB) == 0;
    const int cause = errno;
    // The last holder unlinks the file, and a lock on an unlinked file keeps nobody out.
    struct stat opened{};
    struct stat named{};
    if (locked && ::fstat(file, &opened) == 0 && ::stat(path_.c_str(), &named) == 0 && opened.st_ino == named.st_ino) {
      file_ = file;
      return true;
    }
    if (file >= 0) ::close(file);
    if (locked || cause == EWOULDBLOCK || cause == EINTR) return false;
    throw MigrationError(cat({"cannot lock ", path_, ": ", std::generic_category().message(cause)}));
  }

  Session* session_;
  std::string key_;
  std::string path_;
  int file_ = -1;
};

}  // namespace constrel::detail::ddl
