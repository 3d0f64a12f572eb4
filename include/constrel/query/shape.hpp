#pragma once

// What a relation's type must know to say what its rows are. Everything else is left to its `Term`.

#include <cstdint>

#include "constrel/expression/node.hpp"

namespace constrel::detail {

/// `Root` is the table that the query starts from, or void. `Whole` is what it gives without `select`.
template <class Root, class Tables, class Whole, class Items = Whole, class Groups = List<>, class Into = void,
          class Includes = List<>>
struct Shape {
  using root = Root;
  using tables = Tables;
  using whole = Whole;
  using items = Items;
  using groups = Groups;
  using into = Into;
  using includes = Includes;
};

/// Values that a clause keeps for the loader, and that are no part of the SQL.
template <class... Values>
struct Carried {
  static constexpr Term term{};

  Pack<Values...> values;

  static constexpr Cell* bind(Cell* cells, Scratch& /*scratch*/) { return cells; }
};

/// Whether `eager_load` asked for this association, or for any in this list.
template <class T>
inline constexpr bool is_eager = requires { typename T::is_eager; };
template <class... Includes>
inline constexpr bool is_eager<List<Includes...>> = (is_eager<Includes> || ...);

template <class Q>
inline constexpr bool has_eager = is_eager<typename Q::shape::includes>;

/// A kind of clause as a value, for `unscope`.
template <Op O>
using ClauseName = Word<"", static_cast<std::uint64_t>(O)>;

/// The shape `S` after a clause.
template <Op O, class S, class... Args>
struct Reshape {
  using type = S;
};

template <Op O, class Start, class Source, class... Rest>
  requires(O == Op::from)
struct Reshape<O, Start, Source, Rest...> {
  using type = typename Source::shape;
};

template <Op O, class R, class T, class W, class I, class G, class To, class In, class Other, class... Rest>
  requires(O == Op::join || O == Op::left_join || O == Op::merge)
struct Reshape<O, Shape<R, T, W, I, G, To, In>, Other, Rest...> {
  using type = Shape<R, decltype(T{} + typename Other::shape::tables{}), W, I, G, To, In>;
};

template <class R, class T, class W, class I, class G, class To, class In, class... Items>
struct Reshape<Op::select, Shape<R, T, W, I, G, To, In>, Items...> {
  using type = Shape<R, T, W, List<Items...>, G, To, In>;
};

template <class R, class T, class W, class I, class G, class To, class In>
struct Reshape<Op::drop, Shape<R, T, W, I, G, To, In>, ClauseName<Op::select>> {
  using type = Shape<R, T, W, W, G, void, In>;
};

template <class R, class T, class W, class I, class... G, class To, class In, class... Keys>
struct Reshape<Op::group, Shape<R, T, W, I, List<G...>, To, In>, Keys...> {
  using type = Shape<R, T, W, I, List<G..., Keys...>, To, In>;
};

template <class R, class T, class W, class I, class G, class To, class In>
struct Reshape<Op::drop, Shape<R, T, W, I, G, To, In>, ClauseName<Op::group>> {
  using type = Shape<R, T, W, I, List<>, To, In>;
};

template <class R, class T, class W, class I, class G, class To, class In, class Struct>
struct Reshape<Op::into, Shape<R, T, W, I, G, To, In>, Carried<List<Struct>>> {
  using type = Shape<R, T, W, I, G, Struct, In>;
};

template <class R, class T, class W, class I, class G, class To, class... In, class... More>
struct Reshape<Op::includes, Shape<R, T, W, I, G, To, List<In...>>, Carried<More...>> {
  using type = Shape<R, T, W, I, G, To, List<In..., More...>>;
};

template <class R, class T, class W, class I, class G, class To, class In>
struct Reshape<Op::drop, Shape<R, T, W, I, G, To, In>, ClauseName<Op::includes>> {
  using type = Shape<R, T, W, I, G, To, List<>>;
};

}  // namespace constrel::detail
