#include "constrel/inheritance.hpp"

#include <optional>
#include <string>
#include <vector>

#include "constrel/runtime.hpp"

using namespace constrel;

struct Place {
  std::string city{};
};
struct Pet {
  Id<Pet> id{};
  std::string type{};
  Place home{};
  std::optional<Place> kennel{};
};
struct Cat : Pet {
  int age{};
};
struct Dog : Pet {
#if FAIL_shared_column_differs
  // error: constrel: two subtypes of this table give one column different types
  std::string age{};
#else
  int age{};
#endif
};

struct Cats;
struct Dogs;
struct Pets : Table<Pet, "pets", subtypes<Cats, Dogs>> {
  column<&Pet::id, primary_key> id;
#if FAIL_no_type_column
  // error: constrel: a table with subtypes needs a std::string column called type
#else
  column<&Pet::type> type;
#endif
  column<nested<&Pet::home, &Place::city>> city;
#if FAIL_optional_value_object
  // error: constrel: each member in nested<> belongs to the struct before it
  column<nested<&Pet::kennel, &Place::city>> kennel;
#endif
};
struct Cats : Subtype<Cat, Pets> {
  column<&Cat::age> age;
};
#if FAIL_same_name
// error: constrel: two subtypes of this table are stored under one name
struct Dogs : Subtype<Dog, Pets, stored_as<"Cat">> {};
#else
struct Dogs : Subtype<Dog, Pets> {
  column<&Dog::age> age;
};
#endif

struct Tool {
  Id<Tool> id{};
  std::string type{};
  int price{};
};
struct Saw : Tool {
  int teeth{};
};
#if FAIL_unrelated_row
// error: constrel: a subtype's row extends its base's row
struct Drill {};
#else
struct Drill : Tool {};
#endif

struct Saws;
struct Drills;
struct Tools : Table<Tool, "tools", only_subtypes<Saws, Drills>> {
  column<&Tool::id, primary_key> id;
  column<&Tool::type> type;
  column<&Tool::price> price;
};
struct Saws : Subtype<Saw, Tools, own_table<>> {
  column<&Saw::teeth> teeth;
};
struct Drills : Subtype<Drill, Tools> {};

struct PlaceView : Table<Place, "places", read_only> {
  column<&Place::city> city;
};

constexpr Pets pets{};
constexpr Cats cats{};
constexpr Tools tools{};
constexpr Saws saws{};

void misuse(const AnyDatabase& db) {
  (void)db.all(pets);
  (void)db.all(tools);
#if FAIL_unlisted
  // error: constrel: this subtype and its base must name each other
  struct Fish : Pet {};
  struct Fishes : Subtype<Fish, Pets> {};
  (void)db.all(Fishes{});
#endif
#if FAIL_sliced_row
  // error: constrel: a subtype's row would lose its members here
  db.insert(pets, Cat{});
#endif
#if FAIL_sliced_list
  // error: constrel: a subtype's row would lose its members here
  db.insert_all(pets, {Cat{}, Dog{}});
#endif
#if FAIL_abstract
  // error: constrel: every row of this table is of a subtype
  db.insert(tools, {.price = 1});
#endif
#if FAIL_typeless_rows
  // error: constrel: these rows would have no type
  db.insert_from(cats, from(cats).select(cats.age), cats.age);
#endif
#if FAIL_split_upsert
  // error: constrel: these rows span several tables
  db.upsert(saws, {});
#endif
#if FAIL_split_type_change
  // error: constrel: a row's type says which tables hold it
  db.update_all(saws, tools.type = "Drill");
#endif
#if FAIL_column_of_a_sibling
  // error: constrel: this column's table is not in the query
  // error: saws.teeth
  (void)db.all(from(Drills{}).where(saws.teeth > 1));
#endif
#if FAIL_other_value
  // error: constrel: composed_of() takes the nested<> columns of one member
  (void)db.all(from(pets).where(composed_of(pets.city) == 1));
#endif
#if FAIL_write_to_view
  // error: constrel: this table is read_only
  db.delete_all(PlaceView{});
#endif
}
