#pragma once

// The steps of an association as the sources, conditions and order of a query.

#include <cstddef>
#include <type_traits>
#include <utility>

#include "constrel/association/refined.hpp"
#include "constrel/expression/windows.hpp"

namespace constrel::detail {

template <std::size_t I, class... Items>
auto nth_of(List<Items...>) -> std::remove_cvref_t<decltype(slot<I>(std::declval<Pack<Items...>>()))>;

template <std::size_t I, class Items>
using Nth = decltype(nth_of<I>(Items{}));

template <class T, class... Steps>
constexpr std::size_t visits(List<Steps...> /*steps*/) {
  return (std::size_t{Meta<typename Steps::to>::id == Meta<T>::id} + ... + 0);
}

/// An alias that the library makes up: `follows_0` or, on the way to `Target`, `follows_0_friends`.
template <class T, std::size_t Number, class Target = void>
inline constexpr NameBuffer copy_name = [] {
  NameBuffer name;
  append_number((name += Meta<T>::name.substr(0, 100)) += "_", Number);
  if constexpr (!std::is_void_v<Target>) (name += "_") += Target::term.text.substr(0, 130);
  return name;
}();

/// What a query calls the tables of `Steps`. The last is `Target`. One before it keeps its own name, so that conditions
/// can use it, unless the route is `Hidden`, or meets it twice, or it is one of `Taken`.
template <class Steps, class Target, bool Hidden = false, class... Taken>
struct Itinerary {
  using steps = Steps;
  using target = Target;
  static constexpr std::size_t last = Steps::size - 1;

