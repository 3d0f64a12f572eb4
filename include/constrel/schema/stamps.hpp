#pragma once

// The columns that hold when a row was made and last changed.

#include <chrono>
#include <string_view>
#include <type_traits>

#include "constrel/schema/meta.hpp"
#include "constrel/types/time.hpp"

namespace constrel::detail {

template <class C>
inline constexpr bool is_time_column = !C::traits.generated && (std::is_same_v<typename C::value_type, Timestamp> ||
                                                                std::is_same_v<typename C::value_type, Date>);

/// Whether the column is `prefix` followed by `at` or `on`, and is kept up by the library.
template <class T, class C>
constexpr bool is_stamp(std::string_view prefix) {
  const std::string_view name = C::traits.name;
  return is_time_column<C> && !Meta<T>::template has<no_timestamps> && name.size() == prefix.size() + 2 &&
         name.starts_with(prefix) && (name.ends_with("at") || name.ends_with("on"));
}

inline Timestamp present_time() noexcept {
  return std::chrono::floor<Timestamp::duration>(std::chrono::system_clock::now());
}

template <class C>
typename C::value_type time_for(Timestamp time) noexcept {
  if constexpr (std::is_same_v<typename C::value_type, Date>) {
    return Date{std::chrono::floor<std::chrono::days>(time)};
  } else {
    return time;
  }
}

}  // namespace constrel::detail
