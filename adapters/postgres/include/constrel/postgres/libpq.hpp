#pragma once

// Debian keeps libpq's headers in a folder of their own, which a bare -I does not name.
#if __has_include(<libpq-fe.h>)
#include <libpq-fe.h>
#else
#include <postgresql/libpq-fe.h>
#endif

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

// These are called for every cell or row, and g++ can spare each call its jump through the PLT.
#if defined(__GNUC__) && !defined(__clang__)
extern "C" {
[[gnu::noplt]] decltype(PQgetvalue) PQgetvalue;
[[gnu::noplt]] decltype(PQgetlength) PQgetlength;
[[gnu::noplt]] decltype(PQgetResult) PQgetResult;
[[gnu::noplt]] decltype(PQresultStatus) PQresultStatus;
[[gnu::noplt]] decltype(PQclear) PQclear;
}
#endif

namespace constrel::detail::pg {

inline constexpr std::string_view engine_name = "postgres";

/// The integer that a text starts with, or 0.
inline std::int64_t leading_integer(std::string_view text) noexcept {
  std::int64_t value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

/// Owns a `PGresult`.
class Result {
 public:
  Result() = default;
  explicit Result(PGresult* result) noexcept : result_(result) {}
  Result(Result&& other) noexcept : result_(std::exchange(other.result_, nullptr)) {}
  Result& operator=(Result&& other) noexcept {
    std::swap(result_, other.result_);
    return *this;
  }
  ~Result() {
    if (result_ != nullptr) PQclear(result_);
  }

  explicit operator bool() const noexcept { return result_ != nullptr; }
  [[nodiscard]] PGresult* get() const noexcept { return result_; }
  [[nodiscard]] ExecStatusType status() const noexcept { return PQresultStatus(result_); }

  /// One part of an error report; empty if the server left it out.
  [[nodiscard]] std::string_view diagnostic(int part) const noexcept { return view(PQresultErrorField(result_, part)); }
  /// The command tag, such as "INSERT 0 1".
  [[nodiscard]] std::string_view tag() const noexcept { return view(PQcmdStatus(result_)); }

  /// A value in text format.
  [[nodiscard]] std::string_view text(int row, int column) const noexcept {
    return view(PQgetvalue(result_, row, column));
  }
  [[nodiscard]] std::int64_t integer(int row, int column) const noexcept { return leading_integer(text(row, column)); }

  /// The rows that a write changed; 0 for any other command.
  [[nodiscard]] std::int64_t changed() const noexcept {
    const std::string_view command = tag();
    const bool writes = command.starts_with("INSERT") || command.starts_with("UPDATE") ||
                        command.starts_with("DELETE") || command.starts_with("MERGE") || command.starts_with("COPY");
    return writes ? leading_integer(view(PQcmdTuples(result_))) : 0;
  }

 private:
  static std::string_view view(const char* text) noexcept { return text != nullptr ? text : ""; }

  PGresult* result_ = nullptr;
};

}  // namespace constrel::detail::pg
