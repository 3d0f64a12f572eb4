#pragma once

// Writes a document as JSON, with each number's digits as they were.

#include <cstddef>
#include <string>
#include <string_view>

#include "constrel/io/base64.hpp"
#include "constrel/io/cast.hpp"
#include "constrel/types/hex.hpp"

namespace constrel::detail::io {

/// The escapes are ones that YAML's double quotes have too.
inline void append_quoted(std::string& out, std::string_view text) {
  out += '"';
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '\n') {
      out.append({'\\', c == '\n' ? 'n' : c});
    } else if (static_cast<unsigned char>(c) < ' ' || c == '\x7F') {
      char digits[2];
      out.append("\\u00").append(digits, format_hex({&c, 1}, digits));
    } else {
      out += c;
    }
  }
  out += '"';
}

/// An unquoted YAML scalar that no member has given a type.
inline void append_untyped(std::string& out, const Document& node) {
  const std::string_view unsigned_text = std::string_view(node.value).substr(node.value.starts_with('+') ? 1 : 0);
  double real = 0;
  char buffer[number_text_size];
  if (node.sort == Document::boolean) {
    out += cast_boolean(node.value).integer != 0 ? "true" : "false";
  } else if (node.sort == Document::number) {
    out += unsigned_text;
  } else if (node.value.find('.') != std::string::npos && parse_real(unsigned_text, real)) {
    out += format_real(real, buffer);
  } else {
    append_quoted(out, node.word());
  }
}

inline void append_json(std::string& out, const Document& node, bool key = false) {  // NOLINT(misc-no-recursion)
  if (!node.is_scalar()) {
    const bool map = node.sort == Document::map;
    out += map ? '{' : '[';
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      if (i > 0) out += map && i % 2 == 1 ? ':' : ',';
      append_json(out, node.items[i], map && i % 2 == 0);
    }
    out += map ? '}' : ']';
  } else if (node.sort == Document::bytes) {
    append_quoted(out, to_base64(node.value));
  } else if (!is_utf8(node.value)) {
    throw Misfit("encoding", "holds text that is not UTF-8, which JSON cannot carry");
  } else if (node.sort == Document::null) {
    out += key ? "\"\"" : "null";
  } else if (node.plain && !key) {
    append_untyped(out, node);
  } else if (key || node.sort == Document::text || node.sort == Document::time || !node.tag.empty()) {
    append_quoted(out, node.word());
  } else {
    out += node.value;
  }
}

inline std::string json_text(const Document& node) {
  std::string out;
  append_json(out, node);
  return out;
}

}  // namespace constrel::detail::io
