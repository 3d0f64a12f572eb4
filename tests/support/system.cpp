#include "support/system.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

namespace test {
namespace {

[[noreturn]] void fail(const std::string& what, int code = errno) {
  throw std::system_error(code, std::generic_category(), what);
}

/// Starts `command` with `stream` as its standard input, or as both of its outputs.
pid_t spawn(std::vector<std::string> command, int stream, bool is_input) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& argument : command) arguments.push_back(argument.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int target : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if ((target == STDIN_FILENO) == is_input) {
      posix_spawn_file_actions_adddup2(&actions, stream, target);
    } else {
      posix_spawn_file_actions_addopen(&actions, target, "/dev/null", O_RDWR, 0);
    }
  }
  pid_t child = 0;
  const int code = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  ::close(stream);
  if (code != 0) fail("cannot run " + command[0], code);
  return child;
}

std::array<int, 2> make_pipe() {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) fail("pipe");
  return ends;
}

/// Makes a directory that the servers' user can pass through.
std::string make_directory(std::string pattern) {
  if (::mkdtemp(pattern.data()) == nullptr || ::chmod(pattern.c_str(), 0711) != 0) fail("cannot create " + pattern);
  return pattern;
}

/// The parent of every TempDir. It is under /tmp whatever $TMPDIR says, because a socket's path must be short.
const std::string& root() {
  static const std::string path = [] {
    std::string made = make_directory("/tmp/constrel-test-XXXXXX");
    // The write end is never closed, so the sweeper wakes when this process ends, even by SIGKILL.
    spawn({"setsid", source_path("scripts/lib/server"), "sweep", made}, make_pipe()[0], true);
    return made;
  }();
  return path;
}

}  // namespace

TempDir::TempDir() : path_(make_directory(root() + "/XXXXXX")), owner_(::getpid()) {}

TempDir::~TempDir() {
  std::error_code ignored;
  if (::getpid() == owner_) std::filesystem::remove_all(path_, ignored);
}

Outcome run(const std::vector<std::string>& command) {
  const auto [reader, writer] = make_pipe();
  const pid_t child = spawn(command, writer, false);
  Outcome outcome;
  std::array<char, 4096> buffer{};
  for (ssize_t size = 0; (size = ::read(reader, buffer.data(), buffer.size())) != 0;) {
    if (size < 0 && errno != EINTR) fail("read");
    if (size > 0) outcome.output.append(buffer.data(), static_cast<std::size_t>(size));
  }
  ::close(reader);
  int status = 0;
  while (::waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail("waitpid");
  }
  outcome.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return outcome;
}

std::string run_checked(const std::vector<std::string>& command) {
  const Outcome outcome = run(command);
  if (outcome.status != 0) throw std::runtime_error(command[0] + " failed: " + outcome.output);
  return outcome.output;
}

std::string read_file(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) fail("cannot read " + path);
  std::ostringstream contents;
  contents << file.rdbuf();
  return contents.str();
}

void write_file(const std::string& path, std::string_view contents) {
  std::ofstream file(path, std::ios::binary);
  if (!(file << contents << std::flush)) fail("cannot write " + path);
}

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string source_path(std::string_view relative) {
  static const std::filesystem::path checkout = std::filesystem::canonical(CONSTREL_SOURCE_DIR);
  return (checkout / relative).lexically_normal();
}

int free_port() {
  const int probe = ::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (probe < 0 || ::bind(probe, generic, size) != 0 || ::getsockname(probe, generic, &size) != 0) fail("bind");
  ::close(probe);
  return ntohs(address.sin_port);
}

}  // namespace test
