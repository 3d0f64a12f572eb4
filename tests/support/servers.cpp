#include "support/servers.hpp"

#include <libpq-fe.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <thread>

namespace test {
namespace {

std::vector<std::string> joined(std::vector<std::string> first, const std::vector<std::string>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

std::string postgres_query(const std::string& url, const std::string& sql) {
  const std::unique_ptr<PGconn, decltype(&PQfinish)> connection(PQconnectdb(url.c_str()), PQfinish);
  if (PQstatus(connection.get()) != CONNECTION_OK) throw std::runtime_error(PQerrorMessage(connection.get()));
  PQsetNoticeProcessor(connection.get(), [](void*, const char*) {}, nullptr);
  const std::unique_ptr<PGresult, decltype(&PQclear)> result(PQexec(connection.get(), sql.c_str()), PQclear);
  const ExecStatusType status = PQresultStatus(result.get());
  if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
    throw std::runtime_error(PQerrorMessage(connection.get()));
  }
  return PQntuples(result.get()) > 0 && PQnfields(result.get()) > 0 ? PQgetvalue(result.get(), 0, 0) : "";
}

Server::Server() : port_(free_port()), owner_(::getpid()) {}

Server::~Server() {
  if (::getpid() != owner_) return;
  try {
    control("stop", {"immediate"});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
  }
}

std::string Server::url(std::string_view database) const {
  return "postgresql:///" + std::string(database) + "?host=" + host() + "&port=" + std::to_string(port_) +
         "&user=postgres";
}

void Server::control(const std::string& action, const std::vector<std::string>& arguments) const {
  run_checked(joined({source_path("scripts/lib/server"), action, host()}, arguments));
}

PostgresServer::PostgresServer(const std::vector<std::string>& settings) {
  control("init", joined({std::to_string(port())}, settings));
  start();
}

PostgresServer::PostgresServer(StandbyOf source, const std::vector<std::string>& settings) {
  control("standby",
          joined({std::to_string(port()), source.primary->host(), std::to_string(source.primary->port())}, settings));
  start();
}

void PostgresServer::restart() const {
  stop();
  start();
}

void PostgresServer::catch_up_with(const PostgresServer& primary) const {
  const std::string position = primary.query("SELECT pg_current_wal_flush_lsn()");
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (query("SELECT pg_last_wal_replay_lsn() >= '" + position + "'") != "t") {
    if (std::chrono::steady_clock::now() > deadline) throw std::runtime_error("the standby did not reach " + position);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

PgBouncer::PgBouncer(const PostgresServer& server, int pool_size) {
  control("pgbouncer",
          {std::to_string(port()), server.host(), std::to_string(server.port()), std::to_string(pool_size)});
}

}  // namespace test
