#pragma once

// A member of a row that is a struct, stored as one column for each of its own members.

#include <string_view>
#include <type_traits>

#include "constrel/inheritance/rules.hpp"
#include "constrel/query.hpp"

namespace constrel {
namespace detail {

template <auto Outer, auto... Inner>
struct MemberPath {};

template <auto Outer, auto Next, auto... Rest>
constexpr auto rest_of_path() {
  if constexpr (sizeof...(Rest) == 0) {
    return Next;
  } else {
    return MemberPath<Next, Rest...>{};
  }
}

template <auto Path, auto Outer, auto... Inner>
struct Accessor<Path, MemberPath<Outer, Inner...>> {
  using outer = Accessor<Outer>;
  using inner = Accessor<rest_of_path<Outer, Inner...>()>;
  using type = typename inner::type;
  using owner = typename outer::owner;

  static constexpr bool reachable = std::is_base_of_v<typename inner::owner, typename outer::type>;
  static_assert(sizeof(Require<reachable, rule::NestedMemberIsReachable<Constant<Outer>>>) == 1);

  static constexpr NameBuffer joined = (((NameBuffer{} += outer::name) += "_") += inner::name);
  static constexpr std::string_view name = trimmed<joined>.view();

  template <class Row>
  static constexpr auto& get([[maybe_unused]] Row& row) {
    if constexpr (reachable) {
      return inner::get(outer::get(row));
    } else {
      return *static_cast<type*>(nullptr);  // Never runs, as the misuse has been reported.
    }
  }
};

/// The columns of a value of type `V`, which compare and are assigned together.
template <class V, class C, class... More>
struct Composite {
  template <class Given>
  [[nodiscard]] constexpr auto operator==(const Given& value) const {
    if constexpr (fits<Given>) {
      return (compare<Op::equal>(C{}, C::accessor::inner::get(value)) && ... &&
              compare<Op::equal>(More{}, More::accessor::inner::get(value)));
    } else {
      (void)rule::ColumnsComposeAValue<typename C::member, Given>{};
      return Invalid{};
    }
  }

  /// Exactly the rows that `==` leaves out, so also those with a NULL where the value has none.
  template <class Given>
  [[nodiscard]] constexpr auto operator!=(const Given& value) const {
    return !coalesce(*this == value, false);
  }

  /// An assignment to every column, for `update_all` and `upsert`.
  template <class Given>
  [[nodiscard]] constexpr auto operator=(const Given& value) const {
    if constexpr (fits<Given>) {
      return joined(assign<C>(C::accessor::inner::get(value)), assign<More>(More::accessor::inner::get(value))...);
    } else {
      (void)rule::ColumnsComposeAValue<typename C::member, Given>{};
      return part<Op::assign>(C{}, Invalid{});
    }
  }

 private:
  template <class Given>
  static constexpr bool fits = std::is_same_v<Given, V>;

  template <class Assignment, class... Rest>
  static constexpr auto joined(const Assignment& first, const Rest&... rest) {
    if constexpr (sizeof...(Rest) == 0) {
      return first;
    } else {
      return joined(rest...).args.apply(
          [&](const auto&... later) { return part<Op::assign>(slot<0>(first.args), slot<1>(first.args), later...); });
    }
  }
};

template <class C, class... More>
concept OfOneMember = (std::is_same_v<typename C::accessor::outer, typename More::accessor::outer> && ...) &&
                      requires { typename C::accessor::outer; };

}  // namespace detail

/// A member of a member, for `column<>`: `nested<&Customer::address, &Address::city>` is stored in `address_city`.
template <auto Outer, auto Inner, auto... Deeper>
inline constexpr detail::MemberPath<Outer, Inner, Deeper...> nested{};

/// The nested columns of one member as a whole, which has `==`, `!=` and `=` for a value of that member's type.
template <detail::ColumnType C, detail::ColumnType... More>
[[nodiscard]] constexpr auto composed_of(const C& /*column*/, const More&... /*more*/) {
  if constexpr (detail::OfOneMember<C, More...>) {
    return detail::Composite<typename C::accessor::outer::type, C, More...>{};
  } else {
    (void)detail::rule::ColumnsComposeAValue<typename C::member, typename More::member...>{};
    return detail::Invalid{};
  }
}

}  // namespace constrel
