#pragma once

// The rules for mass assignment and serialized values. See schema/rules.hpp for how they work.

namespace constrel::detail::rule {

// clang-format off
template <class... Argument> struct PermitTakesColumns { static_assert(!sizeof...(Argument),
  "constrel: permit() takes a table, columns, or both; a generated column cannot be assigned"); };
template <class... Column> struct ColumnIsOfRow { static_assert(!sizeof...(Column),
  "constrel: this column is not a member of the row; use the columns of the row's own table"); };
template <class... Input> struct InputIsNamedValues { static_assert(!sizeof...(Input),
  "constrel: assign() takes a map of strings; for JSON, include <constrel/json.hpp> and pass Json{text}"); };
template <class... Member> struct JsonFieldHasParser { static_assert(!sizeof...(Member),
  "constrel: a form gives this member as JSON text; include <constrel/json.hpp>, or do not permit it"); };
template <class... Type> struct ValueIsSerializable { static_assert(!sizeof...(Type),
  "constrel: this type cannot be serialized; give it a Codec, such as AsJson<T, &T::member...>"); };
// clang-format on

}  // namespace constrel::detail::rule
