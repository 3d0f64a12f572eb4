#pragma once

// The query for the associated rows of one owner.

#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "constrel/association/loaded.hpp"
#include "constrel/association/split.hpp"
#include "constrel/query/subquery.hpp"

namespace constrel {

namespace detail {

/// The owner's member for the column `From` as a parameter beside `To`: NULL, which equals nothing, unless `wanted`.
template <class To, class From, class Row>
constexpr auto key_param(const Row& owner, bool wanted) {
  std::optional<typename From::value_type> value;
  if (wanted) value = owner_value<From>(owner);
  return operand<To>(std::move(value));
}

/// The condition that a row of the step's table, called `Name`, is this owner's.
template <class S, FixedString Name, class Row>
constexpr auto owned_by(const Row& owner) {
  return [&]<class... To, class... From>(List<To...>, List<From...>) {
    const bool wanted = can_take<S>(owner);
    return detail::all_of(node<Op::equal, bool>(within<Name>(To{}), key_param<To, From>(owner, wanted))...);
  }(typename S::to_columns{}, typename S::from_columns{});
}

/// The handle of the call that is binding a statement.
template <class... Dialects>
struct Caller {
  static constexpr Access allowed = Access::read;
  using dialects = List<Dialects...>;

  Backend* target;

  [[nodiscard]] Backend* backend() const noexcept { return target; }
};

/// The condition that a row is at the end of a split chain. Binding it runs the statements of the earlier steps, so a
/// query that is kept sees their rows as they are each time.
template <class Steps, class Key>
struct AmongReached : Operations<AmongReached<Steps, Key>> {
  using value_type = bool;
  using columns = typename Last<Steps>::to_columns;
  static constexpr Term term = decltype(among_keys(columns{}, std::declval<const KeyIndex&>()))::term;

  Key owner;  ///< Binds the owner's key.

  Cell* bind(Cell* cells, Scratch& scratch) const {
    if (scratch.caller == nullptr) throw Unsupported("this call cannot follow a chain across databases");
    Cell key[Key::term.values];
    owner.bind(key, scratch);
    KeyIndex start(Key::term.values, 1);
    std::vector<Edge> edges;
    if (!has_null(key, Key::term.values)) edges.push_back({0, start.add(key)});
    const Caller<Sqlite, Postgres> db{static_cast<Backend*>(scratch.caller)};
    walk<Steps>(db, start, edges, [&](const KeyIndex& keys, const auto& reached) {
      KeyIndex in_order(columns::size, keys.size());
      for (const Edge& edge : reached) in_order.add(keys.key(edge.to));
      for (std::size_t i = 0; i < columns::size; ++i) *cells++ = keep_cell(in_order.list(i, scratch), scratch);
    });
    return cells;
  }
};

/// The list of keys that was bound `Back` cells before, again.
template <class C, std::size_t Back>
struct SameList {
  static constexpr Term term = KeyList<C>::term;

  static Cell* bind(Cell* cells, Scratch& /*scratch*/) {
    *cells = *(cells - Back);
    return cells + 1;
  }
};

/// The query for an owner's rows of the association `A`. With `Only`, that is just the first of them.
template <class Owner, bool Only = false, class A, class Row>
constexpr auto associated_rows(A /*association*/, const Row& owner) {
  using Steps = StepsOf<Owner, A>;
  using Target = TableRef<typename A::target>;
  const auto finish = [](auto query, auto order) {
    if constexpr (Only) {
      return sorted(std::move(query), total_order<Target>(std::move(order))).limit(1);
    } else {
      return sorted(std::move(query), std::move(order));
    }
  };
  if constexpr (Steps::size == 0) {
    return start_from(Target{}, Invalid{});
  } else if constexpr (!spans_databases<Steps>) {
    using R = Itinerary<Steps, Target>;
    return finish(route_query<R>(owned_by<First<Steps>, SourceAt<R, 0>::name>(owner), Refined<A>{}), route_order<R>());
  } else {
    using S = Last<Steps>;
    using C = First<typename S::to_columns>;
    auto key = owned_by<First<Steps>, "">(owner);
    auto query = route_query<Hop<S>>(AmongReached<Steps, decltype(key)>{{}, std::move(key)}, Refined<A>{});
    if constexpr (is_ordered_earlier<Steps>) {
      (void)Require<S::to_columns::size == 1, rule::SplitOrderHasOneKey<typename A::target>>{};
      return finish(std::move(query),
                    node<Op::list_position, std::int64_t>(C{}, SameList<C, decltype(query)::term.values>{}));
    } else {
      return finish(std::move(query), step_order<S, "">());
    }
  }
}

/// Reads a row of whichever of these tables was found.
template <class... Tables>
struct OneOfReader {
  using type = std::variant<typename TableReader<Tables>::type...>;
  static constexpr std::size_t width = (TableReader<Tables>::width + ...);

