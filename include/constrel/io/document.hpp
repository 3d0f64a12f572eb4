#pragma once

// What a form, a JSON text and a YAML text have in common: a tree whose scalars are still text, so that no digit is
// lost.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace constrel::detail::io {

/// Deeper input is refused, since each level takes stack.
inline constexpr std::size_t max_depth = 100;

struct Document {  // NOLINT(misc-no-recursion)
  enum Sort : std::uint8_t { null, boolean, number, text, bytes, time, json, list, map };

  Sort sort = null;
  /// A scalar's spelling. A `time` is in ISO 8601, and `json` is a whole document that has not been parsed.
  std::string value{};
  /// A list's items, or a map's keys and values in turn.
  std::vector<Document> items{};
  /// These two keep what YAML said, so that it can be written back: a tag, and that a scalar had no quotes.
  std::string tag{};
  bool plain = false;

  [[nodiscard]] bool is_scalar() const noexcept { return sort < list; }

  /// The text, without the colon of a Ruby symbol.
  [[nodiscard]] std::string_view word() const noexcept {
    return std::string_view(value).substr(plain && value.starts_with(':') ? 1 : 0);
  }

  friend bool operator==(const Document&, const Document&) = default;
};

/// A value that does not fit. The message follows a name, as a validation's does, and quotes no text, which may be
/// secret.
class Misfit : public std::exception {
 public:
  Misfit(std::string code, std::string message) : code_(std::move(code)), message_(std::move(message)) {}

  /// Says which member or item of a larger value it was.
  void within(std::string_view step) {
    message_.insert(0, std::string(step).append(!placed_ ? " " : message_.starts_with('[') ? "" : "."));
    placed_ = true;
  }

  [[nodiscard]] const std::string& code() const noexcept { return code_; }
  [[nodiscard]] const char* what() const noexcept override { return message_.c_str(); }

 private:
  std::string code_;
  std::string message_;
  bool placed_ = false;
};

/// The length of the UTF-8 character that `text` starts with, or 0 if it is malformed.
constexpr std::size_t character_size(std::string_view text) noexcept {
  const auto byte = [text](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U; };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  // The second byte's range rules out overlong forms, surrogates, and what lies beyond Unicode.
  if (byte(1) < (lead == 0xE0 ? 0xA0U : lead == 0xF0 ? 0x90U : 0x80U)) return 0;
  if (byte(1) > (lead == 0xED ? 0x9FU : lead == 0xF4 ? 0x8FU : 0xBFU)) return 0;
  const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  for (std::size_t i = 2; i < size; ++i) {
    if ((byte(i) & 0xC0U) != 0x80) return 0;
  }
  return size;
}

constexpr bool is_utf8(std::string_view text) noexcept {
  for (std::size_t size = 0; !text.empty(); text.remove_prefix(size)) {
    size = character_size(text);
    if (size == 0) return false;
  }
  return true;
}

/// Refuses what a parser would misread, or would stop at.
inline void require_text(std::string_view text) {
  if (is_utf8(text) && text.find('\0') == std::string_view::npos) return;
  throw Misfit("encoding", "is not UTF-8 text; convert it from UTF-16 or its code page, and remove any NUL");
}

/// A name from outside, made fit for a message or a log.
inline std::string printable(std::string_view name) {
  std::string out;
  while (!name.empty() && out.size() < 100) {
    const std::size_t size = static_cast<unsigned char>(name[0]) < ' ' ? 0 : character_size(name);
    out.append(size == 0 ? "?" : name.substr(0, size));
    name.remove_prefix(size == 0 ? 1 : size);
  }
  return out;
}

/// Puts a tree together from a parser's events.
class DocumentBuilder {
 public:
  void add(Document node) {
    if (open_.empty()) {
      root_ = std::move(node);
    } else {
      open_.back().items.push_back(std::move(node));
    }
  }

  void open(Document node) {
    if (open_.size() == max_depth) throw Misfit("malformed", "is nested more than 100 deep");
    open_.push_back(std::move(node));
  }

  /// Returns the list or map that has ended, for the caller to add.
  Document close() {
    Document node = std::move(open_.back());
    open_.pop_back();
    if (node.sort == Document::map) require_distinct_keys(node);
    return node;
  }

  [[nodiscard]] std::size_t depth() const noexcept { return open_.size(); }
  Document take() { return std::move(root_); }

 private:
  static void require_distinct_keys(const Document& map) {
    std::vector<std::string_view> keys;
    for (std::size_t i = 0; i < map.items.size(); i += 2) {
      if (!map.items[i].is_scalar()) throw Misfit("malformed", "has a list or a map as a key");
      keys.push_back(map.items[i].word());
    }
    std::sort(keys.begin(), keys.end());
    const auto twice = std::adjacent_find(keys.begin(), keys.end());
    if (twice != keys.end()) throw Misfit("ambiguous", "has the key '" + printable(*twice) + "' twice");
  }

  Document root_;
  std::vector<Document> open_;
};

}  // namespace constrel::detail::io
