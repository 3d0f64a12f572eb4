#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

#include "constrel/postgres/buffer.hpp"
#include "constrel/postgres/rows.hpp"

namespace constrel::detail::pg {

/// Rows set aside to be read later: in memory while they are few, and then in a temporary file without a name.
class Spill {
 public:
  Spill() = default;
  Spill(const Spill&) = delete;
  Spill& operator=(const Spill&) = delete;
  ~Spill() {
    if (file_ != nullptr) std::fclose(file_);
  }

  /// Adds the only row of a result.
  [[gnu::noinline]] void add(const Result& row) {
    const std::size_t start = rows_.open_length();
    for (int i = 0, count = PQnfields(row.get()); i < count; ++i) {
      const std::string_view value = raw_value(row.get(), 0, i);
      rows_.put(value.data() == nullptr ? -1 : static_cast<std::int32_t>(value.size()));
      rows_.append(value);
    }
    rows_.close_length(start);
    if (rows_.size() > memory_limit) flush();
  }

  /// Ends the adding.
  [[gnu::cold]] void rewind() {
    if (file_ == nullptr) return;
    flush();
    if (std::fflush(file_) != 0 || std::fseek(file_, 0, SEEK_SET) != 0) fail();
  }

  /// The next row, as `RowReader` takes it, or null.
  [[nodiscard, gnu::noinline]] const char* next() {
    char length[4];
    if (file_ == nullptr) {
      if (read_ == rows_.size()) return nullptr;
      const char* row = rows_.data() + read_;
      read_ += sizeof length + load<std::uint32_t>(row);
      return row + sizeof length;
    }
    if (std::fread(length, sizeof length, 1, file_) != 1) {
      if (std::ferror(file_) != 0) fail();
      return nullptr;
    }
    const std::size_t size = load<std::uint32_t>(length);
    rows_.truncate(0);
    if (std::fread(rows_.extend(size), 1, size, file_) != size) fail();
    return rows_.data();
  }

 private:
  static constexpr std::size_t memory_limit = std::size_t{256} * 1024;

  [[gnu::cold]] void flush() {
    if (file_ == nullptr) open();
    if (std::fwrite(rows_.data(), 1, rows_.size(), file_) != rows_.size()) fail();
    rows_.truncate(0);
  }

  [[gnu::cold]] void open() {
    const char* folder = std::getenv("TMPDIR");
    std::string path = concat({folder != nullptr && *folder != '\0' ? folder : "/tmp", "/constrel-XXXXXX"});
    const int descriptor = ::mkostemp(path.data(), O_CLOEXEC);
    if (descriptor < 0) fail();
    ::unlink(path.c_str());
    file_ = ::fdopen(descriptor, "w+b");
    if (file_ != nullptr) return;
    ::close(descriptor);
    fail();
  }

  [[noreturn, gnu::cold]] static void fail() {
    throw Error(
        concat({"cannot keep the rest of a streamed result in a temporary file (see TMPDIR): ", std::strerror(errno)}));
  }

  Buffer rows_;
  std::size_t read_ = 0;
  std::FILE* file_ = nullptr;
};

}  // namespace constrel::detail::pg