  template <std::size_t I>
  static constexpr auto source() {
    using T = typename Nth<I, Steps>::to;
    if constexpr (I == last) {
      return Target{};
    } else if constexpr (Hidden || visits<T>(Steps{}) > 1 || ((Meta<Taken>::id == Meta<T>::id) || ...)) {
      return TableRef<T, trimmed<copy_name<T, I, Target>>>{};
    } else {
      return TableRef<T>{};
    }
  }
};

template <class R, std::size_t I>
using SourceAt = decltype(R::template source<I>());

/// `within`, for a condition that may be `Nothing`, or for a sort key.
template <FixedString Name, class E>
constexpr auto under(E clause) {
  if constexpr (Expression<E>) {
    return within<Name>(std::move(clause));
  } else if constexpr (op_of<E> == Op::order_by || op_of<E> == Op::choice) {
    return clause.args.apply([](const auto&... keys) { return part<op_of<E>>(under<Name>(keys)...); });
  } else if constexpr (SortKey<E>) {
    return Ordering<op_of<E>, decltype(under<Name>(clause.of))>{under<Name>(clause.of)};
  } else {
    return clause;
  }
}

template <class Condition>
constexpr Condition all_of(Condition only) {
  return only;
}
template <class A, class B, class... Rest>
constexpr auto all_of(A first, B second, Rest... rest) {
  return detail::all_of(both(std::move(first), std::move(second)), std::move(rest)...);
}

/// The condition that a polymorphic step's child, called `Name`, names its parent. `Nothing` for any other step.
template <class S, FixedString Name, bool Wanted = true>
constexpr auto names_parent() {
  using Naming = typename S::type_column;
  if constexpr (Wanted && !std::is_void_v<Naming>) {
    return node<Op::equal, bool>(within<Name>(Naming{}), operand<Naming>(polymorphic_name_of<typename S::parent>));
  } else {
    return Nothing{};
  }
}

template <class T, class Option>
constexpr auto declared_condition() {
  if constexpr (std::is_base_of_v<ScopeOption, Option>) {
    T table{};
    return Option::function::value(table);
  } else {
    return Nothing{};
  }
}

/// The condition on the table that a step leads to, called `Name`, apart from its key and its default scope.
template <class S, FixedString Name>
constexpr auto step_scope() {
  return []<class... Options>(List<Options...>) {
    return detail::all_of(names_parent<S, Name, !S::from_is_child>(),
                          under<Name>(declared_condition<typename S::to, Options>())...);
  }(typename S::options{});
}

/// The condition that joins the two ends of a step.
template <class S, FixedString From, FixedString To>
constexpr auto step_link() {
  return []<class... Left, class... Right>(List<Left...>, List<Right...>) {
    return detail::all_of(node<Op::equal, bool>(within<To>(Left{}), within<From>(Right{}))...,
                          names_parent<S, From, S::from_is_child>());
  }(typename S::to_columns{}, typename S::from_columns{});
}

template <class T, class Key>
constexpr auto declared_sort() {
  if constexpr (has_column_for<T, Key>) {
    return typename Meta<T>::set::template column_for<Key>{};
  } else {
    T table{};
    return Key::value(table);
  }
}

template <class Option>
struct DeclaredKeys {
  using type = List<>;
};
template <auto... Keys>
struct DeclaredKeys<ordered<Keys...>> {
  using type = typename ordered<Keys...>::keys;
};

/// The order that a step declares for its table, or `Nothing`.
template <class S, FixedString Name>
constexpr auto step_order() {
  return []<class... Options>(List<Options...>) {
    return []<class... Keys>(List<Keys...>) {
      if constexpr (sizeof...(Keys) == 0) {
        return Nothing{};
      } else {
        return under<Name>(part<Op::order_by>(declared_sort<typename S::to, Keys>()...));
      }
    }((List<>{} + ... + typename DeclaredKeys<Options>::type{}));
  }(typename S::options{});
}

template <class S>
inline constexpr bool is_ordered = !std::is_same_v<decltype(step_order<S, "">()), Nothing>;

/// The orders of all the steps. As in Rails, the nearer a step is to the target, the more it counts.
template <class R, std::size_t I = R::last>
constexpr auto route_order() {
  auto own = step_order<Nth<I, typename R::steps>, SourceAt<R, I>::name>();
  if constexpr (I == 0) {
    return own;
  } else {
    return then_by(std::move(own), route_order<R, I - 1>());
  }
}

/// An order of `Source`, or else its default one, completed by its key so that "the first rows" has a meaning.
template <class Source, bool Scoped = true, class Order>
constexpr auto total_order(Order order) {
  auto key = []<class... Keys>(List<Keys...>) {
    return part<Op::order_by>(within<Source::name>(Keys{})...);
  }(typename Meta<typename Source::table>::keys{});
  if constexpr (std::is_same_v<Order, Nothing> && Scoped) {
    return then_by(under<Source::name>(default_order_of<Source>()), key);
  } else {
    return then_by(std::move(order), key);
  }
}

template <class Q, class Order>
constexpr auto sorted(Q query, [[maybe_unused]] Order order) {
  if constexpr (std::is_same_v<Order, Nothing>) {
    return query;
  } else {
    return then<Op::order>(std::move(query), std::move(order));
  }
}

template <class Condition>
constexpr auto without_default_scopes(Condition condition) {
  if constexpr (Condition::term.op == Op::default_scope) {
    return Nothing{};
  } else if constexpr (op_of<Condition> == Op::logical_and) {
    return both(without_default_scopes(condition.first), without_default_scopes(condition.second));
  } else {
    return condition;
  }
}

/// The conditions that the clauses `refined` put on `Target`, and its own. A subtype keeps its type even if unscoped.
template <class Target, class X>
constexpr auto target_scope(const X& refined) {
  auto own = scope_of<TableRef<typename Target::table>>();
  if constexpr (X::scoped) {
    return under<Target::name>(both(refined.condition, std::move(own)));
  } else {
    return under<Target::name>(both(refined.condition, without_default_scopes(std::move(own))));
  }
}

/// Joins the tables of a route to a query that has its owner, called `From`.
template <Op Kind, class R, FixedString From, std::size_t I = 0, class Q, class X>
constexpr auto join_forward(Q query, const X& refined) {
  using S = Nth<I, typename R::steps>;
  using To = SourceAt<R, I>;
  auto on = both(step_link<S, From, To::name>(), step_scope<S, To::name>());
  if constexpr (I < R::last) {
    return join_forward<Kind, R, To::name, I + 1>(join_source<Kind>(std::move(query), To{}, std::move(on)), refined);
  } else {
    return then<Kind>(std::move(query), To{}, both(std::move(on), target_scope<To>(refined)));
  }
}

template <class R, std::size_t I, class Q>
constexpr auto join_backward(Q query) {
  if constexpr (I == 0) {
    return query;
  } else {
    using From = SourceAt<R, I - 1>;
    auto on = both(step_link<Nth<I, typename R::steps>, From::name, SourceAt<R, I>::name>(),
                   step_scope<Nth<I - 1, typename R::steps>, From::name>());
    return join_backward<R, I - 1>(join_source<Op::join>(std::move(query), From{}, std::move(on)));
  }
}

/// The rows at the end of a route. `owned` is the condition that picks those of its first table, and comes first.
template <class R, class Owned, class X>
constexpr auto route_query(Owned owned, const X& refined) {
  using Target = typename R::target;
  auto fixed = detail::all_of(std::move(owned), step_scope<Last<typename R::steps>, Target::name>(),
                              target_scope<Target>(refined));
  if constexpr (X::scoped) {
    return join_backward<R, R::last>(then<Op::from>(Start{}, Target{}, std::move(fixed), default_order_of<Target>()));
  } else {
    return join_backward<R, R::last>(then<Op::from>(Start{}, Target{}, std::move(fixed), Nothing{}));
  }
}

/// The condition that one of these tables was found by its outer join.
template <class Owner, class A, class... Targets>
constexpr auto any_found(List<Targets...> /*targets*/) {
  return (node<Op::is_not_null, bool>(
              First<typename Link<Owner, typename A::template narrowed<Targets>>::target_columns, Invalid>{}) ||
          ...);
}

}  // namespace constrel::detail
