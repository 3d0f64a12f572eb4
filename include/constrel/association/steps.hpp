#pragma once

// Every association with one target as a list of steps, each of which is one key between two tables.

#include <cstddef>
#include <type_traits>
#include <utility>

#include "constrel/association/rules.hpp"
#include "constrel/expression/ordering.hpp"
#include "constrel/schema/join_table.hpp"

namespace constrel::detail {

/// Leads from a row of `From` to the rows of `To` that agree with it in these columns.
template <class From, class To, class FromColumns, class ToColumns, bool FromIsChild, class TypeColumn = void,
          class Options = List<>>
struct Step {
  using from = From;
  using to = To;
  using from_columns = FromColumns;
  using to_columns = ToColumns;
  /// The `scoped` and `ordered` options that apply to `To`.
  using options = Options;

  static constexpr bool from_is_child = FromIsChild;
  /// For a polymorphic key, the child's column that holds the name of `parent`. Otherwise void.
  using type_column = TypeColumn;
  using parent = std::conditional_t<FromIsChild, To, From>;

  template <class More>
  using with = Step<From, To, FromColumns, ToColumns, FromIsChild, TypeColumn, decltype(More{} + Options{})>;
};

/// Whether the association `A` starts from rows of the table `T`, which may have it from its base.
template <class T, class A>
inline constexpr bool declares = std::is_same_v<BaseOf<T>, typename A::base>;
template <class T, class A>
  requires requires { typename BaseFacts<BaseOf<T>>::parent; }
inline constexpr bool declares<T, A> =
    std::is_same_v<BaseOf<T>, typename A::base> || declares<typename BaseFacts<BaseOf<T>>::parent, A>;

template <class... Options>
auto scopes_in(List<Options...>) -> decltype((
    List<>{} + ... +
    ListIf<std::is_base_of_v<ScopeOption, Options> || std::is_base_of_v<OrderOption, Options>, Options>{}));

template <class A>
using ScopesOf = decltype(scopes_in(typename A::options{}));

template <class... Items>
auto last_of(List<Items...>) -> typename decltype((std::type_identity<void>{}, ..., std::type_identity<Items>{}))::type;

template <class Items>
using Last = decltype(last_of(Items{}));

/// Takes the place of the steps of an association that breaks `Rule`. It is reported by whoever the user called, which
/// keeps errors short. `rule::Holds` stands for a misuse that has been reported already.
template <class Rule>
struct Unresolved {
  static constexpr std::size_t size = 0;
};

/// Holds a rule where argument-dependent lookup, which would instantiate it, does not look.
template <class Rule>
struct Unreported {
  struct type {
    using broken = Rule;
  };
};

/// A list of the rule if it is broken. Such lists are joined with `+`.
template <class Rule, bool Broken = true>
using Breach = ListIf<Broken, typename Unreported<Rule>::type>;

/// The first rule of such a list, or void.
template <class Breaches>
using FirstBreach = typename First<Breaches, Unreported<void>::type>::broken;

template <class Steps>
constexpr List<> rule_of(Steps /*steps*/) {
  return {};
}
template <class Rule>
constexpr Breach<Rule> rule_of(Unresolved<Rule> /*steps*/) {
  return {};
}

template <class Owner, class A>
constexpr auto find_steps();

template <class Steps>
struct Reported {
  using type = Steps;
};
template <class Rule>
struct Reported<Unresolved<Rule>> : Rule {
  using type = List<>;
};

/// The steps of the association `A` of `Owner`. After a misuse, which this reports, there are none.
template <class Owner, class A>
using StepsOf = typename Reported<decltype(find_steps<Owner, A>())>::type;

/// The association that a link of `through` names, when the chain has reached `At`.
template <class Link, class At>
struct Linked {
  using type = void;
};
template <class A, class T, class At>
struct Linked<A T::*, At> {
  using type = A;
};
template <class Function, class At>
  requires(std::is_class_v<Function> && std::is_invocable_v<Function, const At&>)
struct Linked<Function, At> {
  using type = std::remove_cvref_t<std::invoke_result_t<Function, const At&>>;
};

template <class Before, class At, class A>
constexpr bool leads_back() {
  if constexpr (is_direct<A> && A::kind == Relationship::belongs_to) {
    return std::is_same_v<typename Link<At, A>::owner_columns, typename Before::to_columns>;
  } else {
    return false;
  }
}

/// Narrows the associations that could end a chain until one is left, or until nothing tells them apart. `Before` is
/// the step that reached their table.
template <class Before, class... A>
constexpr auto likeliest(List<A...> all) {
  constexpr auto unscoped = (List<>{} + ... + ListIf<(ScopesOf<A>::size == 0), A>{});
  constexpr auto direct = (List<>{} + ... + ListIf<!A::template has<ThroughOption>, A>{});
  if constexpr (all.size <= 1) {
    return all;
  } else if constexpr (direct.size < all.size && ((A::many && !A::template has<ThroughOption>) || ...)) {
    return likeliest<Before>(direct);
  } else if constexpr (unscoped.size > 0 && unscoped.size < all.size) {
    return likeliest<Before>(unscoped);
  } else {
    constexpr auto onward = (List<>{} + ... + ListIf<!leads_back<Before, typename Before::to, A>(), A>{});
    return std::conditional_t<onward.size == 1, decltype(onward), List<A...>>{};
  }
}

template <class Chain, class... A>
auto leading_to(List<A...>)
    -> decltype((List<>{} + ... +
                 ListIf<is_listed<typename Chain::target, typename A::targets> && !std::is_same_v<A, Chain>,
                        typename A::template narrowed<typename Chain::target>>{}));

template <class T, class Member>
inline constexpr bool has_column_for = !std::is_void_v<typename Meta<T>::set::template column_for<Member>>;

/// The last link of a chain where no association is declared for it, or where the chain names its key.
template <class At, class Chain>
constexpr auto implied_link() {
  using Target = typename Chain::target;
  if constexpr (Chain::template has<ForeignKeyOption>) {
    using Key = typename Chain::template option<ForeignKeyOption>;
    constexpr bool holds = has_column_for<At, First<typename Key::members>>;
    return Association<holds ? Relationship::belongs_to : Relationship::has_many, BaseOf<At>, Target, Key,
                       typename Chain::template option<ReferencesOption, Key>>{};
  } else {
    constexpr bool holds = key_candidates<At, Target>(typename Meta<At>::columns{}).size > 0;
    return Association<holds ? Relationship::belongs_to : Relationship::has_many, BaseOf<At>, Target>{};
  }
}

/// The steps `Done`, then those of the association `A` from where they end.
template <class Done, class At, class A>
constexpr auto continued() {
  using Steps = decltype(find_steps<At, A>());
  if constexpr (Steps::size == 0) {
    return Steps{};
  } else {
    return Done{} + Steps{};
  }
}

template <class Chain, class Done>
constexpr auto end_chain() {
  using At = typename Last<Done>::to;
  using Ends = decltype(likeliest<Last<Done>>(decltype(leading_to<Chain>(AssociationsOf<At>{})){}));
  if constexpr (Ends::size == 0 || Chain::template has<ForeignKeyOption>) {
    return continued<Done, At, decltype(implied_link<At, Chain>())>();
  } else if constexpr (Ends::size == 1) {
    return continued<Done, At, First<Ends>>();
  } else {
    return Unresolved<rule::ChainEndIsUnambiguous<At, typename Chain::target>>{};
  }
}

template <class Chain, class At, class Done, class Next, class... Rest>
constexpr auto follow_chain(List<Next, Rest...> /*links*/) {
  using A = typename Linked<Next, At>::type;
  using Target = typename Chain::target;
  if constexpr (!requires {
                  requires is_association<A>;
                  requires declares<At, A>;
                }) {
    return Unresolved<rule::ChainIsConnected<At>>{};
  } else if constexpr (sizeof...(Rest) == 0 && Done::size > 0 && is_listed<Target, typename A::targets>) {
    return continued<Done, At, typename A::template narrowed<Target>>();
  } else {
    using Steps = decltype(continued<Done, At, A>());
    if constexpr (Steps::size == 0) {
      return Steps{};
    } else if constexpr (sizeof...(Rest) == 0) {
      return end_chain<Chain, Steps>();
    } else {
      return follow_chain<Chain, typename A::target, Steps>(List<Rest...>{});
    }
  }
}

template <class Options, class... Steps, std::size_t... I>
auto scoping_last(List<Steps...>, std::index_sequence<I...>)
    -> List<std::conditional_t<I + 1 == sizeof...(I), typename Steps::template with<Options>, Steps>...>;
template <class Options, class Rule>
auto scoping_last(Unresolved<Rule>, std::index_sequence<>) -> Unresolved<Rule>;

template <class T, class Key>
inline constexpr bool sorts_table = has_column_for<T, Key> || requires(T table) {
  { Key::value(table) } -> SortKey;
};

/// Whether an option, if it is `scoped` or `ordered`, can be applied to the table `T`.
template <class T, class Option>
inline constexpr bool fits_table = true;
template <class T, auto Function>
inline constexpr bool fits_table<T, scoped<Function>> = requires(T table) {
  { Function(table) } -> Expression;
  requires is_truth<typename decltype(Function(table))::value_type>;
};
template <class T, auto... Keys>
inline constexpr bool fits_table<T, ordered<Keys...>> = (sorts_table<T, Constant<Keys>> && ...);
template <class T, class... Options>
inline constexpr bool fits_table<T, List<Options...>> = (fits_table<T, Options> && ...);

template <class Owner, class A>
constexpr auto find_steps() {
  using Target = typename A::target;
  if constexpr (A::polymorphic) {
    return Unresolved<rule::AssociationHasOneTarget<Target>>{};
  } else if constexpr (!std::is_same_v<BaseOf<Owner>, typename A::base>) {
    return find_steps<typename BaseFacts<BaseOf<Owner>>::parent, A>();
  } else if constexpr (!fits_table<Target, typename A::options>) {
    return Unresolved<rule::ScopeFitsTarget<Target>>{};
  } else if constexpr (A::template has<ThroughOption>) {
    using Steps = decltype(follow_chain<A, Owner, List<>>(typename A::template option<ThroughOption>::chain{}));
    return decltype(detail::scoping_last<ScopesOf<A>>(Steps{}, std::make_index_sequence<Steps::size>{})){};
  } else if constexpr (A::kind == Relationship::has_and_belongs_to_many) {
    using Layout = JoinLayout<Owner, A>;
    using Join = JoinTable<Owner, A>;
    using In = Step<Owner, Join, typename Meta<Owner>::keys, typename Layout::owner_columns, false>;
    using Out =
        Step<Join, Target, typename Layout::target_columns, typename Meta<Target>::keys, true, void, ScopesOf<A>>;
    return std::conditional_t<Layout::valid, List<In, Out>, Unresolved<typename Layout::verdict>>{};
  } else {
    using Key = UncheckedLink<Owner, A>;
    using Direct = Step<Owner, Target, typename Key::owner_columns, typename Key::target_columns, Key::owner_is_child,
                        typename Key::type_column, ScopesOf<A>>;
    return std::conditional_t<Key::valid, List<Direct>, Unresolved<typename Key::checked::verdict>>{};
  }
}

/// The rules that the association `A` of `Owner` breaks on the way to any of its targets.
template <class Owner, class A, class... Targets>
constexpr auto resolution_rules(List<Targets...> /*targets*/) {
  return (detail::rule_of(find_steps<Owner, typename A::template narrowed<Targets>>()) + ...);
}

/// The first of them, or void.
template <class Owner, class A>
using ResolutionRule = FirstBreach<decltype(resolution_rules<Owner, A>(typename A::targets{}))>;

template <class Owner, class A>
inline constexpr bool resolves = std::is_void_v<ResolutionRule<Owner, A>>;

}  // namespace constrel::detail
