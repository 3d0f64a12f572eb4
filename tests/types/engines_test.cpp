#include <rapidcheck.h>

#include <cmath>
#include <limits>

#include "constrel/runtime.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"
#include "types/cells.hpp"

namespace types_engines_test {

enum class Shade { dark, light };
enum class Rank : std::int16_t { lowest = -32768, highest = 32767 };
struct Cents {
  std::int64_t count = 0;
  friend bool operator==(const Cents&, const Cents&) = default;
};

}  // namespace types_engines_test

template <>
struct constrel::Codec<types_engines_test::Shade> : EnumText<types_engines_test::Shade, "dark", "light"> {};
template <>
struct constrel::Codec<types_engines_test::Cents> {
  static Decimal<15, 2> encode(types_engines_test::Cents cents) { return Decimal<15, 2>::from_unscaled(cents.count); }
  static types_engines_test::Cents decode(Decimal<15, 2> stored) { return {stored.unscaled()}; }
};

namespace types_engines_test {

using namespace constrel;
using namespace std::chrono_literals;
using namespace std::string_literals;
using Catch::Contains;
using test::cells::between;
using Money = Decimal<10, 2>;
using Wide = Decimal<38, 10>;

template <class T>
struct Thing {
  std::int64_t id{};
  T value{};
};
template <class T>
struct Things : Table<Thing<T>, "things"> {
  typename Things::template column<&Thing<T>::id, primary_key> id;
  typename Things::template column<&Thing<T>::value> value;
};
template <class T>
constexpr Things<T> things{};

/// Makes `things` with a column of this SQL type and, if given, one row.
void plant(const test::Db& db, const std::string& type, const std::string& literal = {}) {
  db.execute("DROP TABLE IF EXISTS things; CREATE TABLE things (id bigint PRIMARY KEY, value " + type + ")");
  if (!literal.empty()) db.execute("INSERT INTO things VALUES (1, " + literal + ")");
}

template <class T>
T read(const test::Db& db) {
  return db.find(things<T>, 1).value;
}

template <class T>
T store(const test::Db& db, const T& value) {
  db.execute("DELETE FROM things");
  db.insert(things<T>, {.id = 1, .value = value});
  return read<T>(db);
}

template <class T>
T planted(const test::Db& db, const std::string& type, const std::string& literal) {
  plant(db, type, literal);
  return read<T>(db);
}

template <class F>
bool refused(const F& call) {
  try {
    call();
  } catch (const ConversionError& error) {
    return std::string_view(error.what()).find("things.value") != std::string_view::npos;
  }
  return false;
}

TEST_CASE("a value that does not fit is refused on its way in or out") {
  const auto db = test::fresh_database();
  plant(db, "bigint", "70000");
  CHECK(refused([&] { read<std::int16_t>(db); }));
  CHECK(refused([&] { store(db, std::uint64_t{1} << 63U); }));
  CHECK(refused([&] { planted<std::int64_t>(db, "bigint", "NULL"); }));
  plant(db, "text");
  if (test::on_postgres()) {
    CHECK(refused([&] { store(db, "a\0b"s); }));
  } else {
    CHECK(store(db, "a\0b"s) == "a\0b"s);
  }
  CHECK(refused([&] { planted<Shade>(db, "text", "'dim'"); }));
  plant(db, "double precision");
  CHECK((test::on_postgres() ? std::isnan(store(db, std::nan(""))) : refused([&] { store(db, std::nan("")); })));
  plant(db, "decimal(38,10)");
  const Wide long_one("12345678901234567.89");
  CHECK((test::on_postgres() ? store(db, long_one) == long_one : refused([&] { store(db, long_one); })));
}

TEST_CASE("numbers are converted by the column's real type") {
  const auto db = test::fresh_database();
  for (const char* type : {"integer", "bigint", "real", "double precision", "numeric(10,2)"}) {
    CAPTURE(type);
    plant(db, type);
    CHECK(store<std::int64_t>(db, -1234) == -1234);
    CHECK(read<double>(db) == -1234);
    CHECK(store(db, 77.0) == 77);
    CHECK(read<std::int64_t>(db) == 77);
    CHECK(store(db, Money(5)) == 5);
  }
  CHECK(planted<double>(db, "numeric(10,2)", "0.99") == 0.99);
  CHECK(read<Money>(db) == Money("0.99"));
  CHECK(refused([&] { read<std::int64_t>(db); }));

  plant(db, "integer", "2147483647");
  db.execute("INSERT INTO things VALUES (2, 2)");
  constexpr auto& numbers = things<std::int64_t>;
  CHECK(db.all(from(numbers).select(sum(numbers.value))).at(0) == 2'147'483'649);
  CHECK(db.all(from(numbers).select(average(numbers.value))).at(0) == 1'073'741'824.5);
}

TEST_CASE("SQLite's loose columns are read exactly or refused", "[sqlite]") {
  const auto db = test::fresh_database();
  CHECK(refused([&] { planted<std::int64_t>(db, "integer", "'abc'"); }));
  CHECK(refused([&] { planted<std::int64_t>(db, "integer", "1.5"); }));
  for (const char* yes : {"1", "'t'", "'true'"}) CHECK(planted<bool>(db, "boolean", yes));
  for (const char* no : {"0", "'f'", "'false'"}) CHECK(!planted<bool>(db, "boolean", no));

  const Timestamp ten = std::chrono::sys_days{2024y / 3 / 1} + 10h;
  for (const char* time : {"'2024-03-01 10:00:00'", "'2024-03-01T10:00:00Z'", "'2024-03-01 12:00:00+02:00'",
                           "'2024-03-01 10:00:00.000000000'", "'2024-03-01 10:00'", "1709287200"}) {
    CHECK(planted<Timestamp>(db, "datetime", time) == ten);
  }
  CHECK(planted<Timestamp>(db, "datetime", "'2024-03-01'") == ten - 10h);
  CHECK_THROWS_WITH(planted<Timestamp>(db, "datetime", "'03/01/2024'"),
                    Contains("things.value") && Contains("YYYY-MM-DD"));

  plant(db, "datetime", "'2024-03-01 10:00:00'");
  db.execute("INSERT INTO things VALUES (2, '2024-03-01 10:00:00.500000')");
  constexpr auto& times = things<Timestamp>;
  CHECK(db.count(from(times).where(times.value == ten)) == 1);
  CHECK(db.count(from(times).where(times.value > ten && times.value <= Timestamp{ten + 500ms})) == 1);
}

TEST_CASE("a bulk insert keeps a row that holds only an empty string") {
  struct Word {
    std::string text{};
  };
  struct Words : Table<Word, "words"> {
    column<&Word::text> text;
  };
  const auto db = test::fresh_database();
  db.create_tables(Words{});
  const std::size_t count = GENERATE(1U, 300U);
  db.insert_all(Words{}, std::vector<Word>(count));
  CHECK(db.all(from(Words{}).select(Words{}.text)) == std::vector<std::string>(count));
}

/// One member of each type.
struct Sample {
  Id<Sample> id{};
  std::int8_t i8{};
  std::uint8_t u8{};
  std::int16_t i16{};
  std::uint16_t u16{};
  std::int32_t i32{};
  std::uint32_t u32{};
  std::int64_t i64{};
  std::uint64_t u64{};
  bool flag{};
  float f32{};
  double f64{};
  std::string text{};
  Blob blob{};
  Money money{};
  Wide wide{};
  Timestamp time{};
  Date date{};
  Uuid uuid{};
  Json json{};
  Rank rank{};
  Shade shade{};
  Cents cents{};
  std::optional<std::string> note{};
  std::vector<std::optional<std::string>> texts{};
  std::vector<double> reals{};
  std::vector<Wide> wides{};
  std::vector<Timestamp> times{};
  std::vector<Blob> blobs{};

  friend bool operator==(const Sample&, const Sample&) = default;
};

struct Samples : Table<Sample, "samples"> {
  column<&Sample::id, primary_key> id;
  column<&Sample::i8> i8;
  column<&Sample::u8> u8;
  column<&Sample::i16> i16;
  column<&Sample::u16> u16;
  column<&Sample::i32> i32;
  column<&Sample::u32> u32;
  column<&Sample::i64> i64;
  column<&Sample::u64> u64;
  column<&Sample::flag> flag;
  column<&Sample::f32> f32;
  column<&Sample::f64> f64;
  column<&Sample::text> text;
  column<&Sample::blob> blob;
  column<&Sample::money> money;
  column<&Sample::wide> wide;
  column<&Sample::time> time;
  column<&Sample::date> date;
  column<&Sample::uuid> uuid;
  column<&Sample::json> json;
  column<&Sample::rank> rank;
  column<&Sample::shade> shade;
  column<&Sample::cents> cents;
  column<&Sample::note> note;
  column<&Sample::texts> texts;
  column<&Sample::reals> reals;
  column<&Sample::wides> wides;
  column<&Sample::times> times;
  column<&Sample::blobs> blobs;
};
constexpr Samples samples{};

/// An extreme half of the time.
template <class T>
T any_number() {
  using Limits = std::numeric_limits<T>;
  if (*rc::gen::arbitrary<bool>()) return *rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<T>());
  return *rc::gen::element<T>(Limits::lowest(), Limits::max(), Limits::denorm_min(), Limits::infinity());
}

std::int64_t any_from(std::int64_t least, std::int64_t most) {
  return *rc::gen::element(least, most, between(least, most), between(least, most));
}

std::string any_text() {
  std::string text;
  const auto piece =
      rc::gen::element<std::string>("a", " ", "'", "\"", "\\", ",", "{", "]", "\n", "\x01", "NULL", "0", "é", "🎵");
  for (const std::string& part : *rc::gen::container<std::vector<std::string>>(piece)) text += part;
  return text;
}

Sample any_sample(std::int64_t id) {
  constexpr std::int64_t fifteen_digits = 999'999'999'999'999;
  const Timestamp first = std::chrono::sys_days{0y / 1 / 1};
  const Timestamp end = std::chrono::sys_days{10'000y / 1 / 1};
  Sample s{
      .id = id,
      .i8 = any_number<std::int8_t>(),
      .u8 = any_number<std::uint8_t>(),
      .i16 = any_number<std::int16_t>(),
      .u16 = any_number<std::uint16_t>(),
      .i32 = any_number<std::int32_t>(),
      .u32 = any_number<std::uint32_t>(),
      .i64 = any_number<std::int64_t>(),
      .u64 = any_number<std::uint64_t>() / 2,
      .flag = *rc::gen::arbitrary<bool>(),
      .f32 = any_number<float>(),
      .f64 = any_number<double>(),
      .text = any_text(),
      .money = Money::from_unscaled(any_from(-9'999'999'999, 9'999'999'999)),
      .wide = Wide(std::to_string(any_from(-fifteen_digits, fifteen_digits)) + "e" + std::to_string(any_from(-10, 13))),
      .time = first + 1us * any_from(0, (end - first).count() - 1),
      .json = {*rc::gen::element<std::string>("null", "1.50", R"("")", R"({"a": [1, true]})")},
      .rank = *rc::gen::element(Rank::lowest, Rank::highest),
      .shade = *rc::gen::element(Shade::dark, Shade::light),
      .cents = {any_from(-fifteen_digits, fifteen_digits)}};
  s.date = std::chrono::floor<std::chrono::days>(s.time);
  for (std::uint8_t& byte : s.uuid.bytes) byte = any_number<std::uint8_t>();
  for (const std::uint8_t byte : *rc::gen::arbitrary<std::vector<std::uint8_t>>()) s.blob.push_back(std::byte{byte});
  if (s.flag) s.note = any_text();
  for (std::int64_t i = between(0, 3); i > 0; --i) {
    s.texts.push_back(i == 2 ? std::nullopt : std::optional(any_text()));
    s.reals.push_back(any_number<double>());
    s.wides.push_back(i == 2 ? Wide(std::string(28, '9') + "." + std::string(10, '9')) : s.wide);
    s.times.push_back(s.time);
    s.blobs.push_back(i == 2 ? Blob{} : s.blob);
  }
  return s;
}

TEST_CASE("every value type round-trips with its extremes") {
  const auto db = test::fresh_database();
  db.create_tables(samples);
  CHECK(rc::check("alone, in bulk and as a parameter", [&] {
    auto tx = db.begin_transaction();
    const Sample one = any_sample(1);
    RC_ASSERT(tx.insert(samples, one) == one);
    RC_ASSERT(tx.find(samples, one.id) == one);
    RC_ASSERT(tx.exists(from(samples).where(
        samples.wide == one.wide && samples.time == one.time && samples.date == one.date && samples.uuid == one.uuid &&
        samples.f32 == one.f32 && samples.shade == one.shade && samples.money.in(std::vector{one.money}))));
    const std::vector<Sample> more{any_sample(2), any_sample(3)};
    tx.insert_all(samples, more);
    RC_ASSERT(tx.all(from(samples).where(samples.id > 1).order(samples.id)) == more);
  }));
}

}  // namespace types_engines_test
