#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <string_view>
#include <system_error>

#include "constrel/cluster/text_file.hpp"
#include "constrel/tasks/invocation.hpp"

namespace constrel::detail::tasks {

[[noreturn]] inline void refuse_file(std::string_view verb, std::string_view path, int cause = errno) {
  throw TaskError(cat({"cannot ", verb, " ", path, ": ", std::generic_category().message(cause)}));
}

[[nodiscard]] inline bool file_exists(const std::string& path) { return std::filesystem::exists(path); }

inline void make_folder_for(const std::string& path) {
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  if (!folder.empty()) std::filesystem::create_directories(folder);
}

[[nodiscard]] inline std::string read_bytes(const std::string& path) {
  if (std::filesystem::is_directory(path)) refuse_file("read", path, EISDIR);
  std::ifstream file(path, std::ios::binary);
  if (!file.is_open()) refuse_file("read", path);
  return {std::istreambuf_iterator<char>(file), std::istreambuf_iterator<char>()};
}

/// A file of SQL as UTF-8, however an editor saved it. One that is plain UTF-8 with LF line ends is left as it is,
/// since a string in it may hold any character.
[[nodiscard]] inline std::string read_sql(const std::string& path) {
  std::string text = read_bytes(path);
  const bool foreign_line_ends = text.find('\r') < text.find('\n');
  if (foreign_line_ends || ddl::has_text(text, {"\0", 1}) || text.starts_with("\xEF\xBB\xBF") ||
      text.ends_with('\x1A')) {
    text = decode_text_file(text, path);
  }
  std::size_t number = 0;
  for (const std::string& line : ddl::split(text, '\n')) {
    ++number;
    if (!looks_like_utf8(line)) refuse_line(path, number, "this is not UTF-8; save the file as UTF-8");
  }
  return text;
}

/// Replaces the file in one step, so that a crash or a full disk leaves the old one.
inline void write_file(const std::string& name, std::string_view text) {
  make_folder_for(name);
  const bool there = file_exists(name);
  if (there && !std::filesystem::is_regular_file(name)) throw TaskError(cat({name, " is not a regular file"}));
  const std::string path = there ? std::filesystem::canonical(name).string() : name;
  const std::string draft = cat({path, ".", std::to_string(::getpid()), ".tmp"});
  std::FILE* file = std::fopen(draft.c_str(), "wb");
  if (file == nullptr) refuse_file("write", name);
  const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size() && std::fflush(file) == 0 &&
                       ::fsync(::fileno(file)) == 0;
  if (std::fclose(file) == 0 && written && std::rename(draft.c_str(), path.c_str()) == 0) return;
  const int cause = errno;
  (void)std::remove(draft.c_str());
  refuse_file("write", name, cause);
}

}  // namespace constrel::detail::tasks
