#pragma once

#include <concepts>
#include <optional>
#include <type_traits>
#include <utility>

#include "constrel/query/clauses.hpp"

namespace constrel::detail {

/// Whether a query has values, but none in its last clause.
template <class Q>
inline constexpr bool only_passes_values = false;
template <class Previous, Op O, class... Args>
inline constexpr bool only_passes_values<Query<Previous, O, Args...>> = Previous::term.values > 0 &&
                                                                        ((Args::term.values == 0) && ...);

/// A relation: the query `Previous` and one more clause. Each call returns a new one and leaves this one as it was.
///
/// The usual clauses come twice, so that a temporary hands its values on without copying them. They cast where
/// others call `std::move`, which would be one more instantiation for each query.
template <class Previous, Op O, class... Args>
struct [[nodiscard]] Query {
  using is_query = void;
  using shape = typename Reshape<O, typename Previous::shape, Args...>::type;
  using items = typename shape::items;
  static constexpr Term term = with_args({.op = O}, terms_of<Previous, Args...>);

  Previous previous;
  std::conditional_t<O == Op::where, First<List<Args...>>, Pack<Args...>> args;

  Cell* bind(Cell* cells, [[maybe_unused]] Scratch& scratch) const {
    if constexpr (only_passes_values<Previous>) {
      cells = previous.previous.bind(cells, scratch);
    } else if constexpr (Previous::term.values > 0) {
      cells = previous.bind(cells, scratch);
    }
    if constexpr (term.values > Previous::term.values && sizeof...(Args) == 1 && O != Op::where) {
      cells = args.first.bind(cells, scratch);
    } else if constexpr (term.values > Previous::term.values) {
      cells = args.bind(cells, scratch);
    }
    return cells;
  }

  /// Keeps the rows that meet the condition, as well as any earlier ones.
  template <class C>
  constexpr auto where(C condition) && {
    if constexpr (std::is_void_v<ConditionRule<filters_rows<shape>, C>>) {
      return Query<Query, Op::where, C>{static_cast<Query&&>(*this), static_cast<C&&>(condition)};
    } else {
      (void)ConditionRule<filters_rows<shape>, C>{};
      return then<Op::where>(*this, Invalid{});
    }
  }
  template <class C>
  constexpr auto where(C condition) const& {
    return Query(*this).where(std::move(condition));
  }

  /// A filter that applies only if `wanted`.
  template <Expression C>
  constexpr auto where_if(bool wanted, C condition) const {
    Maybe<C> filter{};
    if (wanted) filter.condition.emplace(std::move(condition));
    return where(std::move(filter));
  }
  /// The filter `make(*value)`, if there is a value.
  template <class T, std::invocable<const T&> F>
  constexpr auto where_if(const std::optional<T>& value, F make) const {
    Maybe<Operand<std::invoke_result_t<F&, const T&>>> filter{};
    if (value) filter.condition.emplace(operand(make(*value)));
    return where(std::move(filter));
  }

  /// An inner join: by associations, by an association and an `alias` for its target, or by a source and a condition.
  template <class Head, class... Rest>
  constexpr auto joins(Head head, Rest... rest) const {
    return join<Op::join>(*this, std::move(head), std::move(rest)...);
  }
  /// The same as an outer join. What is selected from its right side becomes optional.
  template <class Head, class... Rest>
  constexpr auto left_joins(Head head, Rest... rest) const {
    return join<Op::left_join>(*this, std::move(head), std::move(rest)...);
  }

  /// What each row holds: one item gives bare values, and several a tuple. A table stands for its whole row.
  template <class... Items>
  constexpr auto select(Items... selected) && {
    if constexpr (sizeof...(Items) > 0 && (Selectable<Items> && ...)) {
      return then<Op::select>(std::move(*this), as_source(std::move(selected))...);
    } else {
      (void)rule::SelectTakesExpressions<List<Items...>>{};
      return then<Op::where>(*this, Invalid{});
    }
  }
  template <class... Items>
  constexpr auto select(Items... selected) const& {
    return Query(*this).select(std::move(selected)...);
  }

  /// Gives each row as a `Struct` made from the selected items, in order.
  template <class Struct>
  constexpr auto into() const {
    return then<Op::into>(*this, Carried<List<Struct>>{});
  }

  /// Gives each result once.
  constexpr auto distinct() const { return then<Op::distinct>(*this); }

