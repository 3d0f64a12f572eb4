#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

namespace constrel::detail {

/// A list of types. Joining with `+` lets folds do what would otherwise recurse.
template <class... Items>
struct List {
  static constexpr std::size_t size = sizeof...(Items);
};

template <class... Left, class... Right>
constexpr List<Left..., Right...> operator+(List<Left...> /*left*/, List<Right...> /*right*/) {
  return {};
}

/// A list of one type or of none: the term of a fold that filters.
template <bool Keep, class T>
using ListIf = std::conditional_t<Keep, List<T>, List<>>;

template <class Items, class Fallback>
struct FirstOf {
  using type = Fallback;
};
template <class First, class... Rest, class Fallback>
struct FirstOf<List<First, Rest...>, Fallback> {
  using type = First;
};

template <class Items, class Fallback = void>
using First = typename FirstOf<Items, Fallback>::type;

template <class T, class Items>
inline constexpr bool is_listed = false;
template <class T, class... Items>
inline constexpr bool is_listed<T, List<Items...>> = (std::is_same_v<T, Items> || ...);

/// The first of `Options` that derives from `Tag`, or `Fallback`.
template <class Tag, class Fallback, class... Options>
using OptionOf = First<decltype((List<>{} + ... + ListIf<std::is_base_of_v<Tag, Options>, Options>{})), Fallback>;

/// A value as a type, so that values of different types can be compared.
template <auto V>
struct Constant {
  static constexpr auto value = V;
};

}  // namespace constrel::detail
