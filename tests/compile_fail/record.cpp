#include "constrel/record.hpp"

using namespace constrel;

struct Team {
  Id<Team> id{};
  std::string name{};
  int size{};
  std::string motto{};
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
  has_one<Players> captain;

#if FAIL_length_of_a_number
  // error: constrel: this rule is for text
  // error: Team::size
  auto validations() const { return validates::length(size, {.max = 3}).on_create(); }
#elif FAIL_validations_with_parameter
  // error: constrel: this function of the table cannot be called
  // error: "validations"
  auto validations(bool /*strict*/) const { return validates::presence(name); }
#elif FAIL_private_callbacks
  // error: constrel: this function of the table cannot be called
  // error: "callbacks"
 private:
  auto callbacks() const { return before_save([](Team&){}); }
#elif FAIL_range_of_text
  // error: constrel: this rule is for numbers
  auto validations() const { return validates::range(name, {.min = 0}); }
#elif FAIL_fractional_limit_of_an_integer
  // error: constrel: the column cannot hold this limit exactly
  auto validations() const { return validates::range(size, {.min = 0.5}); }
#elif FAIL_inclusion_of_another_type
  // error: constrel: these values are not of the column's type
  auto validations() const { return validates::inclusion(size, {"big"}); }
#elif FAIL_presence_of_a_number
  // error: constrel: this column is never blank
  auto validations() const { return validates::presence(size); }
#elif FAIL_comparison_of_a_sum
  // error: constrel: validates::comparison takes a column
  auto validations() const { return validates::comparison(size + 1 > 2); }
#elif FAIL_parent_of_a_has_many
  // error: constrel: validates::parent takes a belongs_to
  auto validations() const { return validates::parent(players); }
#elif FAIL_condition_without_the_record
  // error: constrel: when() and unless() take a function
  auto validations() const {
    return validates::presence(name).when([] { return true; });
  }
#elif FAIL_validation_that_is_no_rule
  // error: constrel: validations() returns a std::tuple
  auto validations() const { return size > 0; }
#elif FAIL_callback_that_is_bare
  // error: constrel: callbacks() returns a std::tuple
  auto callbacks() const { return [](Team&){}; }
#elif FAIL_counter_on_a_has_many
  // error: constrel: counter_cache and touch_parent are options
  has_many<Players, counter_cache<&Team::size>> counted;
#elif FAIL_version_that_is_text
  // error: constrel: a lock version is an integer
  column<&Team::motto, named<"lock_version">> motto;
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
  auto callbacks() const { return around_save([](Team&){}); }
#elif defined(FAIL_add_callback_without_the_member)
  auto callbacks() const {
    return before_add(players, [](Team&) {});
  }
#endif
};

struct Players : Table<Player> {
  column<&Player::id, primary_key> id;
  column<&Player::team_id> team_id;
  belongs_to<Teams> team;
  has_many<Players, through<&Players::team, &Teams::players>> mates;

#if FAIL_counter_that_is_text
  // error: constrel: a counter cache is an integer column
  belongs_to<Teams, counter_cache<&Team::name>> counted;
#elif FAIL_touch_of_a_parent_without_times
  // error: constrel: this parent has no time to touch
  belongs_to<Teams, touch_parent> touched;
#elif FAIL_dependent_on_a_long_chain
  // error: constrel: this dependent:: has no meaning
  has_many<Players, through<&Players::team, &Teams::players>, dependent::destroy> rivals;
#endif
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
#elif FAIL_clearing_a_required_parent
  // error: constrel: this parent is required
  assign_parent(player, std::nullopt, players.team);
#elif FAIL_add_to_a_belongs_to
  // error: constrel: a belongs_to has no members
  db.add(players.team, player, team);
#elif FAIL_add_of_a_plain_row
  // error: constrel: members are records
  db.add(teams.players, team, Player{});
#elif FAIL_two_for_a_has_one
  // error: constrel: a has_one holds at most one record
  db.add(teams.captain, team, player, player);
#elif FAIL_create_through_a_long_chain
  // error: constrel: this chain cannot be written
  db.create(players.mates, player);
#elif FAIL_column_of_another_table
  // error: constrel: this is not a column of the record's table
  (void)changed(player, teams.name);
#elif FAIL_touch_of_text
  // error: constrel: only a time can be touched
  db.touch(team, teams.name);
#elif FAIL_increment_of_a_key
  // error: constrel: this column cannot be counted in
  db.increment(team, teams.id);
#elif FAIL_create_with_an_expression
  // error: constrel: create_with() takes column = value
  (void)create_with(teams.size = teams.size + 1);
#elif FAIL_lock_block_with_a_wrong_parameter
  // error: constrel: with_lock's block takes the handle
  db.with_lock(team, [](int) {});
#elif FAIL_add_callback_without_the_member
  // error: constrel: an add or remove callback returns void
  db.add(teams.players, team, player);
#else
  db.save(team);
  db.save(player);
#endif
}
