#pragma once

// A tuple that is an aggregate. Compile time goes by the number of functions instantiated, so making one calls none,
// and a lone member is held directly.

#include <cstddef>
#include <utility>

#include "constrel/types/scratch.hpp"

namespace constrel::detail {

template <std::size_t I, class T>
struct PackSlot {
  T value;
};

template <class Indices, class... Args>
struct PackOf;

template <std::size_t... I, class... Args>
struct PackOf<std::index_sequence<I...>, Args...> : PackSlot<I, Args>... {
  Cell* bind(Cell* cells, [[maybe_unused]] Scratch& scratch) const {
    ((cells = static_cast<const PackSlot<I, Args>&>(*this).value.bind(cells, scratch)), ...);
    return cells;
  }
  /// Calls `f` with all the members.
  template <class F>
  constexpr auto apply(F&& f) const {
    return std::forward<F>(f)(static_cast<const PackSlot<I, Args>&>(*this).value...);
  }
};

template <class A>
struct PackOf<std::index_sequence<0>, A> {
  A first;

  Cell* bind(Cell* cells, Scratch& scratch) const { return first.bind(cells, scratch); }
  template <class F>
  constexpr auto apply(F&& f) const {
    return std::forward<F>(f)(first);
  }
};

template <class... Args>
using Pack = PackOf<std::index_sequence_for<Args...>, Args...>;

/// The member at an index.
template <std::size_t I, class T>
constexpr const T& slot(const PackSlot<I, T>& pack) {
  return pack.value;
}
template <std::size_t I, class A>
  requires(I == 0)
constexpr const A& slot(const PackOf<std::index_sequence<0>, A>& pack) {
  return pack.first;
}

}  // namespace constrel::detail
