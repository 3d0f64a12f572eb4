#pragma once

// Turns a row of cells into a result. Readers are keyed by what they read, so queries with one kind of row share one.
// Each has a `type`, a `width` in cells, and `make(cells)`; one that can reuse a row also has `read(cells, row)`.

#include <cstddef>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>

#include "constrel/runtime/rules.hpp"
#include "constrel/sql.hpp"

namespace constrel::detail {

template <class Reader>
concept ReadsInPlace = requires(const Cell* cells, typename Reader::type& row) { Reader::read(cells, row); };

/// `Described::field` is what errors name.
template <class V, class Described>
struct CellReader {
  using type = V;
  static constexpr std::size_t width = 1;

  static V make(const Cell* cells) { return decode_new<V>(*cells, Described::field); }
  // A vector of booleans has no elements to read into.
  static void read(const Cell* cells, V& value)
    requires(std::is_default_constructible_v<V> && std::is_move_assignable_v<V> && !std::is_same_v<V, bool> &&
             Storable<V>)
  {
    Value<V>::decode(*cells, value, Described::field);
  }
};

template <class Row, class Columns>
struct ColumnsReader;

template <class Row, class... Columns>
struct ColumnsReader<Row, List<Columns...>> {
  using type = Row;
  static constexpr std::size_t width = sizeof...(Columns);

  static void read([[maybe_unused]] const Cell* cells, [[maybe_unused]] Row& row) {
    (Value<typename Columns::member_type>::decode(*cells++, Columns::accessor::get(row), Columns::field), ...);
  }
  static Row make(const Cell* cells) {
    Row row{};
    read(cells, row);
    return row;
  }
};

/// Reads a whole row of the table `T`.
template <class T>
struct TableReader : ColumnsReader<RowOf<T>, typename Meta<T>::columns> {};

/// A row that an outer join may not have found, in which case every cell is NULL.
template <class Reader>
struct OuterReader {
  using type = std::optional<typename Reader::type>;
  static constexpr std::size_t width = Reader::width;

  static type make(const Cell* cells) {
    for (std::size_t i = 0; i < width; ++i) {
      if (cells[i].kind != Kind::null) return Reader::make(cells);
    }
    return std::nullopt;
  }
};

/// Makes a tuple or a struct from what several readers read.
template <class Result, class... Readers>
struct JoinedReader {
  using type = Result;
  static constexpr std::size_t width = (Readers::width + ...);

  // Braces evaluate their elements in order.
  static Result make(const Cell* cells) {
    return Result{Readers::make(std::exchange(cells, cells + Readers::width))...};
  }
  static void read(const Cell* cells, Result& row)
    requires(std::is_same_v<Result, std::tuple<typename Readers::type...>> && (ReadsInPlace<Readers> && ...))
  {
    [&]<std::size_t... I>(std::index_sequence<I...>) {
      (Readers::read(std::exchange(cells, cells + Readers::width), std::get<I>(row)), ...);
    }(std::index_sequence_for<Readers...>{});
  }
};

template <class Item>
inline constexpr std::size_t width_of = 1;
template <class T, FixedString Name>
inline constexpr std::size_t width_of<TableRef<T, Name>> = Meta<T>::columns::size;

template <class Item, bool Nullable>
struct ItemReader {
  using V = std::conditional_t<Nullable, std::optional<typename Item::value_type>, typename Item::value_type>;
  using type = CellReader<V, std::conditional_t<std::is_void_v<ColumnOf<Item>>, OwnType<V>, ColumnOf<Item>>>;
};
template <class T, FixedString Name, bool Nullable>
struct ItemReader<TableRef<T, Name>, Nullable> {
  using type = std::conditional_t<Nullable, OuterReader<TableReader<T>>, TableReader<T>>;
};

/// Whether the item whose cells start at `index` is optional. `row` says that it is a whole row.
constexpr bool is_optional_result(const Term& statement, std::size_t index, bool row) {
  if (statement.broken || statement.op == Op::raw) return false;
  return render::nullable_output(nullptr, nullptr, {&statement, 0, 0}, index,
                                 row ? render::Missing::row : render::Missing::value);
}

template <class... Items>
constexpr std::size_t first_cell(std::size_t item) {
  constexpr std::size_t widths[] = {width_of<Items>..., 0};
  std::size_t cell = 0;
  for (std::size_t i = 0; i < item; ++i) cell += widths[i];
  return cell;
}

template <class Stmt, class... Items, std::size_t... I>
auto item_readers(List<Items...>, std::index_sequence<I...>) -> List<
    typename ItemReader<Items, is_optional_result(Stmt::term, first_cell<Items...>(I), is_table_ref<Items>)>::type...>;

struct AnyMember {
  template <class T>
  operator T() const;  // NOLINT(google-explicit-constructor)
};

template <class Struct, class... Values>
concept MadeFrom = requires { Struct{std::declval<Values>()...}; } &&
                   !(std::is_aggregate_v<Struct> && requires { Struct{std::declval<Values>()..., AnyMember{}}; });

template <class Into, class... Readers>
constexpr auto joined_reader(List<Readers...> /*readers*/) {
  if constexpr (sizeof...(Readers) == 0) {
    return List<CellReader<Poison, OwnType<Poison>>>{};
  } else if constexpr (std::is_void_v<Into> && sizeof...(Readers) == 1) {
    return List<Readers...>{};
  } else if constexpr (std::is_void_v<Into>) {
    return List<JoinedReader<std::tuple<typename Readers::type...>, Readers...>>{};
  } else if constexpr (MadeFrom<Into, typename Readers::type...>) {
    return List<JoinedReader<Into, Readers...>>{};
  } else {
    (void)rule::StructFitsSelection<Into, typename Readers::type...>{};
    return List<ColumnsReader<Into, List<>>>{};
  }
}

/// The reader for the `Items` of the statement `Stmt`.
template <class Stmt, class Items, class Into = void>
using ItemsReader = First<decltype(joined_reader<Into>(
    decltype(item_readers<Stmt>(Items{}, std::make_index_sequence<Items::size>{})){}))>;

template <class Q, class S = typename Q::shape>
struct QueryReader {
  using type = ItemsReader<Q, typename S::items, typename S::into>;
};
/// The usual query gives the rows of its own table, which need no working out.
template <class Q, class T, class Tables, class Groups, class Includes>
struct QueryReader<Q, Shape<T, Tables, List<TableRef<T>>, List<TableRef<T>>, Groups, void, Includes>> {
  using type = TableReader<T>;
};

template <class Q>
using ReaderOf = typename QueryReader<Q>::type;

}  // namespace constrel::detail
