#pragma once

// The rules for queries over several shards. See schema/rules.hpp.

namespace constrel::detail::rule {

// clang-format off
template <class... Table> struct ShardRowsCanBeMerged { static_assert(!sizeof...(Table),
  "constrel: groups, aggregates, windows, distinct values and locks cannot be merged across shards; use map()"); };
template <class... Table> struct ShardsLoadByIncludes { static_assert(!sizeof...(Table),
  "constrel: the joined rows of eager_load cannot be merged across shards; use includes()"); };
// clang-format on

}  // namespace constrel::detail::rule
