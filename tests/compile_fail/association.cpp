#include <optional>
#include <string>

#include "constrel/sqlite.hpp"

using namespace constrel;

struct User {
  Id<User> id{};
  std::string name{};
};
struct Post {
  Id<Post> id{};
  Id<User> user_id{};
  Id<User> editor_id{};
};
struct Note {
  std::string subject_type{};
  std::int64_t subject_id{};
  std::string code{};
  Id<User> user_id{};
};
struct Label {
  std::string code{};
};

struct Users;
struct Posts : Table<Post> {
  column<&Post::id, primary_key> id;
  column<&Post::user_id> user_id;
  column<&Post::editor_id> editor_id;
  belongs_to<Users, foreign_key<&Post::user_id>> user;
  belongs_to<Users, foreign_key<&Post::editor_id>> editor;
};
struct Notes : Table<Note> {
  column<&Note::subject_type> subject_type;
  column<&Note::subject_id> subject_id;
  column<&Note::code> code;
  column<&Note::user_id> user_id;
  belongs_to<one_of<Users, Posts>> subject;
};
struct Labels : Table<Label> {
  column<&Label::code, primary_key> code;
  has_many<Notes, foreign_key<&Note::code>> notes;
  has_many<Posts, through<&Labels::notes>> posts;
  // Each from here on is a mistake, which is reported where it is used.
  has_many<Users, through<&Labels::posts>> people;
  has_many<Users, through<&Posts::user>> strangers;
  has_and_belongs_to_many<Labels> synonyms;
  belongs_to<one_of<Users, Posts>> owner;
  has_many<Notes, foreign_key<&Note::code>, scoped<&Note::code>> badly_scoped;
};
struct Users : Table<User> {
  column<&User::id, primary_key> id;
  column<&User::name> name;
  has_many<Posts, foreign_key<&Post::user_id>> posts;
  has_many<Notes> notes;
};

struct Square {
  int row{};
  int place{};
};
struct Pick {
  Id<Pick> id{};
  Id<User> user_id{};
  int row{};
  int place{};
};
struct Squares : Table<Square, "squares", stored_in<"other">> {
  column<&Square::row, primary_key> row;
  column<&Square::place, primary_key> place;
};
struct Picks : Table<Pick> {
  column<&Pick::id, primary_key> id;
  column<&Pick::user_id> user_id;
  column<&Pick::row> row;
  column<&Pick::place> place;
  belongs_to<Squares, foreign_key<&Pick::row, &Pick::place>> square;
};
struct Pickers : Table<User, "pickers"> {
  column<&User::id, primary_key> id;
  has_many<Picks, ordered<&Pick::id>> picks;
  has_many<Squares, through<&Pickers::picks>> squares;
};

inline constexpr Users users;
inline constexpr Posts posts;
inline constexpr Notes notes;
inline constexpr Labels labels;
inline constexpr Pickers pickers;

void misuse([[maybe_unused]] const sqlite::Database& db) {
#if FAIL_chain_from_another_table
  // error: constrel: a link of through<> is not an association of the table
  (void)db.all(from(labels).joins(labels.strangers));
#endif
#if FAIL_chain_with_two_ends
  // error: constrel: several associations could end this chain
  (void)db.all(from(labels).includes(labels.people));
#endif
#if FAIL_join_table_to_itself
  // error: constrel: a join table needs a column of its own
  (void)db.all(from(labels).includes(labels.synonyms));
#endif
#if FAIL_polymorphic_without_columns
  // error: constrel: a polymorphic key is one pair of columns
  (void)db.all(from(labels).joins(labels.owner));
#endif
#if FAIL_narrowed_to_another_table
  // error: constrel: the association does not lead to this table
  (void)db.all(from(notes).joins(notes.subject.as(labels)));
#endif
#if FAIL_filter_on_several_targets
  // error: constrel: this needs one target
  (void)db.all(from(notes).includes(notes.subject.where(users.name == "Ann")));
#endif
#if FAIL_scope_is_no_function
  // error: constrel: scoped<> takes a function
  (void)db.all(from(labels).joins(labels.badly_scoped));
#endif
#if FAIL_includes_a_table
  // error: constrel: this is not an association
  (void)db.all(from(users).includes(posts));
#endif
#if FAIL_includes_without_nesting
  // error: constrel: this association is not one of the rows' table
  for ([[maybe_unused]] auto& [user, written, editor] : db.all(from(users).includes(users.posts, posts.editor))) {
  }
#endif
#if FAIL_includes_with_select
  // error: constrel: associations are loaded for whole rows
  (void)db.all(from(users).select(users.name).includes(users.posts));
#endif
#if FAIL_not_included
  // error: constrel: this association was not loaded
  (void)db.all(from(users).includes(users.posts))[0][users.notes].size();
#endif
#if FAIL_join_with_a_limit
  // error: constrel: a join, has_any() and has_none() take an association with where() alone
  (void)db.all(from(users).where(has_none(users.posts.limit(1))));
#endif
#if FAIL_owner_of_another_table
  // error: constrel: this is not a row of the association's table
  (void)db.all(from(users.posts, Post{}));
#endif
#if FAIL_owner_with_unknown_key
  // error: constrel: the owner's key cannot be told from its row
  (void)db.all(from(labels.notes, Label{}));
#endif
#if FAIL_has_any_with_unknown_table
  // error: constrel: the target has no association back to this table
  (void)db.all(from(labels).where(has_any(labels.notes)));
#endif
#if FAIL_eager_rows_without_key
  // error: constrel: eager_load() tells rows apart by their primary key
  for ([[maybe_unused]] auto& [user, written] : db.all(from(users).eager_load(users.notes))) {
  }
#endif
#if FAIL_eager_pages_by_a_child
  // error: constrel: eager_load() cannot go with groups
  (void)db.page(from(users).eager_load(users.posts).order(posts.id), 10);
#endif
#if FAIL_join_across_databases
  // error: constrel: this table is stored in another database
  (void)db.all(from(pickers).joins(pickers.squares));
#endif
#if FAIL_split_order_over_composite_key
  // error: constrel: across databases, a chain's earlier order cannot be kept
  (void)db.all(from(pickers.squares, User{}));
#endif
}
