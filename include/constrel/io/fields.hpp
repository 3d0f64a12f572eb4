#pragma once

// Sorts the named values of a form or a JSON object among the permitted columns.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "constrel/io/values.hpp"
#include "constrel/record/errors.hpp"

namespace constrel::detail::io {

/// Has `origin`, and `read(input)`, which gives a map.
template <class Source>
struct Input {};

template <class Source>
concept TextPairs = requires(const Source& source) {
  { std::begin(source)->first } -> std::convertible_to<std::string_view>;
  { std::begin(source)->second } -> std::convertible_to<std::string_view>;
};

template <TextPairs Source>
struct Input<Source> {
  static constexpr Origin origin = Origin::form;
  static Document read(const Source& source) {
    Document map{Document::map};
    for (const auto& [name, value] : source) {
      map.items.push_back({Document::text, std::string(std::string_view(name))});
      map.items.push_back({Document::text, std::string(std::string_view(value))});
    }
    return map;
  }
};

/// Empty if an unpermitted name is an error.
using DropLog = std::function<void(std::string_view)>;

/// For each of `names`, a list of the values given under it.
inline std::vector<Document> sort_fields(Document input, Origin origin, std::span<const std::string_view> names,
                                         const DropLog& log, ValidationErrors& errors) {
  if (input.sort != Document::map) throw Misfit("malformed", "must be a JSON object");
  std::vector<Document> given(names.size(), Document{Document::list});
  for (std::size_t i = 0; i < input.items.size(); i += 2) {
    std::string_view name = input.items[i].value;
    if (origin == Origin::form && name.ends_with("[]")) name.remove_suffix(2);
    const auto place = static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
    if (place < names.size()) {
      given[place].items.push_back(std::move(input.items[i + 1]));
    } else if (log) {
      log(printable(name));
    } else {
      errors.add(printable(name), "unpermitted", "is not permitted");
    }
  }
  return given;
}

/// The one value of a field that a form may have repeated. A check box follows its hidden default, and so wins.
inline const Document& only_value(const Document& given, bool last_wins) {
  const Document& last = given.items.back();
  if (last_wins || std::all_of(given.items.begin(), given.items.end(), [&](const auto& each) { return each == last; }))
    return last;
  throw Misfit("ambiguous", "is given more than once");
}

/// The value that a member takes from what was given for it.
template <class V>
V field_value(Document& given, Origin origin, const V& current) {
  using Plain = Bare<V>;
  if (origin != Origin::form) return from_document<V>(given.items.back(), origin, &current);
  if constexpr (is_document<Plain>()) {
    const std::string& text = only_value(given, false).value;
    if (trim(text).empty() && !is_optional<V>) throw Misfit("blank", "can't be blank");
    if constexpr (requires { sizeof(JsonParser<Plain>); }) {
      return from_document<V>(trim(text).empty() ? Document{} : JsonParser<Plain>::parse(text), Origin::json, &current);
    } else {
      return current;  // The caller reports that there is no parser.
    }
  } else if constexpr (Sequence<Plain>) {
    // A form sends an empty item so that it can send an empty list.
    std::erase_if(given.items, [](const Document& item) { return item.value.empty(); });
    return from_document<Plain>(given, origin);
  } else {
    return from_document<V>(only_value(given, std::is_same_v<Plain, bool>), origin);
  }
}

}  // namespace constrel::detail::io
