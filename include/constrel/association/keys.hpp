#pragma once

// Matches the rows that a statement gives with the keys that it was asked for.

#include <cstddef>
#include <utility>

#include "constrel/association/route.hpp"
#include "constrel/runtime/call.hpp"
#include "constrel/runtime/key_index.hpp"

namespace constrel::detail {

/// A result cell of the column `C` as a row's member would encode it, since engines spell some values in several ways.
template <class C>
Cell key_cell(const Cell& cell, Scratch& scratch) {
  using V = typename C::value_type;
  if (cell.kind == Kind::null) return Cell::null();
  const V value = decode_new<V>(cell, C::field);
  const Cell encoded = Value<V>::encode(value, scratch);
  return has_bytes(encoded.kind) ? keep_cell(encoded, scratch) : encoded;
}

/// Reads the key that these columns make, side by side.
template <class... Columns>
void read_key(List<Columns...> /*columns*/, const Cell* cells, Cell* key, Scratch& scratch) {
  ((*key++ = key_cell<Columns>(*cells++, scratch)), ...);
}

/// The number of the key that a row was found by. `cells` are those of `Columns`.
template <class Columns>
std::size_t key_number(const KeyIndex& keys, const Cell* cells, Scratch& scratch) {
  Cell key[Columns::size];
  read_key(Columns{}, cells, key, scratch);
  const std::size_t number = keys.find(key);
  // Leaving the row out would give an association that is silently short.
  if (number == KeyIndex::missing) {
    throw_conversion(First<Columns>::field, "the key equals its owner's only under a collation; use eager_load()");
  }
  return number;
}

/// The rows at the end of a route for all these keys, in no order.
template <class R, class X>
auto rows_for_keys(const KeyIndex& keys, const X& refined) {
  using Columns = typename First<typename R::steps>::to_columns;
  return route_query<R>(within<SourceAt<R, 0>::name>(among_keys(Columns{}, keys)), refined);
}

/// Runs a query, and calls `take(cells)` for each row.
template <class Db, class Q, class Take>
void for_each_result(const Db& db, const Q& query, Take take) {
  const auto call = [](void* context, const Cell* cells, std::size_t /*count*/) {
    (*static_cast<Take*>(context))(cells);
    return true;
  };
  send<Q>(db, {&take, call}, false, query);
}

}  // namespace constrel::detail
