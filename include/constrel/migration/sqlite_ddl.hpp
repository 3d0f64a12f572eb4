#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/migration/errors.hpp"
#include "constrel/migration/text.hpp"
#include "constrel/migration/tokens.hpp"

// SQLite's pragmas leave out checks, collations, constraint names and more, so a table is changed by editing its own
// CREATE TABLE text. Each piece keeps its spelling and the comments before it: what is not edited comes back as it was.
namespace constrel::detail::ddl {

/// One constraint, of a column or of the table.
struct Clause {
  enum class Rule : std::uint8_t {
    primary_key,
    not_null,
    null,
    unique,
    check,
    value,
    collate,
    foreign_key,
    computed,
    other
  };
  Rule rule = Rule::other;
  std::string text{};
  std::string name{};
  Strings columns{};  ///< Those of a key, or every name that a check or a computed column mentions.
  std::string to_table{};
  bool deferred = false;
};

/// What lies between two commas: a column, or table constraints.
struct Element {
  bool is_column = false;
  std::string name{};
  std::string name_text{};
  std::string type_text{};
  std::vector<Clause> clauses{};
  std::string trail{};

  [[nodiscard]] bool has(Clause::Rule rule) const noexcept {
    for (const Clause& clause : clauses) {
      if (clause.rule == rule) return true;
    }
    return false;
  }
  void remove(Clause::Rule rule) {
    std::erase_if(clauses, [rule](const Clause& clause) { return clause.rule == rule; });
  }
  void add(Clause::Rule rule, std::string_view sql) { clauses.push_back({.rule = rule, .text = cat({" ", sql})}); }
};

/// A CREATE TABLE statement.
struct TableText {
  std::string head{};  ///< Through the opening bracket.
  std::vector<Element> elements{};
  std::string tail{};  ///< After the last element.
  bool without_rowid = false;

  [[nodiscard]] Element* column(std::string_view name) noexcept {
    for (Element& element : elements) {
      if (element.is_column && same_word(element.name, name)) return &element;
    }
    return nullptr;
  }

  /// Every name that an expression over this table can use.
  [[nodiscard]] Strings names() const {
    Strings all{"rowid", "oid", "_rowid_"};
    for (const Element& element : elements) {
      if (element.is_column) all.push_back(element.name);
    }
    return all;
  }

  [[nodiscard]] std::string sql() const {
    std::string out = head;
    bool first = true;
    for (const Element& element : elements) {
      if (!element.is_column && element.clauses.empty()) continue;
      out.append(std::exchange(first, false) ? "" : ",").append(element.name_text).append(element.type_text);
      for (const Clause& clause : element.clauses) out += clause.text;
      out += element.trail;
    }
    return out + tail;
  }
};

/// Whether a token of an expression is a name, and not that of a function, collation, type or table.
[[nodiscard]] inline bool may_be_column(const std::vector<Token>& tokens, std::size_t i) noexcept {
  if (tokens[i].type != Token::Class::word && tokens[i].type != Token::Class::quoted_name) return false;
  if (i + 1 < tokens.size() && (tokens[i + 1].is("(") || tokens[i + 1].is("."))) return false;
  return i == 0 || !tokens[i - 1].is_any({"COLLATE", "AS"});
}

/// Whether a bare word is syntax. Some words, such as DESC and END, are names where an operand is due.
[[nodiscard]] inline bool is_syntax(const std::vector<Token>& tokens, std::size_t i) noexcept {
  const auto leads_to_operand = [](const Token& token) {
    return token.is_any(
        {"AND", "BETWEEN", "CASE", "ELSE", "ESCAPE", "FROM", "IN", "IS", "NOT", "OR", "THEN", "WHEN", "WHERE"});
  };
  if (tokens[i].type != Token::Class::word) return false;
  if (leads_to_operand(tokens[i]) || tokens[i].is_any({"AS", "COLLATE", "DISTINCT", "NULL"})) return true;
  if (i == 0 || !tokens[i].is_any({"ASC", "DESC", "END", "GLOB", "LIKE", "MATCH", "REGEXP"})) return false;
  const Token& before = tokens[i - 1];
  if (before.type == Token::Class::sign) return before.is(")");
  return !leads_to_operand(before) && !before.is_any({"GLOB", "LIKE", "MATCH", "REGEXP"});
}

[[nodiscard]] inline Strings names_in(const std::vector<Token>& tokens, std::size_t begin, std::size_t end) {
  Strings names;
  for (std::size_t i = begin; i < end; ++i) {
    if (may_be_column(tokens, i) && !is_syntax(tokens, i)) names.push_back(tokens[i].name());
  }
  return names;
}

class TableParser {
 public:
  explicit TableParser(std::string_view sql) : sql_(sql), tokens_(tokenize(sql)) {}

