#include <constrel/sqlite.hpp>

using namespace constrel;

struct Room {
  int theatre{};
  std::string name{};
};
struct Artist {
  Id<Artist> id{};
};
struct Show {
  Id<Show> id{};
  Id<Artist> lead_id{};
  Id<Artist> support_id{};
  int theatre{};
  std::string room{};
};

struct Artists : Table<Artist> {
  column<&Artist::id, primary_key> id;
};

struct Rooms : Table<Room> {
  column<&Room::theatre, primary_key> theatre;
  column<&Room::name, primary_key> name;
};

struct Shows : Table<Show> {
  column<&Show::id, primary_key> id;
  column<&Show::lead_id> lead_id;
  column<&Show::support_id> support_id;
  column<&Show::theatre> theatre;
  column<&Show::room> room;
  belongs_to<Artists, foreign_key<&Show::lead_id>> lead;
#if FAIL_no_key
  // error: constrel: this association has no key
  // error: Rooms
  belongs_to<Rooms> auditorium;
#elif FAIL_ambiguous_key
  // error: constrel: this association's key is ambiguous
  belongs_to<Artists> support;
#elif FAIL_key_arity
  // error: constrel: this foreign key and its target differ in their number of columns
  belongs_to<Rooms, foreign_key<&Show::room>> auditorium;
#elif FAIL_key_types
  // error: constrel: this foreign key and its target differ in type
  belongs_to<Rooms, foreign_key<&Show::room, &Show::theatre>> auditorium;
#elif FAIL_key_not_unique
  // error: constrel: this foreign key's target is not unique
  belongs_to<Rooms, foreign_key<&Show::room>, references<&Room::name>> auditorium;
#elif FAIL_nullify_required
  // error: constrel: nullify would put NULL into a required column
  belongs_to<Artists, foreign_key<&Show::support_id>, on_delete::nullify> support;
#endif
};

void create(const AnyDatabase& db) { db.create_tables(Shows{}); }
