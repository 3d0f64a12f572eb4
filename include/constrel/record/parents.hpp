#pragma once

// What a record's write does to its parents: counter caches and touching. Neither is an edit that could be lost, so
// neither advances the parent's lock version.

#include <type_traits>
#include <utility>

#include "constrel/record/keys.hpp"
#include "constrel/record/loading.hpp"
#include "constrel/record/stamps.hpp"

namespace constrel::detail {

template <class... A>
auto telling_among(List<A...>)
    -> decltype((List<>{} + ... + ListIf<A::template has<CounterOption> || A::template has<touch_parent>, A>{}));

/// The associations of `T` whose parents hear of its writes.
template <class T>
using Telling = decltype(telling_among(AssociationsOf<T>{}));

template <class Parent, class... Members>
auto columns_among(List<Members...>)
    -> decltype((List<>{} + ... +
                 ListIf<!std::is_void_v<typename Meta<Parent>::set::template column_for<Members>>,
                        typename Meta<Parent>::set::template column_for<Members>>{}));

template <class A, class Parent>
using CountersOf =
    decltype(columns_among<Parent>(typename A::template option<CounterOption, counter_cache<>>::members{}));

template <class A, class Parent>
using TouchedIn = std::conditional_t<A::template has<touch_parent>, typename Stamps<Parent>::updated, List<>>;

template <class... Columns>
constexpr bool all_integers(List<Columns...> /*columns*/) {
  return (PlainInteger<typename Columns::value_type> && ...);
}

template <class A, class... Parents>
auto broken_by_telling(List<Parents...> /*parents*/) {
  if constexpr (A::kind != Relationship::belongs_to || A::template has<ThroughOption>) {
    return List<rule::ParentOptionIsOnBelongsTo<typename A::target>>{};
  } else if constexpr (A::template has<CounterOption> && (((CountersOf<A, Parents>::size == 0) && ...) ||
                                                          !(all_integers(CountersOf<A, Parents>{}) && ...))) {
    return List<rule::CounterIsParentsInteger<typename A::target>>{};
  } else {
    return ListIf<A::template has<touch_parent> && ((TouchedIn<A, Parents>::size == 0) && ...),
                  rule::TouchedParentHasTime<typename A::target>>{};
  }
}

template <class T, class C = LockColumn<T>>
auto same_version() {
  if constexpr (std::is_void_v<C>) {
    return std::tuple<>{};
  } else {
    return std::tuple{assign<C>(C{})};
  }
}

template <class C, class By>
auto sum_with(const By& by) {
  if constexpr (C::nullable) {
    return coalesce(C{}, 0) + by;
  } else {
    return C{} + by;
  }
}

template <class Db, class T>
void tell_parents(Unit& unit, const RowOf<T>* before, const RowOf<T>* after);

/// Updates the parent that the step `S` leads to. `added` is 1, -1 or 0.
template <class Db, class S, class Row, class... Counters, class... Times>
void tell_parent(Unit& unit, const Row& child, [[maybe_unused]] int added, List<Counters...> /*counters*/,
                 List<Times...> /*times*/) {
  using Parent = typename S::to;
  if (!leads_on<S>(child) || (added == 0 && sizeof...(Times) == 0)) return;
  const Db db = unit.handle<Db>();
  const auto update = [&](const auto& send) {
    [[maybe_unused]] const Timestamp time = present_time();
    return std::apply(
        [&](const auto&... version) {
          return send(reached_from<S>(child).unscoped(), assign<Counters>(sum_with<Counters>(added))...,
                      assign<Times>(time_for<Times>(time))..., version...);
        },
        same_version<Parent>());
  };
  if constexpr (sizeof...(Times) > 0 &&
                (Telling<Parent>::size > 0 || has_callbacks<Parent, Stage::touch> || InHierarchy<Parent>)) {
    const auto pass_on = [&]<class Own>(Record<Own>& parent) {
      if (is_on<Own>(unit.trail(), parent)) return;
      const Trail trail = trail_to(parent, unit.trail());
      Unit onward(unit.backend(), parent, &trail);
      onward.never_begin();
      tell_parents<Db, Own>(onward, &parent, &parent);
      notify<Timing::after, Stage::touch, Db>(parent, Action::update, [&]() -> const Db& { return db; });
    };
    auto rows = update(
        [&](const auto& query, const auto&... changes) { return updated_rows<Parent>(db, query, query, changes...); });
    for (auto& parent : loaded_records<Parent>(db, std::move(rows))) with_held(parent, pass_on);
  } else if constexpr (sizeof...(Counters) + sizeof...(Times) > 0) {
    update([&](const auto&... arguments) { return db.update_all(arguments...); });
  }
}

/// Tells the parents of a row that was `before` and is now `after`. Either is null where there is no row.
template <class Db, class T>
void tell_parents([[maybe_unused]] Unit& unit, [[maybe_unused]] const RowOf<T>* before,
                  [[maybe_unused]] const RowOf<T>* after) {
  for_each_type(Telling<T>{}, [&]<class A>(A) {
    using Broken = First<decltype(broken_by_telling<A>(typename A::targets{}))>;
    if constexpr (std::is_void_v<Broken>) {
      for_each_type(EachStep<T, A>{}, [&]<class S>(S) {
        const CountersOf<A, typename S::to> counters;
        const TouchedIn<A, typename S::to> times;
        const bool moved = before == nullptr || after == nullptr || !same_in(KeyColumns<S>{}, *before, *after);
        if (before != nullptr && moved) tell_parent<Db, S>(unit, *before, -1, counters, times);
        if (after != nullptr) tell_parent<Db, S>(unit, *after, moved ? 1 : 0, counters, times);
      });
    } else {
      (void)Broken{};
    }
  });
}

/// Whether a row of `T` is a row of one of these tables.
template <class T, class... Tables>
constexpr bool is_kind_of(List<Tables...> /*tables*/) {
  return ((Meta<T>::id == Meta<Tables>::id && std::is_base_of_v<RowOf<Tables>, RowOf<T>>) || ...);
}

template <class Parent, class... A>
auto kept_up_by(List<A...>)
    -> decltype((List<>{} + ... +
                 std::conditional_t<is_kind_of<Parent>(typename A::targets{}),
                                    decltype(CountersOf<A, Parent>{} + TouchedIn<A, Parent>{}), List<>>{}));

/// The columns of `Parent` that the writes of `Child` change.
template <class Parent, class Child>
using KeptUpBy = decltype(kept_up_by<Parent>(Telling<Child>{}));

}  // namespace constrel::detail
