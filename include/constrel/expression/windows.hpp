#pragma once

// Window functions, and the parts of the window that `over` takes.

#include <cstdint>
#include <limits>
#include <utility>

#include "constrel/expression/param.hpp"

namespace constrel::detail {

constexpr NameBuffer& append_number(NameBuffer& out, std::uint64_t number) {
  if (number >= 10) append_number(out, number / 10);
  out.chars[out.size++] = static_cast<char>('0' + number % 10);
  return out;
}

template <int From, int To>
inline constexpr NameBuffer frame_text = [] {
  NameBuffer out;
  const auto bound = [&out](std::int64_t offset) {
    const std::int64_t distance = offset < 0 ? -offset : offset;
    if (distance == std::numeric_limits<int>::max()) {
      out += "UNBOUNDED";
    } else {
      append_number(out, static_cast<std::uint64_t>(distance));
    }
    out += offset < 0 ? " PRECEDING" : " FOLLOWING";
  };
  out += "ROWS BETWEEN ";
  From == 0 ? void(out += "CURRENT ROW") : bound(From);
  out += " AND ";
  To == 0 ? void(out += "CURRENT ROW") : bound(To);
  return out;
}();

}  // namespace constrel::detail

namespace constrel {

/// Splits the rows of a window by these values.
template <detail::Expression First, detail::Expression... Rest>
[[nodiscard]] constexpr auto partition_by(First first, Rest... rest) {
  return detail::part<detail::Op::partition_by>(std::move(first), std::move(rest)...);
}

/// The end of the partition, as a bound of `rows_between`; negated, its start.
inline constexpr int unbounded = std::numeric_limits<int>::max();

/// The rows of a window, counted from the current one: `rows_between<-2, 0>()` is it and the two before.
template <int From, int To>
  requires(From <= To && From != unbounded && To != -unbounded)
[[nodiscard]] constexpr auto rows_between() {
  return detail::Word<detail::trimmed<detail::frame_text<From, To>>, 0, detail::Op::frame>{};
}

/// The row's place in its partition, from 1. This and the rest need `over`.
[[nodiscard]] constexpr auto row_number() { return detail::Node<detail::Op::row_number, std::int64_t>{}; }
/// The same for equal rows, with gaps after them.
[[nodiscard]] constexpr auto rank() { return detail::Node<detail::Op::rank, std::int64_t>{}; }
/// The same for equal rows, without gaps.
[[nodiscard]] constexpr auto dense_rank() { return detail::Node<detail::Op::dense_rank, std::int64_t>{}; }

/// Which of that many buckets of equal size the row falls in.
[[nodiscard]] constexpr auto ntile(int buckets) {
  return detail::node<detail::Op::ntile, std::int64_t>(detail::Param<int>{buckets});
}

/// The value that many rows earlier.
template <detail::Expression E>
[[nodiscard]] constexpr auto lag(E expression, int rows = 1) {
  return detail::node<detail::Op::lag, typename E::value_type>(std::move(expression), detail::Param<int>{rows});
}

/// The value that many rows later.
template <detail::Expression E>
[[nodiscard]] constexpr auto lead(E expression, int rows = 1) {
  return detail::node<detail::Op::lead, typename E::value_type>(std::move(expression), detail::Param<int>{rows});
}

/// The value in the window's first row.
template <detail::Expression E>
[[nodiscard]] constexpr auto first_value(E expression) {
  return detail::node<detail::Op::first_value, typename E::value_type>(std::move(expression));
}

/// The value in the window's last row.
template <detail::Expression E>
[[nodiscard]] constexpr auto last_value(E expression) {
  return detail::node<detail::Op::last_value, typename E::value_type>(std::move(expression));
}

}  // namespace constrel
