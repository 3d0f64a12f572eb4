#pragma once

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <stdexcept>
#include <string>

#include "support/catch.hpp"
#include "support/database.hpp"
#include "support/lines.hpp"

namespace rails {

using test::Lines;

/// app.rb, running on a new database that it has created and filled, and constrel's handle on the same one.
class Console {
 public:
  /// Reports a skip if Active Record is not installed.
  [[nodiscard]] static bool available() {
    const char* const driver = test::on_postgres() ? "pg" : "sqlite3";
    if (test::run({"env", "ruby", "-e", "ARGV.each { |name| gem name }", "activerecord", driver}).status == 0)
      return true;
    test::skip("install ruby-activerecord, ruby-sqlite3 and ruby-pg");
    return false;
  }

  Console() {
    int ends[2];
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) throw std::runtime_error("no socket pair");
    posix_spawn_file_actions_t actions;
    ::posix_spawn_file_actions_init(&actions);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO})
      ::posix_spawn_file_actions_adddup2(&actions, ends[1], stream);
    std::string words[] = {"ruby", test::source_path("tests/rails/app.rb"), url_};
    char* const arguments[] = {words[0].data(), words[1].data(), words[2].data(), nullptr};
    const int failure = ::posix_spawnp(&ruby_, "ruby", &actions, nullptr, arguments, environ);
    ::posix_spawn_file_actions_destroy(&actions);
    ::close(ends[1]);
    socket_ = ends[0];
    if (failure != 0) throw std::runtime_error("ruby did not start");
    (*this)("Book.count");
  }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() {
    ::close(socket_);
    ::waitpid(ruby_, nullptr, 0);
  }

  /// The rows of a Ruby expression's value, or one line with its exception. Local variables last between calls.
  Lines operator()(const std::string& code) const {
    ::send(socket_, code.c_str(), code.size() + 1, MSG_NOSIGNAL);
    Lines lines(1);
    for (char byte = 0; ::read(socket_, &byte, 1) == 1;) {
      if (byte == '\0') return {lines.begin(), lines.end() - 1};
      byte == '\n' ? void(lines.emplace_back()) : lines.back().push_back(byte);
    }
    throw std::runtime_error("ruby ended before it had answered: " + code);
  }

  /// Checks that Rails' answer is `ours`: a vector of rows, which must have some, or one value.
  template <class Result>
  void same(const std::string& code, const Result& ours) const {
    if constexpr (requires { test::lines_of(ours); }) {
      compare(code, test::lines_of(ours));
    } else {
      compare(code, {test::line_of(ours)});
    }
  }
  /// The same for the rows of a query.
  template <constrel::Relation Query>
  void same(const std::string& code, const Query& query) const {
    same(code, db_.all(query));
  }

  [[nodiscard]] const test::Db& db() const { return db_; }

 private:
  void compare(const std::string& code, const Lines& ours) const {
    CAPTURE(code);
    CHECK_FALSE(ours.empty());
    CHECK(ours == (*this)(code));
  }

  std::string url_ = test::fresh_url();
  // Opened late, so that a SQLite file is of Rails' making.
  test::Db db_ = test::open(url_, {.defer_open = true});
  pid_t ruby_ = 0;
  int socket_ = -1;
};

}  // namespace rails
