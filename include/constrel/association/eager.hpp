#pragma once

// `eager_load`: joins the associations, and builds each owner's rows from the joined ones.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "constrel/association/loaded.hpp"
#include "constrel/association/owner.hpp"
#include "constrel/association/route.hpp"
#include "constrel/runtime/call.hpp"

namespace constrel::detail {

/// A refined association that is loaded by the query's own statement.
template <class X>
struct Eager : X {
  using is_eager = void;
};

constexpr bool has_source(const Term& query, std::uint64_t name) {
  return render::source_named(render::Frame(nullptr, nullptr, {&query, 0, 0}), name) != nullptr;
}

/// Joins each of these associations of the source `From`, and whatever is nested in it before the next.
template <class From, class Q>
constexpr Q join_eagerly(Q query) {
  return query;
}

template <class From, class Q, class X, class... Rest>
constexpr auto join_eagerly(Q query, const X& refined, const Rest&... rest) {
  using A = typename X::association;
  if constexpr (A::polymorphic) {
    return [&]<class... Targets>(List<Targets...>) {
      return join_eagerly<From>(std::move(query), narrow<Targets>(refined)..., rest...);
    }(typename A::targets{});
  } else {
    using T = typename A::target;
    using Target = std::conditional_t<has_source(Q::term, Meta<T>::id),
                                      TableRef<T, trimmed<copy_name<T, Q::shape::tables::size>>>, TableRef<T>>;
    using R = Itinerary<StepsOf<typename From::table, A>, Target, true>;
    auto joined =
        then<Op::eager>(join_forward<Op::left_join, R, From::name>(std::move(query), refined), Target{},
                        total_order<Target, X::scoped>(then_by(route_order<R>(), under<Target::name>(refined.keys))));
    return join_eagerly<From>(
        refined.nested.apply([&](const auto&... nested) { return join_eagerly<Target>(std::move(joined), nested...); }),
        rest...);
  }
}

template <class Q>
struct EagerLoad {
  using From = First<typename Q::shape::whole>;

  template <class... X>
  static constexpr auto broken_rules() {
    if constexpr (!is_table_ref<From> || !std::is_same_v<typename Q::items, List<From>>) {
      return Breach<rule::IncludesNeedWholeRows<typename Q::items>>{};
    } else if constexpr (!std::is_void_v<IncludeRule<List<typename From::table>, X...>>) {
      return Breach<IncludeRule<List<typename From::table>, X...>>{};
    } else {
      return loading_rules<true, typename From::table>(List<RefinedOf<X>...>{});
    }
  }

  template <class... X>
  static constexpr auto apply(const Q& query, X... associations) {
    using Rules = decltype(broken_rules<X...>());
    if constexpr (Rules::size > 0) {
      (void)FirstBreach<Rules>{};
      return then<Op::where>(query, Invalid{}).includes(std::move(associations)...);
    } else {
      return join_eagerly<From>(query, refined(associations)...)
          .includes(Eager<RefinedOf<X>>{refined(associations)}...);
    }
  }
};

/// Numbers the rows of `T` that joined rows repeat: each once for each owner.
template <class T, class Keys = typename Meta<T>::keys>
class Sightings;

template <class T, class... Keys>
class Sightings<T, List<Keys...>> {
 public:
  /// The number of the row that starts at `cells`, or `missing` if its join found none.
  std::size_t number(std::size_t owner, const Cell* cells) {
    const Cell key[] = {Cell::of_integer(static_cast<std::int64_t>(owner)), cells[cell_of<T, Keys>]...};
    if (has_null(key, width)) return KeyIndex::missing;
    if (index_->size() == room_) {
      room_ *= 4;
      auto larger = std::make_unique<KeyIndex>(width, room_);
      for (std::size_t i = 0; i < index_->size(); ++i) larger->add(index_->key(i));
      index_ = std::move(larger);
    }
    return index_->add(key);
  }

 private:
  static constexpr std::size_t width = sizeof...(Keys) + 1;

