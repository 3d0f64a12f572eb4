#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/column_types.hpp"
#include "constrel/migration/session.hpp"
#include "constrel/migration/source.hpp"
#include "constrel/tasks/identifiers.hpp"

namespace constrel::detail::tasks {

/// A generator's argument, as Rails writes it: `title`, `price:decimal{8,2}!`, `email:string:uniq`.
struct FieldArgument {
  std::string name{};
  std::string word = "string";  ///< A migration's type, or `references`.
  Type type{.kind = Kind::text};
  std::int64_t limit = 0;
  bool required = false;
  bool polymorphic = false;
  bool index = false;
  bool unique = false;

  explicit FieldArgument(const std::string& text) {
    const auto refuse = [&](std::string_view why) { throw UsageError(cat({"the field '", text, "' ", why})); };
    Strings parts = ddl::split(text, ':');
    name = parts.front();
    if (!is_plain_name(name)) refuse("needs a name of at most 63 letters, digits and _, starting with a letter");
    if (parts.size() > 1 && (parts.back() == "index" || parts.back() == "uniq")) {
      (parts.back() == "uniq" ? unique : index) = true;
      parts.pop_back();
    }
    if (parts.size() > 2) refuse("may end only in :index or :uniq");
    if (parts.size() == 2 && !read_type(parts.back())) {
      refuse(
          "needs one of the types string, string{LIMIT}, text, smallint, integer, bigint, float, decimal, "
          "decimal{PRECISION.SCALE}, boolean, binary, date, datetime, uuid, json, references and "
          "references{polymorphic}");
    }
  }

  [[nodiscard]] bool is_reference() const { return word == "references"; }

  /// The last argument of the call that adds it.
  [[nodiscard]] std::string options() const {
    const char* null = required ? ".null = false" : "";
    if (is_reference()) {
      return ddl::source::options({null, polymorphic ? ".polymorphic = true" : "", unique ? ".unique = true" : "",
                                   polymorphic ? "" : ".foreign_key = true"});
    }
    const bool sized = type.precision > 0;
    return ddl::source::options({null, limit > 0 ? ".limit = " + std::to_string(limit) : "",
                                 sized ? ".precision = " + std::to_string(type.precision) : "",
                                 sized ? ".scale = " + std::to_string(type.scale) : "", index ? ".index = true" : "",
                                 unique ? ".unique = true" : ""});
  }

 private:
  [[nodiscard]] bool read_type(std::string text) {
    required = text.ends_with('!');
    if (required) text.pop_back();
    std::string detail;
    if (const std::size_t brace = text.find('{'); brace != std::string::npos && text.ends_with('}')) {
      detail = text.substr(brace + 1, text.size() - brace - 2);
      text.resize(brace);
    }
    word = text == "belongs_to" ? "references" : (text == "timestamp" ? "datetime" : text);
    if (is_reference()) {
      required = true;
      polymorphic = !detail.empty();
      return detail.empty() || detail == "polymorphic";
    }
    const auto* known = std::ranges::find(ddl::type_words, word, &ddl::TypeWord::word);
    if (known == std::end(ddl::type_words)) return false;
    type = known->type;
    if (word == "decimal") return read_digits(detail.empty() ? "15,2" : detail);
    limit = ddl::to_integer(detail);
    return detail.empty() || (word == "string" && limit > 0 && limit <= 10'485'760 && std::to_string(limit) == detail);
  }

  [[nodiscard]] bool read_digits(std::string text) {
    for (char& c : text) c = c == '.' || c == '-' ? ',' : c;
    if (!ddl::has_text(text, ",")) text += ",0";
    type = ddl::stored_type(ddl::Engine::postgres, cat({"numeric(", text, ")"}));
    return type.precision > 0 && text == cat({std::to_string(type.precision), ",", std::to_string(type.scale)});
  }
};

[[nodiscard]] inline std::vector<FieldArgument> parse_fields(const Strings& arguments) {
  std::vector<FieldArgument> fields;
  Strings columns;
  for (const std::string& argument : arguments) {
    const FieldArgument& field = fields.emplace_back(argument);
    const std::string column = field.is_reference() ? field.name + "_id" : field.name;
    if (ddl::has_word(columns, column)) throw UsageError(cat({"the field '", column, "' is given twice"}));
    columns.push_back(column);
  }
  return fields;
}

}  // namespace constrel::detail::tasks
