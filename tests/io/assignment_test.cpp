#include "io/people.hpp"

namespace people::assignment_test {

using Form = std::multimap<std::string, std::string>;
constexpr auto form = permit(staff);

/// "column:code" for each error, or "ok".
template <class Source>
std::string faults(const Source& input) {
  Person person;
  std::string listed;
  for (const auto& error : form.try_assign(person, input))
    listed += (listed.empty() ? "" : " ") + error.column + ":" + error.code;
  return listed.empty() ? "ok" : listed;
}

TEST_CASE("values are cast as people type them", "[once]") {
  Person person{.password = "old", .pay = Money("1")};
  form.assign(person, Form{{"name", " Zoë "},
                           {"password", ""},
                           {"age", "\u00A0+42 "},
                           {"active", "0"},
                           {"active", "ON"},
                           {"role", " admin"},
                           {"pay",
                            "\u2212"
                            "12345678901234567.89"},
                           {"born", "2024-03-01T00:00+09:00"},
                           {"met_at", "2024-03-01T12:00:00+02:00"},
                           {"scores[]", ""},
                           {"scores[]", "3"},
                           {"scores[]", "1"},
                           {"window", R"({"zoom": 1.5})"}});
  CHECK(fmt::format("{}", person) ==
        R"(Person{id: 0, boss_id: null, name: " Zoë ", password: [FILTERED], age: 42, active: true, role: "admin", )"
        R"(pay: -12345678901234567.89, born: 2024-03-01, met_at: 2024-03-01T10:00:00Z, scores: [3,1], )"
        R"(window: {"width":80,"zoom":1.5}, settings: null})");
  CHECK(person.password == std::nullopt);
  form.assign(person, {{"pay", " "}});
  CHECK((person.pay == std::nullopt && person.age == 42));
}

TEST_CASE("what is ambiguous or does not fit is an error on its column", "[once]") {
  const auto [name, value, code] =
      GENERATE(table<std::string, std::string, std::string>({{"age", "", "blank"},
                                                             {"age", "12abc", "not_a_number"},
                                                             {"age", "0x10", "not_a_number"},
                                                             {"age", "1.5", "not_an_integer"},
                                                             {"age", "1,200", "ambiguous"},
                                                             {"age", "1.000", "ambiguous"},
                                                             {"age", "70000", "out_of_range"},
                                                             {"pay", "1,50", "ambiguous"},
                                                             {"pay", "1.500", "ambiguous"},
                                                             {"pay", "0.125", "out_of_range"},
                                                             {"active", "maybe", "not_a_boolean"},
                                                             {"role", "root", "invalid"},
                                                             {"born", "01/02/2024", "ambiguous"},
                                                             {"born", "2024-02-30", "not_a_date"},
                                                             {"born", "2024-03-01T23:00:00Z", "ambiguous"},
                                                             {"met_at", "1709287200", "not_a_date"},
                                                             {"met_at", "2024-03-01T12:00:00 02:00", "not_a_date"},
                                                             {"name", "Zo\xEB", "encoding"},
                                                             {"name", std::string("a\0b", 3), "encoding"},
                                                             {"scores", "x", "not_a_number"},
                                                             {"window", "{", "malformed"},
                                                             {"window", R"({"depth": 1})", "unpermitted"}}));
  CHECK(faults(Form{{name, value}}) == name + ":" + code);
}

TEST_CASE("only permitted names are assigned", "[once]") {
  CHECK(faults(Form{{"id", "1"}, {"boss_id", "1"}, {"age", "1"}, {"age", "2"}}) ==
        "boss_id:unpermitted id:unpermitted age:ambiguous");
  Person person;
  CHECK_THROWS_MATCHES(form.assign(person, {{"name", "Ann"}, {"age", "x"}}), RecordInvalid,
                       Catch::Message("the record of staff is invalid: age is not a number"));
  CHECK(form.try_assign(person, {{"name", "Ann"}, {"id", "1"}}).size() == 1);
  CHECK(person.name.empty());
  CHECK(form.try_assign(person, {{"name", "Ann"}, {"age", "x"}}).has(staff.age));
  CHECK(person.name == "Ann");

  std::string dropped;
  permit(staff.id)
      .dropping([&](std::string_view name) { dropped = name; })
      .assign(person, {{"id", "7"}, {"role\n", "admin"}});
  CHECK((person.id == 7 && person.role == Role::guest && dropped == "role?"));
}

TEST_CASE("JSON is assigned exactly, and rows convert to it", "[once]") {
  Person person{.id = 3, .born = march_first};
  form.assign(person, Json{"\uFEFF"
                           R"({"name": 1234, "password": "", "age": "7", "pay": 12345678901234567.89, "born": null,
      "met_at": "2024-03-01T10:00:00.25Z", "scores": [1, 2.0], "active": true})"});
  const auto json = as_json(staff, person);
  CHECK(json.dump() ==
        R"({"id":3,"boss_id":null,"name":"1234","password":"","age":7,"active":true,"role":"guest",)"
        R"("pay":"12345678901234567.89","born":null,"met_at":"2024-03-01T10:00:00.250000Z","scores":[1,2],)"
        R"("window":{"width":80,"zoom":1.0},"settings":null})");
  Person copy;
  permit(staff, staff.id, staff.boss_id).assign(copy, json);
  CHECK(as_json(staff, copy) == json);
  CHECK(as_json(staff, std::vector{person}, staff.id).dump() == R"([{"id":3}])");
  CHECK_THROWS_WITH(as_json(staff, Person{.name = "\xFF"}),
                    Catch::StartsWith("staff.name: holds text that is not UTF-8"));

  CHECK(faults(Json{R"({"name": null, "age": true, "role": ["admin"]})"}) ==
        "name:blank age:not_a_number role:invalid");
  CHECK(faults(Json{R"({"age": 1, "age": 2})"}) == ":ambiguous");
  CHECK(faults(Json{"[]"}) == ":malformed");
  CHECK(faults(Json{std::string(100'000, '[')}) == ":malformed");
  CHECK(to_string(form.try_assign(person, Json{"{\n\"password\": \"hunter2"})) ==
        "the input is not JSON: line 2, column 21: invalid string: missing closing quote");
  CHECK(to_string(form.try_assign(person, Json{R"({"settings": {"screens": {"home": [{}, {"width": "x"}]}}})"})) ==
        "settings screens.home[1].width is not a number");
}

}  // namespace people::assignment_test
