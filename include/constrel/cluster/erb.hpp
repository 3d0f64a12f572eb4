#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/cluster/text_file.hpp"

namespace constrel {

/// Gives the value of an environment variable, if it is set.
using EnvLookup = std::function<std::optional<std::string>(const std::string& name)>;

namespace detail {

[[nodiscard]] inline std::optional<std::string> process_variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());  // NOLINT(concurrency-mt-unsafe): the library never sets one.
  return value == nullptr ? std::nullopt : std::optional<std::string>(value);
}

/// The value of a Ruby expression.
struct ErbValue {
  std::optional<std::string> text{};  ///< Unset for nil.
  std::string missing{};              ///< The variable that `ENV.fetch` needed and did not find.
};

/// Evaluates the Ruby that reads the environment: `ENV[...]`, `ENV.fetch`, literals, `||` and a few conversions.
class ErbExpression {
 public:
  ErbExpression(std::string_view code, const EnvLookup& lookup) : rest_(code), lookup_(&lookup) {}

  /// Unset if the code is any other Ruby.
  [[nodiscard]] std::optional<ErbValue> evaluate() {
    ErbValue value = alternatives(0);
    skip_blanks();
    return known_ && rest_.empty() ? std::optional(std::move(value)) : std::nullopt;
  }

 private:
  static constexpr int max_depth = 16;

