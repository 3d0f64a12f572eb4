#pragma once

// A place in a statement's tree, and how two places are compared.

#include <cstddef>
#include <cstdint>

#include "constrel/schema/term.hpp"
#include "constrel/types/scratch.hpp"

namespace constrel::detail::render {

/// A vector for constant evaluation, where every call inside `std::vector` costs compile time.
template <class T>
struct Growing {
  T* items = nullptr;
  std::size_t size = 0;
  std::size_t capacity = 0;

  constexpr Growing() = default;
  Growing(const Growing&) = delete;
  Growing& operator=(const Growing&) = delete;
  constexpr ~Growing() { delete[] items; }

  constexpr void push(T item) {
    if (size == capacity) {
      capacity = capacity == 0 ? 4 : capacity * 2;
      T* const larger = new T[capacity];
      for (std::size_t i = 0; i < size; ++i) larger[i] = items[i];
      delete[] items;
      items = larger;
    }
    items[size++] = item;
  }
  [[nodiscard]] constexpr T* begin() const { return items; }
  [[nodiscard]] constexpr T* end() const { return size == 0 ? items : items + size; }
};

struct Ref {
  const Term* term;
  std::size_t at;       ///< The index of its first value.
  std::uint64_t alias;  ///< The source that the nearest `within` above it names, or 0.
};

inline constexpr Ref no_ref{&no_term, 0, 0};

constexpr Ref arg(Ref ref, std::size_t index) {
  const Term& term = *ref.term;
  for (std::size_t i = 0; i < index; ++i) ref.at += term.args[i]->values;
  return {term.args[index], ref.at, term.op == Op::within ? term.source : ref.alias};
}

/// Whether a cell is no value, but says something of the statement's shape.
constexpr bool is_marker(const Cell& cell) { return cell.kind == Kind::null && cell.size != 0; }

/// The marker that an erased query binds: a null cell with this `size`, that points to its `Expansion`.
inline constexpr std::size_t erased_marker = SIZE_MAX;

/// An erased query, and where its values were put.
struct Expansion {
  const Term* term;
  const void* query;
  Cell* (*bind)(const void* query, Cell* cells, Scratch& scratch);
  std::size_t at;
};

inline const Expansion& expansion_of(const Cell& marker) { return *reinterpret_cast<const Expansion*>(marker.bytes); }

inline Cell marker_for(const Expansion& expansion) {
  return {.kind = Kind::null, .size = erased_marker, .bytes = reinterpret_cast<const char*>(&expansion)};
}

inline Ref expand(const Cell& marker, std::uint64_t alias) {
  return {expansion_of(marker).term, expansion_of(marker).at, alias};
}

constexpr bool is_query(Op op) { return op >= Op::set_operation; }
constexpr bool is_subquery(Op op) { return op >= Op::derived && op <= Op::cte_self; }

/// What is left without labels and aliases.
constexpr Ref unwrapped(Ref ref) {
  while (ref.term->op == Op::within || ref.term->op == Op::label) ref = arg(ref, 0);
  return ref;
}

/// Whether two expressions have one form. Their values are compared when they are bound.
constexpr bool same(Ref a, Ref b) {
  while (a.term->op == Op::within) a = arg(a, 0);
  while (b.term->op == Op::within) b = arg(b, 0);
  const Term& x = *a.term;
  const Term& y = *b.term;
  if (x.op != y.op) {
    if (x.op == Op::label) return same(arg(a, 0), b);
    return y.op == Op::label && same(a, arg(b, 0));
  }
  if (x.count != y.count || x.source != y.source || x.text != y.text) return false;
  if (x.op == Op::column)
    return a.alias == b.alias && x.field->column == y.field->column && x.field->table == y.field->table;
  if (x.op == Op::cast || x.op == Op::truncate) {
    const Type& s = x.field->type;
    const Type& t = y.field->type;
    if (s.kind != t.kind || s.bytes != t.bytes || s.scale != t.scale) return false;
  }
  for (std::size_t i = 0; i < x.count; ++i) {
    if (!same(arg(a, i), arg(b, i))) return false;
  }
  return true;
}

}  // namespace constrel::detail::render
