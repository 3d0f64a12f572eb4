#pragma once

#include "constrel/types/cell.hpp"
#include "constrel/types/scratch.hpp"

namespace constrel::detail {

/// How a C++ type becomes a cell and back. Every storable type has a specialisation with:
///
///     static constexpr Type type;
///     static Cell encode(const T&, Scratch&);              // an `invalid` cell if it cannot be stored
///     static void decode(const Cell&, T&, const Field&);   // throws ConversionError, naming the field
template <class T>
struct Value {};

/// A type that a column or a parameter can hold.
template <class T>
concept Storable = requires { Value<T>::type; };

}  // namespace constrel::detail
