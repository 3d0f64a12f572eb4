#pragma once

// Loads an association for any number of owners with one statement.

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "constrel/association/loaded.hpp"
#include "constrel/association/split.hpp"
#include "constrel/query/subquery.hpp"

namespace constrel::detail {

/// An owner, and where its rows go.
template <class Row, class Value>
struct Wanted {
  const Row* owner;
  Value* value;
};

/// The order of each owner's rows. Where only some are kept, it is total.
template <class R, class X>
auto loading_order(const X& refined) {
  auto order = then_by(route_order<R>(), refined.keys);
  if constexpr (X::sliced || X::association::kind == Relationship::has_one) {
    return total_order<typename R::target, X::scoped>(std::move(order));
  } else {
    return order;
  }
}

/// The statement that gives each row and then, unless the route has one step, the key of its owner.
template <class R, class X, class... Columns>
auto preload_query(const KeyIndex& keys, const X& refined, List<Columns...> /*columns*/) {
  using Near = SourceAt<R, 0>;
  const auto select = [&](auto rows, auto... more) {
    if constexpr (R::last > 0) {
      return then<Op::select>(std::move(rows), typename R::target{}, within<Near::name>(Columns{})..., more...);
    } else if constexpr (sizeof...(more) > 0) {
      return then<Op::select>(std::move(rows), typename R::target{}, more...);
    } else {
      return rows;
    }
  };
  if constexpr (X::sliced) {
    const auto place = row_number()
                           .over(partition_by(within<Near::name>(Columns{})...), order_by(loading_order<R>(refined)))
                           .template as<"place">();
    return from(select(rows_for_keys<R>(keys, refined), place))
        .where(place > refined.slice.offset && place <= refined.slice.end())
        .order(place);
  } else {
    return select(sorted(rows_for_keys<R>(keys, refined), loading_order<R>(refined)));
  }
}

/// Finds the number of the owner's key in each row of `preload_query`.
template <class R, class Columns = typename First<typename R::steps>::to_columns>
class OwnerFinder;

template <class R, class... Columns>
class OwnerFinder<R, List<Columns...>> {
 public:
  explicit OwnerFinder(const KeyIndex& keys) : keys_(&keys) {}

  std::size_t operator()(const Cell* cells) {
    using T = typename R::target::table;
    [[maybe_unused]] const Cell* after = cells + TableReader<T>::width;
    const Cell key[] = {(R::last > 0 ? *after++ : cells[cell_of<T, Columns>])...};
    const bool lone_integer = sizeof...(Columns) == 1 && key[0].kind == Kind::integer;
    // An index gives the rows of one owner together.
    if (lone_integer && key[0].integer == last_key_ && last_number_ != KeyIndex::missing) return last_number_;
    scratch_.clear();
    const std::size_t number = key_number<List<Columns...>>(*keys_, key, scratch_);
    if (lone_integer) {
      last_key_ = key[0].integer;
      last_number_ = number;
    }
    return number;
  }

