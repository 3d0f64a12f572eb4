#pragma once

// The rules that a table's `validations()` can list. All but `presence` let NULL pass.

#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/record/comparison.hpp"
#include "constrel/record/store.hpp"
#include "constrel/record/validation.hpp"

namespace constrel {

namespace detail {

template <class V>
inline constexpr bool is_sequence = false;
template <class Element>
inline constexpr bool is_sequence<std::vector<Element>> = true;

template <class C>
inline constexpr bool is_text_column = std::is_same_v<Unwrapped<typename C::value_type>, std::string>;

template <class V>
const Unwrapped<V>& unwrapped_value(const V& value) {
  if constexpr (is_id<V>) {
    return value.value;
  } else {
    return value;  // NOLINT(bugprone-return-const-ref-from-parameter): it is a member of a row.
  }
}

/// Whether UTF-8 text holds only what Unicode calls white space.
inline bool is_blank_text(std::string_view text) noexcept {
  constexpr std::string_view wide[] = {"\xC2\x85",     "\xC2\xA0",     "\xE1\x9A\x80", "\xE2\x80\xA8",
                                       "\xE2\x80\xA9", "\xE2\x80\xAF", "\xE2\x81\x9F", "\xE3\x80\x80"};
  while (!text.empty()) {
    std::size_t width = text[0] == ' ' || (text[0] >= '\t' && text[0] <= '\r') ? 1 : 0;
    if (text.size() > 2 && text.starts_with("\xE2\x80") && static_cast<unsigned char>(text[2]) <= 0x8A) width = 3;
    for (const std::string_view space : wide) width = text.starts_with(space) ? space.size() : width;
    if (width == 0) return false;
    text.remove_prefix(width);
  }
  return true;
}

/// The types that have a value which stands for none.
template <class V>
inline constexpr bool has_blank = std::is_same_v<V, std::string> || is_sequence<V> || is_id<V> ||
                                  std::is_same_v<V, Date> || std::is_same_v<V, Timestamp> || std::is_same_v<V, Uuid>;

template <class C>
struct Presence : CheckOf<C> {
  template <class Given>
  void run(const Given& given) const {
    bool present = false;
    given.template with_value<C>([&]<class V>([[maybe_unused]] const V& value) {
      if constexpr (is_text_column<C>) {
        present = !is_blank_text(unwrapped_value(value));
      } else if constexpr (is_sequence<V>) {
        present = !value.empty();
      } else if constexpr (has_blank<V> && !C::nullable) {
        present = value != V{};
      } else {
        present = true;
      }
    });
    if (!present) given.fail(C::traits.name, "blank", "can't be blank");
  }
};

struct LengthLimits {
  std::optional<std::size_t> min{};
  std::optional<std::size_t> max{};
  std::optional<std::size_t> is{};
};

inline std::size_t count_characters(std::string_view text) noexcept {
  std::size_t count = 0;
  for (const char byte : text) count += (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U ? 1 : 0;
  return count;
}

inline std::string length_message(std::string start, std::size_t limit) {
  return start.append(std::to_string(limit)).append(limit == 1 ? " character)" : " characters)");
}

template <class C>
struct Length : CheckOf<C> {
  LengthLimits limits;

  template <class Given>
  void run(const Given& given) const {
    given.template with_value<C>([&](const auto& value) {
      const std::size_t length = count_characters(unwrapped_value(value));
      const std::string_view name = C::traits.name;
      if (limits.is && length != *limits.is) {
        given.fail(name, "wrong_length", length_message("is the wrong length (should be ", *limits.is));
      }
      if (limits.min && length < *limits.min) {
        given.fail(name, "too_short", length_message("is too short (minimum is ", *limits.min));
      }
      if (limits.max && length > *limits.max) {
        given.fail(name, "too_long", length_message("is too long (maximum is ", *limits.max));
      }
    });
  }
};

template <class C, class V, bool Wanted>
struct Membership : CheckOf<C> {
  std::vector<V> values;

  template <class Given>
  void run(const Given& given) const {
    given.template with_value<C>([&](const auto& value) {
      bool listed = false;
      for (const V& each : values) listed = listed || holds<Op::equal>(value, each);
      if (listed == Wanted) return;
      given.fail(C::traits.name, Wanted ? "inclusion" : "exclusion",
                 Wanted ? "is not included in the list" : "is reserved");
    });
  }
};

template <bool Wanted, class C, class Values>
auto membership(const Values& values) {
  using V = Held<ElementOf<const Values>, typename C::value_type>;
  if constexpr (comparable<typename C::value_type, V>()) {
    Validation<Membership<C, V, Wanted>> validation;
    for (const auto& value : values) validation.check.values.emplace_back(value);
    return validation;
  } else {
    (void)rule::ListedValuesFitColumn<typename C::member, V>{};
    return Validation<NoCheck>{};
  }
}

/// A limit that may be left out.
template <class V>
struct Limit : std::optional<V> {
  Limit() = default;
  template <class Given>
  Limit([[maybe_unused]] const Given& given) {  // NOLINT(google-explicit-constructor)
    if constexpr (!is_number<Given> || (std::is_floating_point_v<Given> && !std::is_floating_point_v<V>) ||
                  !std::is_constructible_v<V, const Given&>) {
      (void)rule::LimitFitsColumn<Given>{};
    } else {
      this->emplace(static_cast<V>(given));
    }
  }
};

template <class V>
struct Limits {
  Limit<V> min{};
  Limit<V> max{};
  Limit<V> above{};
  Limit<V> below{};
};

/// The widest type of the column's kind, so that a limit is not narrowed to fit it.
template <class V>
using LimitOf = std::conditional_t<is_decimal<V> || std::is_floating_point_v<V>, V,
                                   std::conditional_t<is_integer<V>, std::int64_t, double>>;

template <class C>
struct Within : CheckOf<C> {
  Limits<LimitOf<typename C::value_type>> limits;

  template <class Given>
  void run(const Given& given) const {
    given.template with_value<C>([&](const auto& value) {
      if (limits.min) require<Op::greater_equal, C>(given, value, *limits.min);
      if (limits.above) require<Op::greater, C>(given, value, *limits.above);
      if (limits.max) require<Op::less_equal, C>(given, value, *limits.max);
      if (limits.below) require<Op::less, C>(given, value, *limits.below);
    });
  }
};

template <class C, bool IgnoresCase = false, class... Scope>
struct Uniqueness : CheckOf<C, Scope...> {
  static constexpr bool unique = true;

  template <class... More>
  [[nodiscard]] Uniqueness<C, IgnoresCase, Scope..., More...> scope(More... /*columns*/) const {
    return {};
  }
  [[nodiscard]] auto ignoring_case() const {
    (void)Require<is_text_column<C>, rule::ValidatedColumnIsText<typename C::member>>{};
    return Uniqueness<C, is_text_column<C>, Scope...>{};
  }

  template <class Db, class T, class Among = T>
  void run(const Inspection<Db, T>& given) const {
    if (!given.touches(List<C, Scope...>{})) return;
    given.template with_value<C>([&](const auto& value) {
      const auto rivals =
          every_row<Among>().where((matches(value) && ... && (Scope{} == Scope::accessor::get(given.row()))));
      using Keys = typename Meta<T>::keys;
      const bool taken =
          is_new(*given.record)
              ? given.db().exists(rivals)
              : given.db().exists(rivals.where(!holding(Keys{}, Keys{}, state_of(*given.record).stored)));
      if (taken) given.fail(C::traits.name, "taken", "has already been taken");
    });
  }

 private:
  static auto matches(const typename C::value_type& value) {
    if constexpr (IgnoresCase) {
      return node<Op::lower, std::string>(C{}) ==
             node<Op::lower, std::string>(operand(std::string_view(unwrapped_value(value))));
    } else {
      return C{} == value;
    }
  }
};

template <class F>
struct CustomCheck : CheckOf<> {
  template <class Db, class T>
  using broken = ListIf<!ProcedureOn<F, Db, const Record<T>&, ValidationErrors&>, rule::CustomRuleTakesRecord<F>>;

  F f;

  template <class Given>
  void run(const Given& given) const {
    ValidationErrors found;
    call_procedure(f, [&] { return given.db(); }, *given.record, found);
    for (const ValidationError& error : found) given.fail(error.column, error.code.c_str(), error.message);
  }
};

}  // namespace detail

/// The entries of a table's `validations()`.
namespace validates {

/// Is not NULL, white space, an empty list, or a key or time left at zero.
template <detail::ColumnType C>
auto presence(const C& /*column*/) {
  if constexpr (C::nullable || detail::has_blank<typename C::value_type>) {
    return detail::Validation<detail::Presence<C>>{};
  } else {
    (void)detail::rule::ValidatedColumnCanBeBlank<typename C::member>{};
    return detail::Validation<detail::NoCheck>{};
  }
}

/// Has `{.min = 2, .max = 40}` or `{.is = 6}` Unicode code points.
template <detail::ColumnType C>
auto length(const C& /*column*/, [[maybe_unused]] detail::LengthLimits limits) {
  if constexpr (detail::is_text_column<C>) {
    return detail::Validation<detail::Length<C>>{{{}, limits}};
  } else {
    (void)detail::rule::ValidatedColumnIsText<typename C::member>{};
    return detail::Validation<detail::NoCheck>{};
  }
}

/// Is one of these values.
template <detail::ColumnType C, detail::ValueRange Values>
auto inclusion(const C& /*column*/, const Values& values) {
  return detail::membership<true, C>(values);
}
template <detail::ColumnType C, class V>
auto inclusion(const C& /*column*/, std::initializer_list<V> values) {
  return detail::membership<true, C>(values);
}

/// Is none of them.
template <detail::ColumnType C, detail::ValueRange Values>
auto exclusion(const C& /*column*/, const Values& values) {
  return detail::membership<false, C>(values);
}
template <detail::ColumnType C, class V>
auto exclusion(const C& /*column*/, std::initializer_list<V> values) {
  return detail::membership<false, C>(values);
}

/// Is a number within `{.min = 0, .max = 9}`, which are included, or `{.above = 0, .below = 9}`, which are not.
template <detail::ColumnType C>
auto range(const C& /*column*/, [[maybe_unused]] detail::Limits<detail::LimitOf<typename C::value_type>> limits) {
  if constexpr (detail::is_number<typename C::value_type>) {
    return detail::Validation<detail::Within<C>>{{{}, limits}};
  } else {
    (void)detail::rule::ValidatedColumnIsNumber<typename C::member>{};
    return detail::Validation<detail::NoCheck>{};
  }
}

/// No other row has this value, in the default scope or out of it. Takes `.scope(columns...)` and `.ignoring_case()`.
template <detail::ColumnType C>
detail::Validation<detail::Uniqueness<C>> uniqueness(const C& /*column*/) {
  return {};
}

/// A rule of your own: `check(record, errors)` or `check(db, record, errors)` adds what it finds.
template <class F>
detail::Validation<detail::CustomCheck<F>> with(F check) {
  return {{{}, std::move(check)}};
}

}  // namespace validates
}  // namespace constrel
