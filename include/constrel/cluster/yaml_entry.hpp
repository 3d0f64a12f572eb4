#pragma once

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/cluster/config.hpp"
#include "constrel/cluster/erb.hpp"
#include "constrel/cluster/url.hpp"
#include "constrel/cluster/yaml_tree.hpp"
#include "constrel/runtime/connection.hpp"

namespace constrel::detail {

/// The keys that go to libpq as they are. Like Rails, we pass over keys that mean nothing to us.
inline constexpr std::string_view libpq_keys =
    "host hostaddr port database username password passfile channel_binding connect_timeout options application_name "
    "fallback_application_name keepalives keepalives_idle keepalives_interval keepalives_count tcp_user_timeout "
    "gssencmode sslmode sslcompression sslcert sslkey sslpassword sslrootcert sslcrl sslcrldir sslsni sslcertmode "
    "sslnegotiation ssl_min_protocol_version ssl_max_protocol_version require_auth requirepeer krbsrvname gsslib "
    "gssdelegation service target_session_attrs load_balance_hosts";

/// Turns one entry of `database.yml` into a `DatabaseConfig`.
class YamlEntry {
 public:
  YamlEntry(const ErbTemplate& source, std::string_view file, std::string name, std::size_t line)
      : source_(&source), file_(file), name_(std::move(name)), line_(line) {}

  /// Takes a mapping or a URL. Its keys replace those added before.
  void add(const YamlNode& node) {
    if (node.shape == YamlNode::Shape::list) refuse_line(file_, node.line, "'" + name_ + "' cannot be a list");
    if (!node.text.empty()) settings_["url"] = {node.line, &node};
    for (const YamlNode::Member& member : node.members) {
      const std::string& key = member.key;
      settings_[key == "user" ? "username" : key == "dbname" ? "database" : key] = {member.line, member.value};
      if (member.value->find("adapter") != nullptr || member.value->find("database") != nullptr) {
        refuse_line(file_, member.line, "the database '" + key + "' is among settings; give those a name of their own");
      }
    }
  }

  [[nodiscard]] DatabaseConfig finish(const EnvLookup& lookup) {
    apply_url(lookup);
    DatabaseConfig config{.name = name_, .origin = std::string(file_) + ":" + std::to_string(line_)};
    const std::string adapter = lower_case(text("adapter"));
    if (adapter == "sqlite3" || adapter == "sqlite") {
      read_sqlite(config);
    } else if (adapter == "postgresql" || adapter == "postgres" || adapter == "postgis") {
      read_postgres(config);
    } else if (adapter.empty()) {
      refuse_entry(config, "needs an `adapter` or a `url`");
    } else {
      refuse("adapter", "is '" + adapter + "', which is not supported; use postgresql or sqlite3");
    }
    read_pool(config.options);
    read_routing(config);
    read("database_tasks", config.database_tasks);
    config.migrations_paths = list("migrations_paths");
    if (const std::string dump = text("schema_dump"); !dump.empty() && as_flag(dump) != true) {
      config.schema_dump = as_flag(dump) == false ? "" : dump;
    } else if (dump.empty() && settings_.contains("schema_dump")) {
      config.schema_dump = "";  // Rails takes nil to mean no dump.
    }
    return config;
  }

 private:
  struct Setting {
    std::size_t line = 0;
    const YamlNode* node = nullptr;  ///< Null if it came from a URL.
    std::string from_url{};
  };

  [[noreturn]] void refuse(std::string_view key, const std::string& problem) const {
    const auto found = settings_.find(key);
    const bool from_variable = !url_variable_.empty() && (found == settings_.end() || found->second.node == nullptr);
    refuse_line(file_, found == settings_.end() ? line_ : found->second.line,
                "`" + std::string(key) + "` of '" + name_ + "'" +
                    (from_variable ? ", from " + url_variable_ + "," : "") + " " + problem);
  }

