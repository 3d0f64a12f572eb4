#pragma once

// C++ values to documents and back.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/io/cast.hpp"
#include "constrel/io/json_text.hpp"
#include "constrel/io/rules.hpp"
#include "constrel/schema/column.hpp"
#include "constrel/schema/rules.hpp"

namespace constrel {

/// As a listed member of a serialized struct, keeps the stored keys that no other member has, and writes them back.
struct OtherKeys {
  std::vector<detail::io::Document> kept{};  ///< For the library.

  friend bool operator==(const OtherKeys&, const OtherKeys&) = default;
};

namespace detail::io {

/// Has `parse(text)`. <constrel/json.hpp> defines it.
template <class V>
struct JsonParser;

/// A type whose `Codec` is `AsJson` or `AsYaml`.
template <class V>
concept Serialized = requires { typename Codec<V>::serialized_members; };

/// Whether a value is written by its parts, and not as its cell.
template <class V>
concept Structured = Serialized<V> || (!HasCodec<V> && !std::is_same_v<V, std::string> && !std::is_same_v<V, Blob>);

template <class V>
concept Struct = Serialized<V> && Codec<V>::serialized_members::size > 0;
template <class V>
concept Mapping = Structured<V> && requires { typename V::mapped_type; };
template <class V>
concept Sequence = Structured<V> && requires(V items, typename V::value_type item) { items.insert(items.end(), item); };

/// The tag that marks an exact decimal, which Rails writes as a string in JSON.
inline constexpr std::string_view decimal_tag = "!ruby/object:BigDecimal";

inline Document cell_document(const Cell& cell, const Type& type) {  // NOLINT(misc-no-recursion)
  if (cell.kind == Kind::invalid) throw Misfit("invalid", "is invalid: " + std::string(cell.view()));
  if (cell.kind == Kind::null) return {};
  if (cell.kind == Kind::blob) return {Document::bytes, std::string(cell.view())};
  if (cell.kind == Kind::list) {
    Document list{Document::list};
    for (std::size_t i = 0; i < cell.size; ++i) list.items.push_back(cell_document(cell.items[i], {type.element}));
    return list;
  }
  char buffer[number_text_size];
  std::string text(format_cell(cell, buffer));
  switch (type.kind) {
    case Kind::boolean: return {Document::boolean, text};
    case Kind::integer: return {Document::number, text};
    case Kind::decimal: return {Document::number, text, {}, std::string(decimal_tag)};
    case Kind::json: return {Document::json, text};
    case Kind::real:
      if (__builtin_isfinite(cell.real) == 0) {
        return {Document::number, cell.real > 0 ? "Infinity" : cell.real < 0 ? "-Infinity" : "NaN", {}, "!"};
      }
      // Ruby takes a number for a float only if it has a point.
      if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
      return {Document::number, text};
    case Kind::timestamp:
    case Kind::date:
      if (text.empty()) throw Misfit("out_of_range", "is outside the years 0 to 9999");
      return {Document::time, type.kind == Kind::date ? text : text.replace(10, 1, "T") + "Z"};
    default: return {Document::text, text};
  }
}

/// Runs `f`, and adds the name of the part that it handles to any complaint.
template <class F>
decltype(auto) at_part(std::string_view step, const F& f) {
  try {
    return f();
  } catch (Misfit& misfit) {
    misfit.within(printable(step));
    throw;
  }
}

inline std::string item_step(std::size_t index) { return "[" + std::to_string(index) + "]"; }

template <class V>
Document to_document(const V& value);

template <class Member, class V>
void add_member(Document& map, const V& value) {  // NOLINT(misc-no-recursion)
  using A = Accessor<Member::value>;
  if constexpr (std::is_same_v<typename A::type, OtherKeys>) {
    map.items.insert(map.items.end(), A::get(value).kept.begin(), A::get(value).kept.end());
  } else {
    map.items.push_back(Codec<V>::symbol_keys ? Document{Document::text, ":" + std::string(A::name), {}, {}, true}
                                              : Document{Document::text, std::string(A::name)});
    map.items.push_back(at_part(A::name, [&] { return to_document(A::get(value)); }));
  }
}

template <class V>
Document to_document([[maybe_unused]] const V& value) {  // NOLINT(misc-no-recursion)
  Document node{Sequence<V> && !Mapping<V> && !Struct<V> ? Document::list : Document::map};
  if constexpr (is_optional<V>) {
    return value ? to_document(*value) : Document{};
  } else if constexpr (Struct<V>) {
    [&]<class... Members>(List<Members...>) {
      (add_member<Members>(node, value), ...);
    }(typename Codec<V>::serialized_members{});
  } else if constexpr (Mapping<V>) {
    for (const auto& [key, item] : value) {
      node.items.push_back(to_document(key));
      if constexpr (Serialized<V>) {
        Document& name = node.items.back();
        if (Codec<V>::symbol_keys && name.sort == Document::text)
          name = {Document::text, ":" + name.value, {}, {}, true};
      }
      node.items.push_back(to_document(item));
    }
  } else if constexpr (Sequence<V>) {
    for (const typename V::value_type& item : value) node.items.push_back(to_document(item));
  } else if constexpr (!Serialized<V> && requires { Value<V>::type; }) {
    Scratch scratch;
    return cell_document(Value<V>::encode(value, scratch), Value<V>::type);
  } else {
    (void)rule::ValueIsSerializable<V>{};
  }
  return node;
}

/// Whether a node stands for no value. Only a form's text can be too empty to be text.
inline bool is_absent(const Document& node, bool textual, Origin origin) {
  if (node.sort != Document::text || (textual && origin != Origin::form)) return node.sort == Document::null;
  return trim(node.value).empty();
}

template <class V>
V from_document(const Document& node, Origin origin, const V* current = nullptr);

/// False if the key is another member's.
template <class Member, class V>
bool read_member(const Document& key, const Document& item, Origin origin, V& value) {  // NOLINT(misc-no-recursion)
  using A = Accessor<Member::value>;
  if constexpr (!std::is_same_v<typename A::type, OtherKeys>) {
    if (key.word() == A::name) {
      A::get(value) = at_part(A::name, [&] { return from_document(item, origin, &A::get(value)); });
      return true;
    }
  }
  return false;
}

template <class Member, class V>
bool keep_member([[maybe_unused]] const Document& key, [[maybe_unused]] const Document& item,
                 [[maybe_unused]] V& value) {
  using A = Accessor<Member::value>;
  if constexpr (std::is_same_v<typename A::type, OtherKeys>)
    A::get(value).kept.insert(A::get(value).kept.end(), {key, item});
  return std::is_same_v<typename A::type, OtherKeys>;
}

/// Members that the map leaves out keep their values.
template <class V, class... Members>
V read_struct(const Document& map, Origin origin, V value, List<Members...> /*members*/) {  // NOLINT(misc-no-recursion)
  for (std::size_t i = 0; i < map.items.size(); i += 2) {
    const Document& key = map.items[i];
    if ((read_member<Members>(key, map.items[i + 1], origin, value) || ...)) continue;
    if (origin != Origin::stored) throw Misfit("unpermitted", "has the unknown key '" + printable(key.word()) + "'");
    if ((keep_member<Members>(key, map.items[i + 1], value) || ...)) continue;
    throw Misfit("invalid", "has the unknown key '" + printable(key.word()) +
                                "', which saving would lose; list a member for it, or one of type OtherKeys");
  }
  return value;
}

template <class V>
V read_scalar(const Document& node, Origin origin) {
  constexpr Type type = Value<V>::type;
  // Ruby writes a time in a zone as an object, of which the instant is one member.
  const bool zoned = node.tag.ends_with("::TimeWithZone") && node.items.size() > 1 && node.items[0].value == "utc";
  Scratch scratch;
  const std::string whole = type.kind == Kind::json ? json_text(node) : std::string();
  const Cell cell = type.kind == Kind::json ? Cell::of_bytes(whole)
                                            : cast_scalar(zoned ? node.items[1] : node, type,
                                                          std::is_same_v<V, std::string>, origin, scratch);
  try {
    return decode_new<V>(cell, Field{type});
  } catch (const ConversionError& error) {
    throw Misfit(HasCodec<V> ? "invalid" : "out_of_range", std::string("is invalid: ") + error.what());
  }
}

/// A value that a form can give only as JSON text.
template <class V>
constexpr bool is_document() {
  if constexpr (Serialized<V>) {
    return true;
  } else if constexpr (requires { Value<V>::type; }) {
    return Value<V>::type.kind == Kind::json;
  } else {
    return false;
  }
}

template <class V>
V from_document(const Document& node, Origin origin, [[maybe_unused]] const V* current) {  // NOLINT(misc-no-recursion)
  constexpr bool textual =
      std::is_same_v<Bare<V>, std::string> || std::is_same_v<Bare<V>, Blob> || std::is_same_v<Bare<V>, Json>;
  const bool absent = is_absent(node, textual, origin);
  if constexpr (is_optional<V>) {
    if (absent) return std::nullopt;
    return from_document<Bare<V>>(node, origin, current != nullptr && *current ? &**current : nullptr);
  } else {
    if (absent && !std::is_same_v<V, Json> && (!textual || node.sort == Document::null))
      throw Misfit("blank", "can't be blank");
    if constexpr (Struct<V> || Mapping<V>) {
      if (node.sort != Document::map) throw Misfit("invalid", "must be a map of keys to values");
    } else if constexpr (Sequence<V>) {
      if (node.sort != Document::list) throw Misfit("invalid", "must be a list");
    }
    if constexpr (Struct<V>) {
      return read_struct(node, origin, current != nullptr ? *current : V{}, typename Codec<V>::serialized_members{});
    } else if constexpr (Mapping<V>) {
      V map{};
      for (std::size_t i = 0; i < node.items.size(); i += 2) {
        at_part(node.items[i].word(), [&] {
          const bool fresh = map.emplace(from_document<typename V::key_type>(node.items[i], origin),
                                         from_document<typename V::mapped_type>(node.items[i + 1], origin))
                                 .second;
          if (!fresh) throw Misfit("ambiguous", "is given twice");
        });
      }
      return map;
    } else if constexpr (Sequence<V>) {
      V list{};
      for (std::size_t i = 0; i < node.items.size(); ++i) {
        list.insert(list.end(), at_part(item_step(i),
                                        [&] { return from_document<typename V::value_type>(node.items[i], origin); }));
      }
      return list;
    } else if constexpr (!Serialized<V> && requires { Value<V>::type; }) {
      return read_scalar<V>(node, origin);
    } else {
      throw Misfit("invalid", "cannot be read");  // Its Codec's `encode` has reported the type.
    }
  }
}

/// What `AsJson` and `AsYaml` share.
template <auto... Members>
struct Serializer {
  using serialized_members = List<Constant<Members>...>;
  static constexpr bool symbol_keys = false;
};

}  // namespace detail::io
}  // namespace constrel
