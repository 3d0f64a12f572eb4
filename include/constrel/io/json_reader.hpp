#pragma once

// Reads JSON through nlohmann's events, which give a number's own digits and every repeat of a key.

#include <cstddef>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/io/document.hpp"

namespace constrel::detail::io {

class JsonReader {
 public:
  explicit JsonReader(std::string_view text) noexcept : text_(text) {}

  Document take() { return tree_.take(); }

  bool null() { return add({}); }
  bool boolean(bool value) { return add({Document::boolean, value ? "true" : "false"}); }
  bool number_integer(std::int64_t value) { return add({Document::number, std::to_string(value)}); }
  bool number_unsigned(std::uint64_t value) { return add({Document::number, std::to_string(value)}); }
  bool number_float(double /*nearest*/, std::string digits) {
    // The lexer has put in the locale's decimal separator.
    if (const std::size_t point = digits.find_first_not_of("+-0123456789eE"); point != std::string::npos)
      digits[point] = '.';
    return add({Document::number, std::move(digits)});
  }
  bool string(std::string& value) { return add({Document::text, std::move(value)}); }
  bool key(std::string& name) { return string(name); }
  static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(Document::map); }
  bool start_array(std::size_t /*size*/) { return open(Document::list); }
  bool end_object() { return add(tree_.close()); }
  bool end_array() { return add(tree_.close()); }

  /// The parser's own message quotes the text, which may be secret, so only its reason is passed on.
  [[noreturn]] bool parse_error(std::size_t position, const std::string& /*token*/,
                                const nlohmann::json::exception& error) const {
    std::string_view reason = error.what();
    const std::size_t start = reason.find(" - ");
    reason = start == std::string_view::npos ? "a number is too large" : reason.substr(start + 3);
    const std::string_view read = text_.substr(0, position == 0 ? 0 : position - 1);
    throw Misfit("malformed", "is not JSON: line " + std::to_string(1 + std::count(read.begin(), read.end(), '\n')) +
                                  ", column " + std::to_string(read.size() - (read.rfind('\n') + 1) + 1) + ": " +
                                  std::string(reason.substr(0, reason.find("; last read"))));
  }

 private:
  bool add(Document node) {
    tree_.add(std::move(node));
    return true;
  }

  bool open(Document::Sort sort) {
    tree_.open({sort});
    return true;
  }

  std::string_view text_;
  DocumentBuilder tree_;
};

inline Document parse_json(std::string_view text) {
  require_text(text);
  JsonReader reader(text);
  nlohmann::json::sax_parse(text, &reader);
  return reader.take();
}

}  // namespace constrel::detail::io
