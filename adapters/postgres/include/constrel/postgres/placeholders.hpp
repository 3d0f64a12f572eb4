#pragma once

#include <cstddef>
#include <string_view>

#include "constrel/postgres/libpq.hpp"

namespace constrel::detail::pg {

/// Walks the `$N` of a statement, outside quotes. It only informs choices between types, so a dollar-quoted string or a
/// comment that misleads it costs a round trip at worst.
class Placeholders {
 public:
  explicit Placeholders(std::string_view sql) noexcept : sql_(sql) {}

  /// Moves to the next one; false at the end.
  [[gnu::cold]] bool next() noexcept {
    for (; at_ < sql_.size(); ++at_) {
      const char c = sql_[at_];
      const std::string_view rest(sql_.data() + at_ + 1, sql_.size() - at_ - 1);
      if (c == '\'' || c == '"') {
        const std::size_t close = rest.find(c);
        at_ += close == std::string_view::npos ? rest.size() : close + 1;
      } else if (c == '(' || c == ')') {
        depth_ += c == '(' ? 1 : -1;
      } else if (c == ' ' && depth_ == 0 && rest.starts_with("WHERE ")) {
        filtering_ = true;
      } else if (c == '$' && leading_integer(rest) > 0) {
        index_ = static_cast<std::size_t>(leading_integer(rest)) - 1;
        ++at_;
        return true;
      }
    }
    return false;
  }

  /// From zero.
  [[nodiscard]] std::size_t index() const noexcept { return index_; }
  /// From one, as the server counts.
  [[nodiscard]] std::size_t position() const noexcept { return at_; }

  /// Whether it stands where an INSERT or an UPDATE takes a value to store, rather than one to compare.
  [[nodiscard]] bool stored() const noexcept {
    const std::string_view before = preceding();
    if (filtering_) return false;
    if (before.ends_with(" THEN")) return true;
    if (!before.ends_with('=')) return depth_ == 1 && listed();
    return depth_ == 0 && !before.ends_with("<=") && !before.ends_with(">=") && !before.ends_with("!=");
  }

  /// Whether it is an argument of a function, or an item of a row.
  [[nodiscard]] bool listed() const noexcept {
    const std::string_view before = preceding();
    return before.ends_with(',') || (before.ends_with('(') && !before.ends_with("ANY(") && !before.ends_with("ALL("));
  }

 private:
  [[nodiscard]] std::string_view preceding() const noexcept {
    std::string_view before = sql_.substr(0, at_ - 1);
    while (before.ends_with(' ')) before.remove_suffix(1);
    return before;
  }

  std::string_view sql_;
  std::size_t at_ = 0;
  std::size_t index_ = 0;
  int depth_ = 0;
  bool filtering_ = false;
};

}  // namespace constrel::detail::pg
