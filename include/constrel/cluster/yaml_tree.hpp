#pragma once

#include <yaml-cpp/emitterstyle.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/cluster/erb.hpp"
#include "constrel/cluster/text_file.hpp"

namespace constrel::detail {

/// A YAML value with its merges applied. An alias is another pointer to the same node.
struct YamlNode {
  enum class Shape : std::uint8_t { scalar, list, map };
  struct Member {
    std::string key;  ///< Empty in a list.
    std::size_t line;
    const YamlNode* value;
  };

  Shape shape = Shape::scalar;
  std::size_t line = 0;
  std::string text{};  ///< With ERB markers. Empty for null.
  std::vector<Member> members{};
  std::size_t weight = 0;  ///< About how many bytes it would take with every alias written out.

  [[nodiscard]] const Member* find(std::string_view key) const noexcept {
    for (const Member& member : members) {
      if (member.key == key) return &member;
    }
    return nullptr;
  }
};

/// Builds nodes from yaml-cpp's events, because its own tree knows neither `<<` nor limits.
class YamlTree final : private YAML::EventHandler {
 public:
  static constexpr std::size_t max_depth = 32;
  static constexpr std::size_t max_weight = std::size_t{4} << 20U;

  YamlTree(const ErbTemplate& source, std::string_view file) : source_(&source), file_(file) {
    std::istringstream stream(source.yaml());
    try {
      YAML::Parser(stream).HandleNextDocument(*this);
    } catch (const YAML::Exception& error) {
      source.check_all();
      refuse_line(file, line_of(error.mark), "this is not valid YAML: " + explain(error));
    }
    if (root_ == nullptr) root_ = &nodes_.emplace_back(YamlNode{.line = 1});
  }

  [[nodiscard]] const YamlNode& root() const noexcept { return *root_; }

 private:
  struct Open {
    YamlNode* node;
    YAML::anchor_t anchor;
    const YamlNode* key = nullptr;
    std::map<std::string, std::size_t> positions{};
  };

  [[nodiscard]] static std::size_t line_of(const YAML::Mark& mark) noexcept {
    return mark.line < 0 ? 1 : static_cast<std::size_t>(mark.line) + 1;
  }

  [[nodiscard]] std::string explain(const YAML::Exception& error) const {
    // What follows a colon in yaml-cpp's messages is text from the file, which may be part of a password.
    std::string message = error.msg.substr(0, error.msg.find(':'));
    const std::string_view yaml = source_->yaml();
    for (const auto& [unseen, name] :
         {std::pair{"\n\t", "is indented with a tab"}, {"\xC2\xA0", "has a no-break space"}}) {
      const std::size_t at = yaml.find(unseen);
      if (at == std::string_view::npos) continue;
      message += "; line " + std::to_string(last_line_of(yaml.substr(0, at + 1))) + " " + name;
    }
    return message;
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { OnScalar(mark, "", anchor, ""); }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    source_->check(value);
    if (!looks_like_utf8(value)) refuse_line(file_, line_of(mark), "this is not UTF-8; save the file as UTF-8");
    finish(nodes_.emplace_back(YamlNode{.line = line_of(mark), .text = value, .weight = value.size() + 8}), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) refuse_line(file_, line_of(mark), "an alias cannot be inside its own anchor");
    total_weight_ += found->second->weight;
    if (total_weight_ > max_weight) refuse_line(file_, line_of(mark), "the aliases expand to more than 4 MiB");
    finish(*found->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(YamlNode::Shape::list, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(YamlNode::Shape::map, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

  void open(YamlNode::Shape shape, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() == max_depth) refuse_line(file_, line_of(mark), "the nesting is deeper than 32 levels");
    open_.push_back({&nodes_.emplace_back(YamlNode{.shape = shape, .line = line_of(mark), .weight = 8}), anchor});
  }

  void close() {
    const Open closed = std::move(open_.back());
    open_.pop_back();
    finish(*closed.node, closed.anchor);
  }

  void finish(const YamlNode& node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = &node;
    if (open_.empty()) {
      root_ = &node;
      return;
    }
    Open& parent = open_.back();
    parent.node->weight += node.weight;
    if (parent.node->shape == YamlNode::Shape::list) {
      parent.node->members.push_back({"", node.line, &node});
    } else if (parent.key == nullptr) {
      if (node.shape != YamlNode::Shape::scalar) refuse_line(file_, node.line, "a key must be plain text");
      parent.key = &node;
    } else if (const YamlNode& key = *std::exchange(parent.key, nullptr); key.text != "<<") {
      set(parent, {name_of(key), key.line, &node});
    } else if (node.shape == YamlNode::Shape::list) {
      for (std::size_t i = node.members.size(); i-- > 0;) merge(parent, *node.members[i].value, key);
    } else {
      merge(parent, node, key);
    }
  }

  [[nodiscard]] std::string name_of(const YamlNode& key) const {
    std::string name = source_->expand(key.text);
    // Text pasted from a web page is indented with these. The key would land at the top level, and be ignored there.
    if (name.find("\xC2\xA0") != std::string::npos) {
      refuse_line(file_, key.line, "this line has a no-break space; replace it with an ordinary one");
    }
    if (name.starts_with(':')) name.erase(0, 1);  // A Ruby symbol.
    return name;
  }

  /// As in Ruby's parser, whatever comes later wins, be it a key or a merge.
  static void set(Open& map, const YamlNode::Member& member) {
    const auto [position, added] = map.positions.try_emplace(member.key, map.node->members.size());
    (added ? map.node->members.emplace_back() : map.node->members[position->second]) = member;
  }

  void merge(Open& map, const YamlNode& from, const YamlNode& key) const {
    if (from.shape != YamlNode::Shape::map) refuse_line(file_, key.line, "`<<` needs a mapping, such as *default");
    for (const YamlNode::Member& member : from.members) set(map, member);
  }

  const ErbTemplate* source_;
  std::string_view file_;
  std::deque<YamlNode> nodes_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, const YamlNode*> anchors_;
  std::size_t total_weight_ = 0;
  const YamlNode* root_ = nullptr;
};

}  // namespace constrel::detail
