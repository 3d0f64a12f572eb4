#pragma once

// A chain whose tables are in several databases, followed with one statement for each step.

#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/association/keys.hpp"
#include "constrel/association/owner.hpp"

namespace constrel::detail {

template <class Steps>
inline constexpr bool spans_databases = false;
template <class S, class... Rest>
inline constexpr bool spans_databases<List<S, Rest...>> =
    ((Meta<typename S::to>::database != Meta<typename Rest::to>::database) || ...);

/// Whether the order of a chain's rows comes from a step before its last.
template <class Steps>
inline constexpr bool is_ordered_earlier = false;
template <class... Steps>
inline constexpr bool is_ordered_earlier<List<Steps...>> =
    !is_ordered<Last<List<Steps...>>> && (is_ordered<Steps> || ...);

/// The route of one step alone.
template <class S>
using Hop = Itinerary<List<S>, TableRef<typename S::to>>;

/// Leads from one numbered thing to another: an owner, a key or a row.
struct Edge {
  std::size_t from;
  std::size_t to;
};

/// Joins the edges that end at `count` keys with those that start there. The result has the order of `onward` if
/// `by_onward`, and otherwise that of `reached`.
template <class Edges>
Edges follow(const Edges& reached, const Edges& onward, std::size_t count, bool by_onward) {
  const Edges& outer = by_onward ? onward : reached;
  const Edges& inner = by_onward ? reached : onward;
  std::vector<std::size_t> first(count, KeyIndex::missing);
  std::vector<std::size_t> next(inner.size());
  for (std::size_t i = inner.size(); i-- > 0;)
    next[i] = std::exchange(first[by_onward ? inner[i].to : inner[i].from], i);
  Edges joined;
  for (const auto& edge : outer) {
    for (std::size_t i = first[by_onward ? edge.from : edge.to]; i != KeyIndex::missing; i = next[i]) {
      joined.push_back(by_onward ? Edge{inner[i].from, edge.to} : Edge{edge.from, inner[i].to});
    }
  }
  return joined;
}

/// Takes every step but the last, then calls `finish(keys, edges)` with the keys that it needs and whose each is.
template <class Steps, std::size_t I = 0, class Db, class Edges, class Finish>
void walk(const Db& db, const KeyIndex& keys, const Edges& reached, const Finish& finish) {
  if constexpr (I + 1 == Steps::size) {
    finish(keys, reached);
  } else {
    using S = Nth<I, Steps>;
    using Next = Nth<I + 1, Steps>;
    using In = typename S::to_columns;
    using Out = typename Next::from_columns;
    const auto rows = then<Op::where>(sorted(rows_for_keys<Hop<S>>(keys, Refined<void>{}), step_order<S, "">()),
                                      names_parent<Next, "", Next::from_is_child>());
    const auto query = [&]<class... C>(List<C...>) { return then<Op::select>(rows, C{}...); }(In{} + Out{});
    Scratch scratch;
    Edges onward;
    std::vector<const Cell*> found;
    if (keys.size() > 0) {
      for_each_result(db, query, [&](const Cell* cells) {
        Cell* const key = scratch.cells(Out::size);
        read_key(Out{}, cells + In::size, key, scratch);
        if (has_null(key, Out::size)) return;
        onward.push_back({key_number<In>(keys, cells, scratch), 0});
        found.push_back(key);
      });
    }
    KeyIndex next_keys(Out::size, found.size());
    for (std::size_t i = 0; i < found.size(); ++i) onward[i].to = next_keys.add(found[i]);
    walk<Steps, I + 1>(db, next_keys, follow(reached, onward, keys.size(), is_ordered<S>), finish);
  }
}

}  // namespace constrel::detail
