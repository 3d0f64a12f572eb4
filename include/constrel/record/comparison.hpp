#pragma once

// Rules that compare a column's value, in memory, with a limit or another column.

#include <string>
#include <type_traits>
#include <utility>

#include "constrel/record/validation.hpp"

namespace constrel {

namespace detail {

template <Op O, class A, class B>
bool holds(const A& a, const B& b) {
  if constexpr (is_id<A>) {
    return holds<O>(a.value, b);
  } else if constexpr (is_id<B>) {
    return holds<O>(a, b.value);
  } else if constexpr (is_number<A> && !std::is_same_v<A, B> && PlainInteger<A> && PlainInteger<B>) {
    return holds<O>(Int128{a}, Int128{b});
  } else if constexpr (std::is_floating_point_v<A> && !std::is_same_v<A, B>) {
    return holds<O>(a, static_cast<A>(b));
  } else if constexpr (std::is_floating_point_v<B> && !std::is_same_v<A, B>) {
    return holds<O>(static_cast<B>(a), b);
  } else if constexpr (O == Op::equal || O == Op::not_equal) {
    if constexpr (requires { a == b; }) {
      return (a == b) == (O == Op::equal);
    } else {
      return same_value(a, b) == (O == Op::equal);
    }
  } else if constexpr (O == Op::less) {
    return a < b;
  } else if constexpr (O == Op::less_equal) {
    return a <= b;
  } else {
    return holds<mirrored(O)>(b, a);
  }
}

struct Demand {
  const char* code;
  const char* words;
};

constexpr Demand demand_of(Op op) {
  switch (op) {
    case Op::equal: return {"equal_to", "must be equal to "};
    case Op::not_equal: return {"other_than", "must be other than "};
    case Op::less: return {"less_than", "must be less than "};
    case Op::less_equal: return {"less_than_or_equal_to", "must be less than or equal to "};
    case Op::greater: return {"greater_than", "must be greater than "};
    default: return {"greater_than_or_equal_to", "must be greater than or equal to "};
  }
}

/// Adds an error to the column `C` unless its value compares so with the limit.
template <Op O, class C, class Given, class V, class Limit>
void require(const Given& given, const V& value, const Limit& limit) {
  if (holds<O>(value, limit)) return;
  Scratch scratch;
  char buffer[number_text_size];
  const std::string_view text = format_cell(Value<Limit>::encode(limit, scratch), buffer);
  given.fail(C::traits.name, demand_of(O).code, std::string(demand_of(O).words).append(text));
}

template <Op O, class C, class Other>
struct ComparedWithColumn : CheckOf<C, Other> {
  template <class Given>
  void run(const Given& given) const {
    given.template with_value<C>([&](const auto& value) {
      given.template with_value<Other>([&](const auto& other) {
        if (holds<O>(value, other)) return;
        given.fail(C::traits.name, demand_of(O).code, std::string(demand_of(O).words).append(Other::traits.name));
      });
    });
  }
};

template <Op O, class C, class V>
struct ComparedWithValue : CheckOf<C> {
  V limit;

  template <class Given>
  void run(const Given& given) const {
    given.template with_value<C>([&](const auto& value) { require<O, C>(given, value, limit); });
  }
};

template <Op O>
concept Comparing = O >= Op::equal && O <= Op::greater_equal;

template <Op O, ColumnType C, ColumnType Other>
  requires Comparing<O>
ComparedWithColumn<O, C, Other> comparison_check(const Node<O, bool, C, Other>& /*condition*/) {
  return {};
}
template <Op O, ColumnType C, class V, class Described>
  requires Comparing<O>
ComparedWithValue<O, C, V> comparison_check(const Node<O, bool, C, Param<V, Described>>& condition) {
  return {{}, V(condition.second.value)};
}
inline NoCheck comparison_check(const Invalid& /*reported*/) { return {}; }

}  // namespace detail

namespace validates {

/// Meets a condition such as `ends_at > starts_at` or `size != 0`. An error goes to the column on the left.
template <class Condition>
auto comparison([[maybe_unused]] const Condition& condition) {
  if constexpr (requires { detail::comparison_check(condition); }) {
    return detail::Validation<decltype(detail::comparison_check(condition))>{detail::comparison_check(condition)};
  } else {
    (void)detail::rule::ComparisonIsSimple<Condition>{};
    return detail::Validation<detail::NoCheck>{};
  }
}

}  // namespace validates
}  // namespace constrel
