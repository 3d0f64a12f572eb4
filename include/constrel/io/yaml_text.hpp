#pragma once

// Writes a document as Psych would. Rails compares the stored text with its own to see whether a value has changed, so
// the usual values are spelled as it spells them, which yaml-cpp's emitter cannot be made to do.

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "constrel/io/values.hpp"
#include "constrel/io/yaml_reader.hpp"

namespace constrel::detail::io {

constexpr bool is_letter(char c) noexcept { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

/// Characters that YAML takes for line breaks or refuses, each with its escape. The controls are not listed.
inline std::string escaped_beyond_ascii(std::string_view text) {
  std::string out;
  for (std::size_t size = 0; !text.empty(); text.remove_prefix(size)) {
    size = character_size(text);
    const std::string_view character = text.substr(0, size);
    std::string_view escape = character;
    for (const std::string_view pair :
         {"\u2028\\u2028", "\u2029\\u2029", "\uFEFF\\uFEFF", "\xEF\xBF\xBE\\uFFFE", "\xEF\xBF\xBF\\uFFFF"}) {
      if (size == 3 && pair.starts_with(character)) escape = pair.substr(3);
    }
    if (char digits[2]; character[0] == '\xC2' && static_cast<unsigned char>(character[1]) < 0xA0) {
      out.append("\\u00").append(digits, format_hex(character.substr(1), digits));
    } else {
      out.append(escape);
    }
  }
  return out;
}

inline void append_yaml_string(std::string& out, std::string_view text) {
  std::string quoted;
  append_quoted(quoted, text);
  quoted = escaped_beyond_ascii(quoted);
  const char first = text.empty() ? '0' : text[0];
  const bool wordy = is_letter(first) || static_cast<unsigned char>(first) >= 0x80;
  const bool yes_or_no = text == "y" || text == "n" || text == "Y" || text == "N";
  if (quoted.size() != text.size() + 2 || yes_or_no || (!wordy && !is_digit(first))) {
    out += quoted;
  } else if (wordy && plain_sort(text) == Document::text && !text.ends_with(' ') && !text.ends_with(':') &&
             text.find(": ") == std::string_view::npos && text.find(" #") == std::string_view::npos) {
    out += text;
  } else {
    out += '\'';
    for (const char c : text) out.append(c == '\'' ? 2 : 1, c);
    out += '\'';
  }
}

inline void append_yaml_tag(std::string& out, const std::string& tag) {
  const bool local = tag.starts_with('!') && tag.find_first_of(",[]{}!", 1) == std::string::npos;
  out.append(local ? tag : "!<" + tag + ">");
}

/// A scalar that was read without quotes, or a symbol.
inline void append_yaml_plain(std::string& out, const Document& node) {
  const std::string_view word = node.word();
  const bool symbol = word.size() != node.value.size();
  const auto is_simple = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
  if (symbol && (word.empty() || !std::all_of(word.begin(), word.end(), is_simple)) && !word.starts_with('"')) {
    append_yaml_string(out.append("!ruby/symbol "), word);
  } else if (node.value.find('\n') != std::string::npos) {
    append_yaml_string(out, node.value);
  } else {
    out += node.value;
  }
}

inline void append_yaml_scalar(std::string& out, const Document& node) {
  const std::string& text = node.value;
  if (node.sort == Document::json)
    throw Misfit("invalid", "holds a Json, which YAML cannot keep; use a struct or a map");
  if (node.sort == Document::bytes || !is_utf8(text)) {
    out.append("!binary \"").append(to_base64(text)).append("\"");
  } else if (node.plain) {
    append_yaml_plain(out, node);
  } else if (node.sort == Document::text) {
    if (node.tag.size() > 1) {
      append_yaml_tag(out, node.tag);
      out += ' ';
    }
    append_yaml_string(out, text);
  } else if (node.tag == decimal_tag) {
    // A precision of 0 lets Ruby take every digit.
    out.append(decimal_tag).append(" 0:").append(text);
  } else if (!node.tag.empty()) {
    out += text == "NaN" ? ".nan" : text == "Infinity" ? ".inf" : "-.inf";
  } else if (node.sort == Document::time && text.size() > 10) {
    const std::string fraction = text.size() > 20 ? text.substr(19, 7) : ".000000";
    out.append(text, 0, 10).append(" ").append(text, 11, 8).append(fraction).append("000 Z");
  } else {
    out += node.sort == Document::null ? "null" : text;
  }
}

/// Writes what follows `---`, a key's colon or a list's dash, as `after` says, to the end of its last line.
inline void append_yaml(std::string& out, const Document& node, std::size_t indent,
                        char after) {  // NOLINT(misc-no-recursion)
  if (node.is_scalar()) {
    if (node.sort != Document::null) append_yaml_scalar(out += ' ', node);
    out += '\n';
    return;
  }
  const bool map = node.sort == Document::map;
  if (!node.tag.empty()) append_yaml_tag(out += ' ', node.tag);
  if (node.items.empty()) {
    out += map ? " {}\n" : " []\n";
    return;
  }
  // A list under a key is not indented, and what is in a list starts on the line of its dash.
  if (after == '-' || (after == ':' && map)) indent += 2;
  const bool same_line = after == '-' && node.tag.empty();
  out += same_line ? ' ' : '\n';
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    if (i > 0 || !same_line) out.append(indent, ' ');
    if (map) {
      const std::size_t start = out.size();
      append_yaml_scalar(out, node.items[i++]);
      // YAML looks only so far for a key's colon.
      if (out.size() - start > 1000) out.insert(start, "? ").append("\n").append(indent, ' ');
    }
    out += map ? ':' : '-';
    append_yaml(out, node.items[i], indent, out.back());
  }
}

inline std::string yaml_text(const Document& node) {
  std::string out = "---";
  append_yaml(out, node, 0, ' ');
  return out;
}

}  // namespace constrel::detail::io