  /// Gives one row for each combination of these, and of any earlier keys.
  template <class... Keys>
  constexpr auto group(Keys... keys) const {
    if constexpr (sizeof...(Keys) > 0 && (Expression<Keys> && ...)) {
      return then<Op::group>(*this, std::move(keys)...);
    } else {
      (void)rule::SortKeyIsExpression<List<Keys...>>{};
      return then<Op::where>(*this, Invalid{});
    }
  }

  /// Keeps the groups that meet the condition.
  template <class C>
  constexpr auto having(C condition) const {
    if constexpr (std::is_void_v<ConditionRule<false, C>>) {
      return then<Op::having>(*this, std::move(condition));
    } else {
      (void)ConditionRule<false, C>{};
      return then<Op::having>(*this, Invalid{});
    }
  }

  /// Sorts by these, after any earlier keys.
  template <class... Keys>
  constexpr auto order(Keys... keys) && {
    if constexpr ((SortKey<Keys> && ...)) {
      return Query<Query, Op::order, Keys...>{static_cast<Query&&>(*this), {{static_cast<Keys&&>(keys)}...}};
    } else {
      (void)rule::SortKeyIsExpression<List<Keys...>>{};
      return then<Op::where>(*this, Invalid{});
    }
  }
  template <class... Keys>
  constexpr auto order(Keys... keys) const& {
    return Query(*this).order(std::move(keys)...);
  }
  /// Sorts by these alone.
  template <class... Keys>
  constexpr auto reorder(Keys... keys) const {
    return unscope(Clause::order).order(std::move(keys)...);
  }
  /// Turns the order around. Without one, sorts by the key, descending.
  constexpr auto reverse_order() const { return then<Op::reverse_order>(*this); }

  /// These two replace an earlier one, and throw `ConversionError` for a negative number.
  template <PlainInteger N>
  constexpr Query<Query, Op::limit, RowCount> limit(N rows) && {
    return {static_cast<Query&&>(*this), {{row_count(rows)}}};
  }
  template <PlainInteger N>
  constexpr auto limit(N rows) const& {
    return Query(*this).limit(rows);
  }
  template <PlainInteger N>
  constexpr auto offset(N rows) const {
    return then<Op::offset>(*this, row_count(rows));
  }

  /// Locks the rows until the transaction ends: FOR UPDATE, or as the options of `Lock` say.
  template <LockOption... Options>
  constexpr auto lock(Options... options) const {
    return then<Op::lock>(*this, options...);
  }

  /// Removes every earlier clause of a kind: `unscope(Clause::order)`.
  template <std::uint64_t Kind>
  constexpr auto unscope(Word<"", Kind> clause) const {
    return then<Op::drop>(*this, clause);
  }
  /// Leaves out the default scope of the query's own table, but not of a copy of it that is joined.
  template <TableType T = typename shape::root>
  constexpr auto unscoped() const {
    return then<Op::unscoped>(*this, Word<"own", Meta<T>::id>{});
  }
  /// Leaves out the default scope of every copy of this table.
  template <TableType T>
  constexpr auto unscoped(const T& /*table*/) const {
    return then<Op::unscoped>(*this, Word<"", Meta<T>::id>{});
  }

  /// Adds the joins, conditions, order and limit of a query over this table or a joined one.
  template <QueryType Q>
  constexpr auto merge(Q other) const {
    using Other = typename Q::shape;
    if constexpr (std::is_same_v<Other, Shape<typename Other::root, typename Other::tables, typename Other::whole>>) {
      return then<Op::merge>(*this, std::move(other));
    } else {
      (void)rule::MergedQueryOnlyFilters<typename Other::root>{};
      return then<Op::where>(*this, Invalid{});
    }
  }

  /// No rows, whatever is added.
  constexpr auto none() const { return then<Op::none>(*this); }

  /// Loads these associations with the rows, in one more statement for each.
  template <class... Associations>
  constexpr auto includes(Associations... associations) const {
    return then<Op::includes>(*this, Carried<Associations...>{{{std::move(associations)}...}});
  }
  /// The same in one joined statement, so that `where` and `order` can use their columns.
  template <class Association, class... More>
  constexpr auto eager_load(Association association, More... more) const {
    return EagerLoad<Query>::apply(*this, std::move(association), std::move(more)...);
  }
};

}  // namespace constrel::detail