  template <std::size_t I = 0>
  static type make(const Cell* cells) {
    using Reader = TableReader<Nth<I, List<Tables...>>>;
    if constexpr (I + 1 == sizeof...(Tables)) {
      return type(std::in_place_index<I>, Reader::make(cells));
    } else {
      auto row = OuterReader<Reader>::make(cells);
      return row ? type(std::in_place_index<I>, std::move(*row)) : make<I + 1>(cells + Reader::width);
    }
  }
};

template <class Q, class Tables, class Whole, class... T, class Includes>
struct QueryReader<Q, Shape<void, Tables, Whole, List<TableRef<T>...>, List<>, one_of<T...>, Includes>> {
  using type = OneOfReader<T...>;
};

template <class Owner, class A, class Q, class Row, class T, class... Rest>
constexpr auto join_parents(Q query, const Row& owner, List<T, Rest...> /*targets*/) {
  using S = First<StepsOf<Owner, typename A::template narrowed<T>>>;
  auto joined =
      join_source<Op::left_join>(std::move(query), TableRef<T>{}, both(owned_by<S, "">(owner), step_scope<S, "">()));
  if constexpr (sizeof...(Rest) == 0) {
    return joined;
  } else {
    return join_parents<Owner, A>(std::move(joined), owner, List<Rest...>{});
  }
}

/// The query for a polymorphic parent. Each of its tables is joined to one row that comes from none.
template <class Owner, class A, class Row, class... Targets>
auto polymorphic_parent(const Row& owner, List<Targets...> targets) {
  require_known_type<Owner, A>(owner, targets);
  const auto one_row =
      then<Op::select>(start_from(TableRef<First<List<Targets...>>>{}).none(), Node<Op::count_rows, std::int64_t>{});
  return join_parents<Owner, A>(start_from(subquery<Op::derived, "owner">(one_row)), owner, targets)
      .where(any_found<Owner, A>(targets))
      .select(Targets{}...)
      .template into<typename A::target>();
}

/// Whether a `Row` can be the owner of the association `A`.
template <class Row, class A>
inline constexpr bool is_owner_row = std::is_base_of_v<typename BaseFacts<typename A::base>::row, Row>;
template <class... Rows, class A>
inline constexpr bool is_owner_row<std::variant<Rows...>, A> = (is_owner_row<Rows, A> && ...);

}  // namespace detail

/// The query for one owner's rows of an association: `from(artists.albums, nina)`. It copies the owner's key.
template <detail::AssociationType A, class Row>
constexpr auto from(A association, [[maybe_unused]] const Row& owner) {
  using namespace detail;
  using Owner = First<decltype(find_owner<A>())>;
  using Broken = decltype(start_from(TableRef<First<typename A::targets>>{}, Invalid{}));
  if constexpr (is_loaded<Row>) {
    return from(association, *owner);
  } else if constexpr (!is_owner_row<Row, A>) {
    (void)rule::RowOwnsAssociation<Row, typename BaseFacts<typename A::base>::row>{};
    return Broken{};
  } else if constexpr (std::is_void_v<Owner>) {
    (void)rule::OwnerKeyIsKnown<Row>{};
    return Broken{};
  } else if constexpr (!resolves<Owner, A>) {
    (void)ResolutionRule<Owner, A>{};
    return Broken{};
  } else if constexpr (A::polymorphic) {
    return polymorphic_parent<Owner, A>(owner, typename A::targets{});
  } else {
    return associated_rows < Owner, A::kind == Relationship::has_one > (association, owner);
  }
}

}  // namespace constrel
