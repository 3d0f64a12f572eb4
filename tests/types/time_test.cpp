#include "types/cells.hpp"

namespace types_time_test {

using namespace constrel;
using namespace test::cells;
using namespace std::chrono_literals;

constexpr Date day = 2024y / 3 / 1;
constexpr Timestamp ten = std::chrono::sys_days{day} + 10h;

TEST_CASE("a time is read in each ISO spelling and as Unix seconds", "[once]") {
  for (const char* spelling :
       {"2024-03-01 10:00:00", "2024-03-01T10:00:00Z", "2024-03-01 10:00", "2024-03-01 12:00:00+02:00",
        "2024-03-01 12:00+02", "2024-02-29 23:30:00.0 -1030", "2024-03-01 10:00:00 UTC", "1709287200"}) {
    CAPTURE(spelling);
    CHECK(read<Timestamp>(text(spelling)) == ten);
  }
  CHECK(read<Timestamp>(text("2024-03-01")) == ten - 10h);
  CHECK(read<Timestamp>(text("2024-03-01 10:00:00.5")) == ten + 500ms);
  CHECK(read<Timestamp>(text("2024-03-01 10:00:00.123456999")) == ten + 123'456us);
  CHECK(read<Timestamp>(integer(-1)) == Timestamp{-1s});
  CHECK(read<Timestamp>(real(1'709'287'200.123)) == ten + 123ms);
}

TEST_CASE("a time that is wrong or ambiguous is refused", "[once]") {
  for (const char* spelling : {"03/01/2024", "", "2024", "20240301", "20240301100000", "2023-02-29", "2024-00-01",
                               "2024-3-1", "2024-03-01 ", "2024-03-01 10", "2024-03-01 24:00", "2024-03-01 10:00:60",
                               "2024-03-01 10:00:00.", "2024-03-01 10:00:00.0123456789", "2024-03-01 10:00 EST",
                               "2024-03-01 10:00+02:", "2024-03-01 10:00+02:00x", "10:00:00"}) {
    CAPTURE(spelling);
    CHECK(refuses<Timestamp>(text(spelling), "YYYY-MM-DD"));
  }
  CHECK(refuses<Timestamp>(integer(1'709'287'200'000)));  // Milliseconds.
  CHECK(refuses<Timestamp>(real(2'460'370.5)));           // A Julian day.
  CHECK(refuses<Timestamp>(integer(INT64_MIN)));
}

TEST_CASE("a date is read only where there is no time of day to lose", "[once]") {
  CHECK(read<Date>(text("2024-03-01")) == day);
  CHECK(read<Date>(text("2024-03-01 00:00:00")) == day);
  CHECK(refuses<Date>(text("2024-03-01 00:00:01"), "time of day"));
  CHECK(refuses<Date>(Cell::of_integer(20'000'000, Kind::date), "range"));
  CHECK(refuses<Timestamp>(Cell::of_integer(INT32_MAX, Kind::date)));
  CHECK_THROWS_AS(through_cell<Date>(2023y / 2 / 29), ConversionError);
}

TEST_CASE("times are written as Rails writes them and sort as text", "[once]") {
  CHECK(to_string(day) == "2024-03-01");
  CHECK(to_string(ten) == "2024-03-01 10:00:00");
  CHECK(to_string(ten + 250ms) == "2024-03-01 10:00:00.250000");
  CHECK(to_string(Timestamp{-1us}) == "1969-12-31 23:59:59.999999");
  constexpr Timestamp first = std::chrono::sys_days{0y / 1 / 1};
  constexpr Timestamp end = std::chrono::sys_days{10'000y / 1 / 1};
  CHECK(to_string(first) == "0000-01-01 00:00:00");
  CHECK(to_string(end - 1us) == "9999-12-31 23:59:59.999999");
  for (const Timestamp outside : {first - 1us, end, Timestamp::min(), Timestamp::max()}) {
    CHECK_THROWS_AS(to_string(outside), ConversionError);
  }
  CHECK(rc::check("round trip and order", [&] {
    const Timestamp a = first + 1us * between(0, (end - first).count() - 1);
    const Timestamp b = std::chrono::floor<std::chrono::seconds>(a);
    RC_ASSERT(read<Timestamp>(text(to_string(a))) == a);
    RC_ASSERT((to_string(b) < to_string(a)) == (b < a));
  }));
}

}  // namespace types_time_test
