#pragma once

// The words inside a table's declarations that only records heed.

#include "constrel/schema/list.hpp"

namespace constrel {

namespace detail {
struct CounterOption {};
}  // namespace detail

/// An option of `belongs_to`: this member of the parent counts its children. For `one_of`, name one in each parent.
template <auto... Members>
struct counter_cache : detail::CounterOption {
  using members = detail::List<detail::Constant<Members>...>;
};

/// An option of `belongs_to`: each write of a record also sets its parent's `updated_at` and `updated_on`.
struct touch_parent {};

}  // namespace constrel
