#pragma once

#include <cstddef>
#include <exception>
#include <string_view>
#include <type_traits>
#include <utility>

#include "constrel/types/scalars.hpp"

namespace constrel {

/// Specialise this to store a type of your own as any storable type `Stored`:
///
///     static Stored encode(const T&);
///     static T decode(Stored);
///
/// An exception from either becomes a `ConversionError` that names the column.
template <class T>
struct Codec {};

namespace detail {

template <class T>
concept HasCodec = requires(const T& value) { Codec<T>::encode(value); };

/// A copy of a cell that borrows only from the scratch.
[[gnu::noinline]] inline Cell keep_cell(const Cell& cell, Scratch& scratch) {  // NOLINT(misc-no-recursion)
  switch (cell.kind) {
    case Kind::text:
    case Kind::blob:
    case Kind::uuid:
    case Kind::invalid: return Cell::of_bytes(scratch.keep(cell.view()), cell.kind);
    case Kind::list: {
      Cell* items = scratch.cells(cell.size);
      for (std::size_t i = 0; i < cell.size; ++i) items[i] = keep_cell(cell.items[i], scratch);
      return Cell::of_list(items, cell.size);
    }
    default: return cell;
  }
}

template <HasCodec T>
struct Value<T> {
 private:
  using Encoded = std::remove_cvref_t<decltype(Codec<T>::encode(std::declval<const T&>()))>;
  static constexpr bool valid = Storable<Encoded> && !is_optional<Encoded>;
  static_assert(valid,
                "constrel: Codec<T>::encode must return a storable type that is not optional, such as std::int64_t or "
                "std::string");

 public:
  using Stored = std::conditional_t<valid, Encoded, int>;
  static constexpr Type type = Value<Stored>::type;

  static constexpr Cell encode(const T& value, Scratch& scratch) {
    if constexpr (valid) {
      try {
        const Stored& stored = Codec<T>::encode(value);
        const Cell cell = Value<Stored>::encode(stored, scratch);
        // A constant, such as a column's default, can only borrow from what outlives it.
        return std::is_constant_evaluated() ? cell : keep_cell(cell, scratch);
      } catch (const std::exception& error) {
        return Cell::of_bytes(scratch.keep(error.what()), Kind::invalid);
      }
    }
    return Cell::null();
  }
  static T make(const Cell& cell, const Field& field) {
    auto stored = decode_new<Stored>(cell, field);
    if constexpr (requires { Codec<T>::decode(std::move(stored)); }) {
      try {
        return Codec<T>::decode(std::move(stored));
      } catch (const std::exception& error) {
        throw_conversion(field, error.what());
      }
    } else {
      static_assert(!valid, "constrel: Codec<T> needs `static T decode(Stored)`, taking what its encode returns");
      std::terminate();
    }
  }
  static void decode(const Cell& cell, T& out, const Field& field) { out = make(cell, field); }
};

/// An enum without a codec is stored as its integer.
template <class T>
  requires(std::is_enum_v<T> && !HasCodec<T>)
struct Value<T> {
  using Integer = std::underlying_type_t<T>;
  static constexpr Type type = IntegerValue<Integer>::type;

  static constexpr Cell encode(T value, Scratch& scratch) noexcept {
    return IntegerValue<Integer>::encode(static_cast<Integer>(value), scratch);
  }
  static void decode(const Cell& cell, T& out, const Field& field) {
    Integer number{};
    IntegerValue<Integer>::decode(cell, number, field);
    out = static_cast<T>(number);
  }
};

/// One argument of `EnumText`.
template <class Enum>
struct EnumLabel {
  static constexpr std::size_t capacity = 63;  // PostgreSQL's limit for a label.
  char chars[capacity]{};
  std::size_t size = 0;
  Enum value{};
  bool has_value = false;

  template <std::size_t N>
  constexpr EnumLabel(const char (&text)[N]) : size(N - 1) {  // NOLINT(google-explicit-constructor)
    static_assert(N - 1 <= capacity, "constrel: an enum's label has at most 63 bytes; shorten it");
    for (std::size_t i = 0; i < size && i < capacity; ++i) chars[i] = text[i];
  }
  template <std::size_t N>
  constexpr EnumLabel(Enum enumerator, const char (&text)[N]) : EnumLabel(text) {
    value = enumerator;
    has_value = true;
  }

  [[nodiscard]] constexpr std::string_view view() const noexcept { return {chars, size < capacity ? size : capacity}; }
};

/// Labels with their values filled in.
template <class Enum, std::size_t N>
struct EnumLabels {
  EnumLabel<Enum> items[N];

  [[nodiscard]] constexpr EnumLabels numbered() const {
    EnumLabels result = *this;
    for (std::size_t i = 1; i < N; ++i) {
      if (items[i].has_value) continue;
      result.items[i].value =
          static_cast<Enum>(static_cast<std::underlying_type_t<Enum>>(result.items[i - 1].value) + 1);
    }
    return result;
  }

  [[nodiscard]] constexpr bool distinct() const {
    for (std::size_t i = 0; i < N; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (items[i].value == items[j].value || items[i].view() == items[j].view()) return false;
      }
    }
    return true;
  }
};

}  // namespace detail

/// A `Codec` that stores an enum as text. Labels are numbered as enumerators are: from zero, each one more than the
/// last, unless it is written `{Enum::name, "label"}`.
template <class Enum, detail::EnumLabel<Enum>... Labels>
struct EnumText {
  [[nodiscard]] static constexpr std::string_view encode(Enum value) {
    for (const auto& label : labels.items) {
      if (label.value == value) return label.view();
    }
    detail::throw_conversion({}, "the enum's value has no label in its EnumText");
  }

  [[nodiscard]] static constexpr Enum decode(std::string_view text) {
    for (const auto& label : labels.items) {
      if (label.view() == text) return label.value;
    }
    detail::throw_conversion({},
                             {"'", text.substr(0, detail::EnumLabel<Enum>::capacity), "' is not a label of the enum"});
  }

 private:
  static constexpr auto labels = detail::EnumLabels<Enum, sizeof...(Labels)>{{Labels...}}.numbered();
  static_assert(labels.distinct(), "constrel: EnumText repeats a label or a value; give each enumerator one label");
};

}  // namespace constrel
