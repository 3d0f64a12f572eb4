#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/tasks/fields.hpp"
#include "constrel/tasks/files.hpp"
#include "constrel/tasks/model_source.hpp"

// The source of a migration or a model, from a name and fields.
namespace constrel::detail::tasks {

using Fields = std::vector<FieldArgument>;

[[nodiscard]] inline std::string create_table_call(const std::string& table, const Fields& fields, bool timestamps) {
  using ddl::source::literal;
  Strings lines;
  for (const FieldArgument& field : fields) {
    if (ddl::same_word(field.name, "id") || (timestamps && ddl::any_word(field.name, {"created_at", "updated_at"}))) {
      throw UsageError(cat({"a new table has the column '", field.name, "' already"}));
    }
    lines.push_back(field.is_reference() ? cat({"t.references(", literal(field.name), field.options(), ");"})
                                         : ddl::source::column_call(field.name, field.word, field.options()));
  }
  if (timestamps) lines.emplace_back("t.timestamps();");
  return ddl::source::with_block("s.create_table(" + literal(table), lines);
}

/// The calls that a migration's name implies, by Rails' conventions.
[[nodiscard]] inline Strings implied_calls(const std::string& name, const Fields& fields, bool timestamps) {
  using ddl::source::literal;
  const auto table_in = [](std::string_view rest) {
    return ddl::singular(rest) == rest ? ddl::plural(rest) : std::string(rest);
  };
  if (ddl::has_text(name, "join_table")) {
    if (fields.size() != 2) throw UsageError("a join table's migration takes the names of two tables");
    return {cat(
        {"s.create_join_table(", literal(table_in(fields[0].name)), ", ", literal(table_in(fields[1].name)), ");"})};
  }
  if (name.starts_with("create_")) return {create_table_call(table_in(name.substr(7)), fields, timestamps)};
  const bool adds = name.starts_with("add_");
  const std::string_view link = adds ? "_to_" : "_from_";
  const std::size_t at = adds || name.starts_with("remove_") ? name.rfind(link) : std::string::npos;
  if (at == std::string::npos && !fields.empty()) {
    throw UsageError("with fields, the name must say their table: CreateTABLE, AddXToTABLE or RemoveXFromTABLE");
  }
  Strings calls;
  for (const FieldArgument& field : fields) {
    calls.push_back(cat({adds ? "s.add_" : "s.remove_", field.is_reference() ? "reference(" : "column(",
                         literal(table_in(name.substr(at + link.size()))), ", ", literal(field.name),
                         field.is_reference() ? "" : ", " + literal(field.word), field.options(), ");"}));
  }
  return calls;
}

/// The header for a table that `create_table_call` makes. It includes those of its parents that are in `folder`.
[[nodiscard]] inline std::string model_header(const std::string& table, const std::string& database,
                                              const Fields& fields, bool timestamps, const std::string& folder,
                                              const std::string& space) {
  const auto names_of = [](const std::string& name) {
    NameSet scope;
    return TableNames(name, scope);
  };
  Model model{.table = table, .names = names_of(table)};
  if (!database.empty()) model.options = {cat({"stored_in<", ddl::source::literal(database), ">"})};
  const auto add = [&](const std::string& name, const std::string& type, bool null, const std::string& option = {}) {
    model.columns.push_back({name, model.members.claim(snake_case(name, "field")), type, null, {option}});
  };
  std::string includes;
  std::string forward = cat({"struct ", model.names.type, ";\n"});
  add("id", cat({"constrel::Id<", model.names.row, ">"}), false, "primary_key");
  for (const FieldArgument& field : fields) {
    const std::string option = field.unique ? "unique" : (field.index || field.is_reference() ? "indexed" : "");
    if (!field.is_reference()) {
      add(field.name, cpp_type(field.type), !field.required, option);
    } else if (field.polymorphic) {
      add(field.name + "_type", "std::string", false);
      add(field.name + "_id", "std::int64_t", false);
    } else {
      const TableNames parent = names_of(ddl::plural(field.name));
      const bool own = parent.row == model.names.row;
      if (!own && file_exists(cat({folder, "/", parent.one, ".hpp"}))) {
        includes += cat({"\n#include \"", parent.one, ".hpp\""});
      } else if (!own) {
        forward += cat({"struct ", parent.row, ";\nstruct ", parent.type, ";\n"});
      }
      add(field.name + "_id", cat({"constrel::Id<", parent.row, ">"}), false, option);
      model.declarations.push_back(
          cat({"belongs_to<", parent.type, "> ", model.members.claim(snake_case(field.name, "field")), ";"}));
    }
  }
  if (timestamps) {
    for (const char* name : {"created_at", "updated_at"}) add(name, "constrel::Timestamp", false);
  }
  return cat({model_includes, includes, includes.empty() ? "" : "\n", "\nnamespace ", space, " {\n\n", forward, "\n",
              row_source(model), "\n", table_source(model), "\n}  // namespace ", space, "\n"});
}

}  // namespace constrel::detail::tasks
