#pragma once

// The arguments of clauses, and the clauses whose arguments need sorting out.

#include <concepts>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>

#include "constrel/query/rules.hpp"
#include "constrel/query/source.hpp"

namespace constrel {

/// The clauses that `unscope` can remove.
struct Clause {
  static constexpr detail::ClauseName<detail::Op::join> joins{};
  static constexpr detail::ClauseName<detail::Op::where> where{};
  static constexpr detail::ClauseName<detail::Op::group> group{};
  static constexpr detail::ClauseName<detail::Op::having> having{};
  static constexpr detail::ClauseName<detail::Op::order> order{};
  static constexpr detail::ClauseName<detail::Op::limit> limit{};
  static constexpr detail::ClauseName<detail::Op::offset> offset{};
  static constexpr detail::ClauseName<detail::Op::select> select{};
  static constexpr detail::ClauseName<detail::Op::distinct> distinct{};
  static constexpr detail::ClauseName<detail::Op::lock> lock{};
  static constexpr detail::ClauseName<detail::Op::includes> includes{};
};

/// The options of `lock`. SQLite has one lock, for writing, and takes it whatever these say.
struct Lock {
  static constexpr detail::Word<"SHARE", 0, detail::Op::lock> share{};
  static constexpr detail::Word<" NOWAIT", 1, detail::Op::lock> nowait{};
  static constexpr detail::Word<" SKIP LOCKED", 1, detail::Op::lock> skip_locked{};
};

namespace detail {

template <class Previous, Op O, class... Args>
struct Query;

template <class T>
concept LockOption = op_of<T> == Op::lock;

using RowCount = Param<std::int64_t>;

[[noreturn, gnu::cold]] inline void throw_negative_count() {
  throw ConversionError("a limit or an offset cannot be negative");
}

template <PlainInteger N>
constexpr RowCount row_count(N rows) {
  if (std::cmp_less(rows, 0)) throw_negative_count();
  return {std::in_range<std::int64_t>(rows) ? static_cast<std::int64_t>(rows) : INT64_MAX};
}

/// Whether an aggregate in a filter is surely a mistake. Over a subquery, it may be something that that selects.
template <class S>
inline constexpr bool filters_rows = std::is_same_v<typename S::whole, List<TableRef<typename S::root>>>;

/// The rule that `C` breaks as a condition on rows, or else on groups.
template <bool OnRows, class C>
struct ConditionCheck {
  using type = rule::OperandIsCondition<C>;
};
template <bool OnRows, Expression C>
struct ConditionCheck<OnRows, C> {
  using type = rule::OperandIsCondition<Culprit<C>>;
};
template <bool OnRows, Expression C>
  requires is_truth<typename C::value_type>
struct ConditionCheck<OnRows, C> {
  using type =
      std::conditional_t<(OnRows && (C::term.aggregates || C::term.windows)), rule::RowFilterHasNoAggregate<C>, void>;
};

template <bool OnRows, class C>
using ConditionRule = typename ConditionCheck<OnRows, C>::type;

/// Adds a clause to a query.
template <Op O, class Q, class... Args>
constexpr Query<Q, O, Args...> then(Q query, Args... args) {
  if constexpr (O == Op::where) {
    return {std::move(query), std::move(args)...};
  } else {
    return {std::move(query), {{std::move(args)}...}};
  }
}

/// Joins a source on a condition and its default scope.
template <Op Kind, class Q, class Source, class Condition>
constexpr auto join_source(Q query, Source source, Condition on) {
  return then<Kind>(std::move(query), std::move(source), both(std::move(on), scope_of<Source>()));
}

/// Has `apply<Kind>(query, a)` and `apply<Kind>(query, a, alias)`. The association layer specialises it for each kind
/// of thing that can be joined.
template <class A>
struct AssociationJoin {};

/// Has `apply(query, associations...)`. The association layer defines it.
template <class Q>
struct EagerLoad;

template <class A>
concept Joinable = requires { typename AssociationJoin<A>::is_join; };

template <Op Kind, class Q, class Head, class... Rest>
constexpr auto join(Q query, Head head, Rest... rest) {
  using Second = First<List<Rest...>>;
  if constexpr (Joinable<Head> && sizeof...(Rest) == 0) {
    return AssociationJoin<Head>::template apply<Kind>(std::move(query), std::move(head));
  } else if constexpr (Joinable<Head> && sizeof...(Rest) == 1 && is_table_ref<Second>) {
    return AssociationJoin<Head>::template apply<Kind>(std::move(query), std::move(head), rest...);
  } else if constexpr (Joinable<Head>) {
    return join<Kind>(join<Kind>(std::move(query), std::move(head)), std::move(rest)...);
  } else if constexpr (sizeof...(Rest) != 1 || !(TableType<Head> || SourceType<Head>)) {
    (void)rule::JoinSaysHow<Head, Rest...>{};
    return then<Op::where>(std::move(query), Invalid{});
  } else if constexpr (!std::is_void_v<ConditionRule<filters_rows<typename Q::shape>, Second>>) {
    (void)ConditionRule<filters_rows<typename Q::shape>, Second>{};
    return then<Kind>(std::move(query), as_source(std::move(head)), Invalid{});
  } else {
    return join_source<Kind>(std::move(query), as_source(std::move(head)), std::move(rest)...);
  }
}

template <class T>
concept Selectable = Expression<T> || TableType<T> || is_table_ref<T>;

}  // namespace detail
}  // namespace constrel