  void skip_blanks() { rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t"), rest_.size())); }

  bool accept(std::string_view token) {
    skip_blanks();
    if (!known_ || !rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) { known_ = accept(token); }

  // NOLINTBEGIN(misc-no-recursion): bounded by max_depth.
  ErbValue alternatives(int depth) {
    known_ = known_ && depth < max_depth;
    ErbValue value = converted(depth);
    while (accept("||")) {
      ErbValue other = converted(depth);
      if (!value.text && value.missing.empty()) value = std::move(other);
    }
    return value;
  }

  ErbValue converted(int depth) {
    ErbValue value = operand(depth);
    for (;;) {
      if (accept(".presence")) {
        if (value.text && value.text->find_first_not_of(" \t\n") == std::string::npos) value.text.reset();
      } else if (accept(".to_i")) {
        // Text that is no number stays as it is, to be refused by the setting instead of becoming 0.
        if (value.text.value_or("").empty()) value.text = "0";
      } else if (accept(".to_s")) {
        value.text = value.text.value_or("");
      } else if (!accept(".to_json") && !accept(".inspect")) {  // These only guard a value against YAML.
        return value;
      }
    }
  }

  ErbValue operand(int depth) {
    if (accept("ENV.fetch")) return fetch(depth);
    if (accept("ENV[")) {
      const std::string name = quoted();
      expect("]");
      return {.text = (*lookup_)(name)};
    }
    if (accept("(")) {
      ErbValue value = alternatives(depth + 1);
      expect(")");
      return value;
    }
    if (accept("nil")) return {};
    if (accept("true")) return {.text = "true"};
    if (accept("false")) return {.text = "false"};
    return {.text = digit_at(0) ? number() : quoted()};
  }

  ErbValue fetch(int depth) {
    const bool bracketed = accept("(");
    const std::string name = quoted();
    ErbValue fallback{.missing = name};
    if (accept(",")) fallback = alternatives(depth + 1);
    if (bracketed) expect(")");
    if (accept("{")) {
      fallback = alternatives(depth + 1);
      expect("}");
    }
    std::optional<std::string> value = (*lookup_)(name);
    return value ? ErbValue{.text = std::move(value)} : fallback;
  }
  // NOLINTEND(misc-no-recursion)

  [[nodiscard]] bool digit_at(std::size_t at) const {
    return at < rest_.size() && rest_[at] >= '0' && rest_[at] <= '9';
  }

  std::string number() {
    std::string digits;
    for (; digit_at(0) || (digit_at(1) && (rest_[0] == '.' || rest_[0] == '_')); rest_.remove_prefix(1)) {
      if (rest_[0] != '_') digits += rest_[0];
    }
    return digits;
  }

  std::string quoted() {
    const char quote = accept("'") ? '\'' : '"';
    if (quote == '"') expect("\"");
    std::string text;
    for (; known_ && !rest_.empty() && rest_[0] != quote; rest_.remove_prefix(1)) {
      if (rest_.size() > 1 && rest_[0] == '\\' && (rest_[1] == quote || rest_[1] == '\\')) {
        rest_.remove_prefix(1);
      } else if (quote == '"' && (rest_[0] == '\\' || rest_.starts_with("#{"))) {
        known_ = false;
      }
      text += rest_[0];
    }
    expect({&quote, 1});
    return text;
  }

  std::string_view rest_;
  const EnvLookup* lookup_;
  bool known_ = true;
};

/// A file with a numbered marker in place of each ERB tag. The markers pass through the YAML parser and are filled in
/// afterwards, so that no value is ever read as YAML, and a tag in a comment vanishes with the comment.
class ErbTemplate {
 public:
  ErbTemplate(std::string_view text, std::string_view file, const EnvLookup& lookup) : file_(file) {
    if (const std::size_t at = text.find(marker); at != std::string_view::npos) {
      refuse_line(file, last_line_of(text.substr(0, at)), "U+FFFF is not a character");
    }
    for (std::size_t line = 1; !text.empty(); ++line) text = take_line(text, line, lookup);
  }

  [[nodiscard]] const std::string& yaml() const noexcept { return yaml_; }

  /// Refuses a scalar that holds Ruby we cannot evaluate.
  void check(std::string_view scalar) const {
    scan(scalar, [](std::string_view) {}, [](const ErbValue&, std::size_t) {});
  }

  /// Called when the YAML is broken, of which `<% if %>` and the like are the likely cause.
  void check_all() const {
    for (const Tag& tag : tags_) {
      if (!tag.value && !tag.after_hash) refuse(tag);
    }
  }

  /// A scalar with its tags' values filled in.
  [[nodiscard]] std::string expand(std::string_view scalar) const {
    std::string out;
    scan(
        scalar, [&](std::string_view text) { out += text; },
        [&](const ErbValue& value, std::size_t line) {
          if (!value.missing.empty()) {
            refuse_line(file_, line, "the environment variable " + value.missing + " is not set, and has no default");
          }
          out += value.text.value_or("");
        });
    return out;
  }

 private:
  struct Tag {
    std::size_t line;
    std::string shown;
    bool after_hash;
    std::optional<ErbValue> value;
  };
  static constexpr std::string_view marker = "\xEF\xBF\xBF";

  /// Copies one line to `yaml_`, or several that an ERB comment spans, and returns what follows.
  std::string_view take_line(std::string_view text, std::size_t& line, const EnvLookup& lookup) {
    constexpr std::size_t npos = std::string_view::npos;
    std::string_view rest = text.substr(0, text.find('\n'));
    const bool secret = rest.find("password") != npos || rest.find("url") != npos;
    bool after_hash = false;
    const auto skip = [&](std::size_t count) {
      text.remove_prefix(count);
      rest = count <= rest.size() ? rest.substr(count) : text.substr(0, text.find('\n'));
    };
    for (std::size_t open = rest.find("<%"); open != npos; open = rest.find("<%")) {
      after_hash = after_hash || rest.substr(0, open).find('#') != npos;
      yaml_ += rest.substr(0, open);
      skip(open);
      const std::size_t close = (rest.starts_with("<%#") && !after_hash ? text : rest).find("%>", 2);
      if (rest.starts_with("<%%")) {
        yaml_ += "<%";
        skip(3);
      } else if (rest.starts_with("<%#") && close != npos) {
        const std::size_t breaks = last_line_of(text.substr(0, close)) - 1;
        yaml_.append(breaks, '\n');
        line += breaks;
        skip(close + 2);
      } else {
        const std::string_view tag = close == npos ? rest : rest.substr(0, close + 2);
        yaml_.append(marker).append(std::to_string(tags_.size())).append(marker);
        tags_.push_back({line, excerpt(tag, secret), after_hash, evaluate(tag, lookup)});
        skip(tag.size());
      }
    }
    yaml_.append(rest) += '\n';
    return text.substr(std::min(rest.size() + 1, text.size()));
  }

  [[nodiscard]] static std::optional<ErbValue> evaluate(std::string_view tag, const EnvLookup& lookup) {
    if (!tag.starts_with("<%=") || !tag.ends_with("%>")) return std::nullopt;
    tag.remove_suffix(tag.ends_with("-%>") ? 3 : 2);
    return ErbExpression(tag.substr(3), lookup).evaluate();
  }

  /// On a line that may hold a password, a tag is shown only up to its first string.
  [[nodiscard]] static std::string excerpt(std::string_view tag, bool secret) {
    const std::size_t length = std::min<std::size_t>(secret ? tag.find_first_of("'\"") : tag.size(), 120);
    return std::string(tag.substr(0, length)) + (length < tag.size() ? "..." : "");
  }

  [[noreturn]] void refuse(const Tag& tag) const {
    refuse_line(file_, tag.line,
                "cannot evaluate the ERB `" + tag.shown +
                    "`; use ENV['X'], ENV.fetch('X') { default } or ENV.fetch('X', default)");
  }

  template <class OnText, class OnValue>
  void scan(std::string_view scalar, OnText on_text, OnValue on_value) const {
    for (bool inside = false;; inside = !inside) {
      const std::size_t end = scalar.find(marker);
      const std::string_view piece = scalar.substr(0, end);
      if (!inside) {
        on_text(piece);
      } else if (const std::size_t at = std::strtoul(std::string(piece).c_str(), nullptr, 10); at < tags_.size()) {
        const Tag& tag = tags_[at];
        if (!tag.value) refuse(tag);
        on_value(*tag.value, tag.line);
      }
      if (end == std::string_view::npos) return;
      scalar.remove_prefix(end + marker.size());
    }
  }

  std::string file_;
  std::string yaml_;
  std::vector<Tag> tags_;
};

}  // namespace detail
}  // namespace constrel
