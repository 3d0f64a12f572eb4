#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "constrel/tasks/identifiers.hpp"
#include "constrel/tasks/survey.hpp"

namespace constrel::detail::tasks {

/// Text in Mermaid's quotes, which have no escapes.
[[nodiscard]] inline std::string mermaid_text(std::string_view text) {
  std::string plain = ddl::source::remark(text);
  for (char& c : plain) c = ddl::has_text("\"%<>~", {&c, 1}) ? '_' : c;
  return cat({"\"", plain, "\""});
}

/// Text where Mermaid takes only a word.
[[nodiscard]] inline std::string mermaid_word(std::string_view text) {
  std::string word;
  for (const char c : text) word += ddl::is_letter(c) || ddl::is_digit(c) || ddl::has_text("()[]", {&c, 1}) ? c : '_';
  if (word.empty() || !ddl::is_letter(word.front())) word.insert(0, "_");
  return ddl::any_word(word, {"PK", "FK", "UK"}) ? word + "_" : word;
}

[[nodiscard]] inline std::string mermaid_entity(const ddl::LiveTable& table) {
  std::string out = cat({"  ", mermaid_text(table.name), " {\n"});
  for (const ddl::LiveColumn& column : table.columns) {
    const bool refers = std::ranges::any_of(
        table.foreign_keys, [&](const ddl::LiveForeignKey& key) { return ddl::has_word(key.columns, column.name); });
    Strings marks;
    if (ddl::has_word(table.primary_key, column.name)) marks.emplace_back("PK");
    if (marks.empty() && table.unique_on({column.name})) marks.emplace_back("UK");
    if (refers) marks.emplace_back("FK");
    const std::string name = mermaid_word(column.name);
    out += cat({"    ", mermaid_word(column.type_sql.empty() ? "any" : column.type_sql), " ", name,
                marks.empty() ? "" : " ", ddl::join(marks), name == column.name ? "" : " " + mermaid_text(column.name),
                "\n"});
  }
  return out + "  }\n";
}

/// An entity-relationship diagram. A dotted line is a key that only a column's name implies.
[[nodiscard]] inline std::string mermaid_diagram(const ddl::Catalog& catalog) {
  std::string out = "erDiagram\n";
  for (const ddl::LiveTable& table : catalog.tables) out += mermaid_entity(table);
  for (const ddl::LiveTable& table : catalog.tables) {
    for (const ddl::LiveForeignKey& key : table.foreign_keys) {
      const ddl::LiveTable* parent = catalog.find(key.to_table);
      const bool optional = std::ranges::any_of(key.columns, [&](const std::string& name) {
        return table.column(name) == nullptr || table.column(name)->null;
      });
      out += cat({"  ", mermaid_text(parent != nullptr ? parent->name : key.to_table), optional ? " |o" : " ||",
                  key.name == implied_key ? ".." : "--", table.unique_on(key.columns) ? "o| " : "o{ ",
                  mermaid_text(table.name), " : ", mermaid_text(ddl::join(key.columns)), "\n"});
    }
  }
  return out;
}

}  // namespace constrel::detail::tasks
