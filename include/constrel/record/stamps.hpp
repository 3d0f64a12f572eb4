#pragma once

// The columns that a write fills in by itself: times, and the lock version.

#include <limits>
#include <type_traits>

#include "constrel/record/options.hpp"
#include "constrel/record/store.hpp"
#include "constrel/schema/stamps.hpp"

namespace constrel::detail {

template <class T, class Columns = typename Meta<T>::columns>
struct Stamps;
template <class T, class... Columns>
struct Stamps<T, List<Columns...>> {
  using created = decltype((List<>{} + ... + ListIf<is_stamp<T, Columns>("created_"), Columns>{}));
  using updated = decltype((List<>{} + ... + ListIf<is_stamp<T, Columns>("updated_"), Columns>{}));
};

/// Writes the present time to those of the columns that are not in the mask yet, and adds them to it.
template <class T, class... Columns>
void stamp(List<Columns...> /*columns*/, [[maybe_unused]] RowOf<T>& row, [[maybe_unused]] ColumnMask<T>& mask) {
  if constexpr (sizeof...(Columns) > 0) {
    const Timestamp time = present_time();
    ((std::exchange(mask.template of<Columns>(), true) ? void()
                                                       : void(Columns::accessor::get(row) = time_for<Columns>(time))),
     ...);
  }
}

/// Fills in a new row. A time that it already has is kept.
template <class T, class... Columns>
void stamp_new(List<Columns...> columns, RowOf<T>& row) {
  ColumnMask<T> given;
  ((given.template of<Columns>() = Columns::accessor::get(row) != typename Columns::member_type{}), ...);
  stamp<T>(columns, row, given);
  using C = LockColumn<T>;
  if constexpr (!std::is_void_v<C>) {
    if constexpr (!C::term.defaulted) C::accessor::get(row) = version_of<T>(row);
  }
}

template <class T, class C = LockColumn<T>>
void advance_version([[maybe_unused]] RowOf<T>& row, [[maybe_unused]] ColumnMask<T>& mask) {
  if constexpr (!std::is_void_v<C>) {
    typename C::value_type version = version_of<T>(row);
    if (version == std::numeric_limits<typename C::value_type>::max()) {
      throw_conversion(C::field, "the version has reached the greatest value of its type");
    }
    C::accessor::get(row) = ++version;
    mask.template of<C>() = true;
  }
}

}  // namespace constrel::detail
