#include <string>

#include "constrel/inheritance.hpp"
#include "constrel/record.hpp"

using namespace constrel;

struct Tool {
  Id<Tool> id{};
  std::string type{};
};
struct Saw : Tool {};

struct Saws;
struct Tools : Table<Tool, "tools", subtypes<Saws>> {
  column<&Tool::id, primary_key> id;
  column<&Tool::type> type;
};
struct Saws : Subtype<Saw, Tools> {};

struct OnlySaws;
struct OnlyTools : Table<Tool, "tools", only_subtypes<OnlySaws>> {
  column<&Tool::id, primary_key> id;
  column<&Tool::type> type;
};
struct OnlySaws : Subtype<Saw, OnlyTools> {};

void misuse([[maybe_unused]] const AnyDatabase& db) {
#if FAIL_sliced_record
  // error: constrel: a subtype's row would lose its members here
  db.create(Tools{}, Saw{});
#endif
#if FAIL_abstract_record
  // error: constrel: every row of this table is of a subtype
  db.create(OnlyTools{});
#endif
}
