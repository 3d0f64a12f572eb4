#pragma once

// Associations as they are declared, and the words that only they take.

#include <cstdint>
#include <string_view>
#include <type_traits>
#include <utility>

#include "constrel/schema/list.hpp"
#include "constrel/schema/options.hpp"
#include "constrel/schema/rules.hpp"

namespace constrel {

namespace detail {
struct ForeignTypeOption {};
struct JoinTableOption {};
struct ScopeOption {};
struct OrderOption {};
}  // namespace detail

/// The association follows others, of which the first is an earlier member of its table: `through<&Artists::albums>`.
/// The last may be left out. A function from a table to its member stands for a member that is not yet defined.
template <auto First, auto... Rest>
struct through : detail::ThroughOption {
  using chain = detail::List<decltype(First), decltype(Rest)...>;
};

/// The targets of a polymorphic `belongs_to`.
template <class First, class... Rest>
struct one_of {
  using tables = detail::List<First, Rest...>;
};

/// The child's member that holds the type name of a polymorphic parent.
template <auto... Member>
  requires(sizeof...(Member) <= 1)
struct foreign_type : detail::ForeignTypeOption {
  using members = detail::List<detail::Constant<Member>...>;
};

/// The join table of a `has_and_belongs_to_many`, then its columns if they are not Rails': the owner's, the target's.
template <detail::FixedString Name, detail::FixedString... Columns>
struct join_table : detail::JoinTableOption {
  static constexpr std::string_view name = Name.view();
  static constexpr std::string_view columns[] = {Columns.view()..., {}};
  static constexpr std::size_t count = sizeof...(Columns);
};

/// The association has only the rows that meet a condition: `scoped<late>`, given
/// `inline constexpr auto late = [](auto& albums) { return albums.year > 1960; };`.
template <auto Function>
struct scoped : detail::ScopeOption {
  using function = detail::Constant<Function>;
};

/// The association's order. Each key is a member of the target's row, or a function from the target to a sort key.
template <auto... Keys>
struct ordered : detail::OrderOption {
  using keys = detail::List<detail::Constant<Keys>...>;
};

namespace detail {

enum class Relationship : std::uint8_t { belongs_to, has_one, has_many, has_and_belongs_to_many };

template <class Target>
struct TargetsOf {
  using type = List<Target>;
};
template <class... Tables>
struct TargetsOf<one_of<Tables...>> {
  using type = List<Tables...>;
};

/// Has `start()`, which gives what the clauses of an association are added to. The association layer defines it.
template <class A>
struct Refining;

/// An association as declared. Its target may still be incomplete there, so nothing is resolved until it is used.
template <Relationship Kind, class Base, class Target, class... Options>
struct Association {
  static constexpr Relationship kind = Kind;
  using base = Base;
  using target = Target;
  using targets = typename TargetsOf<Target>::type;
  using options = List<Options...>;

  static constexpr bool polymorphic = !std::is_same_v<targets, List<Target>>;
  static constexpr bool many = Kind == Relationship::has_many || Kind == Relationship::has_and_belongs_to_many;

  template <class Tag, class Fallback = void>
  using option = OptionOf<Tag, Fallback, Options...>;
  template <class Tag>
  static constexpr bool has = (std::is_base_of_v<Tag, Options> || ...);

  /// The association with `T` as its only target.
  template <class T>
  using narrowed = std::conditional_t<polymorphic, Association<Kind, Base, T, Options..., foreign_type<>>, Association>;

  /// A polymorphic association where it leads to this table.
  template <class T>
  [[nodiscard]] constexpr auto as(const T& /*table*/) const {
    (void)Require<is_listed<T, targets>, rule::TableIsATarget<T>>{};
    return narrowed<std::conditional_t<is_listed<T, targets>, T, First<targets>>>{};
  }

  /// These are the clauses of a query, applied to the rows of each owner.
  template <class Condition>
  [[nodiscard]] constexpr auto where(Condition condition) const {
    return Refining<Association>::start().where(std::move(condition));
  }
  template <class... Keys>
  [[nodiscard]] constexpr auto order(Keys... keys) const {
    return Refining<Association>::start().order(std::move(keys)...);
  }
  template <class N>
  [[nodiscard]] constexpr auto limit(N rows) const {
    return Refining<Association>::start().limit(rows);
  }
  template <class N>
  [[nodiscard]] constexpr auto offset(N rows) const {
    return Refining<Association>::start().offset(rows);
  }
  template <class... Nested>
  [[nodiscard]] constexpr auto includes(Nested... nested) const {
    return Refining<Association>::start().includes(std::move(nested)...);
  }
  [[nodiscard]] constexpr auto unscoped() const { return Refining<Association>::start().unscoped(); }
};

template <class T>
inline constexpr bool is_association = false;
template <Relationship Kind, class Base, class Target, class... Options>
inline constexpr bool is_association<Association<Kind, Base, Target, Options...>> = true;

template <class T>
concept AssociationType = is_association<std::remove_cvref_t<T>>;

}  // namespace detail
}  // namespace constrel
