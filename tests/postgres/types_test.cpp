#include <rapidcheck.h>

#include <bit>
#include <limits>
#include <optional>

#include "postgres/link.hpp"

namespace postgres_types_test {

using namespace postgres_link;
using namespace std::chrono;
using Catch::Contains;
using Catch::StartsWith;

std::string first_cell(const Link& link, const std::string& sql) {
  Query query(sql);
  std::string shown;
  query.take = [&](const Cell* row, std::size_t) { return !(shown = show(*row, true)).empty(); };
  link->run(query.request());
  return shown;
}

constexpr const char* custom_types =
    "CREATE TYPE mood AS ENUM ('sad', 'ok'); CREATE DOMAIN price AS numeric(6, 2); CREATE DOMAIN tags AS text[];"
    "CREATE DOMAIN small_price AS price CHECK (VALUE < 100); CREATE TYPE pair AS (a int, b text);";

/// Stores a value in a column of this type, and returns the server's spelling of it or the refusal.
std::string store(const Link& link, const std::string& type, Param value) {
  link->execute("DROP TABLE IF EXISTS t; CREATE TABLE t (c " + type + ")");
  value.field.table = "t";
  value.field.column = "c";
  std::string stored;
  const std::string why = failure([&] { stored = link.one("INSERT INTO t VALUES ($1) RETURNING c::text", {value}); });
  if (why.empty()) return stored;
  return why.starts_with("t.c: ") && link.one("SELECT count(*) FROM t") == "0" ? "refused" : why;
}

TEST_CASE("PostgreSQL gives the same cells in binary and beside a type that travels as text", "[postgres]") {
  const Link link;
  link->execute(std::string(custom_types) + "SET TIME ZONE 'Europe/Amsterdam'");
  const std::pair<const char*, const char*> cases[] = {
      {"true", "boolean true"},
      {"(-32768)::int2", "integer -32768"},
      {"2147483647", "integer 2147483647"},
      {"(-9223372036854775808)::int8", "integer -9223372036854775808"},
      {"0.1::float4", "real 0.10000000149011612"},
      {"0.1::float8", "real 0.1"},
      {"'-Infinity'::float8", "real -inf"},
      {"1234::numeric", "decimal 1234"},
      {"10000.16", "decimal 10000.16"},
      {"0.0001", "decimal 0.0001"},
      {"-0.5", "decimal -0.5"},
      {"0.000", "decimal 0.000"},
      {"1e8::numeric", "decimal 100000000"},
      {"0.000000000012", "decimal 0.000000000012"},
      {"-12345678901234567890.00100", "text -12345678901234567890.00100"},
      {"1e-40::numeric", "text 0.0000000000000000000000000000000000000001"},
      {"'NaN'::numeric", "text NaN"},
      {"''::text", "text "},
      {"'né'::varchar(5)", "text né"},
      {"'a'::char(3)", "text a  "},
      {"'\\x415c42'::bytea", "blob A\\B"},
      {"'2024-02-29'::date", "date 2024-02-29"},
      {"'0044-03-15 BC'::date", "date -735160"},
      {"'infinity'::date", "text infinity"},
      {"'2024-03-01 12:00:00.5'::timestamp", "timestamp 2024-03-01 12:00:00.500000"},
      {"'2024-03-01 12:00Z'::timestamptz", "timestamp 2024-03-01 12:00:00"},
      {"'1800-01-01 00:00Z'::timestamptz", "timestamp 1800-01-01 00:00:00"},
      {"'12000-01-01 00:00Z'::timestamptz", "timestamp 316516204800000000"},
      {"'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid", "uuid a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
      {"'{\"a\":  1}'::json", "text {\"a\":  1}"},
      {"'{\"a\":  1}'::jsonb", "text {\"a\": 1}"},
      {"'ok'::mood", "text ok"},
      {"1.5::small_price", "decimal 1.50"},
      {"'{}'::int[]", "list []"},
      {"'[0:2]={1,NULL,3}'::int[]", "list [1,null,3]"},
      {"ARRAY['', 'NULL', 'a\"b\\', '{c}']::tags", "list [,NULL,a\"b\\,{c}]"},
      {"'{ok,sad}'::mood[]", "list [ok,sad]"},
      {"'{1.5}'::price[]", "list [1.50]"},
      {"NULL::int", "null"},
      {"'1 day'::interval", "text 1 day"},
      {"(1, 'x')::pair", "text (1,x)"},
  };
  for (const auto& [expression, expected] : cases) {
    CAPTURE(expression);
    CHECK(first_cell(link, "SELECT " + std::string(expression)) == expected);
    CHECK(first_cell(link, "SELECT " + std::string(expression) + ", '::1'::inet") == expected);
  }
  link->execute("SET bytea_output = escape");
  CHECK(first_cell(link, "SELECT '\\x415c0a'::bytea, '::1'::inet") == "blob A\\\n");
}

TEST_CASE("PostgreSQL refuses to read what the C++ type cannot hold", "[postgres]") {
  const Link link;
  CHECK(link.read<Decimal<30, 2>>("SELECT 1234567890123456789012345.67").to_string() == "1234567890123456789012345.67");
  CHECK(link.read<std::int64_t>("SELECT sum(n::int8) FROM generate_series(1, 4) n") == 10);
  CHECK(link.read<double>("SELECT avg(n) FROM generate_series(1, 4) n") == 2.5);
  CHECK(link.read<double>("SELECT 7") == 7);
  CHECK(link.read<std::int64_t>("SELECT 7::float8") == 7);
  CHECK(link.read<std::string>("SELECT '{::1}'::inet[]") == "{::1}");
  CHECK(link.read<Rows>("SELECT ARRAY[box '(1,1),(0,0)', '(2,2),(0,0)']") == Rows{"(1,1),(0,0)", "(2,2),(0,0)"});

  CHECK_THAT(failure([&] { link.read<Decimal<10, 2>>("SELECT 'NaN'::numeric"); }), StartsWith("t.c: "));
  CHECK_THAT(failure([&] { link.read<Decimal<10, 2>>("SELECT 1.005"); }), StartsWith("t.c: "));
  CHECK_THAT(failure([&] { link.read<Decimal<38, 0>>("SELECT 1e40"); }), StartsWith("t.c: "));
  CHECK_THAT(failure([&] { link.read<std::int64_t>("SELECT 1.5::float8"); }), StartsWith("t.c: "));
  CHECK_THAT(failure([&] { link.read<Timestamp>("SELECT 'infinity'::timestamp"); }), StartsWith("t.c: "));
  CHECK_THAT(failure([&] { link.read<Timestamp>("SELECT '294276-01-01'::timestamp"); }), StartsWith("t.c: "));
  CHECK_THAT(failure([&] { link.read<std::vector<int>>("SELECT '{{1},{2}}'::int[]"); }), Contains("one dimension"));
  CHECK_THAT(failure<StatementInvalid>([&] { link.read<int>("SELECT 1, 2"); }), Contains("2 columns"));
}

TEST_CASE("PostgreSQL stores a value in its column's real type exactly or not at all", "[postgres]") {
  const Link link;
  link->execute(custom_types);
  const Timestamp noon = sys_days{2024y / 3 / 1} + 12h;
  const std::tuple<const char*, Param, const char*> cases[] = {
      {"int2", std::int64_t{-32768}, "-32768"},
      {"int2", 70'000, "refused"},
      {"int4", 2.0, "2"},
      {"int4", 1.5, "refused"},
      {"int4", Decimal<5, 2>("3.00"), "3"},
      {"int4", "abc", "refused"},
      {"int8", std::uint64_t{1} << 63U, "refused"},
      {"int8", noon, "refused"},
      {"bool", 1, "true"},
      {"bool", 2, "refused"},
      {"float4", 0.1F, "0.1"},
      {"float4", 1.5, "1.5"},
      {"float4", 0.1, "refused"},
      {"float4", 16'777'217, "refused"},
      {"float8", std::numeric_limits<double>::quiet_NaN(), "NaN"},
      {"float8", Decimal<5, 2>("0.10"), "0.1"},
      {"float8", Decimal<20, 2>("12345678901234567.89"), "refused"},
      {"numeric", INT64_MIN, "-9223372036854775808"},
      {"numeric", 0.1, "0.1"},
      {"numeric", 0.1F, "0.1"},
      {"numeric", Decimal<30, 4>("-12345678901234567890.5"), "-12345678901234567890.5000"},
      {"numeric", std::numeric_limits<double>::quiet_NaN(), "refused"},
      {"numeric(6, 2)", Decimal<9, 4>("9999.99"), "9999.99"},
      {"numeric(6, 2)", 10'000, "refused"},
      {"numeric(6, 2)", Decimal<9, 4>("1.005"), "refused"},
      {"numeric(6, 2)", 1.005, "refused"},
      {"numeric(6, 2)", "1.005", "refused"},
      {"numeric(60, 1)", "1234567890123456789012345678901234567890.5", "1234567890123456789012345678901234567890.5"},
      {"numeric(60, 1)", "1234567890123456789012345678901234567890.55", "refused"},
      {"numeric(3, -2)", 1250, "refused"},
      {"small_price", 1.005, "refused"},
      {"text", "", ""},
      {"text", std::string("a\0b", 3), "refused"},
      {"text", "\xff", "refused"},
      {"varchar(2)", "éé", "éé"},
      {"varchar(2)", "abc", "refused"},
      {"varchar(2)", "ab ", "refused"},
      {"bytea", Blob{std::byte{0}, std::byte{255}}, "\\x00ff"},
      {"bytea", Blob{}, "\\x"},
      {"date", Date{2024y / 2 / 29}, "2024-02-29"},
      {"date", noon, "refused"},
      {"timestamp", Timestamp::min(), "refused"},
      {"timestamp", Timestamp::max(), "294247-01-10 04:00:54.775807"},
      {"uuid", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
      {"uuid", "nonsense", "refused"},
      {"jsonb", Json{"[1,2]"}, "[1, 2]"},
      {"json", Json{"[1,2]"}, "[1,2]"},
      {"jsonb", Json{"[1,"}, "refused"},
      {"mood", "ok", "ok"},
      {"mood", "elated", "refused"},
      {"inet", "10.0.0.0/8", "10.0.0.0/8"},
      {"inet", std::string("::1\0x", 5), "refused"},
      {"pair", "(1,x)", "(1,x)"},
      {"int2[]", std::vector<std::optional<int>>{1, std::nullopt}, "{1,NULL}"},
      {"int2[]", std::vector<int>{}, "{}"},
      {"int2[]", std::vector{70'000}, "refused"},
      {"numeric(4, 1)[]", std::vector{1.25}, "refused"},
      {"price[]", std::vector{1.5}, "{1.50}"},
      {"mood[]", Rows{"ok", "sad"}, "{ok,sad}"},
      {"tags", Rows{"a b"}, "{\"a b\"}"},
      {"pair[]", Rows{"(1,\"a b\")"}, "{\"(1,\\\"a b\\\")\"}"},
      {"int4", std::optional<int>(), "null"},
  };
  for (const auto& [type, value, expected] : cases) {
    CAPTURE(type, expected);
    CHECK(store(link, type, value) == expected);
  }
}

TEST_CASE("PostgreSQL compares a column with values that it could not store", "[postgres]") {
  const Link link;
  link->execute("CREATE TABLE t (c numeric(4, 1), s varchar(2)); INSERT INTO t VALUES (1.5, 'ab')");
  CHECK(link.one("UPDATE t SET c = $1 WHERE c > $2 AND s <> $3 RETURNING c", {{2, "c"}, {1.25, "c"}, {"abc", "s"}}) ==
        "2.0");
}

TEST_CASE("PostgreSQL keeps times in UTC whatever the session's zone", "[postgres]") {
  const std::string url = test::fresh_postgres_url();
  const Link link(url + "&options=-c%20timezone%3DEtc/GMT-3%20-c%20datestyle%3DGerman");
  REQUIRE(link.one("SELECT current_setting('TimeZone')") == "Etc/GMT-3");
  link->execute("CREATE TABLE t (a timestamp, b timestamptz, d date DEFAULT '2024-03-02')");
  const Timestamp noon = sys_days{2024y / 3 / 1} + 12h;
  link.rows("INSERT INTO t VALUES ($1, $2)", {{noon, "a"}, {noon, "b"}});
  CHECK(link.one("SELECT a, b FROM t") == "2024-03-01 12:00:00|2024-03-01 12:00:00");
  CHECK(link.one("SELECT a, b, '::1'::inet FROM t") == "2024-03-01 12:00:00|2024-03-01 12:00:00|::1");
  CHECK(link.one("SELECT a::text, b::text FROM t") == "2024-03-01 12:00:00|2024-03-01 15:00:00+03");
  CHECK(link.one("SELECT a = $1, b = $2, a = ANY($3), d > $4, $5 FROM t",
                 {noon, noon, std::vector{noon}, Timestamp(noon + 11h), noon}) ==
        "true|true|true|true|2024-03-01 12:00:00");

  link->execute("ALTER DATABASE \"" + link.one("SELECT current_database()") + "\" SET timezone = 'Asia/Tokyo'");
  CHECK(Link(url).one("SELECT current_setting('TimeZone')") == "UTC");
}

TEST_CASE("PostgreSQL's binary numerics agree with its text", "[postgres]") {
  const Link link;
  CHECK(rc::check([&](std::int64_t high, std::uint64_t low) {
    const auto wide = Decimal<38, 7>::from_unscaled(detail::Int128{high / 4} * low);
    const auto narrow = Decimal<18, 13>::from_unscaled(high % 1'000'000'000'000'000'000);
    RC_ASSERT(link.one("SELECT $1::text, $1, $2::text, $2", {wide, narrow}) ==
              wide.to_string() + "|" + wide.to_string() + "|" + narrow.to_string() + "|" + narrow.to_string());
  }));
  link->execute("CREATE TABLE t (c numeric)");
  CHECK(rc::check([&](std::uint64_t bits) {
    const auto real = std::bit_cast<double>(bits * 0x9E3779B97F4A7C15U);
    RC_PRE(real - real == 0);
    RC_ASSERT(link.read<double>("INSERT INTO t VALUES ($1) RETURNING c", {{real, "c"}}) == real);
  }));
}

}  // namespace postgres_types_test
