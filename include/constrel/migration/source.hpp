#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "constrel/migration/column_types.hpp"
#include "constrel/migration/text.hpp"

// Pieces of generated C++.
namespace constrel::detail::ddl::source {

/// Whether a letter of any script starts here and prints as itself. Controls, and the marks that turn the direction of
/// text, do not. Returns its length, or 0.
[[nodiscard]] constexpr std::size_t printable_length(std::string_view text) noexcept {
  const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U; };
  const unsigned lead = byte(0);
  if (lead < 0x80U) return lead >= 0x20U && lead != 0x7FU ? 1 : 0;
  if (lead < 0xC3U || lead > 0xEEU || lead == 0xE2U || lead == 0xEDU || (lead == 0xE0U && byte(1) < 0xA0U)) return 0;
  const std::size_t length = lead < 0xE0U ? 2 : 3;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0U) != 0x80U) return 0;
  }
  return length;
}

/// A string literal that holds exactly these bytes, whatever they are. It is safe at the end of a comment too.
[[nodiscard]] inline std::string literal(std::string_view text) {
  std::string out = "\"";
  while (!text.empty()) {
    const char c = text.front();
    const std::size_t length = printable_length(text);
    if (c == '"' || c == '\\' || (c == '?' && out.back() == '?')) out += '\\';
    if (length > 0) {
      out += text.substr(0, length);
    } else {
      out += '\\';
      for (const unsigned shift : {6U, 3U, 0U})
        out += static_cast<char>('0' + ((static_cast<unsigned char>(c) >> shift) & 7));
    }
    text.remove_prefix(length > 0 ? length : 1);
  }
  return out += '"';
}

/// Text for a `//` comment, which can neither end it nor draw the next line into it.
[[nodiscard]] inline std::string remark(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::size_t length = text.front() == '\\' || text.starts_with("?/") ? 0 : printable_length(text);
    out += length > 0 ? text.substr(0, length) : "_";
    text.remove_prefix(length > 0 ? length : 1);
  }
  return out;
}

/// `"a"`, or `{"a", "b"}`.
[[nodiscard]] inline std::string names(const Strings& list) {
  return list.size() == 1 ? literal(list.front()) : cat({"{", join_each(list, literal), "}"});
}

/// The last argument of a call: `, {.a = 1, .b = 2}`, or nothing. Empty members are left out.
[[nodiscard]] inline std::string options(Strings members) {
  std::erase(members, "");
  return members.empty() ? "" : cat({", {", join(members), "}"});
}

/// A line of a `create_table` block.
[[nodiscard]] inline std::string column_call(std::string_view name, std::string_view word,
                                             std::string_view options_text) {
  for (const TypeWord& known : type_words) {
    if (known.word == word && word != "real")
      return cat({"t.", word == "float" ? "floating" : word, "(", literal(name), options_text, ");"});
  }
  return cat({"t.column(", literal(name), ", ", literal(word), options_text, ");"});
}

[[nodiscard]] inline std::string indented(std::string_view text, std::string_view margin) {
  std::string out;
  for (const std::string& line : split(text, '\n')) out += cat({margin, line, "\n"});
  return out;
}

/// A call that takes a block of columns.
[[nodiscard]] inline std::string with_block(std::string_view call, const Strings& lines) {
  if (lines.empty()) return cat({call, ", [](constrel::TableDefinition&) {});"});
  return cat({call, ", [](constrel::TableDefinition& t) {\n", indented(join(lines, "\n"), "  "), "});"});
}

/// A header whose function `migration_VERSION()` returns the migration.
[[nodiscard]] inline std::string migration_file(std::int64_t version, std::string_view name,
                                                const Strings& statements) {
  const std::string number = std::to_string(version);
  return cat({"#pragma once\n\n#include <constrel/migration.hpp>\n\ninline constrel::Migration migration_", number,
              "() {\n  const auto change = []([[maybe_unused]] constrel::Schema& s) {\n",
              statements.empty() ? "" : indented(join(statements, "\n"), "    "), "  };\n  return {", number, ", ",
              literal(name), ", change};\n}\n"});
}

}  // namespace constrel::detail::ddl::source
