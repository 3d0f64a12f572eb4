#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/types/conversion.hpp"
#include "constrel/types/scratch.hpp"

namespace constrel::detail {

/// Reads a flat JSON array, which is how an engine without arrays stores a list. A number stays text,
/// so that a decimal is exact.
class JsonArrayReader {
 public:
  JsonArrayReader(std::string_view text, Scratch& scratch) : rest_(text), scratch_(&scratch) {}

  /// A `list` cell that borrows from the text and the scratch; false if the text is anything else.
  [[gnu::noinline]] bool read(Cell& list) {
    std::size_t most = 1;
    for (const char c : rest_) most += c == ',' ? 1U : 0U;
    Cell* items = scratch_->cells(most);
    out_ = scratch_->allocate(rest_.size());  // Unescaping never lengthens a string.
    std::size_t count = 0;
    if (!token("[")) return false;
    if (!token("]")) {
      do {
        if (!item(items[count++])) return false;
      } while (token(","));
      if (!token("]")) return false;
    }
    list = Cell::of_list(items, count);
    return token("") && rest_.empty();
  }

 private:
  bool skip(std::string_view word) noexcept {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  bool token(std::string_view word) noexcept {
    while (!rest_.empty() && (rest_[0] == ' ' || (rest_[0] >= '\t' && rest_[0] <= '\r'))) rest_.remove_prefix(1);
    return skip(word);
  }

  bool item(Cell& cell) noexcept {
    if (token("\"")) return string(cell);
    if (skip("null")) {
      cell = Cell::null();
    } else if (skip("true")) {
      cell = Cell::of_integer(1, Kind::boolean);
    } else if (skip("false")) {
      cell = Cell::of_integer(0, Kind::boolean);
    } else {
      return number(cell);
    }
    return true;
  }

  bool number(Cell& cell) noexcept {
    const std::string_view text = rest_.substr(0, rest_.find_first_not_of("+-.0123456789eE"));
    rest_.remove_prefix(text.size());
    cell = Cell::of_bytes(text);
    double ignored = 0;
    return parse_real(text, ignored);
  }

  bool string(Cell& cell) noexcept {
    const char* first = out_;
    while (!skip("\"")) {
      if (rest_.empty()) return false;
      const char c = rest_[0];
      rest_.remove_prefix(1);
      if (c != '\\') {
        *out_++ = c;
      } else if (!escape()) {
        return false;
      }
    }
    cell = Cell::of_bytes({first, static_cast<std::size_t>(out_ - first)});
    return true;
  }

  bool escape() noexcept {
    if (skip("u")) return code_point();
    const std::size_t at = rest_.empty() ? std::string_view::npos : std::string_view("\"\\/bfnrt").find(rest_[0]);
    if (at == std::string_view::npos) return false;
    *out_++ = "\"\\/\b\f\n\r\t"[at];
    rest_.remove_prefix(1);
    return true;
  }

  bool code_unit(std::uint32_t& unit) noexcept {
    std::uint8_t bytes[2]{};
    if (rest_.size() < 4 || !parse_hex(rest_.substr(0, 4), bytes)) return false;
    rest_.remove_prefix(4);
    unit = bytes[0] * 256U + bytes[1];
    return true;
  }

  bool code_point() noexcept {
    std::uint32_t code = 0;
    if (!code_unit(code)) return false;
    if (code >= 0xD800 && code <= 0xDFFF) {
      std::uint32_t low = 0;
      if (code >= 0xDC00 || !skip("\\u") || !code_unit(low) || low < 0xDC00 || low > 0xDFFF) return false;
      code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
    }
    constexpr std::uint32_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    unsigned more = (code >= 0x80 ? 1U : 0U) + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
    *out_++ = static_cast<char>(leads[more] | (code >> (6 * more)));
    while (more-- > 0) *out_++ = static_cast<char>(0x80U | ((code >> (6 * more)) & 0x3FU));
    return true;
  }

  std::string_view rest_;
  Scratch* scratch_;
  char* out_ = nullptr;
};

/// The elements in a `list` cell, or in a text cell that holds a JSON array, where a blob is hexadecimal.
[[gnu::noinline]] inline Cell convert_list(const Cell& cell, Kind element, Scratch& scratch, const Field& field) {
  if (cell.kind == Kind::list) return cell;
  Cell list = Cell::null();
  if (cell.kind != Kind::text || !JsonArrayReader(cell.view(), scratch).read(list)) {
    throw_unreadable(cell, field, "an array: expected a flat JSON array");
  }
  if (element != Kind::blob) return list;
  Cell* items = scratch.cells(list.size);
  for (std::size_t i = 0; i < list.size; ++i) {
    items[i] = list.items[i];
    if (items[i].kind != Kind::text) continue;
    char* bytes = scratch.allocate(items[i].size / 2);
    if (!parse_hex(items[i].view(), bytes)) throw_unreadable(cell, field, "an array of hexadecimal blobs");
    items[i] = Cell::of_bytes({bytes, items[i].size / 2}, Kind::blob);
  }
  return Cell::of_list(items, list.size);
}

}  // namespace constrel::detail
