#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "constrel/format.hpp"
#include "constrel/json.hpp"
#include "constrel/yaml.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace people {

using namespace constrel;
using Money = Decimal<20, 2>;

enum class Role { guest, admin };

struct Window {
  int width = 80;
  double zoom = 1;
  bool operator==(const Window&) const = default;
};
struct Settings {
  std::string theme = "light";
  std::optional<bool> mail{};
  Money budget{};
  Timestamp seen{};
  Date due = std::chrono::year{2000} / 1 / 1;
  std::vector<std::string> words{};
  std::map<std::string, std::vector<Window>> screens{};
  OtherKeys other{};
  bool operator==(const Settings&) const = default;
};

}  // namespace people

template <>
struct constrel::Codec<people::Role> : EnumText<people::Role, "guest", "admin"> {};
template <>
struct constrel::Codec<people::Window> : AsJson<people::Window, &people::Window::width, &people::Window::zoom> {};
template <>
struct constrel::Codec<people::Settings>
    : AsYaml<people::Settings, &people::Settings::theme, &people::Settings::mail, &people::Settings::budget,
             &people::Settings::seen, &people::Settings::due, &people::Settings::words, &people::Settings::screens,
             &people::Settings::other> {};

namespace people {

struct Person {
  Id<Person> id{};
  std::optional<Id<Person>> boss_id{};
  std::string name{};
  std::optional<std::string> password{};
  std::int16_t age{};
  bool active{};
  Role role{};
  std::optional<Money> pay{};
  std::optional<Date> born{};
  std::optional<Timestamp> met_at{};
  std::vector<int> scores{};
  Window window{};
  std::optional<Settings> settings{};
};

struct People : Table<Person, "staff"> {
  column<&Person::id, primary_key> id;
  column<&Person::boss_id> boss_id;
  column<&Person::name> name;
  column<&Person::password> password;
  column<&Person::age> age;
  column<&Person::active> active;
  column<&Person::role> role;
  column<&Person::pay> pay;
  column<&Person::born> born;
  column<&Person::met_at> met_at;
  column<&Person::scores> scores;
  column<&Person::window> window;
  column<&Person::settings> settings;
};
inline constexpr People staff{};

inline constexpr Date march_first = std::chrono::year{2024} / 3 / 1;
inline constexpr Timestamp ten_utc = std::chrono::sys_days{march_first} + std::chrono::hours{10};

}  // namespace people

template <>
struct fmt::formatter<people::Person> : constrel::RowFormatter<people::People> {};
