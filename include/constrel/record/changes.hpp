#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/record/rules.hpp"
#include "constrel/record/state.hpp"

namespace constrel {

namespace detail {

/// Whether two values would be stored alike. A user's `==` may be missing, or may overlook a difference.
template <class V>
bool same_value(const V& a, const V& b) {
  using Plain = Unwrapped<Bare<V>>;
  if constexpr (std::is_integral_v<Plain> || std::is_same_v<Plain, std::string> || std::is_same_v<Plain, Timestamp>) {
    return a == b;
  } else {
    Scratch scratch;
    const Cell cells[] = {Value<V>::encode(a, scratch), Value<V>::encode(b, scratch)};
    return same_cells(cells, cells + 1, 1);
  }
}

template <class C, class Row>
bool same_in(const Row& a, const Row& b) {
  return same_value(C::accessor::get(a), C::accessor::get(b));
}

template <class... Columns, class Row>
bool same_in(List<Columns...> /*columns*/, [[maybe_unused]] const Row& a, [[maybe_unused]] const Row& b) {
  return (same_in<Columns>(a, b) && ...);
}

template <class C, class Columns>
inline constexpr std::size_t position_in = 0;
template <class C, class First, class... Rest>
inline constexpr std::size_t position_in<C, List<First, Rest...>> =
    std::is_same_v<C, First> ? 0 : 1 + position_in<C, List<Rest...>>;

template <class C, class T>
inline constexpr bool is_column_of = is_listed<C, typename Meta<T>::columns>;

/// Some of the columns of `T`.
template <class T, class Columns = typename Meta<T>::columns>
struct ColumnMask;

template <class T, class... Columns>
struct ColumnMask<T, List<Columns...>> {
  using Row = RowOf<T>;

  std::array<bool, sizeof...(Columns)> has{};

  /// The columns, other than generated ones, in which two rows differ.
  static ColumnMask differing(const Row& a, const Row& b) {
    return {{(!Columns::traits.generated && !same_in<Columns>(a, b))...}};
  }

  template <class C>
  bool& of() noexcept {
    return has[position_in<C, List<Columns...>>];
  }

  [[nodiscard]] bool any() const noexcept {
    std::size_t i = 0;
    return ((static_cast<void>(Columns{}), has[i++]) || ...);
  }

  /// Copies these columns, and the generated ones.
  void copy(const Row& from, Row& to) const {
    std::size_t i = 0;
    ((has[i++] || Columns::traits.generated ? void(Columns::accessor::get(to) = Columns::accessor::get(from)) : void()),
     ...);
  }

  Cell* encode(const Row& row, Cell* cells, Scratch& scratch) const {
    std::size_t i = 0;
    ((has[i++] ? void(cells = encode_columns(List<Columns>{}, row, cells, scratch)) : void()), ...);
    return cells;
  }

  [[nodiscard]] ColumnNames names() const {
    ColumnNames listed;
    for (std::size_t i = 0; i < has.size(); ++i) {
      if (has[i]) listed.push_back(Meta<T>::set::fields[i]->column);
    }
    return listed;
  }
};

template <class T>
ColumnMask<T> unsaved_columns(const Record<T>& record) {
  return ColumnMask<T>::differing(record, state_of(record).stored);
}

/// Withdraws what `reject_input` said of the column.
template <class T, ColumnType C>
void accept_input(Record<T>& record, const C& /*column*/) {
  std::erase_if(state_of(record).rejected, [](const auto& each) { return each.error.column == C::traits.name; });
}

/// Has validation report this error, in place of the column's rules, until the column is given another value.
template <class T, ColumnType C>
void reject_input(Record<T>& record, const C& column, std::string code, std::string message) {
  accept_input(record, column);
  bool (*const unchanged)(const RowOf<T>&, const RowOf<T>&) = same_in<C, RowOf<T>>;
  state_of(record).rejected.push_back(
      {{std::string(C::traits.name), std::move(code), std::move(message)}, row_of(record), unchanged});
}

}  // namespace detail

/// How one column changed.
template <class V>
struct Change {
  V from;
  V to;

  friend bool operator==(const Change&, const Change&) = default;
};

/// Whether any column differs from what is stored. A new record is compared with a default row.
template <class T>
[[nodiscard]] bool changed(const Record<T>& record) {
  return detail::unsaved_columns(record).any();
}

/// Whether this one does.
template <class T, detail::ColumnType C>
[[nodiscard]] bool changed([[maybe_unused]] const Record<T>& record, const C& /*column*/) {
  if constexpr (detail::is_column_of<C, T>) {
    return !detail::same_in<C>(detail::row_of(record), detail::state_of(record).stored);
  } else {
    (void)detail::rule::ColumnIsOfRecord<typename C::member, T>{};
    return false;
  }
}

/// The names of those that do.
template <class T>
[[nodiscard]] std::vector<std::string_view> changed_columns(const Record<T>& record) {
  return detail::unsaved_columns(record).names();
}

/// The column's value when the record was loaded or last saved.
template <class T, detail::ColumnType C>
[[nodiscard]] typename C::member_type was([[maybe_unused]] const Record<T>& record, const C& /*column*/) {
  if constexpr (detail::is_column_of<C, T>) {
    return C::accessor::get(detail::state_of(record).stored);
  } else {
    (void)detail::rule::ColumnIsOfRecord<typename C::member, T>{};
    return {};
  }
}

/// How the last save changed the column, if it did.
template <class T, detail::ColumnType C>
[[nodiscard]] std::optional<Change<typename C::member_type>> saved_change([[maybe_unused]] const Record<T>& record,
                                                                          const C& /*column*/) {
  if constexpr (detail::is_column_of<C, T>) {
    const auto& state = detail::state_of(record);
    if (state.earlier && !detail::same_in<C>(*state.earlier, state.stored)) {
      return Change<typename C::member_type>{C::accessor::get(*state.earlier), C::accessor::get(state.stored)};
    }
  } else {
    (void)detail::rule::ColumnIsOfRecord<typename C::member, T>{};
  }
  return std::nullopt;
}

/// The names of the columns that the last save changed.
template <class T>
[[nodiscard]] std::vector<std::string_view> saved_columns(const Record<T>& record) {
  const auto& state = detail::state_of(record);
  return state.earlier ? detail::ColumnMask<T>::differing(*state.earlier, state.stored).names() : detail::ColumnNames{};
}

}  // namespace constrel
