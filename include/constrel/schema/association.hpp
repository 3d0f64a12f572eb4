#pragma once

#include <cstdint>
#include <type_traits>

#include "constrel/schema/list.hpp"

namespace constrel::detail {

enum class Relationship : std::uint8_t { belongs_to, has_one, has_many, has_and_belongs_to_many };

/// An association as declared. Its target may still be incomplete there, so nothing is resolved until it is used.
template <Relationship Kind, class Base, class Target, class... Options>
struct Association {
  static constexpr Relationship kind = Kind;
  using base = Base;
  using target = Target;
  using options = List<Options...>;

  template <class Tag, class Fallback = void>
  using option = OptionOf<Tag, Fallback, Options...>;
  template <class Tag>
  static constexpr bool has = (std::is_base_of_v<Tag, Options> || ...);
};

template <class T>
inline constexpr bool is_association = false;
template <Relationship Kind, class Base, class Target, class... Options>
inline constexpr bool is_association<Association<Kind, Base, Target, Options...>> = true;

template <class T>
concept AssociationType = is_association<std::remove_cvref_t<T>>;

}  // namespace constrel::detail
