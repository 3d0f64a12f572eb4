#pragma once

// The rule that text matches a regular expression. It needs RE2, which runs in linear time whatever the input.

#include <re2/re2.h>

#include <string>
#include <string_view>

#include "constrel/record.hpp"

namespace constrel {

namespace detail {

template <FixedString Pattern>
const RE2& compiled_pattern() {
  static const RE2 pattern(std::string(Pattern.view()), RE2::Quiet);
  if (!pattern.ok()) throw ConfigurationError("the pattern of a validates::format is wrong: " + pattern.error());
  return pattern;
}

template <class C, FixedString Pattern>
struct Matching : CheckOf<C> {
  template <class Given>
  void run(const Given& given) const {
    given.template with_value<C>([&](const auto& value) {
      if (RE2::FullMatch(unwrapped_value(value), compiled_pattern<Pattern>())) return;
      given.fail(C::traits.name, "invalid", "is invalid");
    });
  }
};

}  // namespace detail

namespace validates {

/// The whole text matches the RE2 pattern.
template <detail::FixedString Pattern, detail::ColumnType C>
auto format(const C& /*column*/) {
  if constexpr (detail::is_text_column<C>) {
    return detail::Validation<detail::Matching<C, Pattern>>{};
  } else {
    (void)detail::rule::ValidatedColumnIsText<typename C::member>{};
    return detail::Validation<detail::NoCheck>{};
  }
}

}  // namespace validates
}  // namespace constrel
