#pragma once

// What the members of columns and expressions return.

#include <utility>

#include "constrel/expression/assignment.hpp"
#include "constrel/expression/membership.hpp"
#include "constrel/expression/ordering.hpp"

namespace constrel::detail {

template <class Self>
struct Build {
  using V = typename Self::value_type;

  template <bool Negated, class Values>
  static constexpr auto in(const Self& self, Values&& values) {
    if constexpr (QueryType<Values>) {
      return in_query<Negated>(self, std::forward<Values>(values));
    } else if constexpr (!ValueRange<Values>) {
      (void)rule::ComparedTypesMatch<Culprit<Self>, std::remove_cvref_t<Values>>{};
      return Invalid{};
    } else if constexpr (!comparable<V, ValueOf<ElementOf<Values>, Self>>()) {
      (void)Mismatch<Self, Operand<ElementOf<Values>, Self>>{};
      return Invalid{};
    } else {
      return in_list<Negated>(self, std::forward<Values>(values));
    }
  }

  template <class Low, class High>
  static constexpr auto between(const Self& self, Low&& low, High&& high) {
    if constexpr (!comparable<V, ValueOf<Low, Self>>()) {
      (void)Mismatch<Self, Operand<Low, Self>>{};
      return Invalid{};
    } else if constexpr (!comparable<V, ValueOf<High, Self>>()) {
      (void)Mismatch<Self, Operand<High, Self>>{};
      return Invalid{};
    } else if constexpr (is_null_value<Low> || is_null_value<High>) {
      (void)rule::NullIsOnlyTestedForEquality<Culprit<Self>>{};
      return Invalid{};
    } else {
      return node<Op::between, bool>(self, operand<Self>(std::forward<Low>(low)),
                                     operand<Self>(std::forward<High>(high)));
    }
  }

  template <Op O, class Text>
  static constexpr auto match(const Self& self, Text&& text) {
    if constexpr (!is_text<V> || !is_text<ValueOf<Text>>) {
      (void)rule::OperandIsText<Culprit<Self>, Culprit<Operand<Text>>>{};
      return Invalid{};
    } else if constexpr (is_null_value<Text>) {
      (void)rule::NullIsOnlyTestedForEquality<Culprit<Self>>{};
      return Invalid{};
    } else {
      return node<O, bool>(self, operand(std::forward<Text>(text)));
    }
  }

  template <FixedString Name>
  static constexpr auto label(const Self& self) {
    return NamedNode<Op::label, Name, V, Self>{{}, {{self}}};
  }

  template <class... Parts>
  static constexpr auto over(const Self& self, Parts... parts) {
    constexpr bool function = is_aggregate(op_of<Self>) || is_window_function(op_of<Self>) || op_of<Self> == Op::call ||
                              op_of<Self> == Op::invalid;
    if constexpr (function && ((op_of<Parts> >= Op::partition_by && op_of<Parts> <= Op::frame) && ...)) {
      return node<Op::window, V>(self, std::move(parts)...);
    } else {
      (void)rule::WindowHasAFunction<Culprit<Self>>{};
      return Invalid{};
    }
  }

  template <class T>
  static constexpr auto assign(T&& value) {
    return detail::assign<Self>(std::forward<T>(value));
  }
};

}  // namespace constrel::detail
