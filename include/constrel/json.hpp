#pragma once

// Rows to JSON, mass assignment from it, and values stored as it. Needs nlohmann-json. See docs/input-output.md.

#include "constrel/io/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <type_traits>

#include "constrel/assignment.hpp"
#include "constrel/io/json_reader.hpp"
#include "constrel/io/rows.hpp"

namespace constrel {
namespace detail::io {

template <class V>
struct JsonParser {
  static Document parse(std::string_view text) { return parse_json(text); }
};

template <>
struct Input<Json> {
  static constexpr Origin origin = Origin::json;
  static Document read(const Json& input) { return parse_json(input.text); }
};

template <class Tree>
  requires(std::is_same_v<Tree, nlohmann::json> || std::is_same_v<Tree, nlohmann::ordered_json>)
struct Input<Tree> {
  static constexpr Origin origin = Origin::json;
  static Document read(const Tree& input) {
    try {
      return parse_json(input.dump());
    } catch (const nlohmann::json::type_error&) {
      throw Misfit("encoding", "is not UTF-8 text");
    }
  }
};

template <class C, class Row>
void add_column(nlohmann::ordered_json& object, const Row& row) {
  std::string text;
  append_column<C>(text, row);
  auto value = nlohmann::ordered_json::parse(text, nullptr, false);
  if (value.is_discarded()) throw_conversion(C::field, "the Json does not hold valid JSON");
  object[std::string(C::accessor::name)] = std::move(value);
}

template <class Row, class... Columns>
nlohmann::ordered_json row_object([[maybe_unused]] const Row& row, List<Columns...> /*columns*/) {
  auto object = nlohmann::ordered_json::object();
  if constexpr (std::is_void_v<Stranger<Row, Columns...>>) {
    (add_column<Columns>(object, row), ...);
  } else {
    (void)rule::ColumnIsOfRow<Stranger<Row, Columns...>, Row>{};
  }
  return object;
}

}  // namespace detail::io

/// A `Codec` that stores a struct as a JSON object of these members. With none, `T` derives from a container.
template <class T, auto... Members>
struct AsJson : detail::io::Serializer<Members...> {
  [[nodiscard]] static Json encode(const T& value) { return {detail::io::json_text(detail::io::to_document(value))}; }
  [[nodiscard]] static T decode(const Json& stored) {
    return detail::io::from_document<T>(detail::io::parse_json(stored.text), detail::io::Origin::stored);
  }
};

/// A row as an object of these columns, or of all its columns, under their members' names. A range gives an array.
template <TableType T, class Rows, detail::ColumnType... Columns>
[[nodiscard]] nlohmann::ordered_json as_json(const T& table, const Rows& rows, const Columns&... columns) {
  if constexpr (!std::is_base_of_v<RowOf<T>, Rows> && requires { std::begin(rows); }) {
    auto array = nlohmann::ordered_json::array();
    for (const auto& row : rows) array.push_back(as_json(table, row, columns...));
    return array;
  } else if constexpr (sizeof...(Columns) > 0) {
    return detail::io::row_object(rows, detail::List<Columns...>{});
  } else {
    return detail::io::with_own_table<T>(rows, []<class Own>(Own /*table*/, const auto& row) {
      return detail::io::row_object(row, typename detail::Meta<Own>::columns{});
    });
  }
}

}  // namespace constrel