  [[nodiscard]] const YamlNode* node(std::string_view key) const {
    const auto found = settings_.find(key);
    return found == settings_.end() ? nullptr : found->second.node;
  }

  [[nodiscard]] std::string scalar(std::string_view key, const YamlNode& value) const {
    if (value.shape != YamlNode::Shape::scalar) refuse(key, "must be a single value");
    return source_->expand(value.text);
  }

  /// Empty if the key is absent or blank.
  [[nodiscard]] std::string text(std::string_view key) const {
    const auto found = settings_.find(key);
    if (found == settings_.end()) return {};
    std::string value = found->second.node == nullptr ? found->second.from_url : scalar(key, *found->second.node);
    if (value.find('\0') != std::string::npos) refuse(key, "holds a NUL character");
    return value;
  }

  [[nodiscard]] std::vector<std::string> list(std::string_view key) const {
    std::vector<std::string> items;
    if (const YamlNode* value = node(key); value != nullptr && value->shape == YamlNode::Shape::list) {
      for (const YamlNode::Member& item : value->members) items.push_back(scalar(key, *item.value));
    } else {
      items.push_back(text(key));
    }
    std::erase(items, "");
    return items;
  }

  [[nodiscard]] static std::string lower_case(std::string value) {
    for (char& c : value) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return value;
  }

  [[nodiscard]] static std::optional<bool> as_flag(const std::string& written) {
    const std::string value = lower_case(written);
    if (value == "true" || value == "yes" || value == "on" || value == "1") return true;
    if (value == "false" || value == "no" || value == "off" || value == "0") return false;
    return std::nullopt;
  }

