#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace constrel::detail {

/// A URL as the keys of `database.yml`: `adapter`, `host`, `port`, `username`, `password`, `database` and its query.
/// Several hosts, and their ports, are separated by commas, as in libpq.
using UrlParts = std::map<std::string, std::string, std::less<>>;

[[nodiscard]] inline std::vector<std::string_view> split_text(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t start = 0; start <= text.size(); start += pieces.back().size() + 1) {
    pieces.push_back(text.substr(start, text.find(separator, start) - start));
  }
  return pieces;
}

[[nodiscard]] inline std::string escape_url(std::string_view text, std::string_view also_safe = "") {
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string out;
  for (const char c : text) {
    const bool alphanumeric = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
    if (alphanumeric || c == '-' || c == '.' || c == '_' || also_safe.find(c) != std::string_view::npos) {
      out += c;
    } else {
      const auto byte = static_cast<unsigned char>(c);
      out += {'%', digits[byte >> 4U], digits[byte & 0xFU]};
    }
  }
  return out;
}

/// A `%` that starts no escape stands for itself, as in Rails.
[[nodiscard]] inline std::string unescape_url(std::string_view text) {
  std::string out;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned char byte = 0;
    const bool escaped = text[i] == '%' && i + 2 < text.size() &&
                         std::from_chars(&text[i + 1], &text[i + 2] + 1, byte, 16).ptr == &text[i + 2] + 1;
    out += escaped ? static_cast<char>(byte) : text[i];
    if (escaped) i += 2;
  }
  return out;
}

/// The scheme, or nothing if the text does not start with one.
[[nodiscard]] inline std::string_view scheme_of(std::string_view url) noexcept {
  const std::size_t end = url.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-");
  return end != std::string_view::npos && url[end] == ':' ? url.substr(0, end) : std::string_view{};
}

/// Reads `user:password@host:port,host:port`. False if a port is no number, which is what an unescaped `/` or `?` in a
/// password leads to.
[[nodiscard]] inline bool parse_authority(std::string_view authority, UrlParts& parts) {
  constexpr std::size_t npos = std::string_view::npos;
  if (const std::size_t at = authority.rfind('@'); at != npos) {
    const std::size_t colon = std::min(authority.find(':'), at);
    parts["username"] = unescape_url(authority.substr(0, colon));
    if (colon < at) parts["password"] = unescape_url(authority.substr(colon + 1, at - colon - 1));
    authority.remove_prefix(at + 1);
  }
  std::string hosts;
  std::string ports;
  for (std::string_view host : split_text(authority, ',')) {
    const std::size_t colon = host.find(':', host.starts_with('[') ? host.find(']') : 0);
    ports.append(colon == npos ? "" : host.substr(colon + 1)) += ',';
    host = host.substr(0, colon);
    if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
    hosts.append(unescape_url(host)) += ',';
  }
  parts["host"] = hosts.substr(0, hosts.size() - 1);
  if (ports.find_first_not_of(',') != npos) parts["port"] = ports.substr(0, ports.size() - 1);
  return ports.find_first_not_of("0123456789,") == npos;
}

/// Unset if the text is no URL. Blank parts are left out.
[[nodiscard]] inline std::optional<UrlParts> parse_url(std::string_view url) {
  constexpr std::size_t npos = std::string_view::npos;
  const std::string_view scheme = scheme_of(url);
  if (scheme.empty()) return std::nullopt;
  UrlParts parts{{"adapter", std::string(scheme)}};
  const std::size_t mark = url.find('?');
  std::string_view path = url.substr(0, mark).substr(scheme.size() + 1);
  if (path.starts_with("//")) {
    path.remove_prefix(2);
    if (!scheme.starts_with("sqlite")) {
      const std::size_t slash = path.find('/');
      if (!parse_authority(path.substr(0, slash), parts)) return std::nullopt;
      path = slash == npos ? "" : path.substr(slash + 1);
    }
  }
  parts["database"] = unescape_url(path);
  for (const std::string_view pair : split_text(mark == npos ? "" : url.substr(mark + 1), '&')) {
    const std::size_t equals = pair.find('=');
    if (equals == npos) continue;
    const std::string key = unescape_url(pair.substr(0, equals));
    parts[key == "user" ? "username" : key == "dbname" ? "database" : key] = unescape_url(pair.substr(equals + 1));
  }
  std::erase_if(parts, [](const auto& part) { return part.second.empty(); });
  return parts;
}

/// The URL for libpq. Every part but the six named ones goes into the query. One port serves all hosts.
[[nodiscard]] inline std::string postgres_url(UrlParts parts) {
  const auto take = [&](const char* key) {
    const auto node = parts.extract(key);
    return node ? node.mapped() : std::string();
  };
  take("adapter");
  std::string url = "postgresql://";
  const std::string user = take("username");
  const std::string password = take("password");
  url += escape_url(user) + (password.empty() ? "" : ":" + escape_url(password));
  if (!user.empty() || !password.empty()) url += '@';

  const std::string host_list = take("host");
  const std::string port_list = take("port");
  const std::vector<std::string_view> hosts = split_text(host_list, ',');
  const std::vector<std::string_view> ports = split_text(port_list, ',');
  const bool paired = ports.size() == 1 || ports.size() == hosts.size();
  if (!paired) parts["port"] = port_list;  // libpq explains the mismatch.
  for (std::size_t i = 0; i < hosts.size(); ++i) {
    if (i > 0) url += ',';
    const bool ipv6 = hosts[i].find(':') != std::string_view::npos && !hosts[i].starts_with('/');
    url += ipv6 ? "[" + escape_url(hosts[i], ":") + "]" : escape_url(hosts[i]);
    if (paired && !ports[i % ports.size()].empty()) url += ":" + escape_url(ports[i % ports.size()]);
  }
  url += "/" + escape_url(take("database"));
  char separator = '?';
  for (const auto& [key, value] : parts) {
    url += separator + escape_url(key) + "=" + escape_url(value);
    separator = '&';
  }
  return url;
}

/// A writer's URL. With several hosts, it must pick the one that takes writes to follow a promotion.
[[nodiscard]] inline std::string url_following_promotion(const std::string& url) {
  const std::optional<UrlParts> parts = url.starts_with("postgres") ? parse_url(url) : std::nullopt;
  if (!parts || parts->contains("target_session_attrs")) return url;
  const auto host = parts->find("host");
  if (host == parts->end() || host->second.find(',') == std::string::npos) return url;
  return url + (url.find('?') == std::string::npos ? "?" : "&") + "target_session_attrs=read-write";
}

}  // namespace constrel::detail
