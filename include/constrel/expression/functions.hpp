#pragma once

// The number, text, time and JSON functions that both engines have, and users' own.

#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>

#include "constrel/expression/aggregates.hpp"
#include "constrel/expression/assignment.hpp"

namespace constrel::detail {

template <class Expected, class... Given>
inline constexpr bool fits_signature = false;
template <class... Expected, class... Given>
  requires(sizeof...(Expected) == sizeof...(Given))
inline constexpr bool fits_signature<List<Expected...>, Given...> =
    (assignable<Bare<Expected>, ValueOf<Given>>(!Expression<Given>) && ...);

/// A built-in function with a fixed signature.
template <Op O, class Result, class... Expected, class... Given>
constexpr auto builtin(Given&&... args) {
  if constexpr (fits_signature<List<Expected...>, Given...>) {
    return node<O, Result>(operand(std::forward<Given>(args))...);
  } else {
    (void)rule::ArgumentFitsFunction<List<Expected...>, Culprit<Operand<Given>>...>{};
    return Invalid{};
  }
}

/// `Date` for a date, and otherwise what the time functions expect.
template <class E>
using TimeOf = std::conditional_t<std::is_same_v<typename E::value_type, Date>, Date, Timestamp>;

/// A column whose codec stores JSON counts as JSON.
template <class E>
using JsonOf = std::conditional_t<Value<typename E::value_type>::type.kind == Kind::json, typename E::value_type, Json>;

}  // namespace constrel::detail