  [[nodiscard]] std::optional<double> number(std::string_view key) const {
    std::string value = text(key);
    if (value.empty()) return std::nullopt;
    std::erase(value, '_');
    double parsed = 0;
    const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), parsed);
    if (error != std::errc{} || *end != '\0' || std::isnan(parsed) || parsed < 0 || parsed > 1e9) {
      refuse(key, "must be a number from 0 to 1000000000, not '" + text(key) + "'");
    }
    return parsed;
  }

  void read(std::string_view key, bool& target) const {
    const std::string value = text(key);
    const std::optional<bool> flag = as_flag(value);
    if (!value.empty() && !flag) refuse(key, "must be true or false, not '" + value + "'");
    target = flag.value_or(target);
  }

  void read(std::string_view key, std::size_t& target) const {
    const std::optional<double> value = number(key);
    if (!value) return;
    if (*value != std::floor(*value)) refuse(key, "must be a whole number, not '" + text(key) + "'");
    target = static_cast<std::size_t>(*value);
  }

  /// Rounds up, because zero turns a limit off.
  void read(std::string_view key, std::chrono::milliseconds& target, double unit = 1000) const {
    const std::optional<double> value = number(key);
    if (value) target = std::chrono::milliseconds(std::max(std::llround(*value * unit), *value > 0 ? 1LL : 0LL));
  }

  /// As in Rails, a URL overrides the keys beside it, and the environment's URL counts only if the entry has none.
  void apply_url(const EnvLookup& lookup) {
    std::string url = text("url");
    std::string variable = name_ + "_DATABASE_URL";
    for (char& c : variable) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    for (const std::string& candidate : {variable, name_ == "primary" ? "DATABASE_URL" : variable}) {
      if (!url.empty()) break;
      url = lookup(candidate).value_or("");
      if (!url.empty()) url_variable_ = candidate;
    }
    if (url.empty()) return;
    const std::optional<UrlParts> parts = parse_url(url);
    if (!parts) refuse("url", "is not a URL; write special characters in a password as %XX");
    const std::size_t line = url_variable_.empty() ? settings_["url"].line : line_;
    for (const auto& [key, value] : *parts) settings_[key] = {.line = line, .from_url = value};
  }

  void read_pool(Options& options) const {
    read("pool", options.pool_size);
    const std::size_t pool = options.pool_size;
    read("max_connections", options.pool_size);
    if (!text("pool").empty() && pool != options.pool_size) refuse("max_connections", "contradicts `pool`; keep one");
    if (options.pool_size == 0) refuse(text("pool").empty() ? "max_connections" : "pool", "must be at least 1");
    read("checkout_timeout", options.checkout_timeout);
    read("idle_timeout", options.idle_timeout);
    read("timeout", options.busy_timeout, 1);
    read("statement_timeout", options.statement_timeout, 1);
    read("statement_limit", options.statement_limit);
    read("prepared_statements", options.prepared_statements);
    read("readonly", options.read_only);
  }

  void read_routing(DatabaseConfig& config) const {
    config.stored_in = text("stored_in");
    config.shard = text("shard");
    config.role = text("role");
    config.replica_of = text("replica_of");
    read("replica", config.replica);
    if (!config.replica && !text("replica").empty() && config.role.empty()) config.role = ClusterConfig{}.writing_role;
    read("max_replica_lag", config.max_replica_lag);
    read("replica_check_interval", config.replica_check_interval);
    read("fallback_to_writer", config.fallback_to_writer);
    config.query_cache = as_flag(text("query_cache")) != false;
  }

  /// The pairs under `variables` or `pragmas`, without those that ask for the engine's default.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> pairs(std::string_view key) const {
    std::vector<std::pair<std::string, std::string>> found;
    const YamlNode* map = node(key);
    if (map == nullptr) return found;
    if (map->shape == YamlNode::Shape::list || !map->text.empty()) refuse(key, "must be a mapping");
    for (const YamlNode::Member& member : map->members) {
      std::string value = scalar(key, *member.value);
      if (!value.empty() && value != ":default") found.emplace_back(member.key, std::move(value));
    }
    return found;
  }

  [[nodiscard]] static std::string quote(std::string_view value, char mark, bool backslashes = false) {
    std::string out(1, mark);
    for (const char c : value) out.append(c == mark || (backslashes && c == '\\') ? 2 : 1, c);
    return out + mark;
  }

  static void run_on_connect(DatabaseConfig& config, const std::string& script) {
    if (script.empty()) return;
    config.options.on_connect = [script](adapter::Connection& connection) { connection.execute(script); };
  }

  void read_sqlite(DatabaseConfig& config) const {
    const std::string path = text("database");
    if (path.empty()) refuse("database", "must name the SQLite file");
    config.url = "sqlite3:" + escape_url(path, "/:");
    std::string script;
    for (const auto& [name, value] : pairs("pragmas")) {
      script += "PRAGMA " + quote(name, '"') + " = " + quote(value.substr(value.starts_with(':') ? 1 : 0), '\'') + ";";
    }
    run_on_connect(config, script);
  }

  void read_postgres(DatabaseConfig& config) const {
    UrlParts parts;
    for (const std::string_view key : split_text(libpq_keys, ' ')) {
      if (std::string value = text(key); !value.empty()) parts.emplace(key, std::move(value));
    }
    if (text("port").find_first_not_of("0123456789,") != std::string::npos) refuse("port", "must be a number");
    config.url = postgres_url(std::move(parts));

    auto variables = pairs("variables");
    for (const char* key : {"schema_order", "schema_search_path"}) {
      if (std::string path = text(key); !path.empty()) variables.emplace_back("search_path", std::move(path));
    }
    std::string script;
    for (const auto& [name, value] : variables) {
      script += "SELECT set_config(E" + quote(name, '\'', true) + ", E" + quote(value, '\'', true) + ", false);";
    }
    run_on_connect(config, script);
  }

  const ErbTemplate* source_;
  std::string_view file_;
  std::string name_;
  std::size_t line_;
  std::string url_variable_;
  std::map<std::string, Setting, std::less<>> settings_;
};

}  // namespace constrel::detail
