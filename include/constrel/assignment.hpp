#pragma once

// Mass assignment: sets the permitted members of a row or a record from named values. See docs/input-output.md.

#include "constrel/io/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include <array>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/io/fields.hpp"
#include "constrel/io/rows.hpp"
#include "constrel/schema/link.hpp"

namespace constrel {
namespace detail::io {

using FormFields = std::initializer_list<std::pair<std::string_view, std::string_view>>;

template <class C>
inline constexpr bool lacks_parser =
    is_document<typename C::value_type>() && !requires { sizeof(JsonParser<typename C::value_type>); };

/// What `permit` gives. `Log` is told of each name that is dropped, or is `nullptr` if such a name is an error.
template <class Log, class... Columns>
class Permit {
 public:
  constexpr explicit Permit(Log log = {}) : log_(std::move(log)) {}

  /// The same list, which drops an unpermitted name and calls `log(name)`, where this one would refuse the input.
  template <std::invocable<std::string_view> F>
  [[nodiscard]] constexpr Permit<F, Columns...> dropping(F log) const {
    return Permit<F, Columns...>(std::move(log));
  }

  /// Sets each member that the input names. Throws `RecordInvalid` with every error, having changed nothing.
  template <class Row, class Source = FormFields>
  void assign(Row& row, const Source& input) const {
    ValidationErrors errors = apply(row, input, false);
    if (!errors.empty()) throw RecordInvalid(table, std::move(errors));
  }

  /// Sets those whose values can be cast, and returns the errors. A record keeps them, and cannot be saved until each
  /// such column is set again. Malformed input or an unpermitted name sets nothing.
  template <class Row, class Source = FormFields>
  [[nodiscard]] ValidationErrors try_assign(Row& row, const Source& input) const {
    return apply(row, input, true);
  }

 private:
  static constexpr std::string_view table =
      std::array<std::string_view, sizeof...(Columns) + 1>{Columns::field.table...}[0];

  template <class C>
  struct Outcome {
    std::optional<typename C::member_type> value{};
    std::optional<Misfit> misfit{};
  };
  struct Outcomes : Outcome<Columns>... {};

  template <class Row, class Source>
  ValidationErrors apply([[maybe_unused]] Row& row, [[maybe_unused]] const Source& input,
                         [[maybe_unused]] bool partly) const {
    using Unparsed = First<decltype((List<>{} + ... + ListIf<lacks_parser<Columns>, typename Columns::member>{}))>;
    ValidationErrors errors;
    if constexpr (!requires { Input<Source>::origin; }) {
      (void)rule::InputIsNamedValues<Source>{};
    } else if constexpr (!std::is_void_v<Stranger<Row, Columns...>>) {
      (void)rule::ColumnIsOfRow<Stranger<Row, Columns...>, Row>{};
    } else if constexpr (!std::is_void_v<Unparsed>) {
      (void)rule::JsonFieldHasParser<Unparsed>{};
    } else {
      constexpr Origin origin = Input<Source>::origin;
      constexpr std::array<std::string_view, sizeof...(Columns)> names{Columns::accessor::name...};
      std::vector<Document> given;
      try {
        given = sort_fields(Input<Source>::read(input), origin, names, log_, errors);
      } catch (const Misfit& misfit) {
        errors.add("", misfit.code(), std::string("the input ") + misfit.what());
        return errors;
      }
      const bool admitted = errors.empty();
      Document* next = given.data();
      Outcomes outcomes;
      (cast<Columns>(row, *next++, origin, outcomes, errors), ...);
      if (admitted && (partly || errors.empty())) (store<Columns>(row, outcomes), ...);
    }
    return errors;
  }

  template <class C, class Row>
  static void cast(const Row& row, Document& given, Origin origin, Outcome<C>& outcome, ValidationErrors& errors) {
    try {
      if (!given.items.empty()) outcome.value.emplace(field_value(given, origin, C::accessor::get(row)));
    } catch (const Misfit& misfit) {
      errors.add(C{}, misfit.code(), misfit.what());
      outcome.misfit = misfit;
    }
  }

  template <class C, class Row>
  static void store(Row& row, Outcome<C>& outcome) {
    if (outcome.value) C::accessor::get(row) = std::move(*outcome.value);
    // The record layer has these two, for a record.
    if constexpr (requires { accept_input(row, C{}); }) {
      if (outcome.value) accept_input(row, C{});
      if (outcome.misfit) reject_input(row, C{}, outcome.misfit->code(), outcome.misfit->what());
    }
  }

  Log log_;
};

/// Whether the association keeps its parent's key or type in the column.
template <class T, class C, class A>
constexpr bool holds_key() {
  constexpr bool holds = A::kind == Relationship::belongs_to;
  if constexpr (holds && A::polymorphic) {
    return is_listed<C, typename PolymorphicKey<A, T>::child> ||
           std::is_same_v<C, typename PolymorphicKey<A, T>::type_column>;
  } else if constexpr (holds && is_direct<A>) {
    return is_listed<C, typename Link<T, A>::owner_columns>;
  } else {
    return false;
  }
}

/// Whether a column says which row this is, whose it is, or what type it has.
template <class T, class C>
constexpr bool is_guarded() {
  if constexpr (InHierarchy<T>) {
    if (std::is_same_v<C, typename Hierarchy<T>::type_column>) return true;
  }
  return C::traits.key || C::traits.generated || is_id<typename C::value_type> ||
         []<class... Associations>(List<Associations...>) {
           return (holds_key<T, C, Associations>() || ...);
         }(AssociationsOf<T>{});
}

template <class T, class... Columns>
auto unguarded_in(List<Columns...>) -> decltype((List<>{} + ... + ListIf<!is_guarded<T, Columns>(), Columns>{}));

/// The columns `Listed`, and those that these arguments add.
template <class... Listed>
constexpr auto permitted(List<Listed...> /*listed*/) {
  return Permit<std::nullptr_t, Listed...>{};
}

template <class Listed, class Item, class... Rest>
constexpr auto permitted(Listed listed, Item /*item*/, Rest... rest) {
  if constexpr (TableType<Item>) {
    return []<class... Columns>(List<Columns...>, Rest... others) {
      return permitted(Listed{}, Columns{}..., others...);
    }(decltype(unguarded_in<Item>(typename Meta<Item>::columns{})){}, rest...);
  } else {
    return permitted(listed + ListIf<!is_listed<Item, Listed>, Item>{}, rest...);
  }
}

template <class Item>
concept Permissible = TableType<Item> || (ColumnType<Item> && !Item::traits.generated);

}  // namespace detail::io

/// The columns that input may set. A table stands for its columns other than keys, foreign keys and the type column.
template <class Item, class... More>
[[nodiscard]] constexpr auto permit([[maybe_unused]] const Item& item, [[maybe_unused]] const More&... more) {
  if constexpr (detail::io::Permissible<Item> && (detail::io::Permissible<More> && ...)) {
    return detail::io::permitted(detail::List<>{}, item, more...);
  } else {
    (void)detail::rule::PermitTakesColumns<Item, More...>{};
    return detail::io::Permit<std::nullptr_t>{};
  }
}

}  // namespace constrel
