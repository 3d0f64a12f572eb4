#pragma once

// The rules for queries over several shards. See schema/rules.hpp.

namespace constrel::detail::rule {

// clang-format off
template <class... Table> struct ShardRowsCanBeMerged { static_assert(!sizeof...(Table),
  "constrel: groups, aggregates, windows, distinct values and locks cannot be merged across shards; use map()"); };
// clang-format on

}  // namespace constrel::detail::rule
