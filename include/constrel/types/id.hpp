#pragma once

#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "constrel/types/scalars.hpp"

namespace constrel {

template <class Row, class Value = std::int64_t>
struct Id;

namespace detail {

template <class T>
inline constexpr bool is_id = false;
template <class Row, class V>
inline constexpr bool is_id<Id<Row, V>> = true;

template <class Left, class Right>
constexpr void require_same_id() noexcept {
  static_assert(std::is_same_v<Left, Right>,
                "constrel: these ids belong to different tables; use the id of the same table, or .value if you mean "
                "the bare key");
}

}  // namespace detail

/// The key of a `Row`. It compares with its own kind and with a bare `Value`, never with another table's id.
template <class Row, class Value>
struct Id {
  using row_type = Row;
  using value_type = Value;

  Value value{};

  constexpr Id() = default;

  // NOLINTBEGIN(google-explicit-constructor): `{.artist_id = 1}` is the way to write a row.
  /// Throws `ConversionError` if the integer is outside the range of `Value`.
  template <detail::PlainInteger Integer>
    requires detail::PlainInteger<Value>
  constexpr Id(Integer bare) : value(static_cast<Value>(bare)) {
    if (!std::in_range<Value>(bare)) detail::throw_conversion({}, "the integer is outside the range of this id");
  }

  template <class Bare>
    requires(!detail::is_id<std::remove_cvref_t<Bare>> && !detail::PlainInteger<Value> &&
             std::is_convertible_v<Bare, Value>)
  constexpr Id(Bare&& bare) : value(std::forward<Bare>(bare)) {}

  /// Exists to explain the mistake.
  template <class OtherRow, class OtherValue>
  constexpr Id(const Id<OtherRow, OtherValue>& /*other*/) {
    detail::require_same_id<Id, Id<OtherRow, OtherValue>>();
  }
  // NOLINTEND(google-explicit-constructor)

  friend constexpr bool operator==(const Id&, const Id&) = default;
  friend constexpr auto operator<=>(const Id&, const Id&) = default;

  template <detail::PlainInteger Integer>
    requires detail::PlainInteger<Value>
  constexpr bool operator==(Integer bare) const noexcept {
    return std::cmp_equal(value, bare);
  }
  template <detail::PlainInteger Integer>
    requires detail::PlainInteger<Value>
  constexpr std::strong_ordering operator<=>(Integer bare) const noexcept {
    return detail::Int128{value} <=> detail::Int128{bare};
  }

  template <class OtherRow, class OtherValue>
    requires(!std::is_same_v<Id, Id<OtherRow, OtherValue>>)
  constexpr bool operator==(const Id<OtherRow, OtherValue>& /*other*/) const noexcept {
    detail::require_same_id<Id, Id<OtherRow, OtherValue>>();
    return false;
  }
  template <class OtherRow, class OtherValue>
    requires(!std::is_same_v<Id, Id<OtherRow, OtherValue>>)
  constexpr std::strong_ordering operator<=>(const Id<OtherRow, OtherValue>& /*other*/) const noexcept {
    detail::require_same_id<Id, Id<OtherRow, OtherValue>>();
    return std::strong_ordering::equal;
  }
};

template <class Row, detail::Storable V>
struct detail::Value<Id<Row, V>> {
  static constexpr Type type = Value<V>::type;

  static constexpr Cell encode(const Id<Row, V>& id, Scratch& scratch) { return Value<V>::encode(id.value, scratch); }
  static void decode(const Cell& cell, Id<Row, V>& out, const Field& field) {
    Value<V>::decode(cell, out.value, field);
  }
};

}  // namespace constrel

template <class Row, class Value>
  requires std::is_default_constructible_v<std::hash<Value>>
struct std::hash<constrel::Id<Row, Value>> {
  std::size_t operator()(const constrel::Id<Row, Value>& id) const noexcept { return std::hash<Value>{}(id.value); }
};
