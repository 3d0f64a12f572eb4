#include "constrel/record.hpp"

using namespace constrel;

struct Team {
  Id<Team> id{};
  std::string name{};
  int size{};
};
struct Player {
  Id<Player> id{};
  Id<Team> team_id{};
};

struct Players;

struct Teams : Table<Team> {
  column<&Team::id, primary_key> id;
  column<&Team::name> name;
  column<&Team::size> size;
  has_many<Players> players;

#if FAIL_length_of_a_number
  // error: constrel: this rule is for text
  // error: Team::size
  auto validations() const { return validates::length(size, {.max = 3}).on_create(); }
#elif FAIL_range_of_text
  // error: constrel: this rule is for numbers
  auto validations() const { return validates::range(name, {.min = 0}); }
#elif FAIL_fractional_limit_of_an_integer
  // error: constrel: the column cannot hold this limit exactly
  auto validations() const { return validates::range(size, {.min = 0.5}); }
#elif FAIL_inclusion_of_another_type
  // error: constrel: these values are not of the column's type
  auto validations() const { return validates::inclusion(size, {"big"}); }
#elif FAIL_custom_rule_that_returns
  // error: constrel: a custom rule returns void
  auto validations() const {
    return validates::with([](const Team&) { return false; });
  }
#elif FAIL_callback_of_another_row
  // error: constrel: a callback returns void and takes (record) or (db, record)
  auto callbacks() const { return after_save([](Player&){}); }
#elif FAIL_callback_that_returns_false
  // error: to stop the write, throw Halt
  auto callbacks() const {
    return before_save([](auto&) { return false; });
  }
#elif FAIL_around_without_proceed
  // error: constrel: an around callback
  auto callbacks() const {
    return around_save([](Team&) {});
  }
#endif
};

struct Players : Table<Player> {
  column<&Player::id, primary_key> id;
  column<&Player::team_id> team_id;
  belongs_to<Teams> team;
};

inline constexpr Teams teams;
inline constexpr Players players;

void misuses([[maybe_unused]] const AnyDatabase& db, [[maybe_unused]] Record<Teams>& team,
             [[maybe_unused]] Record<Players>& player) {
#if FAIL_save_of_a_plain_row
  // error: constrel: this call takes a Record that is not const
  db.save(Team{});
#elif FAIL_save_on_a_reading_handle
  // error: constrel: this handle only reads
  AnyDatabase::Reading(db).save(team);
#elif FAIL_edit_of_a_selection
  // error: constrel: records are whole rows
  (void)db.edit(from(teams).select(teams.name));
#elif FAIL_remove_of_a_child_that_needs_its_parent
  // error: constrel: a removed child's key cannot be NULL
  db.remove(teams.players, team, player);
#elif FAIL_parent_of_another_table
  // error: constrel: assign_parent takes
  assign_parent(player, Player{}, players.team);
#else
  db.save(team);
#endif
}
