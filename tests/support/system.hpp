#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace test {

/// A new empty directory, removed with its contents by the destructor, or when the process ends in any way.
class TempDir {
 public:
  TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  [[nodiscard]] const std::string& path() const { return path_; }
  /// The path of an entry, which need not exist.
  [[nodiscard]] std::string file(std::string_view name) const { return path_ + "/" + std::string(name); }

 private:
  std::string path_;
  int owner_;
};

/// How a program ended.
struct Outcome {
  int status = 0;        ///< Its exit code, or 128 plus the signal.
  std::string output{};  ///< Standard output and standard error together.
};

/// Runs a program, without a shell, and waits for it.
[[nodiscard]] Outcome run(const std::vector<std::string>& command);

/// Runs a program and returns its output. Throws if it fails.
std::string run_checked(const std::vector<std::string>& command);

[[nodiscard]] std::string read_file(const std::string& path);
void write_file(const std::string& path, std::string_view contents);

/// The value of an environment variable; empty if it is not set.
[[nodiscard]] std::string environment(const char* name);

/// The absolute path of a file in the checkout.
[[nodiscard]] std::string source_path(std::string_view relative);

/// A TCP port on 127.0.0.1 that was free a moment ago.
[[nodiscard]] int free_port();

}  // namespace test
