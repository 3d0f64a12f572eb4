#pragma once

// Turns users' values into bound parameters, and says which types go together.

#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "constrel/expression/node.hpp"
#include "constrel/expression/owned_text.hpp"
#include "constrel/expression/rules.hpp"
#include "constrel/types.hpp"

namespace constrel::detail {

template <class V>
inline constexpr bool is_poison = std::is_same_v<V, Poison>;
template <class V>
inline constexpr bool is_integer = PlainInteger<Unwrapped<V>> || is_poison<V>;
template <class V>
inline constexpr bool is_number = is_integer<V> || std::is_floating_point_v<V> || is_decimal<V>;
template <class V>
inline constexpr bool is_text =
    std::is_same_v<Unwrapped<V>, std::string> || std::is_same_v<V, std::string_view> || is_poison<V>;
template <class V>
inline constexpr bool is_truth = std::is_same_v<V, bool> || is_poison<V>;

template <class A, class B>
constexpr bool comparable() {
  if constexpr (std::is_same_v<A, B> || is_poison<A> || is_poison<B>) {
    return true;
  } else if constexpr (is_id<A> && is_id<B>) {
    return std::is_same_v<typename A::row_type, typename B::row_type>;
  } else if constexpr (is_id<A> || is_id<B>) {
    return std::is_same_v<Unwrapped<A>, Unwrapped<B>> || (is_integer<A> && is_integer<B>) || (is_text<A> && is_text<B>);
  } else {
    return (is_number<A> && is_number<B>) || (is_text<A> && is_text<B>);
  }
}

/// The rule that comparing these two breaks.
template <class Left, class Right, template <class...> class Otherwise = rule::ComparedTypesMatch>
using Mismatch =
    std::conditional_t<is_id<typename Left::value_type> && is_id<typename Right::value_type>,
                       rule::IdsShareATable<Culprit<Left>, Culprit<Right>>, Otherwise<Culprit<Left>, Culprit<Right>>>;

template <class C>
inline constexpr auto qualified_name = [] {
  FixedString<C::field.table.size() + C::field.column.size() + 2> name;
  std::size_t at = 0;
  for (const char c : C::field.table) name.chars[at++] = c;
  name.chars[at++] = '.';
  for (const char c : C::field.column) name.chars[at++] = c;
  return name;
}();

/// Describes a parameter that keeps its own type, though errors name the column `C` if there is one.
template <class V, class C = void>
struct OwnType {
  static constexpr Field field{Value<V>::type, {}, qualified_name<C>.view()};
};
template <class V>
struct OwnType<V, void> {
  static constexpr Field field{Value<V>::type};
};

template <class V>
using Holding = std::conditional_t<std::is_same_v<V, std::string>, OwnedText, V>;

/// A bound value. `Described::field` says what it stands for.
template <class V, class Described = OwnType<V>>
struct Param {
  using value_type = Bare<V>;
  static constexpr Term term{
      .op = Op::param, .nullable = Optionality<V>::optional, .values = 1, .field = &Described::field};

  Holding<V> value;

  Cell* bind(Cell* cells, [[maybe_unused]] Scratch& scratch) const {
    if constexpr (std::is_same_v<V, std::string>) {
      *cells = Cell::of_bytes(value.view());
    } else {
      *cells = Value<V>::encode(value, scratch);
    }
    return cells + 1;
  }
};

/// The type in which a query keeps a `T` that meets a `Peer`. Text is copied, unless it is a `string_view`.
template <class T, class Peer>
struct Holder {
  static constexpr bool converts =
      !is_number<Peer> && !is_text<Peer> && !is_truth<Peer> && !is_id<Peer> && std::is_convertible_v<const T&, Peer>;
  using type = std::conditional_t<std::is_same_v<T, const char*> || std::is_same_v<T, char*>, std::string,
                                  std::conditional_t<converts, Peer, T>>;
};
template <class T, class Peer>
struct Holder<std::optional<T>, Peer> {
  using type = std::optional<typename Holder<T, Peer>::type>;
};
template <class Peer>
struct Holder<std::nullopt_t, Peer> {
  using type = std::optional<Peer>;
};

template <class T, class Peer>
using Held = typename Holder<std::decay_t<T>, Peer>::type;

/// Stands where a value meets nothing in particular.
struct NoPeer {
  using value_type = Poison;
};

/// What stands for a value that cannot be bound. It fits nothing, so the rule that it meets names its type.
template <class T>
struct Unbindable {
  using value_type = T;
};

/// An expression as it is, or a value as a parameter beside the expression `Peer`.
template <class Peer = NoPeer, class T>
constexpr auto operand(T&& value) {
  using H = Held<T, typename Peer::value_type>;
  if constexpr (Expression<T>) {
    return std::forward<T>(value);
  } else if constexpr (!Storable<Bare<H>>) {
    return Unbindable<H>{};
  } else if constexpr (is_number<Bare<H>> || std::is_void_v<ColumnOf<Peer>>) {
    // A number keeps its type, so that 1.5 or 70000 can be compared with a smallint.
    return Param<H, OwnType<H, ColumnOf<Peer>>>{Holding<H>(static_cast<T&&>(value))};
  } else {
    return Param<H, ColumnOf<Peer>>{Holding<H>(static_cast<T&&>(value))};
  }
}

template <class T, class Peer = NoPeer>
using Operand = decltype(operand<Peer>(std::declval<T>()));

/// The type of value of an expression, or of a value once it is bound.
template <class T, class Peer = NoPeer>
using ValueOf = typename Operand<T, Peer>::value_type;

template <class T>
inline constexpr bool is_null_value =
    std::is_same_v<std::decay_t<T>, std::nullopt_t> || Optionality<std::decay_t<T>>::optional;

/// `operand`, for where no other rule would notice a value that cannot be bound.
template <class T>
constexpr auto any_operand(T&& value) {
  if constexpr (Storable<ValueOf<T>>) {
    return operand(std::forward<T>(value));
  } else {
    (void)rule::ValueIsStorable<ValueOf<T>>{};
    return Invalid{};
  }
}

}  // namespace constrel::detail