namespace constrel {

template <detail::Expression E>
[[nodiscard]] constexpr auto abs(E number) {
  return detail::numeric<detail::Op::abs, typename E::value_type>(std::move(number));
}

/// Rounds to that many fraction digits, halves away from zero.
template <detail::Expression E>
[[nodiscard]] constexpr auto round(E number, int digits = 0) {
  using V = typename E::value_type;
  return detail::builtin<detail::Op::round, std::conditional_t<detail::is_decimal<V>, detail::SumOf<V>, double>, double,
                         int>(std::move(number), digits);
}

/// Joins text; NULL if any part is.
template <class A, class B, class... More>
  requires(detail::Expression<A> || detail::Expression<B> || (detail::Expression<More> || ...))
[[nodiscard]] constexpr auto concat(A&& first, B&& second, More&&... more) {
  auto two = detail::builtin<detail::Op::concat, std::string, std::string, std::string>(std::forward<A>(first),
                                                                                        std::forward<B>(second));
  if constexpr (sizeof...(More) == 0) {
    return two;
  } else {
    return concat(std::move(two), std::forward<More>(more)...);
  }
}

/// SQLite changes the case of ASCII letters only.
template <detail::Expression E>
[[nodiscard]] constexpr auto lower(E text) {
  return detail::builtin<detail::Op::lower, std::string, std::string>(std::move(text));
}

template <detail::Expression E>
[[nodiscard]] constexpr auto upper(E text) {
  return detail::builtin<detail::Op::upper, std::string, std::string>(std::move(text));
}

/// The number of characters.
template <detail::Expression E>
[[nodiscard]] constexpr auto length(E text) {
  return detail::builtin<detail::Op::length, std::int64_t, std::string>(std::move(text));
}

/// Without spaces at either end.
template <detail::Expression E>
[[nodiscard]] constexpr auto trim(E text) {
  return detail::builtin<detail::Op::trim, std::string, std::string>(std::move(text));
}

/// That many characters, from a position that counts from 1.
template <detail::Expression E, class Start, class Count>
[[nodiscard]] constexpr auto substring(E text, Start start, Count characters) {
  return detail::builtin<detail::Op::substring, std::string, std::string, int, int>(std::move(text), std::move(start),
                                                                                    std::move(characters));
}

/// With every occurrence of one text replaced by another.
template <detail::Expression E, class Old, class New>
[[nodiscard]] constexpr auto replace(E text, Old&& old_text, New&& new_text) {
  return detail::builtin<detail::Op::replace, std::string, std::string, std::string, std::string>(
      std::move(text), std::forward<Old>(old_text), std::forward<New>(new_text));
}

/// The database's clock, in UTC.
[[nodiscard]] constexpr auto current_timestamp() { return detail::Node<detail::Op::now, Timestamp>{}; }
[[nodiscard]] constexpr auto current_date() { return detail::Node<detail::Op::today, Date>{}; }

/// The parts of a date or a timestamp, in UTC.
template <detail::Expression E>
[[nodiscard]] constexpr auto year_of(E time) {
  return detail::builtin<detail::Op::year, int, detail::TimeOf<E>>(std::move(time));
}
template <detail::Expression E>
[[nodiscard]] constexpr auto month_of(E time) {
  return detail::builtin<detail::Op::month, int, detail::TimeOf<E>>(std::move(time));
}
template <detail::Expression E>
[[nodiscard]] constexpr auto day_of(E time) {
  return detail::builtin<detail::Op::day, int, detail::TimeOf<E>>(std::move(time));
}
template <detail::Expression E>
[[nodiscard]] constexpr auto hour_of(E time) {
  return detail::builtin<detail::Op::hour, int, Timestamp>(std::move(time));
}
template <detail::Expression E>
[[nodiscard]] constexpr auto minute_of(E time) {
  return detail::builtin<detail::Op::minute, int, Timestamp>(std::move(time));
}
template <detail::Expression E>
[[nodiscard]] constexpr auto second_of(E time) {
  return detail::builtin<detail::Op::second, int, Timestamp>(std::move(time));
}
template <detail::Expression E>
[[nodiscard]] constexpr auto date_of(E time) {
  return detail::builtin<detail::Op::to_date, Date, detail::TimeOf<E>>(std::move(time));
}

/// The date or timestamp that many days later.
template <detail::Expression E, class Days>
[[nodiscard]] constexpr auto add_days(E time, Days days) {
  return detail::builtin<detail::Op::add_days, detail::TimeOf<E>, detail::TimeOf<E>, int>(std::move(time),
                                                                                          std::move(days));
}

/// The JSON at a path of member names and array indexes, or NULL.
template <detail::Expression E, class Step, class... More>
[[nodiscard]] constexpr auto json_at(E json, Step&& step, More&&... more) {
  using namespace detail;
  constexpr bool indexes = is_integer<ValueOf<Step>>;
  auto inner = builtin<(indexes ? Op::json_element : Op::json_member), Json, JsonOf<E>,
                       std::conditional_t<indexes, int, std::string>>(std::move(json), std::forward<Step>(step));
  if constexpr (sizeof...(More) == 0) {
    return inner;
  } else {
    return json_at(std::move(inner), std::forward<More>(more)...);
  }
}

/// The same as text: a string without its quotes, and NULL for `null`.
template <detail::Expression E, class... Steps>
[[nodiscard]] constexpr auto json_text(E json, Steps&&... steps) {
  return detail::node<detail::Op::json_text, std::string>(json_at(std::move(json), std::forward<Steps>(steps)...));
}

/// A function that the database has: `inline constexpr sql_function<"soundex", std::string(std::string)> soundex;`.
template <detail::FixedString Name, class Signature>
struct sql_function;

template <detail::FixedString Name, class Result, class... Params>
struct sql_function<Name, Result(Params...)> {
  template <class... Args>
  [[nodiscard]] constexpr auto operator()(Args&&... args) const {
    using namespace detail;
    if constexpr (fits_signature<List<Params...>, Args...>) {
      return NamedNode<Op::call, Name, Result, decltype(argument<Params>(std::forward<Args>(args)))...>{
          {}, {{argument<Params>(std::forward<Args>(args))}...}};
    } else {
      (void)rule::ArgumentFitsFunction<List<Params...>, Culprit<Operand<Args>>...>{};
      return Invalid{};
    }
  }

 private:
  // PostgreSQL finds a function by the types of its arguments, and does not narrow a number to do so.
  template <class Param, class Arg>
  static constexpr auto argument(Arg&& arg) {
    using namespace detail;
    if constexpr (is_number<Bare<Param>>) {
      return node<Op::cast, Bare<Param>>(operand(std::forward<Arg>(arg)));
    } else {
      return operand(std::forward<Arg>(arg));
    }
  }
};

}  // namespace constrel
