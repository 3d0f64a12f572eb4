#pragma once

#include <initializer_list>
#include <type_traits>
#include <utility>

#include "constrel/schema/term.hpp"
#include "constrel/types/fixed_string.hpp"

namespace constrel::detail {

/// Builds what the members of `Operations` return. The expression layer defines it.
template <class Self>
struct Build;

template <Op O, class Of>
struct Ordering;

/// The members that every column and expression has.
template <class Self>
struct Operations {
  using is_expression = void;

  /// Is one of a range of values, or of the rows of a subquery. An empty optional in the range matches NULL.
  template <class Values>
  [[nodiscard]] constexpr auto in(Values&& values) const {
    return Build<Self>::template in<false>(self(), std::forward<Values>(values));
  }
  template <class V>
  [[nodiscard]] constexpr auto in(std::initializer_list<V> values) const {
    return Build<Self>::template in<false>(self(), values);
  }
  /// Is none of them. An empty range excludes nothing; an empty optional in it excludes NULL.
  template <class Values>
  [[nodiscard]] constexpr auto not_in(Values&& values) const {
    return Build<Self>::template in<true>(self(), std::forward<Values>(values));
  }
  template <class V>
  [[nodiscard]] constexpr auto not_in(std::initializer_list<V> values) const {
    return Build<Self>::template in<true>(self(), values);
  }
  /// Lies between the two, both included.
  template <class Low, class High>
  [[nodiscard]] constexpr auto between(Low&& low, High&& high) const {
    return Build<Self>::between(self(), std::forward<Low>(low), std::forward<High>(high));
  }

  /// Matches a pattern of `%` and `_`, with `\` as the escape. SQLite ignores ASCII case here; PostgreSQL does not.
  template <class Text>
  [[nodiscard]] constexpr auto like(Text&& pattern) const {
    return Build<Self>::template match<Op::like>(self(), std::forward<Text>(pattern));
  }
  /// `like`, ignoring case on every engine.
  template <class Text>
  [[nodiscard]] constexpr auto ilike(Text&& pattern) const {
    return Build<Self>::template match<Op::ilike>(self(), std::forward<Text>(pattern));
  }
  /// `like`, heeding case on every engine.
  template <class Text>
  [[nodiscard]] constexpr auto like_case_sensitive(Text&& pattern) const {
    return Build<Self>::template match<Op::like_case_sensitive>(self(), std::forward<Text>(pattern));
  }
  /// These three take their argument literally, and heed case.
  template <class Text>
  [[nodiscard]] constexpr auto starts_with(Text&& text) const {
    return Build<Self>::template match<Op::starts_with>(self(), std::forward<Text>(text));
  }
  template <class Text>
  [[nodiscard]] constexpr auto ends_with(Text&& text) const {
    return Build<Self>::template match<Op::ends_with>(self(), std::forward<Text>(text));
  }
  template <class Text>
  [[nodiscard]] constexpr auto contains(Text&& text) const {
    return Build<Self>::template match<Op::contains>(self(), std::forward<Text>(text));
  }

  /// These two are sort keys for `order`.
  [[nodiscard]] constexpr Ordering<Op::ascending, Self> asc() const { return {static_cast<const Self&>(*this)}; }
  [[nodiscard]] constexpr Ordering<Op::descending, Self> desc() const { return {static_cast<const Self&>(*this)}; }

  /// Names a selected expression, to tell it from another of the same form when it is read from a subquery.
  template <FixedString Name>
  [[nodiscard]] constexpr auto as() const {
    return Build<Self>::template label<Name>(self());
  }
  /// Applies an aggregate or a window function over a window: any of `partition_by`, `order_by` and `rows_between`.
  template <class... Parts>
  [[nodiscard]] constexpr auto over(Parts... parts) const {
    return Build<Self>::over(self(), std::move(parts)...);
  }

 private:
  [[nodiscard]] constexpr const Self& self() const { return static_cast<const Self&>(*this); }
};

template <class T>
concept Expression = requires { typename std::remove_cvref_t<T>::is_expression; };

}  // namespace constrel::detail
