#include <cmath>
#include <limits>
#include <stdexcept>
#include <unordered_set>

#include "constrel/format.hpp"
#include "types/cells.hpp"

namespace types_scalars_test {

enum class Level : std::uint8_t { low, high };
enum class Color { red, green, unlabelled };
enum class Status { ok = 200, created, missing = 404 };

/// Has no default constructor.
struct Email {
  explicit Email(std::string text) : address(std::move(text)) {}
  std::string address;
  friend bool operator==(const Email&, const Email&) = default;
};

}  // namespace types_scalars_test

template <>
struct constrel::Codec<types_scalars_test::Color> : EnumText<types_scalars_test::Color, "red", "green"> {};
template <>
struct constrel::Codec<types_scalars_test::Status>
    : EnumText<types_scalars_test::Status, {types_scalars_test::Status::ok, "ok"}, "created",
               {types_scalars_test::Status::missing, "missing"}> {};
template <>
struct constrel::Codec<types_scalars_test::Email> {
  static std::string encode(const types_scalars_test::Email& email) { return decode(email.address).address; }
  static types_scalars_test::Email decode(std::string text) {
    if (text.find('@') == std::string::npos) throw std::invalid_argument("no at sign");
    return types_scalars_test::Email(std::move(text));
  }
};

namespace types_scalars_test {

using namespace constrel;
using namespace test::cells;
using detail::Storable;
using detail::Value;

static_assert(Value<std::uint8_t>::type.bytes == 2 && Value<std::int32_t>::type.bytes == 4 &&
              Value<std::uint32_t>::type.bytes == 8 && Value<std::uint64_t>::type.bytes == 8);
static_assert(Value<Level>::type.kind == Kind::integer && Value<Color>::type.kind == Kind::text);
static_assert(Value<Blob>::type.kind == Kind::blob && Value<std::vector<Blob>>::type.element == Kind::blob);
static_assert(!Storable<char> && !Storable<std::optional<std::optional<int>>> &&
              !Storable<std::vector<std::vector<int>>>);

TEST_CASE("an integer is read from any cell that holds it exactly", "[once]") {
  for (const Cell& cell : {integer(12), real(12), decimal(1200, 2), text("12"), text("+12.0"), text("1.2e1")}) {
    CHECK(read<std::int8_t>(cell) == 12);
  }
  for (const Cell& cell : {real(1.5), real(NAN), real(1e300), real(0x1p63), decimal(15, 1), text("abc"), text(""),
                           text("12 "), text("1e"), text("9223372036854775808"), Cell::of_bytes("1", Kind::blob)}) {
    CHECK(refuses<std::int64_t>(cell));
  }
  CHECK(read<std::int64_t>(real(-0x1p63)) == INT64_MIN);
  CHECK(read<std::uint64_t>(text("18446744073709551615")) == UINT64_MAX);
  CHECK(refuses<std::int16_t>(integer(70'000), "70000 is outside its C++ type's range, -32768 to 32767"));
  CHECK(refuses<std::uint64_t>(integer(-1)));
  CHECK(refuses<int>(Cell::null(), "std::optional"));
  CHECK(!read<std::optional<int>>(Cell::null()));
}

TEST_CASE("floating point is read exactly from integers and to the nearest from fractions", "[once]") {
  CHECK(read<double>(integer(std::int64_t{1} << 53)) == 0x1p53);
  CHECK(refuses<double>(integer((std::int64_t{1} << 53) + 1), "rounding"));
  CHECK(refuses<double>(integer(INT64_MAX)));
  CHECK(read<double>(decimal(99, 2)) == 0.99);
  CHECK(read<double>(decimal(3'333'333'333'333'333'333, 19)) == 1.0 / 3);
  CHECK(read<double>(text("0.33333333333333333333333333333333333333333333")) == 1.0 / 3);
  for (const char* bad : {"NaN", "inf", "1e999", "0x10", "+-1", "1.5x", ""}) CHECK(refuses<double>(text(bad)));
  CHECK(read<float>(real(0.1)) == 0.1F);
  CHECK(std::isnan(read<float>(real(NAN))));
  CHECK(std::isinf(read<float>(real(INFINITY))));
  for (const Cell& cell : {real(1e39), real(-1e39), real(1e-60), integer(16'777'217)}) CHECK(refuses<float>(cell));
}

TEST_CASE("booleans are read in each common spelling", "[once]") {
  for (const Cell& cell : {integer(1), real(1), text("1"), text("t"), text("TRUE")}) CHECK(read<bool>(cell));
  for (const Cell& cell : {integer(0), text("0"), text("f"), text("false")}) CHECK(!read<bool>(cell));
  for (const Cell& cell : {integer(2), integer(-1), text("yes"), text("")}) CHECK(refuses<bool>(cell, "boolean"));
}

TEST_CASE("a string takes any scalar and a view borrows", "[once]") {
  CHECK(read<std::string>(integer(-7)) == "-7");
  CHECK(read<std::string>(decimal(-5, 2)) == "-0.05");
  CHECK(read<Json>(real(0.5)).text == "0.5");
  CHECK(refuses<std::string>(Cell::null()));
  const std::string owner = "borrowed";
  CHECK(read<std::string_view>(text(owner)).data() == owner.data());
  CHECK(refuses<std::string_view>(integer(1)));
  CHECK(refuses<Blob>(integer(1)));
  CHECK_THROWS_WITH(read<int>(text("hunter2")), !Catch::Contains("hunter2"));
}

TEST_CASE("an id behaves as its value", "[once]") {
  struct Row {
    Id<Row> id{};
    Id<Row, std::string> code{};
    std::optional<Id<Row>> parent{};
  };
  const Row row{.id = 1, .code = "PG", .parent = 1};
  CHECK((row.id == 1 && 0U < row.id && row.id < Id<Row>(2) && row.code == "PG" && row.parent == row.id));
  CHECK((Id<Row, int>(1) != (std::int64_t{1} << 32) + 1));
  CHECK_THROWS_AS((Id<Row, int>(std::int64_t{1} << 32)), ConversionError);
  CHECK(std::unordered_set<Id<Row>>{1, 2, 1}.size() == 2);
  CHECK(through_cell(row.code).value == "PG");
  static_assert(!std::is_constructible_v<Id<Row>, double> && !std::is_constructible_v<Id<Row>, bool>);
  static_assert(std::is_trivially_copyable_v<Id<Row>> && std::totally_ordered<Id<Row, Uuid>>);
  CHECK(fmt::format("{:03} {:>3} {:>6} {}", row.id, row.code, Decimal<4, 2>("1.5"), Json{"[]"}) == "001  PG   1.50 []");
}

TEST_CASE("a UUID is parsed and printed and generated", "[once]") {
  constexpr Uuid uuid = Uuid::parse("123E4567-e89b-12d3-a456-426614174000");
  CHECK(fmt::format("{}", uuid) == "123e4567-e89b-12d3-a456-426614174000");
  CHECK(read<Uuid>(text("123e4567e89b12d3a456426614174000")) == uuid);
  CHECK(read<Uuid>(Cell::of_bytes("0123456789abcdef", Kind::blob)).bytes[15] == 'f');
  CHECK(refuses<Uuid>(text("0123456789abcdef")));
  CHECK_THROWS_AS(Uuid::parse("123e4567-e89b-12d3-a456+426614174000"), ConversionError);
  CHECK_THROWS_AS(Uuid::parse("123e4567-e89b-12d3-a456-42661417400g"), ConversionError);
  const Uuid random = Uuid::random();
  CHECK(std::unordered_set<Uuid>{random, Uuid::random(), Uuid::parse(random.to_string())}.size() == 2);
  CHECK(random.to_string()[14] == '4');
  CHECK(random.bytes[8] >> 6 == 2);
}

TEST_CASE("enums are stored as integers or as their labels", "[once]") {
  CHECK(read<Level>(integer(1)) == Level::high);
  CHECK(refuses<Level>(integer(256)));
  CHECK(read<Color>(text("green")) == Color::green);
  CHECK(refuses<Color>(text("blue"), "'blue' is not a label"));
  CHECK_THROWS_WITH(through_cell(Color::unlabelled), Catch::Contains("no label"));
  static_assert(Codec<Status>::encode(Status::created) == "created");
  CHECK(through_cell(Status::missing) == Status::missing);
}

TEST_CASE("a codec's values outlive it and its exceptions name the column", "[once]") {
  const Email email(std::string(100, 'a') + "@example.com");
  CHECK(through_cell(email) == email);
  CHECK(through_cell(std::vector<std::optional<Email>>{email, {}}) == std::vector<std::optional<Email>>{email, {}});
  CHECK(refuses<Email>(text("nobody"), "no at sign"));
  adapter::Scratch scratch;
  const Cell bad = Value<std::vector<Email>>::encode({email, Email("nobody")}, scratch);
  CHECK(bad.kind == Kind::invalid);
  CHECK(bad.view() == "no at sign");
}

TEST_CASE("a list is read from a JSON array", "[once]") {
  using Strings = std::vector<std::string>;
  CHECK(read<std::vector<int>>(text(" [ ] ")).empty());
  CHECK(read<std::vector<std::optional<int>>>(text("[1, null,\n-2.0]")) ==
        std::vector<std::optional<int>>{1, std::nullopt, -2});
  CHECK(read<std::vector<bool>>(text("[true,0]")) == std::vector{true, false});
  CHECK(read<Strings>(text(R"(["a,\"\\\/\n", "", "\u0041\u00e9\u20ac\ud83c\udfb5"])")) ==
        Strings{"a,\"\\/\n", "", "Aé€🎵"});
  for (const char* bad : {"", "[", "[1,]", "[,]", "[1 2]", "[[1]]", "[{}]", "[1]x", "{}", "[\"a]", "[-]", "[null]",
                          R"(["\x"])", R"(["\u12"])", R"(["\ud83c"])", R"(["\)"}) {
    CAPTURE(bad);
    CHECK(refuses<Strings>(text(bad)));
  }
  CHECK(refuses<std::vector<Blob>>(text(R"(["abc"])")));
}

}  // namespace types_scalars_test
