#include "constrel/association.hpp"

using namespace constrel;

struct Team {
  Id<Team> id{};
};
struct Teams : Table<Team> {
  column<&Team::id, primary_key> id;
};

void misuses(const AnyDatabase& db) {
#if FAIL_record_without_its_header
  // error: constrel: records are opt-in; add #include <constrel/record.hpp>
  Record<Teams> team = db.edit(Teams{}, 1);
  team.id = 2;
  db.save(team);
#else
  (void)db.find(Teams{}, 1);
#endif
}
