#pragma once

// Lists the members of a table. C++20 can do that only with a structured binding of the right length, so there is one
// for each length. The macros that write them are undefined again below.

#include <cstddef>
#include <type_traits>
#include <utility>

#include "constrel/schema/list.hpp"

namespace constrel::detail {

inline constexpr std::size_t max_members = 160;

struct ListTypes {
  template <class... Members>
  constexpr List<Members...> operator()(Members&... /*members*/) const {
    return {};
  }
};

template <std::size_t Count>
struct Unpack;

#define CONSTREL_UNPACK(count, ...)                     \
  template <>                                           \
  struct Unpack<count> {                                \
    template <class T, class F = ListTypes>             \
    static constexpr auto members(T& table, F f = {}) { \
      auto& [__VA_ARGS__] = table;                      \
      return f(__VA_ARGS__);                            \
    }                                                   \
  };
// clang-format off
#define CONSTREL_TEN(p) p##0, p##1, p##2, p##3, p##4, p##5, p##6, p##7, p##8, p##9
#define CONSTREL_UNPACK_TEN(tens, ...) \
  CONSTREL_UNPACK((tens) + 1, __VA_ARGS__ z0) \
  CONSTREL_UNPACK((tens) + 2, __VA_ARGS__ z0, z1) \
  CONSTREL_UNPACK((tens) + 3, __VA_ARGS__ z0, z1, z2) \
  CONSTREL_UNPACK((tens) + 4, __VA_ARGS__ z0, z1, z2, z3) \
  CONSTREL_UNPACK((tens) + 5, __VA_ARGS__ z0, z1, z2, z3, z4) \
  CONSTREL_UNPACK((tens) + 6, __VA_ARGS__ z0, z1, z2, z3, z4, z5) \
  CONSTREL_UNPACK((tens) + 7, __VA_ARGS__ z0, z1, z2, z3, z4, z5, z6) \
  CONSTREL_UNPACK((tens) + 8, __VA_ARGS__ z0, z1, z2, z3, z4, z5, z6, z7) \
  CONSTREL_UNPACK((tens) + 9, __VA_ARGS__ z0, z1, z2, z3, z4, z5, z6, z7, z8) \
  CONSTREL_UNPACK((tens) + 10, __VA_ARGS__ z0, z1, z2, z3, z4, z5, z6, z7, z8, z9)
#define CONSTREL_FIFTY(p) CONSTREL_TEN(p##a), CONSTREL_TEN(p##b), CONSTREL_TEN(p##c), CONSTREL_TEN(p##d), CONSTREL_TEN(p##e)
CONSTREL_UNPACK_TEN(0, )
CONSTREL_UNPACK_TEN(10, CONSTREL_TEN(a), )
CONSTREL_UNPACK_TEN(20, CONSTREL_TEN(a), CONSTREL_TEN(b), )
CONSTREL_UNPACK_TEN(30, CONSTREL_TEN(a), CONSTREL_TEN(b), CONSTREL_TEN(c), )
CONSTREL_UNPACK_TEN(40, CONSTREL_TEN(a), CONSTREL_TEN(b), CONSTREL_TEN(c), CONSTREL_TEN(d), )
CONSTREL_UNPACK_TEN(50, CONSTREL_FIFTY(a), )
CONSTREL_UNPACK_TEN(60, CONSTREL_FIFTY(a), CONSTREL_TEN(a), )
CONSTREL_UNPACK_TEN(70, CONSTREL_FIFTY(a), CONSTREL_TEN(a), CONSTREL_TEN(b), )
CONSTREL_UNPACK_TEN(80, CONSTREL_FIFTY(a), CONSTREL_TEN(a), CONSTREL_TEN(b), CONSTREL_TEN(c), )
CONSTREL_UNPACK_TEN(90, CONSTREL_FIFTY(a), CONSTREL_TEN(a), CONSTREL_TEN(b), CONSTREL_TEN(c), CONSTREL_TEN(d), )
CONSTREL_UNPACK_TEN(100, CONSTREL_FIFTY(a), CONSTREL_FIFTY(b), )
CONSTREL_UNPACK_TEN(110, CONSTREL_FIFTY(a), CONSTREL_FIFTY(b), CONSTREL_TEN(a), )
CONSTREL_UNPACK_TEN(120, CONSTREL_FIFTY(a), CONSTREL_FIFTY(b), CONSTREL_TEN(a), CONSTREL_TEN(b), )
CONSTREL_UNPACK_TEN(130, CONSTREL_FIFTY(a), CONSTREL_FIFTY(b), CONSTREL_TEN(a), CONSTREL_TEN(b), CONSTREL_TEN(c), )
CONSTREL_UNPACK_TEN(140, CONSTREL_FIFTY(a), CONSTREL_FIFTY(b), CONSTREL_TEN(a), CONSTREL_TEN(b), CONSTREL_TEN(c), CONSTREL_TEN(d), )
CONSTREL_UNPACK_TEN(150, CONSTREL_FIFTY(a), CONSTREL_FIFTY(b), CONSTREL_FIFTY(c), )
// clang-format on
#undef CONSTREL_FIFTY
#undef CONSTREL_UNPACK_TEN
#undef CONSTREL_TEN
#undef CONSTREL_UNPACK

template <std::size_t>
struct AnyEmpty {
  template <class T>
    requires std::is_empty_v<T>
  operator T() const;  // NOLINT(google-explicit-constructor)
};

/// Whether `T` is an empty base followed by that many empty members.
template <class T, std::size_t... I>
constexpr bool has_empty_members(std::index_sequence<I...> /*members*/) {
  return requires { T{{}, AnyEmpty<I * 0>{}...}; };
}

/// Each member is empty and so takes one byte, which gives their number.
template <class T>
concept Unpackable = std::is_aggregate_v<T> && !std::is_empty_v<T> && sizeof(T) <= max_members &&
                     has_empty_members<T>(std::make_index_sequence<sizeof(T)>{});

template <Unpackable T>
using MembersOf = decltype(Unpack<sizeof(T)>::members(std::declval<T&>()));

}  // namespace constrel::detail
