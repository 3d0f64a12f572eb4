#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/source.hpp"
#include "constrel/tasks/identifiers.hpp"

// A row and its table as C++. Every name from a database goes in a string literal, or through `snake_case`.
namespace constrel::detail::tasks {

struct ModelColumn {
  std::string name{};  ///< In SQL.
  std::string member{};
  std::string type{};  ///< Without `std::optional`.
  bool null = false;
  Strings options{};
  std::string initial{};
  std::string remark{};
};

struct Model {
  std::string table{};  ///< In SQL.
  TableNames names{};
  Strings options{};
  std::vector<ModelColumn> columns{};
  Strings declarations{};  ///< Indexes and associations.
  NameSet members{};

  [[nodiscard]] std::string pointer(std::string_view member) const { return cat({"&", names.row, "::", member}); }
};

/// The C++ type that holds a stored type.
[[nodiscard]] inline std::string cpp_type(const Type& type) {
  switch (type.kind) {
    case Kind::boolean: return "bool";
    case Kind::integer: return cat({"std::int", std::to_string(8 * type.bytes), "_t"});
    case Kind::real: return type.bytes == 4 ? "float" : "double";
    case Kind::blob: return "constrel::Blob";
    case Kind::timestamp: return "constrel::Timestamp";
    case Kind::date: return "constrel::Date";
    case Kind::uuid: return "constrel::Uuid";
    case Kind::json: return "constrel::Json";
    case Kind::decimal:
      if (type.precision == 0) return "std::string";
      return cat({"constrel::Decimal<", std::to_string(type.precision), ", ", std::to_string(type.scale), ">"});
    default: return "std::string";
  }
}

/// Template arguments after the first, each after a comma.
[[nodiscard]] inline std::string further(const Strings& options) {
  std::string out;
  for (const std::string& option : options) out += option.empty() ? "" : ", constrel::" + option;
  return out;
}

[[nodiscard]] inline std::string row_source(const Model& model) {
  std::string out = cat({"struct ", model.names.row, " {\n"});
  for (const ModelColumn& column : model.columns) {
    out += cat({"  ", column.null ? cat({"std::optional<", column.type, ">"}) : column.type, " ", column.member, "{",
                column.initial, "};", column.remark.empty() ? "" : "  // " + ddl::source::remark(column.remark), "\n"});
  }
  return out + "};\n";
}

[[nodiscard]] inline std::string table_source(const Model& model) {
  std::string out = cat({"struct ", model.names.type, " : constrel::Table<", model.names.row, ", ",
                         ddl::source::literal(model.table), further(model.options), "> {\n"});
  for (const ModelColumn& column : model.columns) {
    // Compilers differ in how they spell a member's name beyond ASCII.
    const bool same = column.member == column.name && is_plain_name(column.name);
    out += cat({"  column<", model.pointer(column.member), further(column.options),
                same ? "" : cat({", constrel::named<", ddl::source::literal(column.name), ">"}), "> ", column.member,
                ";\n"});
  }
  for (const std::string& declaration : model.declarations) out += cat({"  ", declaration, "\n"});
  return cat({out, "};\ninline constexpr ", model.names.type, " ", model.names.object, ";\n"});
}

inline constexpr std::string_view model_includes = R"(#pragma once

#include <constrel/schema.hpp>
#include <constrel/types.hpp>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>
)";

}  // namespace constrel::detail::tasks
