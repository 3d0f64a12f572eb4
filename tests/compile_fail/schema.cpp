#include <constrel/sqlite.hpp>

using namespace constrel;

struct Opaque {};
struct Room {
  int theatre{};
  std::string name{};
  std::optional<int> seats{};
  Opaque opaque{};
  std::optional<std::string_view> view{};
};
struct Artist {
  Id<Artist> id{};
};
struct Show {
  std::string room{};
};

struct Artists : Table<Artist> {
  column<&Artist::id, primary_key> id;
};

struct Rooms : Table<Room> {
  column<&Room::theatre, primary_key> theatre;
  column<&Room::name, primary_key> name;
#if FAIL_column_twice
  // error: constrel: this column is declared twice
  // error: "name"
  column<&Room::name> again;
#elif FAIL_name_twice
  // error: constrel: this column is declared twice
  column<&Room::seats, named<"theatre">> seats;
#elif FAIL_unstorable
  // error: constrel: this member's type cannot be stored
  // error: Room::opaque
  column<&Room::opaque> opaque;
#elif FAIL_borrowed_column
  // error: constrel: a string_view would dangle
  // error: Room::view
  column<&Room::view> view;
#elif FAIL_private_checks
  // error: constrel: this function of the table cannot be called
  // error: "checks"
 private:
  auto checks() const { return check("named", name != ""); }
#elif FAIL_other_row
  // error: constrel: this is not a data member of the table's row
  column<&Show::room> room;
#elif FAIL_unknown_option
  // error: constrel: this is not a column option
  column<&Room::seats, deferred> seats;
#elif FAIL_optional_key
  // error: constrel: a primary key cannot be NULL
  column<&Room::seats, primary_key> seats;
#elif FAIL_default_type
  // error: constrel: this default is not of the column's type
  column<&Room::seats, default_to<"many">> seats;
#elif FAIL_index_of_no_column
  // error: constrel: this member is not a column of the table
  unique_index<&Room::seats> by_seats;
#elif FAIL_data_member
  // error: constrel: a table is a plain struct
  int seats = 0;
#elif FAIL_check_with_subquery
  // error: constrel: a check sees only its own row
  auto checks() const { return check("busy", exists(from(Artists{}))); }
#endif
};

void create(const AnyDatabase& db) { db.create_tables(Rooms{}, Artists{}); }
