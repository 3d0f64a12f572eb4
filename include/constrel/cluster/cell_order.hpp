#pragma once

// Compares result cells as the engine that gave them would, collations aside.

#include <algorithm>
#include <cmath>
#include <compare>
#include <cstddef>

#include "constrel/sql/plan.hpp"

namespace constrel::detail {

/// Without rescaling either, which could overflow.
[[nodiscard]] inline std::weak_ordering compare_exact(Scaled a, Scaled b) noexcept {
  if (a.digits == 0 || b.digits == 0 || (a.digits < 0) != (b.digits < 0)) return a.digits <=> b.digits;
  if (a.exponent < b.exponent) return 0 <=> compare_exact(b, a);
  for (; a.exponent > b.exponent; --a.exponent, a.digits *= 10) {
    if (a.digits / power_of_ten(max_decimal_digits - 1) != 0) return a.digits <=> 0;
  }
  return a.digits <=> b.digits;
}

[[nodiscard]] inline long double approximate(const Cell& cell) noexcept {
  if (cell.kind == Kind::real) return static_cast<long double>(cell.real);
  if (cell.kind == Kind::decimal)
    return static_cast<long double>(nearest_real(cell.integer, static_cast<int>(cell.size)));
  if (cell.kind != Kind::text) return static_cast<long double>(cell.integer);
  double parsed = 0;
  if (cell.view() == "infinity" || cell.view() == "-infinity") return cell.view()[0] == '-' ? -HUGE_VALL : HUGE_VALL;
  return parse_real(cell.view(), parsed) ? static_cast<long double>(parsed) : std::nanl("");
}

[[nodiscard]] inline std::weak_ordering compare_numbers(const Cell& a, const Cell& b) noexcept {
  if (a.kind == b.kind && a.size == b.size && a.kind != Kind::real && a.kind != Kind::text) {
    return a.integer <=> b.integer;
  }
  Scaled x{};
  Scaled y{};
  if (exact_number(a, x) && exact_number(b, y)) return compare_exact(x, y);
  const long double p = approximate(a);
  const long double q = approximate(b);
  if (std::isnan(p) || std::isnan(q)) return std::isnan(p) <=> std::isnan(q);  // PostgreSQL puts NaN last.
  return p < q ? std::weak_ordering::less : p > q ? std::weak_ordering::greater : std::weak_ordering::equivalent;
}

/// NULL comes last. With `text_is_number`, text is what PostgreSQL gives for a long decimal or an infinite time.
[[nodiscard]] inline std::weak_ordering compare_cells(const Cell& a, const Cell& b, bool text_is_number) noexcept {
  // A column of SQLite may mix these classes, and sorts them in this order.
  enum Class : char { number, text, bytes, list, null };
  const auto class_of = [&](const Cell& cell) {
    if (cell.kind == Kind::text) return text_is_number ? number : text;
    return has_bytes(cell.kind) ? bytes : cell.kind == Kind::list ? list : cell.kind == Kind::null ? null : number;
  };
  const Class shared = class_of(a);
  if (shared != class_of(b) || shared == null) return shared <=> class_of(b);
  if (shared == number) return compare_numbers(a, b);
  if (shared != list) return a.view() <=> b.view();
  return std::lexicographical_compare_three_way(
      a.items, a.items + a.size, b.items, b.items + b.size,
      [&](const Cell& x, const Cell& y) { return compare_cells(x, y, text_is_number); });
}

}  // namespace constrel::detail
