#pragma once

// Reads YAML as Ruby's Psych does, but makes no objects from tags.

#include <yaml-cpp/emitterstyle.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/io/cast.hpp"

namespace constrel::detail::io {

/// What Psych takes an unquoted scalar for, as far as that matters before its member's type is known.
inline Document::Sort plain_sort(std::string_view text) {
  const std::string word = lower_case(text);
  if (word.empty() || word == "~" || word == "null") return Document::null;
  for (const std::string_view truth : {"true", "false", "yes", "no", "on", "off"}) {
    if (word == truth) return Document::boolean;
  }
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const bool digits = !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
  return digits && (text[0] != '0' || text.size() == 1) ? Document::number : Document::text;
}

class YamlReader final : public YAML::EventHandler {
 public:
  /// Aliases may make a document only so much larger than its text.
  explicit YamlReader(std::size_t size) : room_(100 * size + 100'000) {}

  Document take() { return tree_.take(); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {
    if (std::exchange(started_, true)) throw Misfit("malformed", "holds more than one YAML document");
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t anchor) override { add({}, anchor); }

  void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) throw Misfit("malformed", "has a value that contains itself");
    spend(found->second, tree_.depth());
    tree_.add(found->second);
  }

  void OnScalar(const YAML::Mark& /*mark*/, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Document node{Document::text, mended(value)};
    if (tag == "?") {
      node.sort = plain_sort(value);
      node.plain = true;
    } else if (tag == "!binary" || tag == "tag:yaml.org,2002:binary") {
      node = {Document::bytes};
      if (!from_base64(value, node.value)) throw Misfit("malformed", "has a binary value that is not in Base64");
    } else {
      node.tag = tag;
    }
    add(std::move(node), anchor);
  }

  void OnSequenceStart(const YAML::Mark& /*mark*/, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Document::list, tag, anchor);
  }
  void OnMapStart(const YAML::Mark& /*mark*/, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Document::map, tag, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  /// yaml-cpp gives the escapes `\N` and `\_` as one byte each, where UTF-8 has two.
  static std::string mended(std::string_view text) {
    std::string out;
    while (!text.empty()) {
      const std::size_t size = character_size(text);
      out.append(size == 0 ? "\xC2" : "").append(text.substr(0, size == 0 ? 1 : size));
      text.remove_prefix(size == 0 ? 1 : size);
    }
    return out;
  }

  void spend(const Document& node, std::size_t depth) {  // NOLINT(misc-no-recursion)
    const std::size_t cost = 1 + node.value.size() + node.tag.size();
    if (cost > room_ || depth > max_depth) throw Misfit("malformed", "has aliases that make it too large");
    room_ -= cost;
    for (const Document& item : node.items) spend(item, depth + 1);
  }

  void add(Document node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      spend(node, 0);
      anchors_[anchor] = node;
    }
    tree_.add(std::move(node));
  }

  void open(Document::Sort sort, const std::string& tag, YAML::anchor_t anchor) {
    tree_.open({sort, {}, {}, tag == "?" || tag == "!" ? "" : tag});
    open_anchors_.push_back(anchor);
  }

  void close() {
    add(tree_.close(), open_anchors_.back());
    open_anchors_.pop_back();
  }

  DocumentBuilder tree_;
  std::map<YAML::anchor_t, Document> anchors_;
  std::vector<YAML::anchor_t> open_anchors_;
  std::size_t room_;
  bool started_ = false;
};

/// yaml-cpp 0.7 stumbles on the line after `- !binary |-`, which is how Psych starts bytes in a list. If that is what
/// precedes this line, removes the `|-`: Base64 means the same without it.
inline bool unblock_binary(std::string& text, int line) {
  constexpr std::string_view header = "!binary |-\n";
  std::size_t start = 0;
  for (; line > 0; --line) start = text.find('\n', start) + 1;
  if (!std::string_view(text).substr(0, start).ends_with(header)) return false;
  text.erase(start - 4, 3);
  return true;
}

inline Document parse_yaml(std::string text) {
  require_text(text);
  // A lone CR ends a line in YAML, but not in yaml-cpp.
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] != '\n') text[i] = '\n';
  }
  for (;;) {
    std::istringstream stream(text);
    YamlReader reader(text.size());
    try {
      YAML::Parser parser(stream);
      while (parser.HandleNextDocument(reader)) {
      }
      return reader.take();
    } catch (const YAML::Exception& error) {
      if (unblock_binary(text, error.mark.line)) continue;
      throw Misfit("malformed",
                   "is not YAML: line " + std::to_string(error.mark.line + 1) + ": " + printable(error.msg));
    }
  }
}

}  // namespace constrel::detail::io