  [[nodiscard]] TableText parse() {
    if (!accept("CREATE")) fail();
    if (peek().is("VIRTUAL")) throw MigrationError("SQLite cannot alter a virtual table; drop it and create it anew");
    while (!peek().is("(")) {
      if (next().is("AS")) fail();
    }
    TableText table;
    next();
    table.head = take();
    do {
      table.elements.push_back(element());
    } while (accept(",") && !take().empty());
    if (!peek().is(")")) fail();
    table.tail = sql_.substr(taken_);
    for (; at_ < tokens_.size(); ++at_) table.without_rowid = table.without_rowid || peek().is("WITHOUT");
    return table;
  }

 private:
  using Rule = Clause::Rule;

  [[noreturn]] void fail() const {
    throw MigrationError(cat({"cannot read this table definition at byte ",
                              std::to_string(at_ < tokens_.size() ? tokens_[at_].begin : sql_.size()), ": ", sql_}));
  }
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const {
    if (at_ + ahead >= tokens_.size()) fail();
    return tokens_[at_ + ahead];
  }
  const Token& next() {
    const Token& token = peek();
    ++at_;
    return token;
  }
  bool accept(std::string_view word) {
    const bool found = peek().is(word);
    if (found) ++at_;
    return found;
  }
  [[nodiscard]] bool at_end() const { return peek().is(",") || peek().is(")"); }

  std::string take_until(std::size_t end) {
    const std::size_t begin = std::exchange(taken_, end);
    return std::string(sql_.substr(begin, end - begin));
  }
  /// The text since the last piece, through the last token read.
  std::string take() { return take_until(tokens_[at_ - 1].end()); }

  /// Reads one token or one bracketed group, and returns the names in it.
  Strings group() {
    const std::size_t begin = at_;
    std::ptrdiff_t depth = 0;
    do {
      const Token& token = next();
      depth += token.is("(") ? 1 : (token.is(")") ? -1 : 0);
    } while (depth > 0);
    return names_in(tokens_, begin, at_);
  }

  Strings key_columns() {
    Strings columns;
    if (!accept("(")) return columns;
    do {
      columns.push_back(peek().name());
      while (!at_end()) group();
    } while (accept(","));
    next();
    return columns;
  }

  [[nodiscard]] bool at_clause() const {
    return peek().is_any({"CONSTRAINT", "PRIMARY", "NOT", "NULL", "UNIQUE", "CHECK", "DEFAULT", "COLLATE", "REFERENCES",
                          "FOREIGN", "AS", "DEFERRABLE"}) ||
           (peek().is("GENERATED") && peek(1).is("ALWAYS"));
  }

  Element element() {
    Element result;
    result.is_column = !peek().is_any({"CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"});
    if (result.is_column) {
      if (peek().type == Token::Class::sign) fail();
      result.name = next().name();
      result.name_text = take();
      while (!at_end() && !at_clause()) group();
      result.type_text = take();
    }
    while (!at_end()) result.clauses.push_back(clause(result));
    // What precedes the closing bracket belongs to the tail, so that it stays there when elements come and go.
    if (peek().is(",")) result.trail = take_until(peek().begin);
    return result;
  }

  Clause clause(Element& owner) {
    Clause result;
    if (accept("CONSTRAINT")) result.name = next().name();
    if (!at_end() && !peek().is("CONSTRAINT")) rule(result, owner);
    // The rest qualifies the rule: a sort order, a conflict policy, AUTOINCREMENT, STORED.
    while (!at_end() && !at_clause()) group();
    result.text = take();
    if (owner.is_column && result.columns.empty()) result.columns = {owner.name};
    return result;
  }

