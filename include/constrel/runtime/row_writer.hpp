#pragma once

// A row as the values of an INSERT.

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "constrel/runtime/write_options.hpp"
#include "constrel/schema/stamps.hpp"

namespace constrel::detail {

template <class T, class Columns = typename Meta<T>::columns>
struct RowWriter;

template <class T, class... Columns>
struct RowWriter<T, List<Columns...>> {
  using Row = RowOf<T>;

  template <class C>
  static constexpr bool can_omit = !C::term.computed && (C::term.defaulted || (C::term.key && has_serial_key<T>));

  /// The columns whose stored value may differ from the row's.
  using returned = decltype((List<>{} + ... + ListIf<(can_omit<Columns> || Columns::term.computed), Columns>{}));

  static constexpr std::size_t width = ((Columns::term.computed ? 0U : 1U) + ... + 0U);
  static constexpr std::size_t omittable = ((can_omit<Columns> ? 1U : 0U) + ... + 0U);
  /// Whether the key is all that the database can fill in.
  static constexpr bool only_key = has_serial_key<T> && returned::size == 1 && omittable == 1;

  /// A time stamp without a default, which gets the present time if the row leaves it blank.
  template <class C>
  static constexpr bool stamped = !can_omit<C> && (is_stamp<T, C>("created_") || is_stamp<T, C>("updated_"));

  static constexpr bool has_stamps = (stamped<Columns> || ...);

  [[nodiscard]] static Timestamp time_if_needed() noexcept { return has_stamps ? present_time() : Timestamp{}; }

  template <class C>
  static Cell cell_for(const Row& row, [[maybe_unused]] Timestamp time, Scratch& scratch) {
    if constexpr (stamped<C>) {
      if (C::accessor::get(row) == typename C::member_type{}) {
        return Value<typename C::value_type>::encode(time_for<C>(time), scratch);
      }
    }
    return Value<typename C::member_type>::encode(C::accessor::get(row), scratch);
  }

  /// Puts those times in the row itself, for a caller who gets it back.
  static void stamp([[maybe_unused]] Row& row) {
    const Timestamp time = present_time();
    const auto fill = [&]<class C>(C /*column*/) {
      if constexpr (stamped<C>) {
        if (C::accessor::get(row) == typename C::member_type{}) C::accessor::get(row) = time_for<C>(time);
      }
    };
    (fill(Columns{}), ...);
  }

  template <class C>
  static bool omits([[maybe_unused]] const Row& row) {
    if constexpr (!can_omit<C>) {
      return C::term.computed;
    } else if constexpr (C::nullable) {
      return !C::accessor::get(row).has_value();
    } else if constexpr (std::is_same_v<typename C::value_type, Date>) {
      return C::accessor::get(row) == Date{};
    } else {
      Scratch scratch;
      const typename C::value_type blank{};
      const Cell cells[] = {Value<typename C::value_type>::encode(C::accessor::get(row), scratch),
                            Value<typename C::value_type>::encode(blank, scratch)};
      if constexpr (Value<typename C::value_type>::type.kind == Kind::integer) {
        return cells[0].kind == Kind::integer && cells[0].integer == cells[1].integer;
      } else {
        return same_cells(cells, cells + 1, 1);
      }
    }
  }

  static bool omits_any([[maybe_unused]] const Row& row) { return ((can_omit<Columns> && omits<Columns>(row)) || ...); }

  static bool omit_alike([[maybe_unused]] const Row& a, [[maybe_unused]] const Row& b) {
    return ((omits<Columns>(a) == omits<Columns>(b)) && ...);
  }

  /// Writes a cell for each column that can be written. One that is omitted gets a marker that holds its position.
  static Cell* encode_marked([[maybe_unused]] const Row& row, Cell* cells, [[maybe_unused]] Scratch& scratch) {
    std::int64_t at = 0;
    [[maybe_unused]] const Timestamp time = time_if_needed();
    const auto add = [&]<class C>(C /*column*/) {
      if constexpr (!C::term.computed) {
        cells[at] =
            omits<C>(row) ? Cell{.kind = Kind::null, .size = 1, .integer = at} : cell_for<C>(row, time, scratch);
        ++at;
      }
    };
    (add(Columns{}), ...);
    return cells + at;
  }

  /// Writes the cells of the columns that are not omitted.
  static Cell* encode([[maybe_unused]] const Row& row, Cell* cells, [[maybe_unused]] Scratch& scratch) {
    [[maybe_unused]] const Timestamp time = time_if_needed();
    ((omits<Columns>(row) ? void() : void(*cells++ = cell_for<Columns>(row, time, scratch))), ...);
    return cells;
  }

  /// Lists the same columns, and returns their number.
  static std::size_t fields([[maybe_unused]] const Row& row, [[maybe_unused]] const Field** out) {
    std::size_t count = 0;
    ((omits<Columns>(row) ? void() : void(out[count++] = &Columns::field)), ...);
    return count;
  }
};

/// The values of a row that omits nothing, or only its key.
template <class T, bool Keyless = false>
struct RowValues {
  static constexpr Term term{.key = Keyless, .values = RowWriter<T>::width - (Keyless ? 1 : 0)};

  const RowOf<T>* row;

  Cell* bind(Cell* cells, Scratch& scratch) const { return RowWriter<T>::encode(*row, cells, scratch); }
};

/// The values of a row that may omit any of its defaults, and so has SQL for each combination.
template <class T>
struct MarkedValues {
  static constexpr Term term{.shaped = true, .values = RowWriter<T>::width};

  const RowOf<T>* row;

  Cell* bind(Cell* cells, Scratch& scratch) const { return RowWriter<T>::encode_marked(*row, cells, scratch); }
};

template <class T>
using AnyRowValues = std::conditional_t<RowWriter<T>::omittable == 0, RowValues<T>, MarkedValues<T>>;

/// An INSERT that ends by returning its key alone.
template <class... Parts>
struct KeyedInsert {
  static constexpr Term term = with_args({.op = Op::insert, .key = true}, terms_of<Parts...>);
};

template <class Columns>
struct ReturningOf {
  using type = Nothing;
};
template <class First, class... Rest>
struct ReturningOf<List<First, Rest...>> {
  using type = Part<Op::returning, First, Rest...>;
};

template <class T>
inline constexpr auto quoted_table_name = [] {
  constexpr std::string_view schema = Meta<T>::schema;
  constexpr std::size_t start = schema.empty() ? 0 : write_quoted(nullptr, 0, schema) + 1;
  FixedString<write_quoted(nullptr, start, Meta<T>::name) + 1> name;
  if (start > 0) name.chars[write_quoted(name.chars, 0, schema)] = '.';
  write_quoted(name.chars, start, Meta<T>::name);
  return name;
}();

}  // namespace constrel::detail
