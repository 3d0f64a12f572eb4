#pragma once

// A row with its associations.

#include <cstddef>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "constrel/association/refined.hpp"
#include "constrel/runtime/sinks.hpp"

namespace constrel::detail {

/// The association `A` has been loaded as a `V`.
template <class A, class V>
struct Included {
  using association = A;
  using value = V;
};

template <class Row, class... In>
struct Loaded;

template <class X, class Targets = typename X::association::targets>
struct Loading;

/// The type that holds what the refined association `X` loads for one owner.
template <class X>
using LoadedValue = typename Loading<X>::type;

/// `Row` with these refined associations, or without any the bare row.
template <class Row, class Inner>
struct WithIncluded {
  using type = Row;
};
template <class Row, class X, class... Rest>
struct WithIncluded<Row, List<X, Rest...>> {
  using type = Loaded<Row, Included<typename X::association, LoadedValue<X>>,
                      Included<typename Rest::association, LoadedValue<Rest>>...>;
};

/// One row of a refined association that has one target.
template <class X>
using LoadedRow =
    typename WithIncluded<typename TableReader<typename X::association::target>::type, typename X::inner>::type;

template <class X, class... Targets>
struct Loading<X, List<Targets...>> {
  using type = std::optional<std::variant<LoadedRow<NarrowedTo<Targets, X>>...>>;
};
template <class X, class T>
  requires(!X::association::polymorphic)
struct Loading<X, List<T>> {
  using type = std::conditional_t<X::association::many, std::vector<LoadedRow<X>>, std::optional<LoadedRow<X>>>;
};

/// The row, then each association in the order in which it was asked for.
template <class Row, class... In>
struct Loaded : std::tuple<Row, typename In::value...> {
  /// The row itself.
  [[nodiscard]] Row& operator*() noexcept { return std::get<0>(*this); }
  [[nodiscard]] const Row& operator*() const noexcept { return std::get<0>(*this); }
  Row* operator->() noexcept { return &**this; }
  const Row* operator->() const noexcept { return &**this; }

  /// An association that was included.
  template <AssociationType A>
  [[nodiscard]] auto& operator[](A /*association*/) & {
    return part_for<A>(*this);
  }
  template <AssociationType A>
  [[nodiscard]] const auto& operator[](A /*association*/) const& {
    return part_for<A>(*this);
  }
  /// From a temporary it is moved out, so that a loop over it has something to loop over.
  template <AssociationType A>
  [[nodiscard]] auto operator[](A /*association*/) && {
    return std::move(part_for<A>(*this));
  }

 private:
  template <class A, class Self>
  static auto& part_for([[maybe_unused]] Self& self) {
    constexpr std::size_t index = [] {
      std::size_t at = 1;
      (void)((std::is_same_v<A, typename In::association> || (++at, false)) || ...);
      return at;
    }();
    if constexpr (index <= sizeof...(In)) {
      return std::get<index>(self);
    } else {
      (void)rule::AssociationIsIncluded<typename A::target>{};
      static LoadedValue<Refined<A>> placeholder;
      return placeholder;
    }
  }
};

template <class T>
inline constexpr bool is_loaded = false;
template <class Row, class... In>
inline constexpr bool is_loaded<Loaded<Row, In...>> = true;

/// The row of a result, whether or not it has associations.
template <class Element>
constexpr auto& row_in(Element& element) {
  if constexpr (is_loaded<std::remove_const_t<Element>>) {
    return *element;
  } else {
    return element;
  }
}

template <class T, class Element>
void read_into(const Cell* cells, Element& element) {
  if constexpr (ReadsInPlace<TableReader<T>>) {
    TableReader<T>::read(cells, row_in(element));
  } else {
    row_in(element) = TableReader<T>::make(cells);
  }
}

/// Makes room for one more of an owner's rows. Null if it has the only one that it can.
template <class Element>
Element* add_row(std::vector<Element>& rows) {
  return &rows.emplace_back();
}
template <class Element>
Element* add_row(std::optional<Element>& row) {
  return row ? nullptr : &row.emplace();
}

/// Where the column `C` is among the cells of a row of `T`.
template <class T, class C>
inline constexpr std::size_t cell_of = []<class... Columns>(List<Columns...>) {
  std::size_t at = 0;
  (void)((std::is_same_v<C, Columns> || (++at, false)) || ...);
  return at;
}(typename Meta<T>::columns{});

}  // namespace constrel::detail

template <class Row, class... In>
struct std::tuple_size<constrel::detail::Loaded<Row, In...>> : std::integral_constant<std::size_t, sizeof...(In) + 1> {
};

template <std::size_t I, class Row, class... In>
struct std::tuple_element<I, constrel::detail::Loaded<Row, In...>>
    : std::tuple_element<I, std::tuple<Row, typename In::value...>> {};
