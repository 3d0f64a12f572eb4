#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/system.hpp"

namespace test {

/// Runs SQL through libpq on a new connection, and returns the last result's first cell, or "" if it has none.
std::string postgres_query(const std::string& url, const std::string& sql);

/// A server on a private socket. It stops in the destructor, or when the process ends in any way.
class Server {
 public:
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// The socket's directory. The user is `postgres`, with no password.
  [[nodiscard]] const std::string& host() const { return directory_.path(); }
  [[nodiscard]] int port() const { return port_; }
  /// The URL has a query already, so further parameters follow an `&`.
  [[nodiscard]] std::string url(std::string_view database = "postgres") const;
  [[nodiscard]] std::string log() const { return read_file(directory_.file("log")); }

  /// Shuts down cleanly, ending every session. Does nothing if it is not running.
  void stop() const { control("stop"); }

 protected:
  Server();
  ~Server();

  void control(const std::string& action, const std::vector<std::string>& arguments = {}) const;

 private:
  TempDir directory_;
  int port_;
  int owner_;
};

/// A PostgreSQL cluster of the test's own, running once constructed. Each call returns when its work is done.
class PostgresServer : public Server {
 public:
  /// Selects the constructor of a streaming standby.
  struct StandbyOf {
    const PostgresServer* primary;
  };

  /// `settings` are lines of postgresql.conf, such as "listen_addresses = '127.0.0.1'".
  explicit PostgresServer(const std::vector<std::string>& settings = {});
  explicit PostgresServer(StandbyOf source, const std::vector<std::string>& settings = {});

  /// A running read-only copy that follows this server.
  [[nodiscard]] PostgresServer standby(const std::vector<std::string>& settings = {}) const {
    return PostgresServer(StandbyOf{this}, settings);
  }

  [[nodiscard]] std::string data_directory() const { return host() + "/data"; }

  void start() const { control("start"); }
  /// Stops without a checkpoint, so that the next start runs crash recovery.
  void crash() const { control("stop", {"immediate"}); }
  void restart() const;
  /// Makes a standby writable.
  void promote() const { control("promote"); }
  /// Waits until this standby has replayed all that `primary` has written.
  void catch_up_with(const PostgresServer& primary) const;

  /// `postgres_query` on one of this server's databases.
  std::string query(const std::string& sql, std::string_view database = "postgres") const {
    return postgres_query(url(database), sql);
  }
};

/// PgBouncer in transaction mode, which hands out its `pool_size` connections to each database in turn.
class PgBouncer : public Server {
 public:
  explicit PgBouncer(const PostgresServer& server, int pool_size = 2);
};

}  // namespace test
