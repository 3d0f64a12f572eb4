#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "constrel/migration/editor.hpp"

// The steps that `Schema` pairs up, each of which is some other step's reverse.
namespace constrel::detail::ddl::steps {

using Name = const std::string&;

[[nodiscard]] inline std::string title(std::string_view call, const Strings& arguments) {
  return cat({call, name_list(arguments)});
}

[[nodiscard]] inline Step sql(std::string_view call, Name name, const std::string& statement) {
  return {title(call, {name}), [=](Editor& editor) { editor.execute(statement); }};
}

[[nodiscard]] inline Step script(const std::string& text) {
  return {cat({"execute(", trim(text), ")"}), [=](Editor& editor) { editor.execute(text); }, Step::Sort::script, text};
}

[[nodiscard]] inline Step code(const std::function<void(AnyDatabase&)>& function) {
  return {"run(code)", [=](Editor& editor) { editor.run(function); }, Step::Sort::code};
}

[[nodiscard]] inline Step create_table(Name table, const TableOptions& options, const TableParts& parts) {
  return {title("create_table", {table}), [=](Editor& editor) { editor.create_table(table, options, parts); }};
}

[[nodiscard]] inline Step drop_table(Name table, bool if_exists) {
  return {title("drop_table", {table}), [=](Editor& editor) { editor.drop_table(table, if_exists); }};
}

[[nodiscard]] inline Step rename_table(Name from, Name to) {
  return {title("rename_table", {from, to}), [=](Editor& editor) { editor.rename_table(from, to); }};
}

[[nodiscard]] inline Step set_primary_key(Name table, const Strings& columns) {
  return {title("change_primary_key", {table, join(columns)}),
          [=](Editor& editor) { editor.set_primary_key(table, columns); }};
}

[[nodiscard]] inline Step add_column(Name table, const ColumnSpec& column) {
  return {title("add_column", {table, column.name}), [=](Editor& editor) { editor.add_column(table, column); }};
}

[[nodiscard]] inline Step remove_column(Name table, Name column) {
  return {title("remove_column", {table, column}), [=](Editor& editor) { editor.remove_column(table, column); }};
}

[[nodiscard]] inline Step rename_column(Name table, Name from, Name to) {
  return {title("rename_column", {table, from, to}), [=](Editor& editor) { editor.rename_column(table, from, to); }};
}

[[nodiscard]] inline Step change_column(Name table, const ColumnSpec& column) {
  return {title("change_column", {table, column.name, column.type}),
          [=](Editor& editor) { editor.change_column(table, column); }};
}

[[nodiscard]] inline Step set_default(Name table, Name column, const Literal& value) {
  return {title("change_column_default", {table, column}),
          [=](Editor& editor) { editor.set_default(table, column, value); }};
}

[[nodiscard]] inline Step set_null(Name table, Name column, bool null, const Literal& fill) {
  return {title("change_column_null", {table, column}),
          [=](Editor& editor) { editor.set_null(table, column, null, fill); }};
}

[[nodiscard]] inline Step index(bool add, Name table, const IndexSpec& spec) {
  return {
      title(add ? "add_index" : "remove_index", {table, spec.columns.empty() ? spec.options.name : join(spec.columns)}),
      [=](Editor& editor) { add ? editor.add_index(table, spec) : editor.remove_index(table, spec); },
      spec.options.concurrently ? Step::Sort::concurrent : Step::Sort::schema};
}

[[nodiscard]] inline Step rename_index(Name table, Name from, Name to) {
  return {title("rename_index", {table, from, to}), [=](Editor& editor) { editor.rename_index(table, from, to); }};
}

[[nodiscard]] inline Step foreign_key(bool add, Name table, const ForeignKeySpec& key) {
  return {title(add ? "add_foreign_key" : "remove_foreign_key", {table, key.to_table}),
          [=](Editor& editor) { add ? editor.add_foreign_key(table, key) : editor.remove_foreign_key(table, key); }};
}

[[nodiscard]] inline Step check(bool add, Name table, const CheckSpec& spec) {
  return {title(add ? "add_check_constraint" : "remove_check_constraint", {table, spec.name}),
          [=](Editor& editor) { add ? editor.add_check(table, spec) : editor.remove_check(table, spec.name); }};
}

[[nodiscard]] inline Step create_trigger(Name table, Name name, const TriggerOptions& options) {
  return {title("create_trigger", {table, name}), [=](Editor& editor) { editor.create_trigger(table, name, options); }};
}

[[nodiscard]] inline Step drop_trigger(Name table, Name name) {
  return {title("drop_trigger", {table, name}), [=](Editor& editor) { editor.drop_trigger(table, name); }};
}

}  // namespace constrel::detail::ddl::steps
