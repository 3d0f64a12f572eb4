#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/postgres/errors.hpp"
#include "constrel/postgres/libpq.hpp"
#include "constrel/runtime/options.hpp"

namespace constrel::detail::pg {

/// A URL or a conninfo string, checked. No error here quotes any of it: in a malformed one, any part may be the
/// password.
class Conninfo {
 public:
  /// Takes the library's own setting out of `target` and into `options`. Throws `ConfigurationError`.
  [[gnu::cold]] Conninfo(std::string_view target, Options& options) {
    if (target.find('\0') != npos) refuse("it holds a NUL byte");
    const bool url = target.starts_with("postgresql://") || target.starts_with("postgres://");
    if (url) check_credentials(target);
    const std::string rest = url ? strip_url(target, options) : strip_pairs(target, options);
    char* error = nullptr;
    parsed_.reset(PQconninfoParse(rest.c_str(), &error));
    if (parsed_ == nullptr) refuse(explain(error));
    check_values();
  }

  /// Empty if it is not set.
  [[nodiscard, gnu::cold]] std::string_view value(std::string_view keyword) const noexcept {
    for (const PQconninfoOption* option = parsed_.get(); option->keyword != nullptr; ++option) {
      if (option->keyword == keyword && option->val != nullptr) return option->val;
    }
    return "";
  }

  /// The caller owns the connection, which is ready. Throws `ConnectionNotEstablished`.
  [[nodiscard, gnu::cold]] PGconn* connect(const Options& options) const {
    std::vector<const char*> keywords;
    std::vector<const char*> values;
    const auto set = [&](const char* keyword, const char* setting) {
      keywords.push_back(keyword);
      values.push_back(setting);
    };
    // Of two settings for one keyword, libpq takes the later.
    set("fallback_application_name", "constrel");
    const bool service = !value("service").empty() || std::getenv("PGSERVICE") != nullptr;
    if (!service && std::getenv("PGCONNECT_TIMEOUT") == nullptr) set("connect_timeout", "10");
    const bool several = value("host").find(',') != npos || value("hostaddr").find(',') != npos;
    if (several && !options.read_only && std::getenv("PGTARGETSESSIONATTRS") == nullptr) {
      set("target_session_attrs", "read-write");
    }
    for (const PQconninfoOption* option = parsed_.get(); option->keyword != nullptr; ++option) {
      if (option->val != nullptr) set(option->keyword, option->val);
    }
    set("client_encoding", "UTF8");
    set(nullptr, nullptr);

    std::unique_ptr<PGconn, Free> connection(PQconnectdbParams(keywords.data(), values.data(), 0));
    if (connection == nullptr) throw std::bad_alloc();
    if (PQstatus(connection.get()) == CONNECTION_OK) return connection.release();
    throw ConnectionNotEstablished(without_password(trimmed(PQerrorMessage(connection.get()))));
  }

 private:
  static constexpr std::size_t npos = std::string_view::npos;
  static constexpr std::string_view own_keyword = "prepared_statements";
  static constexpr std::string_view spaces = " \t\n\r\f\v";

  struct Free {
    void operator()(PQconninfoOption* options) const noexcept { PQconninfoFree(options); }
    void operator()(PGconn* connection) const noexcept { PQfinish(connection); }
  };

  [[noreturn, gnu::cold]] static void refuse(std::string_view why) {
    throw ConfigurationError(concat({"the PostgreSQL URL or connection string is not valid: ", why}));
  }

  [[gnu::cold]] static std::string_view explain(char* error) noexcept {
    const std::string_view message = error != nullptr ? error : "";
    std::string_view why = "expected postgresql://user:password@host:port/database?name=value, or name=value pairs";
    if (message.starts_with("invalid URI query parameter")) why = "libpq does not know one of its parameters";
    if (message.starts_with("invalid percent-encoded")) why = "write % as %25";
    PQfreemem(error);
    return why;
  }