  void rule(Clause& result, Element& owner) {
    const Token& word = next();
    if (word.is_any({"PRIMARY", "UNIQUE"})) {
      result.rule = word.is("UNIQUE") ? Rule::unique : Rule::primary_key;
      accept("KEY");
      result.columns = key_columns();
    } else if (word.is("NOT")) {
      result.rule = next().is("NULL") ? Rule::not_null : Rule::other;
    } else if (word.is("NULL")) {
      result.rule = Rule::null;
    } else if (word.is("CHECK")) {
      result.rule = Rule::check;
      result.columns = group();
    } else if (word.is_any({"DEFAULT", "COLLATE"})) {
      result.rule = word.is("DEFAULT") ? Rule::value : Rule::collate;
      if (!accept("-")) accept("+");
      group();
    } else if (word.is_any({"GENERATED", "AS"})) {
      result.rule = Rule::computed;
      if (accept("ALWAYS")) accept("AS");
      result.columns = group();
    } else if (word.is_any({"FOREIGN", "REFERENCES"})) {
      foreign_key(result);
    } else if (word.is("DEFERRABLE") && accept("INITIALLY") && accept("DEFERRED")) {
      // Apart from its key, as in `REFERENCES t NOT NULL DEFERRABLE INITIALLY DEFERRED`.
      for (Clause& earlier : owner.clauses) earlier.deferred = earlier.rule == Rule::foreign_key;
    }
  }

  void foreign_key(Clause& result) {
    result.rule = Rule::foreign_key;
    if (accept("KEY")) {
      result.columns = key_columns();
      if (!accept("REFERENCES")) fail();
    }
    result.to_table = next().name();
    key_columns();
    while (peek().is_any({"ON", "MATCH"})) {
      if (next().is("ON")) next();
      if (next().is_any({"SET", "NO"})) next();
    }
    const bool negated = peek().is("NOT") && peek(1).is("DEFERRABLE") && accept("NOT");
    if (accept("DEFERRABLE") && accept("INITIALLY")) result.deferred = next().is("DEFERRED") && !negated;
  }

  std::string_view sql_;
  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  std::size_t taken_ = 0;
};

/// Throws `MigrationError` for anything but an ordinary table. `parse_table(text).sql()` is `text`.
[[nodiscard]] inline TableText parse_table(std::string_view sql) { return TableParser(sql).parse(); }

/// One column definition or table constraint.
[[nodiscard]] inline Element parse_element(std::string_view sql) {
  return parse_table(cat({"CREATE TABLE t(\n  ", sql, ")"})).elements.front();
}

/// The names that a CREATE INDEX statement mentions in its key and its condition.
[[nodiscard]] inline Strings names_in_index(std::string_view sql) {
  const std::vector<Token> tokens = tokenize(sql);
  std::size_t open = 0;
  while (open < tokens.size() && !tokens[open].is("(")) ++open;
  return names_in(tokens, open, tokens.size());
}

/// Old schemas write strings in double quotes, which SQLite still reads but our connections refuse in new statements.
/// This respells those in an expression or in an index's condition, given the names that are not strings.
[[nodiscard]] inline std::string with_standard_strings(std::string_view sql, const Strings& names) {
  const std::vector<Token> tokens = tokenize(sql);
  std::string out;
  std::size_t copied = 0;
  bool inside = false;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    inside = inside || tokens[i].is("(");
    if (!inside || !tokens[i].text.starts_with('"') || has_word(names, tokens[i].name())) continue;
    if (!may_be_column(tokens, i)) continue;
    out.append(sql.substr(copied, tokens[i].begin - copied)).append(quote_text(tokens[i].name()));
    copied = tokens[i].end();
  }
  return out.append(sql.substr(copied));
}

[[nodiscard]] inline TableText with_standard_strings(TableText table, const Strings& names) {
  for (Element& element : table.elements) {
    for (Clause& clause : element.clauses) {
      if (clause.rule != Clause::Rule::check && clause.rule != Clause::Rule::computed) continue;
      clause.text = with_standard_strings(clause.text, names);
    }
  }
  return table;
}

/// A CREATE INDEX statement, as SQLite stores it, under another name.
[[nodiscard]] inline std::string renamed_index(std::string_view sql, std::string_view name) {
  const std::vector<Token> tokens = tokenize(sql);
  for (std::size_t i = 1; i < tokens.size(); ++i) {
    if (tokens[i].is("ON"))
      return cat({sql.substr(0, tokens[i - 1].begin), quote(name), sql.substr(tokens[i - 1].end())});
  }
  throw MigrationError(cat({"cannot read this index definition: ", sql}));
}

}  // namespace constrel::detail::ddl
