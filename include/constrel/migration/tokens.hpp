#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/text.hpp"

namespace constrel::detail::ddl {

enum class Engine : std::uint8_t { sqlite, postgres };

/// A word, literal or sign of SQL. Space and comments lie between tokens.
struct Token {
  enum class Class : std::uint8_t { word, quoted_name, string, number, sign };
  Class type = Class::sign;
  std::size_t begin = 0;
  std::string_view text{};

  [[nodiscard]] std::size_t end() const noexcept { return begin + text.size(); }
  [[nodiscard]] bool is(std::string_view word) const noexcept {
    return (type == Class::word || type == Class::sign) && same_word(text, word);
  }
  [[nodiscard]] bool is_any(std::initializer_list<std::string_view> words) const noexcept {
    return type == Class::word && any_word(text, words);
  }

  /// Without its quotes. SQLite takes a string wherever it expects a name.
  [[nodiscard]] std::string name() const {
    if ((type != Class::quoted_name && type != Class::string) || text.size() < 2) return std::string(text);
    std::string out;
    for (std::size_t i = 1; i + 1 < text.size(); ++i) {
      out += text[i];
      if (text[i] == text.front() && text.front() != '[') ++i;
    }
    return out;
  }
};

/// Cuts SQL into tokens. It takes any bytes: what is left unterminated runs to the end, for the engine to refuse.
class Tokenizer {
 public:
  Tokenizer(std::string_view sql, Engine engine) noexcept : sql_(sql), postgres_(engine == Engine::postgres) {}

  [[nodiscard]] std::vector<Token> all() {
    std::vector<Token> tokens;
    while (skip_blanks()) {
      const std::size_t begin = at_;
      const Token::Class type = scan();
      tokens.push_back({type, begin, sql_.substr(begin, at_ - begin)});
    }
    return tokens;
  }

 private:
  [[nodiscard]] char peek(std::size_t ahead = 0) const noexcept {
    return at_ + ahead < sql_.size() ? sql_[at_ + ahead] : '\0';
  }
  [[nodiscard]] static bool in_word(char c) noexcept {
    return is_letter(c) || is_digit(c) || c == '_' || c == '$' || static_cast<unsigned char>(c) >= 0x80U;
  }

  void skip_past(std::string_view mark, std::size_t from) noexcept {
    const std::size_t found = sql_.find(mark, from);
    at_ = found == std::string_view::npos ? sql_.size() : found + mark.size();
  }

  void skip_block_comment() noexcept {
    at_ += 2;
    for (int depth = 1; depth > 0 && at_ < sql_.size();) {
      const int change = peek() == '*' && peek(1) == '/' ? -1 : (postgres_ && peek() == '/' && peek(1) == '*' ? 1 : 0);
      depth += change;
      at_ += change == 0 ? 1 : 2;
    }
  }

  bool skip_blanks() noexcept {
    while (at_ < sql_.size()) {
      if (is_space(peek())) {
        ++at_;
      } else if (peek() == '-' && peek(1) == '-') {
        skip_past("\n", at_);
      } else if (peek() == '/' && peek(1) == '*') {
        skip_block_comment();
      } else {
        return true;
      }
    }
    return false;
  }

  void skip_quoted(bool backslashes) noexcept {
    const char mark = sql_[at_++];
    while (at_ < sql_.size()) {
      const char c = sql_[at_++];
      if (c == mark && peek() != mark) return;
      if ((c == mark || (backslashes && c == '\\')) && at_ < sql_.size()) ++at_;
    }
  }

  bool skip_dollar_quoted() noexcept {
    std::size_t length = 1;
    while (peek(length) != '$' && in_word(peek(length))) ++length;
    if (peek(length) != '$' || is_digit(peek(1))) return false;
    skip_past(sql_.substr(at_, length + 1), at_ + length + 1);
    return true;
  }

  void skip_number() noexcept {
    const bool hex = lower(peek(1)) == 'x';
    for (++at_; in_word(peek()) || peek() == '.' || (!hex && lower(sql_[at_ - 1]) == 'e' && has_sign());) ++at_;
  }
  [[nodiscard]] bool has_sign() const noexcept { return (peek() == '+' || peek() == '-') && is_digit(peek(1)); }

