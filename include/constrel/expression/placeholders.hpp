#pragma once

// Finds the placeholders in SQL that a user wrote.

#include <cstddef>
#include <string_view>

#include "constrel/schema/term.hpp"

namespace constrel::detail {

/// A stretch of SQL, and the placeholder that ends it.
struct SqlPiece {
  enum Ending : char {
    end,
    line_comment,   ///< The end, inside a comment that would swallow what follows.
    question_mark,  ///< `??`, which stands for PostgreSQL's `?` operator.
    positional,
    named,
    numbered,  ///< `$1` or `?1`, which could not be checked.
  };
  std::string_view text;
  Ending ending;
  std::string_view name;
  std::string_view rest;
};

constexpr bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_word_char(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || is_ascii_digit(c) || c == '_' || (c & 0x80) != 0;
}

constexpr std::size_t word_end(std::string_view sql, std::size_t at) {
  while (at < sql.size() && is_word_char(sql[at])) ++at;
  return at;
}

/// The position after the next `closer`, or past the end if there is none.
constexpr std::size_t skip_past(std::string_view sql, std::size_t at, std::string_view closer,
                                bool backslashes = false) {
  for (; at < sql.size(); ++at) {
    if (backslashes && sql[at] == '\\') {
      ++at;
    } else if (sql[at] == closer[0] && sql.substr(at).starts_with(closer)) {
      return at + closer.size();
    }
  }
  return sql.size() + 1;
}

constexpr SqlPiece next_piece(std::string_view sql) {
  for (std::size_t at = 0; at < sql.size();) {
    const char c = sql[at];
    const char next = at + 1 < sql.size() ? sql[at + 1] : '\0';
    if (c == '\'' || c == '"' || c == '`') {
      at = skip_past(sql, at + 1, sql.substr(at, 1));
    } else if ((c == 'E' || c == 'e') && next == '\'') {
      at = skip_past(sql, at + 2, "'", true);
    } else if (c == '-' && next == '-') {
      at = skip_past(sql, at, "\n");
      if (at > sql.size()) return {sql, SqlPiece::line_comment, {}, {}};
    } else if (c == '/' && next == '*') {
      at = skip_past(sql, at + 2, "*/");
    } else if ((c == '$' || c == '?') && is_ascii_digit(next)) {
      return {sql.substr(0, at), SqlPiece::numbered, {}, sql.substr(at + 2)};
    } else if (c == '$' && sql.substr(word_end(sql, at + 1)).starts_with('$')) {
      const std::size_t body = word_end(sql, at + 1) + 1;
      at = skip_past(sql, body, sql.substr(at, body - at));
    } else if (c == '?') {
      if (next == '?') return {sql.substr(0, at + 1), SqlPiece::question_mark, {}, sql.substr(at + 2)};
      return {sql.substr(0, at), SqlPiece::positional, {}, sql.substr(at + 1)};
    } else if (c == ':' && next == ':') {
      at += 2;
    } else if (c == ':' && is_word_char(next) && !is_ascii_digit(next) && (at == 0 || !is_word_char(sql[at - 1]))) {
      const std::size_t end = word_end(sql, at + 1);
      return {sql.substr(0, at), SqlPiece::named, sql.substr(at + 1, end - at - 1), sql.substr(end)};
    } else {
      at = is_word_char(c) ? word_end(sql, at) : at + 1;
    }
  }
  return {sql, SqlPiece::end, {}, {}};
}

/// The argument of `sql` that `param<name>` made, or `sql.count`.
constexpr std::size_t named_argument(const Term& sql, std::string_view name) {
  std::size_t i = 0;
  while (i < sql.count && (sql.args[i]->op != Op::label || sql.args[i]->text != name)) ++i;
  return i;
}

/// Whether there is one `?` for each argument, or else each `:name` has an argument and each argument is used.
template <std::size_t Count>
constexpr bool placeholders_match(const Term& sql) {
  bool used[Count + 1]{};
  std::size_t positional = 0;
  bool named = false;
  for (std::string_view rest = sql.text; !rest.empty();) {
    const SqlPiece piece = next_piece(rest);
    if (piece.ending == SqlPiece::numbered) return false;
    if (piece.ending == SqlPiece::positional) ++positional;
    if (piece.ending == SqlPiece::named) {
      named = true;
      used[named_argument(sql, piece.name)] = true;
    }
    rest = piece.rest;
  }
  if (!named) return positional == Count;
  for (std::size_t i = 0; i != Count; ++i) {
    if (!used[i]) return false;
  }
  return positional == 0 && !used[Count];
}

}  // namespace constrel::detail
