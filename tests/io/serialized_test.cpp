#include <cmath>

#include "io/people.hpp"
#include "rails/rails.hpp"

namespace people::serialized_test {

struct Flags : std::map<std::string, double> {};

}  // namespace people::serialized_test

template <>
struct constrel::Codec<people::serialized_test::Flags> : AsSymbolYaml<people::serialized_test::Flags> {};

namespace people::serialized_test {

using Catch::Contains;

/// Strings that YAML would take for something else.
std::vector<std::string> awkward_words() {
  return {"",
          "no",
          "y",
          "null",
          "~",
          "1",
          "010",
          "1e3",
          "12:30",
          "2024-03-01",
          ":x",
          "a: b",
          "a #b",
          "a:",
          " a",
          "a ",
          "it's",
          "\"q\" \\",
          "a\nb\n",
          "- a",
          "<<",
          "*a",
          "Zoë 🎵",
          "\t",
          "a\xC2\x85",
          "\u2028",
          "\uFEFF",
          "a\u00A0",
          std::string("a\0b", 3),
          std::string(200, 'w') + " x y"};
}

Settings full_settings() {
  return {.theme = "dark",
          .mail = false,
          .budget = Money("12345678901234567.89"),
          .seen = ten_utc + std::chrono::microseconds{250},
          .due = march_first,
          .words = awkward_words(),
          .screens = {{"home", {{1, 1e20}, {2, 0.1}}}, {"1", {}}}};
}

TEST_CASE("serialized values are stored, and bad ones name their column") {
  const auto db = test::fresh_database();
  db.create_tables(staff);
  db.insert(staff, {.window = {120, -HUGE_VAL}, .settings = full_settings()});
  const Person stored = db.find(staff, 1);
  CHECK(stored.window == Window{120, -HUGE_VAL});
  CHECK(stored.settings == full_settings());

  const auto loading = [&](const std::string& yaml) {
    db.execute(raw<"UPDATE staff SET settings = ?">(yaml));
    return db.find(staff, 1).settings.value();
  };
  CHECK(loading("") == Settings{});
  CHECK(loading("\uFEFF---\rtheme: a\r\ndue: 2024/03/01\r") == Settings{.theme = "a", .due = march_first});
  CHECK(as_json(staff, Person{.settings = loading(":old: [yes, +1, 1.5, :a, '2']")})["settings"]["old"].dump() ==
        R"([true,1,1.5,"a","2"])");
  CHECK_THROWS_WITH(loading("mail: [1]"), "staff.settings: mail must be a single value");
  CHECK_THROWS_WITH(loading("screens: {a: [{width: 010}]}"), "staff.settings: screens.a[0].width is not a number");
  CHECK_THROWS_WITH(loading("screens: {a: [{depth: 1}]}"), Contains("unknown key 'depth', which saving would lose"));
  CHECK_THROWS_WITH(loading("theme: a\n:theme: b"), Contains("has the key 'theme' twice"));
  CHECK_THROWS_WITH(loading("theme: a\n---\ntheme: b"), Contains("more than one YAML document"));
  CHECK_THROWS_WITH(loading("theme: [a"), Contains("is not YAML: line 1"));
  CHECK_THROWS_WITH(loading("a: &a [*a]"), Contains("contains itself"));
  std::string doubling = "k0: &k0 [x]\n";
  for (int i = 1; i < 60; ++i) doubling += fmt::format("k{0}: &k{0} [*k{1}, *k{1}]\n", i, i - 1);
  CHECK_THROWS_WITH(loading(doubling), Contains("too large"));
  CHECK(Codec<Flags>::encode({{{"a", 1}, {"b c", std::nan("")}}}) == "---\n:a: 1.0\n!ruby/symbol b c: .nan\n");
}

TEST_CASE("Rails reads the serialized values that constrel writes, and the reverse") {
  if (!rails::Console::available()) return;
  const rails::Console ruby;
  const auto& db = ruby.db();
  db.create_tables(staff);
  db.insert(staff, {.settings = full_settings()});
  ruby(
      R"(ActiveRecord::Base.yaml_column_permitted_classes = [Symbol, Time, Date, BigDecimal, ActiveSupport::TimeWithZone,
            ActiveSupport::TimeZone, ActiveSupport::HashWithIndifferentAccess]
          ActiveRecord::Base.clear_all_connections!
          member = Class.new(ActiveRecord::Base) { self.table_name = "staff"; serialize :settings, Hash }.find(1)
          s = member.settings; 1)");
  ruby.same(R"(s.values.map(&:class).join(" "))", std::string("String FalseClass BigDecimal Time Date Array Hash"));
  ruby.same(R"([s["budget"].to_s("F"), s["seen"].iso8601(6), s["screens"]["home"][0]["zoom"]].join(" "))",
            std::string("12345678901234567.89 2024-03-01T10:00:00.000250Z 1.0e+20"));

  // Rails writes everything again in its own way, with more that no member has.
  ruby.same(R"(extra = [:sym, :"a b", 1.5, nil, "\xFF".b, {1 => "no"}, BigDecimal("1.5"), Time.utc(2024), "x\ny"]
               s.merge!("seen" => s["seen"].in_time_zone("Berlin"), :extra => extra, "again" => extra,
                        "screens" => s["screens"].with_indifferent_access, :theme => s.delete("theme").to_sym)
               member.save!.to_s)",
            std::string("true"));
  Settings settings = db.find(staff, 1).settings.value();
  db.update_all(staff, staff.settings = settings);
  settings.other = {};
  CHECK(settings == full_settings());
  CHECK(ruby(R"(member.reload.settings.values_at(:extra, "again").inspect)") == ruby("[extra, extra].inspect"));

  const Window window{2, 0.5};
  db.update_all(staff, staff.window = window);
  ruby.same(R"(w = member.reload.window; (w.is_a?(String) ? JSON.parse(w) : w).sort.join(" "))",
            std::string("width 2 zoom 0.5"));
}

}  // namespace people::serialized_test