  std::size_t room_ = 16;
  std::unique_ptr<KeyIndex> index_ = std::make_unique<KeyIndex>(width, room_);
};

template <class X>
class Branch;

template <class X, bool Polymorphic = X::association::polymorphic, class Targets = typename X::association::targets>
struct Fork;

/// Takes the cells of the refined association `X` from each joined row: those of its target, or of each of them.
template <class X, bool Polymorphic, class... Targets>
struct Fork<X, Polymorphic, List<Targets...>> {
  static constexpr std::size_t width = (Branch<NarrowedTo<Targets, X>>::width + ...);

  std::tuple<Branch<NarrowedTo<Targets, X>>...> branches;

  explicit Fork(const X& refined) : branches(narrow<Targets>(refined)...) {}

  /// `value` belongs to `row`, which is number `owner` of its table `Owner`.
  template <class Owner, class Row>
  void take(const Cell* cells, std::size_t owner, [[maybe_unused]] const Row& row, LoadedValue<X>& value) {
    if constexpr (Polymorphic) require_known_type<Owner, typename X::association>(row, List<Targets...>{});
    [&]<std::size_t... I>(std::index_sequence<I...>) {
      (take_target<I>(std::exchange(cells, cells + Branch<NarrowedTo<Targets, X>>::width), owner, value), ...);
    }(std::index_sequence_for<Targets...>{});
  }

 private:
  template <std::size_t I>
  void take_target(const Cell* cells, std::size_t owner, LoadedValue<X>& value) {
    std::get<I>(branches).take(cells, owner, [&value]([[maybe_unused]] std::size_t place) -> auto& {
      if constexpr (X::association::many) {
        return place < value.size() ? value[place] : value.emplace_back();
      } else if constexpr (Polymorphic) {
        return std::get<I>(value ? *value : value.emplace(std::in_place_index<I>));
      } else {
        return value ? *value : value.emplace();
      }
    });
  }
};

/// The same for one target.
template <class A, class Condition, class Order, bool Sliced, bool Unscoped, class... Nested>
class Branch<Refined<A, Condition, Order, Sliced, Unscoped, Nested...>> {
  using T = typename A::target;

 public:
  static constexpr std::size_t width = (TableReader<T>::width + ... + Fork<Nested>::width);

  explicit Branch(const Refined<A, Condition, Order, Sliced, Unscoped, Nested...>& refined)
      : slice_(refined.slice),
        forks_(refined.nested.apply([](const Nested&... nested) { return std::tuple<Fork<Nested>...>(nested...); })) {
    if (!A::many && slice_.limit > 1) slice_.limit = 1;
  }

  /// `row_at(place)` gives that row of the owner's, and adds it if it is the next.
  template <class RowAt>
  void take(const Cell* cells, std::size_t owner, const RowAt& row_at) {
    const std::size_t number = seen_.number(owner, cells);
    if (number == KeyIndex::missing) return;
    const bool fresh = number == ranks_.size();
    if (fresh) {
      if (counts_.size() <= owner) counts_.resize(owner + 1);
      ranks_.push_back(counts_[owner]++);
    }
    if (!slice_.has(ranks_[number])) return;
    auto& element = row_at(static_cast<std::size_t>(ranks_[number] - slice_.offset));
    if (fresh) read_into<T>(cells, element);
    [&]<std::size_t... I>(std::index_sequence<I...>) {
      [[maybe_unused]] const Cell* next = cells + TableReader<T>::width;
      (std::get<I>(forks_).template take<T>(std::exchange(next, next + Fork<Nested>::width), number, row_in(element),
                                            std::get<I + 1>(element)),
       ...);
    }(std::index_sequence_for<Nested...>{});
  }

 private:
  Share slice_;
  std::tuple<Fork<Nested>...> forks_;
  Sightings<T> seen_;
  std::vector<std::int64_t> ranks_;   ///< For each row: how many of its owner's came before it.
  std::vector<std::int64_t> counts_;  ///< For each owner: how many rows it has had.
};

}  // namespace constrel::detail
