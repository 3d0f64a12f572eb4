#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <optional>
#include <string>
#include <string_view>

#include "constrel/migration/text.hpp"
#include "constrel/types/error.hpp"

namespace constrel::detail::tasks {

using ddl::cat;
using ddl::Strings;

/// The command line is wrong.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// A task cannot do its work, for a reason of its own.
class TaskError : public Error {
 public:
  using Error::Error;
};

/// What the command line says.
struct Invocation {
  std::string program{};
  std::string url{};
  std::string config{};
  std::string environment{};
  std::string database{};

  std::optional<std::int64_t> to{};
  std::optional<std::size_t> steps{};
  std::string file{};
  bool dry_run = false;
  bool no_dump = false;
  bool allow_production = false;
  bool strict = false;
  bool force = false;

  std::string name{};
  Strings fields{};
  std::string models_namespace = "models";
  bool diff = false;
  bool allow_destructive = false;
  bool no_timestamps = false;
};

/// Where a task's words go.
struct Console {
  std::FILE* out = stdout;
  std::FILE* err = stderr;

  /// Throws if the text is lost, so that `> models.hpp` on a full disk is no success.
  void print(std::string_view text) const {
    if (std::fwrite(text.data(), 1, text.size(), out) != text.size() || std::fflush(out) != 0) {
      throw TaskError("cannot write to standard output");
    }
  }
  void say(std::string_view line) const { print(cat({line, "\n"})); }
  void complain(std::string_view line) const { (void)std::fputs(cat({line, "\n"}).c_str(), err); }
};

}  // namespace constrel::detail::tasks
