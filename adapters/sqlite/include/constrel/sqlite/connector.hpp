#pragma once

#include <unistd.h>

#include <climits>
#include <string>
#include <string_view>

#include "constrel/runtime/connection.hpp"
#include "constrel/sqlite/connection.hpp"

namespace constrel::detail::lite {

class Connector final : public adapter::Connector {
 public:
  [[gnu::cold]] explicit Connector(std::string_view path) {
    if (path.starts_with("sqlite:") || path.starts_with("sqlite3:")) {
      path.remove_prefix(path.find(':') + 1);
      if (path.starts_with("//")) path.remove_prefix(2);
    }
    // SQLite would make a temporary database of the first, and cut the second short.
    if (path.empty() || path.find('\0') != std::string_view::npos) {
      throw ConfigurationError("the SQLite path is empty or holds a NUL; give a file name, or :memory:");
    }
    const bool uri = path.starts_with("file:");
    in_memory_ = path == ":memory:" || path.starts_with("file::memory:") || path == "file:" ||
                 path.starts_with("file:?") || (uri && path.find("mode=memory") != std::string_view::npos);
    // Connections open later, perhaps after the process has changed directory.
    char directory[PATH_MAX];
    if (!in_memory_ && !uri && !path.starts_with('/') && ::getcwd(directory, sizeof directory) != nullptr) {
      path_.append(directory).push_back('/');
    }
    path_.append(path);
  }

  [[nodiscard]] std::string_view engine() const noexcept override { return engine_name; }
  [[nodiscard, gnu::cold]] adapter::Connection* connect(const Options& options) override {
    return new Connection(path_.c_str(), options);
  }
  [[nodiscard]] bool single_connection() const noexcept override { return in_memory_; }
  [[nodiscard]] bool in_process() const noexcept override { return true; }
  [[nodiscard]] std::string_view explain_prefix() const noexcept override { return "EXPLAIN QUERY PLAN "; }

 private:
  std::string path_;
  bool in_memory_ = false;
};

}  // namespace constrel::detail::lite
