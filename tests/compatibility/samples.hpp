#pragma once

// A table with a column for each encoding, and the rows that the databases in 1.0/ hold.

#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "constrel/association.hpp"
#include "constrel/json.hpp"
#include "constrel/yaml.hpp"

namespace compatible_storage {

using namespace constrel;
using namespace std::chrono_literals;

enum class Level { low, high = 7 };
enum class Reply { ok = 200, created, missing = 404 };

/// A type with a codec of its own.
struct Point {
  int x{};
  int y{};
  bool operator==(const Point&) const = default;
};

enum class Spelling { json, yaml, symbols };
template <Spelling>
struct Prefs {
  std::string theme{};
  std::vector<int> pinned{};
  std::optional<Date> since{};
  Decimal<5, 2> rate{};
  OtherKeys other{};
  bool operator==(const Prefs&) const = default;
};
template <template <class, auto...> class As, class P>
using PrefsCodec = As<P, &P::theme, &P::pinned, &P::since, &P::rate, &P::other>;
using JsonPrefs = Prefs<Spelling::json>;
using YamlPrefs = Prefs<Spelling::yaml>;
using SymbolPrefs = Prefs<Spelling::symbols>;

}  // namespace compatible_storage

template <>
struct constrel::Codec<compatible_storage::Reply>
    : EnumText<compatible_storage::Reply, {compatible_storage::Reply::ok, "ok"}, "created",
               {compatible_storage::Reply::missing, "missing"}> {};
template <>
struct constrel::Codec<compatible_storage::Point> {
  static std::string encode(compatible_storage::Point point) {
    return std::to_string(point.x) + "," + std::to_string(point.y);
  }
  static compatible_storage::Point decode(const std::string& text) {
    return {std::stoi(text), std::stoi(text.substr(text.find(',') + 1))};
  }
};
template <>
struct constrel::Codec<compatible_storage::JsonPrefs>
    : compatible_storage::PrefsCodec<AsJson, compatible_storage::JsonPrefs> {};
template <>
struct constrel::Codec<compatible_storage::YamlPrefs>
    : compatible_storage::PrefsCodec<AsYaml, compatible_storage::YamlPrefs> {};
template <>
struct constrel::Codec<compatible_storage::SymbolPrefs>
    : compatible_storage::PrefsCodec<AsSymbolYaml, compatible_storage::SymbolPrefs> {};

namespace compatible_storage {

struct Sample {
  Id<Sample> id{};
  std::int8_t tiny{};
  std::int16_t small{};
  int medium{};
  std::int64_t large{};
  std::uint64_t natural{};
  bool flag{};
  float single{};
  double real{};
  std::string text{};
  Blob blob{};
  Decimal<10, 2> price{};
  Decimal<38, 4> wide{};
  Timestamp at{};
  Date day{};
  Uuid uuid{};
  Json json{};
  Level level{};
  Reply reply{};
  Point point{};
  std::optional<int> maybe{};
  std::vector<bool> flags{};
  std::vector<std::optional<int>> numbers{};
  std::vector<double> reals{};
  std::vector<std::string> texts{};
  std::vector<Blob> blobs{};
  std::vector<Decimal<10, 2>> prices{};
  std::vector<Timestamp> times{};
  std::vector<Date> days{};
  std::vector<Uuid> uuids{};
  std::vector<Json> jsons{};
  std::vector<Reply> replies{};
  JsonPrefs as_json{};
  YamlPrefs as_yaml{};
  SymbolPrefs as_symbols{};
  bool operator==(const Sample&) const = default;
};

struct Samples : Table<Sample> {
  column<&Sample::id, primary_key> id;
  column<&Sample::tiny> tiny;
  column<&Sample::small> small;
  column<&Sample::medium> medium;
  column<&Sample::large> large;
  column<&Sample::natural> natural;
  column<&Sample::flag> flag;
  column<&Sample::single> single;
  column<&Sample::real> real;
  column<&Sample::text> text;
  column<&Sample::blob> blob;
  column<&Sample::price> price;
  column<&Sample::wide> wide;
  column<&Sample::at> at;
  column<&Sample::day> day;
  column<&Sample::uuid> uuid;
  column<&Sample::json> json;
  column<&Sample::level> level;
  column<&Sample::reply> reply;
  column<&Sample::point> point;
  column<&Sample::maybe> maybe;
  column<&Sample::flags> flags;
  column<&Sample::numbers> numbers;
  column<&Sample::reals> reals;
  column<&Sample::texts> texts;
  column<&Sample::blobs> blobs;
  column<&Sample::prices> prices;
  column<&Sample::times> times;
  column<&Sample::days> days;
  column<&Sample::uuids> uuids;
  column<&Sample::jsons> jsons;
  column<&Sample::replies> replies;
  column<&Sample::as_json> as_json;
  column<&Sample::as_yaml> as_yaml;
  column<&Sample::as_symbols> as_symbols;
};
inline constexpr Samples samples;

template <class T>
using Limits = std::numeric_limits<T>;

/// Ordinary values, then those at the edges, then empty ones.
inline std::vector<Sample> values() {
  const Date day = 2024y / 3 / 1;
  const Timestamp noon = std::chrono::sys_days(day) + 12h;
  const Uuid uuid = Uuid::parse("0123ABCD-4567-4def-8901-23456789abcd");
  const Blob bytes{std::byte{0}, std::byte{0x27}, std::byte{0xff}};
  // Spelled as PostgreSQL's jsonb gives it back.
  const Json json{R"({"a": [1, "é", null]})"};
  const double infinity = Limits<double>::infinity();
  // clang-format off
  return {
      {.id = 1, .tiny = 1, .small = 2, .medium = 3, .large = 4, .natural = 5, .flag = true, .single = 0.1F, .real = 0.1,
       .text = "it's \"é\" \\ 🎵\n", .blob = bytes, .price = Decimal<10, 2>("1.99"), .wide = Decimal<38, 4>("12345678901.2345"),
       .at = noon + 250ms, .day = day, .uuid = uuid, .json = json, .level = Level::high, .reply = Reply::created,
       .point = {1, -2}, .maybe = 0, .flags = {true, false}, .numbers = {1, std::nullopt, -3}, .reals = {0.1, infinity, -infinity},
       .texts = {"", "a,\"b\"\\\n", "NULL", "é"}, .blobs = {bytes, {}}, .prices = {Decimal<10, 2>("1.50"), -2},
       .times = {noon, noon + 1us}, .days = {day}, .uuids = {uuid}, .jsons = {json}, .replies = {Reply::missing},
       .as_json = {"dark", {1, 2}, day, Decimal<5, 2>("1.5")}, .as_yaml = {"true", {1, 2}, day, Decimal<5, 2>("1.5")},
       .as_symbols = {"a: b", {1, 2}, day, Decimal<5, 2>("1.5")}},
      {.id = 2, .tiny = -128, .small = 32767, .medium = Limits<int>::min(), .large = Limits<std::int64_t>::min(),
       .natural = Limits<std::int64_t>::max(), .single = Limits<float>::max(), .real = -infinity, .text = "007",
       .price = -99999999, .wide = Limits<std::int64_t>::max(), .at = std::chrono::sys_days(9999y / 12 / 31) + 24h - 1us,
       .day = 1y / 1 / 1, .reply = Reply::missing, .times = {Timestamp(-1us)}},
      {.id = 3, .day = 1970y / 1 / 1, .reply = Reply::ok}};
  // clang-format on
}

}  // namespace compatible_storage
