#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "constrel/types/error.hpp"

namespace constrel::detail {

/// The text that a query keeps. A value is moved once for each clause, and unlike a `std::string` this moves without a
/// branch, which leaves the optimiser little to do.
class OwnedText {
 public:
  [[gnu::noinline]] constexpr explicit OwnedText(std::string_view text) : size_(text.size()) {
    if (size_ > sizeof local_.chars) heap_ = new char[size_];
    text.copy(heap_ != nullptr ? heap_ : local_.chars, size_);
  }
  constexpr explicit OwnedText(const std::string& text) : OwnedText(std::string_view(text)) {}
  constexpr explicit OwnedText(const char* text)
      : OwnedText(std::string_view(text != nullptr ? text : throw ConversionError("a null pointer is not text"))) {}
  constexpr OwnedText(const OwnedText& other) : OwnedText(other.view()) {}
  constexpr OwnedText(OwnedText&& other) noexcept : heap_(other.heap_), size_(other.size_), local_(other.local_) {
    other.heap_ = nullptr;
    other.size_ = 0;
  }
  constexpr OwnedText& operator=(OwnedText other) noexcept {
    char* const old = heap_;
    heap_ = other.heap_;
    other.heap_ = old;
    size_ = other.size_;
    local_ = other.local_;
    return *this;
  }
  constexpr ~OwnedText() { delete[] heap_; }

  [[nodiscard]] constexpr std::string_view view() const noexcept {
    return {heap_ != nullptr ? heap_ : local_.chars, size_};
  }
  explicit operator std::string() const { return std::string(view()); }

 private:
  struct Local {
    char chars[32];
  };

  char* heap_ = nullptr;
  std::size_t size_;
  Local local_{};
};

}  // namespace constrel::detail
