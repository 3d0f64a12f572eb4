#pragma once

// The member functions that the library looks for in a table. One that it could not call must not pass for absent.

#include <type_traits>

#include "constrel/schema/table.hpp"

namespace constrel::detail {

struct HookNames {
  int checks, default_scope, default_order, validations, callbacks;
};

/// A name is ambiguous here if `T` has it too, whatever its access or signature.
template <class T>
struct HookProbe : std::conditional_t<std::is_final_v<T>, BaseOf<T>, T>, HookNames {};

/// A column may have the name of a hook.
template <class Pointer>
concept DataMember = std::is_member_object_pointer_v<Pointer>;

// clang-format off
template <class T> concept NamesChecks =
    !requires { &HookProbe<T>::checks; } && !requires { { &T::checks } -> DataMember; };
template <class T> concept NamesDefaultScope =
    !requires { &HookProbe<T>::default_scope; } && !requires { { &T::default_scope } -> DataMember; };
template <class T> concept NamesDefaultOrder =
    !requires { &HookProbe<T>::default_order; } && !requires { { &T::default_order } -> DataMember; };
template <class T> concept NamesValidations =
    !requires { &HookProbe<T>::validations; } && !requires { { &T::validations } -> DataMember; };
template <class T> concept NamesCallbacks =
    !requires { &HookProbe<T>::callbacks; } && !requires { { &T::callbacks } -> DataMember; };
// clang-format on

}  // namespace constrel::detail
