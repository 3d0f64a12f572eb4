#pragma once

// What the calls that write can be given.

#include <cstdint>
#include <type_traits>
#include <utility>

#include "constrel/runtime/call.hpp"

namespace constrel {

/// Has a write give these columns or expressions of each row, or the whole row for a table, in place of their number.
template <detail::Selectable Item, detail::Selectable... More>
[[nodiscard]] constexpr auto returning(Item item, More... more) {
  return detail::part<detail::Op::returning>(detail::as_source(std::move(item)), detail::as_source(std::move(more))...);
}

/// The unique columns by which a new row is the same as a stored one. For an upsert the default is the primary key.
template <detail::ColumnType C, detail::ColumnType... More>
[[nodiscard]] constexpr auto unique_by(C column, More... more) {
  return detail::part<detail::Op::conflict_target>(column, more...);
}

/// What an upsert changes in a stored row: a column takes the new row's value, and `column = expression` what it says.
template <class... Changes>
  requires(sizeof...(Changes) > 0 &&
           ((detail::ColumnType<Changes> || detail::op_of<Changes> == detail::Op::assign) && ...))
[[nodiscard]] constexpr auto on_duplicate(Changes... changes) {
  return detail::part<detail::Op::conflict_update>(std::move(changes)...);
}

/// Has `insert_all` leave out the rows that would break a unique constraint, or only the one that `unique_by` names.
inline constexpr detail::Part<detail::Op::conflict_skip> skip_duplicates{};

namespace detail {

/// The first of `Options` whose operation is `O`, or void.
template <Op O, class... Options>
using PartOf = First<decltype((List<>{} + ... + ListIf<op_of<Options> == O, Options>{}))>;

template <Op O, class... Options>
inline constexpr int parts_of = ((op_of<Options> == O ? 1 : 0) + ... + 0);

/// Whether each option is one of the `Allowed`, and only an assignment comes twice.
template <class Options, Op... Allowed>
inline constexpr bool are_options = false;
template <class... Options, Op... Allowed>
inline constexpr bool are_options<List<Options...>, Allowed...> =
    (parts_of<Allowed, Options...> + ...) == sizeof...(Options) &&
    ((Allowed == Op::assign || parts_of<Allowed, Options...> <= 1) && ...);

template <class T, class Returning>
struct ReturnedBy;
template <class T, class... Items>
struct ReturnedBy<T, Part<Op::returning, Items...>> {
  using type = ItemsReader<Composed<Op::select, QueryOf<T>, Items...>, List<Items...>>;
};

/// What a write gives: its rows if it has `returning`, and otherwise their number.
template <class T, class Returning>
struct Outcome {
  Rows<typename ReturnedBy<T, Returning>::type> value;

  RowSink sink() { return appending_to<typename ReturnedBy<T, Returning>::type>(value); }
  void add(std::int64_t /*rows*/) {}
};
template <class T>
struct Outcome<T, void> {
  std::int64_t value = 0;

  static RowSink sink() { return {}; }
  void add(std::int64_t rows) { value += rows; }
};

template <class C, class Option>
inline constexpr bool assigns = false;
template <class C, class V>
inline constexpr bool assigns<C, Part<Op::assign, C, V>> = true;

/// The column of an assignment, as a list, if another of `Options` assigns it too.
template <class Option, class... Options>
struct Reassigned {
  using type = List<>;
};
template <class C, class V, class... Options>
struct Reassigned<Part<Op::assign, C, V>, Options...> {
  using type = ListIf<((assigns<C, Options> ? 1 : 0) + ...) != 1, typename C::member>;
};

/// The assignment that counts a row's versions, as Rails' bulk writes do, unless `Options` have their own.
template <class T, class... Options>
constexpr auto version_bump() {
  using C = LockColumn<T>;
  if constexpr (std::is_void_v<C> || (assigns<C, Options> || ...)) {
    return Nothing{};
  } else {
    return Part<Op::assign, C, NamedNode<Op::fragment, "COALESCE(?, 0) + 1", std::int64_t, C>>{};
  }
}

/// The rule that writing to the table `T` through the handle `Db` breaks, or void.
template <class Db, class T>
using WriteRule =
    std::conditional_t<Db::allowed == Access::read, rule::HandleMayWrite<T>,
                       std::conditional_t<Meta<T>::template has<read_only>, rule::TableIsWritable<T>, void>>;

}  // namespace detail
}  // namespace constrel
