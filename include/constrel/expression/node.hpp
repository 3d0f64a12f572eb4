#pragma once

// The types that expressions are made of. Each has a constant `term`, and a `bind` that writes its values' cells.

#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>

#include "constrel/expression/pack.hpp"
#include "constrel/schema/meta.hpp"

namespace constrel::detail {

template <class V>
inline constexpr Field plain_field{Value<V>::type};

/// An operation whose result is a `V`.
template <Op O, class V, class... Args>
struct Node : Operations<Node<O, V, Args...>>, Pack<Args...> {
  using value_type = V;
  static constexpr Term term = with_args({.op = O, .field = &plain_field<V>}, terms_of<Args...>);
};

/// Most have two operands. Without a `Pack`, each has one move constructor and one destructor less to compile.
template <Op O, class V, class A, class B>
struct Node<O, V, A, B> : Operations<Node<O, V, A, B>> {
  using value_type = V;
  static constexpr Term term = with_args({.op = O, .field = &plain_field<V>}, terms_of<A, B>);

  A first;
  B second;

  Cell* bind(Cell* cells, [[maybe_unused]] Scratch& scratch) const {
    if constexpr (A::term.values > 0) cells = first.bind(cells, scratch);
    if constexpr (B::term.values > 0) cells = second.bind(cells, scratch);
    return cells;
  }
};

template <Op O, class V, class... Args>
constexpr Node<O, V, Args...> node(Args... args) {
  if constexpr (sizeof...(Args) == 2) {
    return {{}, static_cast<Args&&>(args)...};
  } else {
    return {{}, {{std::move(args)}...}};
  }
}

/// An operation that carries a name or SQL. An optional `V` says that it may be NULL.
template <Op O, FixedString Name, class V, class... Args>
struct NamedNode : Operations<NamedNode<O, Name, V, Args...>> {
  using value_type = Bare<V>;
  static constexpr Term term = with_args({.op = O,
                                          .nullable = Optionality<V>::optional,
                                          .field = &plain_field<value_type>,
                                          .text = Name.view(),
                                          .source = O == Op::within ? name_id(Name.view()) : 0},
                                         terms_of<Args...>);

  Pack<Args...> args;

  Cell* bind(Cell* cells, Scratch& scratch) const { return args.bind(cells, scratch); }
};

/// A piece of SQL that is not an expression: an assignment, a window's part, a list of columns.
template <Op O, class... Args>
struct Part {
  static constexpr Term term = with_args({.op = O}, terms_of<Args...>);

  Pack<Args...> args;

  Cell* bind(Cell* cells, Scratch& scratch) const { return args.bind(cells, scratch); }
};

template <Op O, class... Args>
constexpr Part<O, Args...> part(Args... args) {
  return {{{std::move(args)}...}};
}

/// Constant words, or a constant number, for the renderer.
template <FixedString Words, std::uint64_t Number = 0, Op O = Op::nothing>
struct Word {
  static constexpr Term term{.op = O, .text = Words.view(), .source = Number};
  static constexpr Cell* bind(Cell* cells, Scratch& /*scratch*/) { return cells; }
};

using Nothing = Part<Op::nothing>;

/// What a misuse returns once it has been reported.
using Invalid = Node<Op::invalid, Poison>;

/// The operation of a node, read from its type.
template <class T>
inline constexpr Op op_of = Op::nothing;
template <Op O, class V, class... Args>
inline constexpr Op op_of<Node<O, V, Args...>> = O;
template <Op O, FixedString Name, class V, class... Args>
inline constexpr Op op_of<NamedNode<O, Name, V, Args...>> = O;
template <Op O, class... Args>
inline constexpr Op op_of<Part<O, Args...>> = O;
template <FixedString Words, std::uint64_t Number, Op O>
inline constexpr Op op_of<Word<Words, Number, O>> = O;

/// Says which alternative of a `choice` is meant. It binds a null cell whose `size` is their number.
template <std::size_t Alternatives>
struct Selector {
  static constexpr Term term{.op = Op::selector, .shaped = true, .values = 1};

  std::size_t chosen;

  Cell* bind(Cell* cells, Scratch& /*scratch*/) const {
    *cells = {.kind = Kind::null, .size = Alternatives, .integer = static_cast<std::int64_t>(chosen)};
    return cells + 1;
  }
};

/// A condition that may be absent, in which case it has no values either.
template <class Condition>
struct Maybe : Operations<Maybe<Condition>> {
  using value_type = bool;
  static constexpr Term term =
      with_args({.op = Op::choice, .field = &plain_field<bool>}, terms_of<Selector<2>, Nothing, Condition>);

  std::optional<Condition> condition;

  Cell* bind(Cell* cells, Scratch& scratch) const {
    cells = Selector<2>{condition ? 1U : 0U}.bind(cells, scratch);
    if (condition) return condition->bind(cells, scratch);
    for (std::size_t i = 0; i != Condition::term.values; ++i) *cells++ = Cell::null();
    return cells;
  }
};

/// The column that an expression is, perhaps through an alias or a label; or void.
template <class E>
struct ColumnBehind {
  using type = std::conditional_t<is_column<E>, E, void>;
};
template <Op O, FixedString Name, class V, class E>
  requires(O == Op::within || O == Op::label)
struct ColumnBehind<NamedNode<O, Name, V, E>> : ColumnBehind<E> {};

template <class E>
using ColumnOf = typename ColumnBehind<E>::type;

/// How an error names an expression: a column by its member, anything else by its type of value.
template <class E, class C = ColumnOf<E>>
struct CulpritOf {
  using type = typename C::member;
};
template <class E>
struct CulpritOf<E, void> {
  using type = typename E::value_type;
};

template <class E>
using Culprit = typename CulpritOf<E>::type;

/// A relation. The query layer defines them.
template <class T>
concept QueryType = requires { typename std::remove_cvref_t<T>::is_query; };

}  // namespace constrel::detail
