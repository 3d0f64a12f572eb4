// A multi-tenant JSON service for notes, on a directory database and any number of shards. See README.md.

#include <httplib.h>

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <span>
#include <string>
#include <string_view>

#include "actions.hpp"

namespace web {
namespace {

thread_local int statements_sent = 0;

/// Keeps the selector's token in a cookie.
struct Cookie {
  const httplib::Request* request;
  httplib::Response* response;

  [[nodiscard]] std::string load() const {
    const std::string all = "; " + request->get_header_value("Cookie");
    const std::string name = "; last_write=";
    const std::size_t at = all.find(name);
    return at == std::string::npos ? "" : all.substr(at + name.size(), all.find(';', at + 1) - at - name.size());
  }
  void store(const std::string& token) const {
    response->set_header("Set-Cookie", "last_write=" + token + "; Path=/; HttpOnly; SameSite=Lax");
  }
};

Reply failure(int status, std::string_view message) { return {status, {{"error", message}}}; }

Reply reply_to_current_exception() {
  try {
    throw;
  } catch (const RecordInvalid& error) {
    nlohmann::ordered_json list;
    for (const auto& [column, code, message] : error.errors()) {
      list.push_back({{"column", column}, {"code", code}, {"message", message}});
    }
    return {error.errors().has("", "malformed") ? 400 : 422, {{"errors", list}}};
  } catch (const ShardSwapProhibited&) {
    return failure(403, "that tenant is on another shard");
  } catch (const RecordNotFound& error) {
    return failure(404, error.what());
  } catch (const StaleObject&) {
    return failure(409, "someone else has changed this note; read it again");
  } catch (const RecordNotUnique&) {
    return failure(409, "someone else has just taken that name");
  } catch (const std::exception& error) {
    std::cerr << "web: " << error.what() << '\n';
    return failure(dynamic_cast<const ConnectionError*>(&error) != nullptr ? 503 : 500, "the request failed");
  }
}

httplib::Server::Handler through(const DatabaseSelector& selector, Action action) {
  return [&selector, action](const httplib::Request& request, httplib::Response& response) {
    const std::string tenant = request.matches[1];
    Reply reply{};
    statements_sent = 0;
    try {
      reply = selector.serve({.method = request.method, .tenant = tenant}, Cookie{&request, &response},
                             [&](const Cluster& db) { return action(db, request); });
    } catch (const std::exception&) {
      reply = reply_to_current_exception();
    }
    response.status = reply.status;
    response.set_header("X-Statements", std::to_string(statements_sent));
    response.set_content(reply.body.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), "application/json");
  };
}

int serve(const Cluster& cluster, int port) {
  cluster.create_tables(tenants);
  cluster.database("notes").all_shards().map([](const Cluster& shard) { shard.create_tables(notes); });
  cluster.on_statement([](const StatementEvent& /*event*/) { ++statements_sent; });

  // The directory's writer is asked, since a replica may not have a new tenant yet.
  const auto shard_of = [&](const WebRequest& request) {
    return tenant_called(cluster, std::string(request.tenant)).shard;
  };
  const DatabaseSelector per_tenant(cluster, {.mode = ReadYourWrites::exact, .shard_resolver = shard_of});
  const DatabaseSelector unlocked(cluster, {.mode = ReadYourWrites::exact, .lock_shard = false});

  const std::string list = "/tenants/([a-z0-9-]{1,40})/notes";
  const std::string note = list + "/([0-9]{1,18})";
  httplib::Server server;
  server.set_payload_max_length(std::size_t{64} << 10U);
  server.Post("/tenants", through(unlocked, create_tenant));
  server.Get("/statistics", through(unlocked, statistics));
  server.Get(list, through(per_tenant, list_notes));
  server.Post(list, through(per_tenant, create_note));
  server.Get(note, through(per_tenant, show_note));
  server.Patch(note, through(per_tenant, update_note));
  server.Delete(note, through(per_tenant, destroy_note));
  server.Post(note + "/copy-to/([a-z0-9-]{1,40})", through(per_tenant, copy_note));

  const char* const host = "127.0.0.1";
  const int bound = port == 0 ? server.bind_to_any_port(host) : server.bind_to_port(host, port) ? port : -1;
  if (bound < 0) throw Error("cannot listen on port " + std::to_string(port));
  std::cout << "http://" << host << ':' << bound << '\n' << std::flush;
  return server.listen_after_bind() ? EXIT_SUCCESS : EXIT_FAILURE;
}

ClusterConfig sqlite_files() {
  return {{{.name = "primary", .url = "sqlite3:directory.sqlite3"},
           {.name = "notes_shard_one", .url = "sqlite3:notes_one.sqlite3"},
           {.name = "notes_shard_two", .url = "sqlite3:notes_two.sqlite3"}}};
}

}  // namespace
}  // namespace web

int main(int argc, char** argv) {
  const std::span arguments(argv, static_cast<std::size_t>(argc));
  const std::string_view digits = argc > 1 ? arguments[1] : "8080";
  std::uint16_t port = 0;
  const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), port);
  if (argc == 3 || argc > 4 || problem != std::errc{} || *end != '\0') {
    std::cerr << "usage: web [PORT [DATABASE_YML ENVIRONMENT]]\n";
    return 2;
  }
  try {
    using constrel::Cluster;
    return web::serve(argc == 4 ? Cluster::from_yaml(arguments[2], arguments[3]) : Cluster(web::sqlite_files()), port);
  } catch (const std::exception& error) {
    std::cerr << "web: " << error.what() << '\n';
    return EXIT_FAILURE;
  }
}