 private:
  const KeyIndex* keys_;
  Scratch scratch_;
  std::int64_t last_key_ = 0;
  std::size_t last_number_ = KeyIndex::missing;
};

/// Reads each row straight into the value of the key that it belongs to.
template <class Steps, class Db, class X, class Value>
void fill(const Db& db, const X& refined, const KeyIndex& keys, const std::vector<Value*>& values) {
  using T = typename X::association::target;
  using R = Itinerary<Steps, TableRef<T>>;
  using Columns = typename First<Steps>::to_columns;
  OwnerFinder<R> owner_of(keys);
  for_each_result(db, preload_query<R>(keys, refined, Columns{}), [&](const Cell* cells) {
    if (auto* const row = add_row(*values[owner_of(cells)])) read_into<T>(cells, *row);
  });
}

/// The same across databases, where no statement sees both a row and its owner, so the slice is taken here.
template <class Steps, class Db, class X, class Value>
void fill_split(const Db& db, const X& refined, const KeyIndex& owners, const std::vector<Value*>& values) {
  using T = typename X::association::target;
  using R = Hop<Last<Steps>>;
  std::vector<Edge> edges(owners.size());
  for (std::size_t i = 0; i < edges.size(); ++i) edges[i] = {i, i};
  walk<Steps>(db, owners, edges, [&](const KeyIndex& keys, const auto& reached) {
    if (keys.size() == 0) return;
    OwnerFinder<R> owner_of(keys);
    std::vector<LoadedRow<X>> rows;
    std::vector<Edge> onward;
    for_each_result(db, sorted(rows_for_keys<R>(keys, refined), loading_order<R>(refined)), [&](const Cell* cells) {
      onward.push_back({owner_of(cells), rows.size()});
      read_into<T>(cells, rows.emplace_back());
    });
    std::vector<std::int64_t> counts(values.size());
    for (const Edge& edge : follow(reached, onward, keys.size(), !is_ordered_earlier<Steps>)) {
      if (!refined.slice.has(counts[edge.from]++)) continue;
      if (auto* const row = add_row(*values[edge.from])) *row = rows[edge.to];
    }
  });
}

template <class Owner, class Db, class X, class Row, class Value>
void preload(const Db& db, const X& refined, const std::vector<Wanted<Row, Value>>& wanted);

/// Loads part `I` of each of these rows of `Owner`.
template <class Owner, std::size_t I, class Db, class X, class Element>
void preload_part(const Db& db, const X& refined, const std::vector<Element*>& elements) {
  std::vector<Wanted<std::tuple_element_t<0, Element>, std::tuple_element_t<I, Element>>> wanted(elements.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) wanted[i] = {&**elements[i], &std::get<I>(*elements[i])};
  preload<Owner>(db, refined, wanted);
}

template <class Db, class X, class Value, std::size_t... I>
void preload_nested(const Db& db, const X& refined, const std::vector<Value*>& values,
                    std::index_sequence<I...> /*all*/) {
  std::vector<LoadedRow<X>*> elements;
  for (Value* const value : values) {
    if constexpr (X::association::many) {
      for (auto& element : *value) elements.push_back(&element);
    } else if (*value) {
      elements.push_back(&**value);
    }
  }
  (preload_part<typename X::association::target, I + 1>(db, slot<I>(refined.nested), elements), ...);
}

/// Loads the polymorphic parents that are in table number `I` of the association.
template <class Owner, std::size_t I, class Db, class X, class Row, class Value>
void preload_alternative(const Db& db, const X& refined, const std::vector<Wanted<Row, Value>>& wanted) {
  using T = Nth<I, typename X::association::targets>;
  using Parent = LoadedValue<NarrowedTo<T, X>>;
  std::vector<Parent> parents(wanted.size());
  std::vector<Wanted<Row, Parent>> narrowed(wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) narrowed[i] = {wanted[i].owner, &parents[i]};
  preload<Owner>(db, narrow<T>(refined), narrowed);
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (Parent& parent = parents[i]) wanted[i].value->emplace(std::in_place_index<I>, std::move(*parent));
  }
}

template <class Owner, class Db, class X, class Row, class Value>
void preload(const Db& db, const X& refined, const std::vector<Wanted<Row, Value>>& wanted) {
  using A = typename X::association;
  if constexpr (A::polymorphic) {
    for (const auto& each : wanted) require_known_type<Owner, A>(*each.owner, typename A::targets{});
    [&]<std::size_t... I>(std::index_sequence<I...>) {
      (preload_alternative<Owner, I>(db, refined, wanted), ...);
    }(std::make_index_sequence<A::targets::size>{});
  } else {
    using Steps = StepsOf<Owner, A>;
    KeyIndex keys(First<Steps>::from_columns::size, wanted.size());
    // The first owner with each key gets the rows, and any others a copy once those are complete.
    std::vector<Value*> values;
    values.reserve(wanted.size());
    std::vector<Wanted<Value, Value>> copies;
    Scratch scratch;
    for (const auto& each : wanted) {
      Cell key[First<Steps>::from_columns::size];
      scratch.clear();
      if (!owner_key<First<Steps>>(*each.owner, key, scratch)) continue;
      const std::size_t number = keys.add(key);
      number == values.size() ? values.push_back(each.value) : copies.push_back({values[number], each.value});
    }
    if (values.empty()) return;
    if constexpr (spans_databases<Steps>) {
      fill_split<Steps>(db, refined, keys, values);
    } else {
      fill<Steps>(db, refined, keys, values);
    }
    if constexpr (X::inner::size > 0) preload_nested(db, refined, values, std::make_index_sequence<X::inner::size>{});
    for (const auto& copy : copies) *copy.value = *copy.owner;
  }
}

}  // namespace constrel::detail
