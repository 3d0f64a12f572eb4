#pragma once

// SQL that a user wrote, with placeholders that are checked at compile time.

#include <type_traits>
#include <utility>

#include "constrel/expression/conditional.hpp"
#include "constrel/expression/placeholders.hpp"

namespace constrel::detail {

/// An expression, a value, or a range, which stands for rows as in `id IN (?)`.
template <class T>
constexpr auto sql_argument(T&& value) {
  if constexpr (ValueRange<T> && !std::is_same_v<std::remove_cvref_t<T>, Blob>) {
    auto list = list_param(std::forward<T>(value));
    return ListAs<Op::list_rows, decltype(list)>{std::move(list)};
  } else {
    return any_operand(std::forward<T>(value));
  }
}

template <Op O, FixedString Sql, class V, class... Args>
constexpr auto checked_sql(Args... args) {
  using Written = NamedNode<O, Sql, V, Args...>;
  if constexpr (placeholders_match<sizeof...(Args)>(Written::term)) {
    return Written{{}, {{std::move(args)}...}};
  } else {
    (void)rule::PlaceholdersMatchArguments<Constant<Sql>>{};
    return Invalid{};
  }
}

}  // namespace constrel::detail

namespace constrel {

/// The argument for `:Name` in raw SQL.
template <detail::FixedString Name, class T>
[[nodiscard]] constexpr auto param(T&& value) {
  auto argument = detail::sql_argument(std::forward<T>(value));
  using Argument = decltype(argument);
  return detail::NamedNode<detail::Op::label, Name, typename Argument::value_type, Argument>{{},
                                                                                             {{std::move(argument)}}};
}

/// A fragment of SQL whose value is a `V`, optional if it may be NULL. Arguments are columns, expressions or values.
template <detail::FixedString Sql, detail::Storable V = bool, class... Args>
[[nodiscard]] constexpr auto sql(Args&&... args) {
  return detail::checked_sql<detail::Op::fragment, Sql, V>(detail::sql_argument(std::forward<Args>(args))...);
}

}  // namespace constrel
