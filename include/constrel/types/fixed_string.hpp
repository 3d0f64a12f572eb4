#pragma once

#include <cstddef>
#include <string_view>

namespace constrel::detail {

/// A string literal as a template argument. `N` counts the terminator, as the literal's type does.
template <std::size_t N>
struct FixedString {
  char chars[N]{};

  constexpr FixedString() = default;
  constexpr FixedString(const char (&text)[N]) noexcept {  // NOLINT(google-explicit-constructor)
    for (std::size_t i = 0; i < N; ++i) chars[i] = text[i];
  }
  /// Takes the first `N - 1` characters of `text`, which has at least that many.
  constexpr explicit FixedString(std::string_view text) noexcept {
    for (std::size_t i = 0; i + 1 < N; ++i) chars[i] = text[i];
  }

  [[nodiscard]] constexpr std::string_view view() const noexcept { return {chars, N - 1}; }
};

}  // namespace constrel::detail
