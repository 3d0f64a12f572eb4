#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "constrel/sql/plan.hpp"
#include "constrel/types/codec.hpp"
#include "constrel/types/hex.hpp"

namespace constrel {

/// The text given to `page` is not a cursor that the same query gave.
class InvalidCursor : public Error {
 public:
  using Error::Error;
};

namespace detail {

/// The sort keys of the last row of a page, as the engine gave them.
///
/// As text it is hexadecimal: 8 bytes that identify the order, then for each key its kind, 8 bytes of size, and its
/// bytes or 8 of value. Numbers have their least byte first.
class Cursor {
 public:
  static constexpr Term term{.values = render::cursor_width};

  Cell* bind(Cell* cells, Scratch& /*scratch*/) const {
    for (std::size_t i = 0; i < render::cursor_width; ++i) *cells++ = i < count_ ? keys_[i] : Cell::null();
    return cells;
  }

  void keep(const Plan& plan, const Cell* keys) {
    scratch_.clear();
    order_ = plan.sort_id;
    count_ = plan.sorts;
    for (std::size_t i = 0; i < count_; ++i) keys_[i] = keep_cell(keys[i], scratch_);
  }

  void require_order_of(const Plan& plan) const {
    if (order_ != plan.sort_id || count_ != plan.sorts)
      throw InvalidCursor("the cursor is for a query with another order");
  }

  [[nodiscard, gnu::noinline]] std::string text() const {
    std::string bytes;
    append_word(bytes, order_);
    for (std::size_t i = 0; i < count_; ++i) {
      const Cell& key = keys_[i];
      if (key.kind >= Kind::json) throw Unsupported("a page cannot be sorted by an array");
      bytes.push_back(static_cast<char>(key.kind));
      append_word(bytes, key.size);
      std::uint64_t word = 0;
      if (key.kind != Kind::null) __builtin_memcpy(&word, &key.integer, sizeof word);
      has_bytes(key.kind) ? void(bytes.append(key.view())) : append_word(bytes, word);
    }
    std::string hex(2 * bytes.size(), '0');
    format_hex(bytes, hex.data());
    return hex;
  }

  /// The text may have come from anywhere.
  [[gnu::noinline]] void parse(std::string_view hex) {
    char* const room = scratch_.allocate(hex.size() / 2 + 1);
    if (hex.size() % 2 != 0 || !parse_hex(hex, room)) refuse();
    std::string_view bytes(room, hex.size() / 2);
    order_ = take_word(bytes);
    for (count_ = 0; !bytes.empty(); ++count_) {
      const auto kind = static_cast<Kind>(take(bytes, 1)[0]);
      const std::uint64_t size = take_word(bytes);
      const bool sized = kind == Kind::uuid      ? size == 16
                         : kind == Kind::decimal ? size <= max_decimal_digits
                                                 : has_bytes(kind) || size == 0;
      if (count_ == render::cursor_width || kind >= Kind::json || !sized) refuse();
      Cell& key = keys_[count_] = {.kind = kind, .size = size, .integer = 0};
      if (has_bytes(kind)) {
        key = Cell::of_bytes(take(bytes, size), kind);
      } else {
        const std::uint64_t word = take_word(bytes);
        __builtin_memcpy(&key.integer, &word, sizeof word);
      }
    }
  }

 private:
  [[noreturn, gnu::cold]] static void refuse() { throw InvalidCursor("this is not a cursor that page() gave"); }

  static void append_word(std::string& bytes, std::uint64_t word) {
    for (unsigned shift = 0; shift < 64; shift += 8) bytes.push_back(static_cast<char>(word >> shift));
  }

  static std::string_view take(std::string_view& bytes, std::uint64_t count) {
    if (count > bytes.size()) refuse();
    const std::string_view taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
  }

  static std::uint64_t take_word(std::string_view& bytes) {
    std::uint64_t word = 0;
    for (const char byte : take(bytes, 8)) word = word >> 8U | std::uint64_t{static_cast<unsigned char>(byte)} << 56U;
    return word;
  }

  Scratch scratch_;
  Cell keys_[render::cursor_width]{};
  std::size_t count_ = 0;
  std::uint64_t order_ = 0;
};

}  // namespace detail
}  // namespace constrel