  /// libpq would take the rest of a password with a bare `@` or `/` for a host, a port or a database, and quote it.
  [[gnu::cold]] static void check_credentials(std::string_view url) {
    url.remove_prefix(url.find("//") + 2);
    const std::size_t end = url.find_first_of("@/");
    if (end == npos) return;
    // It would also take all that comes before an `@` in `host?password=a@b` for a user.
    const std::string_view before = url.substr(0, end);
    const bool parameters = url[end] == '@' && before.find('?') < before.find(':');
    url.remove_prefix(end + 1);
    if (parameters || url.find('@') < url.find('?')) refuse("write @ as %40 and / as %2F in a name or a password");
  }

  [[gnu::cold]] static void read_own_setting(std::string_view setting, Options& options) {
    if (setting == "false" || setting == "off" || setting == "no" || setting == "0") {
      options.prepared_statements = false;
    } else if (setting != "true" && setting != "on" && setting != "yes" && setting != "1") {
      refuse("prepared_statements must be true or false");
    }
  }

  [[gnu::cold]] static std::string strip_url(std::string_view url, Options& options) {
    const std::size_t user_end = url.find_first_of("@/", url.find("//") + 2);
    const std::size_t query = url.find('?', user_end != npos && url[user_end] == '@' ? user_end : 0);
    std::string out(url.substr(0, query));
    std::string_view separator = "?";
    for (std::size_t at = query; at < url.size();) {
      const std::size_t end = url.find('&', at + 1);
      const std::string_view pair = url.substr(at + 1, end - at - 1);
      if (pair.starts_with(own_keyword) && pair.find('=') == own_keyword.size()) {
        read_own_setting(pair.substr(own_keyword.size() + 1), options);
      } else if (!pair.empty()) {
        append(out, {std::exchange(separator, "&"), pair});
      }
      at = end;
    }
    return out;
  }

  /// Where the value of a `name=value` pair ends, given where it starts.
  [[gnu::cold]] static std::size_t value_end(std::string_view text, std::size_t at) noexcept {
    const bool quoted = text[at] == '\'';
    for (at += quoted ? 1 : 0; at < text.size(); ++at) {
      if (text[at] == '\\') {
        ++at;
      } else if (quoted ? text[at] == '\'' : spaces.find(text[at]) != npos) {
        return at + (quoted ? 1 : 0);
      }
    }
    return text.size();
  }

  [[gnu::cold]] static std::string strip_pairs(std::string_view text, Options& options) {
    std::string out;
    for (;;) {
      const std::size_t equals = text.find('=');
      const std::size_t start = equals == npos ? npos : text.find_first_not_of(spaces, equals + 1);
      if (start == npos) return concat({out, text});
      const std::size_t end = value_end(text, start);
      std::string_view name = text.substr(0, equals);
      name = name.substr(0, name.find_last_not_of(spaces) + 1);
      if (name.substr(name.empty() ? 0 : name.find_first_not_of(spaces)) == own_keyword) {
        const std::size_t quotes = text[start] == '\'' ? 1 : 0;
        read_own_setting(text.substr(start + quotes, end - start - 2 * quotes), options);
        append(out, {" "});
      } else {
        append(out, {text.substr(0, end)});
      }
      text.remove_prefix(end);
    }
  }

  /// Catches the slips after which libpq, or the server, would quote a password as something else.
  [[gnu::cold]] void check_values() const {
    if (value("port").find_first_not_of("0123456789, ") != npos) refuse("a port must be a number");
    for (const PQconninfoOption* option = parsed_.get(); option->keyword != nullptr; ++option) {
      if (option->val == nullptr || std::string_view(option->keyword).ends_with("password")) continue;
      const std::string_view setting = option->val;
      if (setting.find("password=") != npos || setting.find("://") != npos) {
        refuse(concat({"the value of ", option->keyword, " is missing, or runs into the next"}));
      }
    }
  }

  [[nodiscard, gnu::cold]] std::string without_password(std::string_view message) const {
    // Hiding a very short one would garble the message, and show which letters it has.
    constexpr std::size_t shortest = 4;
    const std::string_view password = value("password");
    std::string out;
    for (std::size_t at = 0; password.size() >= shortest && (at = message.find(password)) != npos;) {
      append(out, {message.substr(0, at), "***"});
      message.remove_prefix(at + password.size());
    }
    return concat({out, message});
  }

  std::unique_ptr<PQconninfoOption, Free> parsed_;
};

}  // namespace constrel::detail::pg
