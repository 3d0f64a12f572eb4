#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "constrel/cluster/handle.hpp"
#include "constrel/cluster/token.hpp"

namespace constrel {

/// What a `DatabaseSelector` knows of a request, from any web framework. Only its resolvers read `host` and `path`.
struct WebRequest {
  std::string_view method = "GET";
  std::string_view tenant{};
  std::string_view host{};
  std::string_view path{};
};

/// How users come to see their own writes.
enum class ReadYourWrites : std::uint8_t {
  delay,  ///< For a while after a write they read from the writer, as in Rails.
  exact,  ///< They read only from servers that have replayed their writes.
};

/// How a `DatabaseSelector` chooses.
struct SelectorOptions {
  ReadYourWrites mode = ReadYourWrites::delay;
  /// In exact mode this applies only to SQLite, which has no log position.
  std::chrono::milliseconds delay{2000};
  /// Replaces the choice by method and delay with the name of a role. `last_write` is the epoch if there was none.
  std::function<std::string(const WebRequest& request, Timestamp last_write)> role_resolver{};
  /// Names the request's shard. Without one, a request's `tenant`, if it has one, is that name.
  std::function<std::string(const WebRequest& request)> shard_resolver{};
  bool lock_shard = true;
  QueryCacheLimits query_cache{};
};

/// Keeps one user's token between requests: in a cookie, a header or a session.
template <class T>
concept SelectorContext = requires(T& context, const std::string& token) {
  { context.load() } -> std::convertible_to<std::string>;
  context.store(token);
};

/// Gives each request a handle with its role, its shard and its own query cache. Safe to share among threads.
class DatabaseSelector {
 public:
  explicit DatabaseSelector(Cluster cluster, SelectorOptions options = {})
      : cluster_(std::move(cluster)), options_(std::move(options)) {
    for (const auto& site : cluster_.routing().topology->sites()) {
      if (site->replicated) sites_[detail::WriteToken::key_of(site->entry->name)] = site.get();
    }
  }

  /// Returns `handler(db)`. If the token changes, it is stored afterwards, even when the handler throws.
  template <SelectorContext Context, std::invocable<const Cluster&> Handler>
  auto serve(const WebRequest& request, Context&& context, Handler&& handler) const {
    const Visit visit = start(request, context.load());
    const auto store_token = [&] {
      if (const std::optional<std::string> token = finish(visit)) context.store(*token);
    };
    const auto run = [&] {
      try {
        return handler(visit.db);
      } catch (...) {
        store_token();
        throw;
      }
    };
    if constexpr (std::is_void_v<decltype(run())>) {
      run();
      store_token();
    } else {
      auto result = run();
      store_token();
      return result;
    }
  }

  /// The same with the token in a string, which is empty for a new user.
  template <std::invocable<const Cluster&> Handler>
  auto serve(const WebRequest& request, std::string& token, Handler&& handler) const {
    return serve(request, StringContext{&token}, handler);
  }

 private:
  struct StringContext {
    std::string* token;
    [[nodiscard]] std::string load() const { return *token; }
    void store(const std::string& changed) const { *token = changed; }
  };

  struct Visit {
    Cluster db;
    detail::WriteToken token;
    bool counts_as_write;
  };

  [[nodiscard]] static Timestamp now() {
    return std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now());
  }

  [[nodiscard]] bool has_positions(const detail::Site& site) const {
    return options_.mode == ReadYourWrites::exact && site.replicated && !site.writer->in_process();
  }

  [[nodiscard]] Visit start(const WebRequest& request, const std::string& stored) const {
    using detail::Topology;
    const std::optional<detail::WriteToken> parsed = detail::WriteToken::parse(stored);
    // A damaged token may have stood for any write, so it counts as one made just now.
    const detail::WriteToken token = parsed.value_or(detail::WriteToken{.time = now()});
    const bool recent = now() - token.time < options_.delay;
    const bool reads = request.method == "GET" || request.method == "HEAD";

    detail::Routing routing = cluster_.cached(options_.query_cache).routing();
    if (options_.shard_resolver) {
      routing = routing.on_shard(options_.shard_resolver(request));
    } else if (!request.tenant.empty()) {
      routing = routing.on_shard(request.tenant);
    }
    routing.shard_locked = routing.shard_locked || options_.lock_shard;
    if (options_.role_resolver) {
      routing = routing.in_role(routing.topology->role_index(options_.role_resolver(request, token.time)), false);
    } else {
      const bool replica = reads && (!recent || options_.mode == ReadYourWrites::exact);
      routing = routing.in_role(replica ? Topology::reading : Topology::writing, reads);
    }

    routing.writes = std::make_shared<detail::WriteLog>();
    if (options_.mode == ReadYourWrites::exact) {
      for (const auto& [key, site] : sites_) {
        if (const auto found = token.positions.find(key); found != token.positions.end()) {
          routing.writes->require(*site, found->second);
        } else if (!parsed || (recent && !has_positions(*site))) {
          routing.writes->require(*site, detail::writer_only);
        }
      }
    }
    return {Cluster(std::make_shared<detail::Router>(std::move(routing))), token, !reads || !parsed};
  }

  /// The new token, if it has changed.
  [[nodiscard]] std::optional<std::string> finish(const Visit& visit) const {
    const detail::WriteLog& writes = *visit.db.routing().writes;
    detail::WriteToken token{.time = visit.counts_as_write || writes.wrote() ? now() : visit.token.time};
    for (const auto& [site, position] : writes.positions()) {
      if (!has_positions(*site)) continue;
      token.positions[detail::WriteToken::key_of(site->entry->name)] =
          position == detail::writer_only ? position_of(*site) : position;
    }
    const bool changed = token.time != visit.token.time || token.positions != visit.token.positions;
    return changed ? std::optional(token.text()) : std::nullopt;
  }

  /// While the position cannot be known the token demands the writer, and the user's next request asks again.
  [[nodiscard]] static detail::WalPosition position_of(const detail::Site& site) {
    // The insert position, unlike the flushed one, covers a commit made with synchronous_commit off.
    static constexpr detail::Text inserted{.sql = "SELECT (pg_current_wal_insert_lsn() - '0/0')::bigint"};
    if (site.writer->in_transaction({})) return detail::writer_only;
    try {
      return detail::ask_server(*site.writer, inserted);
    } catch (const Error&) {
      return detail::writer_only;
    }
  }

  Cluster cluster_;
  SelectorOptions options_;
  std::map<std::int64_t, const detail::Site*> sites_;  ///< Those with replicas, by their key in a token.
};

}  // namespace constrel