  Token::Class scan() noexcept {
    const char c = peek();
    if (c == '\'' || (peek(1) == '\'' && (lower(c) == 'x' || (postgres_ && lower(c) == 'e')))) {
      if (c != '\'') ++at_;
      skip_quoted(lower(c) == 'e');
      return Token::Class::string;
    }
    if (c == '"' || (!postgres_ && c == '`')) {
      skip_quoted(false);
      return Token::Class::quoted_name;
    }
    if (!postgres_ && c == '[') {
      skip_past("]", at_);
      return Token::Class::quoted_name;
    }
    if (postgres_ && c == '$' && skip_dollar_quoted()) return Token::Class::string;
    if (is_digit(c) || (c == '.' && is_digit(peek(1)))) {
      skip_number();
      return Token::Class::number;
    }
    ++at_;
    if (!in_word(c)) return Token::Class::sign;
    while (in_word(peek())) ++at_;
    return Token::Class::word;
  }

  std::string_view sql_;
  std::size_t at_ = 0;
  bool postgres_;
};

[[nodiscard]] inline std::vector<Token> tokenize(std::string_view sql, Engine engine = Engine::sqlite) {
  return Tokenizer(sql, engine).all();
}

/// One statement of a script, without its semicolon. Never empty.
struct ScriptStatement {
  std::string_view sql{};
  std::vector<Token> tokens{};

  [[nodiscard]] bool starts_with(std::initializer_list<std::string_view> words) const noexcept {
    return tokens.front().is_any(words);
  }
  [[nodiscard]] bool controls_transaction() const noexcept {
    if (starts_with({"ROLLBACK"})) return !has("TO");
    return starts_with({"BEGIN", "START", "COMMIT", "END", "ABORT"});
  }
  [[nodiscard]] bool has(std::string_view word) const noexcept {
    for (const Token& token : tokens) {
      if (token.is(word)) return true;
    }
    return false;
  }
};

/// Whether a semicolon after these tokens lies within the body of a SQLite trigger or of a standard SQL function.
[[nodiscard]] inline bool inside_body(const std::vector<Token>& tokens, Engine engine) noexcept {
  const std::size_t count = tokens.size();
  if (count < 3 || !tokens[0].is("CREATE")) return false;
  // A body ends with `; END`, which tells its END from that of a CASE.
  if (tokens[count - 1].is("END") && (tokens[count - 2].is(";") || tokens[count - 2].is("ATOMIC"))) return false;
  if (engine == Engine::sqlite) return tokens[tokens[1].is_any({"TEMP", "TEMPORARY"}) ? 2 : 1].is("TRIGGER");
  for (std::size_t i = 1; i < count; ++i) {
    if (tokens[i - 1].is("BEGIN") && tokens[i].is("ATOMIC")) return true;
  }
  return false;
}

[[nodiscard]] inline std::vector<ScriptStatement> split_script(std::string_view script, Engine engine) {
  std::vector<ScriptStatement> statements;
  std::vector<Token> pending;
  const auto flush = [&] {
    if (pending.empty()) return;
    const std::size_t begin = pending.front().begin;
    statements.push_back({script.substr(begin, pending.back().end() - begin), pending});
    pending.clear();
  };
  std::ptrdiff_t depth = 0;
  for (const Token& token : tokenize(script, engine)) {
    if (token.is("(")) ++depth;
    if (token.is(")") && depth > 0) --depth;
    if (token.is(";") && depth == 0 && !inside_body(pending, engine)) {
      flush();
    } else {
      pending.push_back(token);
    }
  }
  flush();
  return statements;
}

/// The SQL with exactly one closing semicolon, which no trailing comment can swallow.
[[nodiscard]] inline std::string terminated(std::string_view sql, Engine engine) {
  const std::vector<Token> tokens = tokenize(sql, engine);
  if (tokens.empty()) return {};
  return cat({trim(sql.substr(0, tokens.back().end())), tokens.back().is(";") ? "" : ";"});
}

}  // namespace constrel::detail::ddl
