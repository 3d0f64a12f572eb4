#include <cmath>
#include <cstdlib>

#include "types/cells.hpp"

namespace types_decimal_test {

using namespace constrel;
using namespace test::cells;
using Money = Decimal<10, 2>;
using Wide = Decimal<38, 10>;

static_assert(Money("1.99").unscaled() == 199 && Money(-3).unscaled() == -300 && Money(".5e1") == 5);
static_assert(Money("0.1") + Money("0.2") == Money("0.3") && 1 - Money("0.01") * 3 == Money("0.97"));
static_assert(std::is_same_v<decltype(Money() * Money()), Decimal<20, 4>>);
static_assert(std::is_same_v<decltype(Money() + Decimal<5, 4>()), Decimal<12, 4>>);
static_assert(sizeof(Money) == 8 && std::totally_ordered<Money>);

TEST_CASE("a decimal is built exactly or not at all", "[once]") {
  CHECK(Money("-0.5").to_string() == "-0.50");
  CHECK(Money("000099999999.990000000000000000000000000000000000000000").to_string() == "99999999.99");
  CHECK(Money("0e99999999999999999999") == 0);
  const std::string nines(38, '9');
  CHECK(Decimal<38, 38>("-." + nines).to_string() == "-0." + nines);
  for (const char* bad : {"1.999", "100000000", "", ".", "-", "1.2.3", "1,5", " 1", "e1", "1e+", "NaN", "1e400"}) {
    CAPTURE(bad);
    CHECK_THROWS_AS(Money(bad), ConversionError);
  }
  CHECK_THROWS_AS(Decimal<38>(nines + "9"), ConversionError);
  CHECK_THROWS_AS(Money(100'000'000), ConversionError);
  CHECK_THROWS_WITH(Money(Wide("0.001")), "the value does not fit Decimal<10, 2> exactly");
}

TEST_CASE("decimal arithmetic is checked and rounds only on request", "[once]") {
  Money total = 1;
  total += Money("0.25");
  total *= 3;
  total -= 1;
  CHECK(total.to_string() == "2.75");
  CHECK(Money::round(total * Money("0.10")) == Money("0.28"));
  CHECK(Money::round(Wide("-0.275")) == Money("-0.28"));
  CHECK(Money::round(Wide("0.2749999999")) == Money("0.27"));
  CHECK(Wide::round(total) == total);
  const Decimal<38> most(std::string(38, '9'));
  CHECK_THROWS_AS(Money("99999999.99") + Money("0.01"), ConversionError);
  CHECK_THROWS_AS(most + most, ConversionError);
  CHECK_THROWS_AS(most * most, ConversionError);
  CHECK((most > Decimal<38, 38>("0.5") && Decimal<38, 38>("0.5") > -most));
  CHECK(rc::check("agrees with integers", [] {
    const std::int64_t a = between(-999'999'999, 999'999'999);
    const std::int64_t b = between(-999'999'999, 999'999'999);
    const auto x = Money::from_unscaled(a);
    const auto y = Decimal<12, 3>::from_unscaled(b);
    RC_ASSERT((x - y).unscaled() == a * 10 - b);
    RC_ASSERT(static_cast<std::int64_t>((x * y).unscaled()) == a * b);
    RC_ASSERT((x < y) == (a * 10 < b));
  }));
}

TEST_CASE("a decimal is read from any cell that stands for it", "[once]") {
  for (const Cell& cell : {real(0.3), real(0.1 + 0.2), real(1'000'000.3 - 1'000'000), decimal(3, 1), decimal(3000, 4),
                           decimal(30, 2), text("0.300")}) {
    CHECK(read<Money>(cell) == Money("0.3"));
  }
  for (const Cell& cell : {real(1.005), real(0.990001), real(1e8), real(NAN), real(INFINITY), decimal(1, 3),
                           decimal(10'000'000'000, 2), integer(100'000'000), text("NaN"), Cell::null()}) {
    CHECK(refuses<Money>(cell));
  }
  CHECK(read<Wide>(real(1.5e20)) == Wide("1.5e20"));
  CHECK(refuses<Wide>(real(1234567890123456.5)));
}

TEST_CASE("decimals survive text and cells and doubles", "[once]") {
  CHECK(rc::check("38 digits", [] {
    constexpr std::int64_t half = 999'999'999'999'999'999;
    const auto value = Wide::from_unscaled(detail::Int128{between(-half, half)} * between(0, half) * between(1, 99));
    RC_ASSERT(Wide(value.to_string()) == value);
    RC_ASSERT(through_cell(value) == value);
    RC_ASSERT(value.to_double() == std::strtod(value.to_string().c_str(), nullptr));
  }));
  CHECK(rc::check("15 digits, wherever the point is", [] {
    const std::int64_t digits = between(-999'999'999'999'999, 999'999'999'999'999);
    const Wide value(std::to_string(digits) + "e" + std::to_string(between(-10, 13)));
    RC_ASSERT(read<Wide>(real(value.to_double())) == value);
  }));
}

}  // namespace types_decimal_test
