#include <map>

#include "constrel/inheritance.hpp"
#include "constrel/json.hpp"
#include "constrel/record.hpp"
#include "constrel/yaml.hpp"
#include "rails/rails.hpp"

namespace rails::turns_test {

struct Settings {
  std::string theme{};
  bool digest{};
  std::vector<std::string> tags{};
  std::map<std::string, int> limits{};
  std::optional<double> ratio{};

  friend bool operator==(const Settings&, const Settings&) = default;
};

struct Profile {
  std::string motto{};
  std::vector<int> years{};

  friend bool operator==(const Profile&, const Profile&) = default;
};

}  // namespace rails::turns_test

template <>
struct constrel::Codec<rails::turns_test::Settings>
    : AsSymbolYaml<rails::turns_test::Settings, &rails::turns_test::Settings::theme,
                   &rails::turns_test::Settings::digest, &rails::turns_test::Settings::tags,
                   &rails::turns_test::Settings::limits, &rails::turns_test::Settings::ratio> {};
template <>
struct constrel::Codec<rails::turns_test::Profile>
    : AsJson<rails::turns_test::Profile, &rails::turns_test::Profile::motto, &rails::turns_test::Profile::years> {};

namespace rails::turns_test {

using namespace constrel;
using test::line_of;

struct Account {
  Id<Account> id{};
  std::optional<std::string> type{};
  std::string name{};
  std::optional<Settings> settings{};
  std::optional<Profile> profile{};
  int lock_version{};
  Timestamp created_at{};
  Timestamp updated_at{};
};
struct Team : Account {
  std::optional<int> seats{};
};
struct Reseller : Account {};

struct Teams;
struct Resellers;
struct Accounts : Table<Account, "", subtypes<Teams, Resellers>> {
  column<&Account::id, primary_key> id;
  column<&Account::type> type;
  column<&Account::name> name;
  column<&Account::settings> settings;
  column<&Account::profile> profile;
  column<&Account::lock_version> lock_version;
  column<&Account::created_at> created_at;
  column<&Account::updated_at> updated_at;
};
struct Teams : Subtype<Team, Accounts> {
  column<&Team::seats> seats;
};
struct Resellers : Subtype<Reseller, Accounts, stored_as<"Billing::Reseller">> {};

constexpr Accounts accounts;
constexpr Teams teams;
constexpr Resellers resellers;

/// Checks that Rails finds the row that the record holds, and finds it by its times too.
void check_seen(const Console& rails, const Team& team) {
  rails.same("Team.where(id: " + line_of(team.id) + ", updated_at: Time.parse('" + line_of(team.updated_at) +
                 " UTC')).map { [_1.name, _1.seats, _1.lock_version, _1.created_at, _1.updated_at] }",
             std::tie(team.name, team.seats, team.lock_version, team.created_at, team.updated_at));
}

void check_stale_writes(const Console& rails) {
  const auto& db = rails.db();
  const auto is_stale = [&](const std::string& code) {
    return rails(code).at(0).starts_with("ActiveRecord::StaleObjectError");
  };
  rails("theirs = Team.create!(name: 'Red', seats: 3)");
  Record<Teams> ours = db.edit(teams, 1);
  check_seen(rails, ours);
  const Timestamp created = ours.created_at;

  ours.seats = 4;
  db.save(ours);
  check_seen(rails, ours);
  CHECK(ours.updated_at > created);
  CHECK(is_stale("theirs.update!(name: 'Lost')"));
  CHECK(is_stale("theirs.destroy"));

  rails("theirs.reload.update!(name: 'Blue')");
  ours.seats = 5;
  CHECK_THROWS_AS(db.save(ours), StaleObject);
  CHECK_THROWS_AS(db.destroy(ours), StaleObject);
  const Timestamp before = ours.updated_at;
  db.reload(ours);
  CHECK(std::tie(ours.name, ours.seats, ours.lock_version, ours.created_at) == std::tuple("Blue", 4, 2, created));
  CHECK(ours.updated_at > before);

  // A touch and a bulk update count as writes, on both sides.
  db.touch(ours);
  CHECK(is_stale("theirs.touch"));
  rails("theirs.reload.touch");
  CHECK_THROWS_AS(db.touch(ours), StaleObject);
  db.update_all(teams, teams.seats = 6);
  CHECK(is_stale("theirs.update!(seats: 7)"));
  db.reload(ours);
  rails("Team.update_all(seats: 8)");
  ours.name = "Lost";
  CHECK_THROWS_AS(db.save(ours), StaleObject);

  db.reload(ours);
  check_seen(rails, ours);
  rails("theirs.reload");
  db.destroy(ours);
  CHECK(is_stale("theirs.update!(seats: 9)"));
}

void check_subtypes(const Console& rails) {
  const auto& db = rails.db();
  rails("[Account, Team, Billing::Reseller].map { _1.create!(name: 'theirs') }");
  db.create(accounts, {.name = "ours"});
  const Record<Teams> team = db.create(teams, {{.name = "ours"}, 2});
  db.create(resellers, {{.name = "ours"}});
  check_seen(rails, team);

  std::vector<std::size_t> kinds;
  for (const std::variant<Account, Team, Reseller>& row : db.all(from(accounts).order(accounts.id))) {
    kinds.push_back(row.index());
  }
  CHECK(kinds == std::vector<std::size_t>{0, 1, 2, 0, 1, 2});
  CHECK(rails("Account.order(:id).map(&:class)") ==
        Lines{"Account", "Team", "Billing::Reseller", "Account", "Team", "Billing::Reseller"});
  rails.same("Billing::Reseller.order(:id).pluck(:name)", from(resellers).order(accounts.id).select(accounts.name));
}

void check_serialized_values(const Console& rails) {
  const auto& db = rails.db();
  // Strings that YAML would take for something else unless they are quoted.
  const Settings settings{
      .theme = "dark: \"é\" # 🎵",
      .digest = true,
      .tags = {"", "no", "null", "~", "1e3", "012", "1_000", "12:30", "2024-03-01", ":name", " a ", "a\nb\n", "\t\\"},
      .limits = {{"seats", 5}},
      .ratio = 1e-7};
  const Profile profile{.motto = "<a> & \"é\"\n", .years = {1999, -1}};
  rails(R"(settings = {theme: "dark: \"é\" # 🎵", digest: true,
                       tags: ["", "no", "null", "~", "1e3", "012", "1_000", "12:30", "2024-03-01", ":name", " a ",
                              "a\nb\n", "\t\\"], limits: {"seats" => 5}, ratio: 1e-7}
           profile = {"motto" => "<a> & \"é\"\n", "years" => [1999, -1]}
           theirs = Team.create!(name: "Stored", settings: settings, profile: profile))");
  Record<Teams> ours = db.edit(teams, db.last(teams).value().id);
  CHECK(ours.settings == settings);
  CHECK(ours.profile == profile);
  db.save(ours);
  CHECK(ours.lock_version == 0);

  ours.settings.value().digest = false;
  ours.profile.value().years.push_back(2024);
  db.save(ours);
  CHECK(rails("theirs.reload.settings.inspect") == rails("settings.merge(digest: false).inspect"));
  CHECK(rails("theirs.profile.inspect") == rails("profile.merge('years' => [1999, -1, 2024]).inspect"));

  rails("theirs.settings[:theme] = 'word ' * 40; theirs.save!");
  db.reload(ours);
  CHECK(ours.settings.value().theme == rails("'word ' * 40").at(0));
}

TEST_CASE("Active Record and constrel take turns editing one database") {
  if (!Console::available()) return;
  const Console rails;
  check_stale_writes(rails);
  check_subtypes(rails);
  check_serialized_values(rails);
}

}  // namespace rails::turns_test
