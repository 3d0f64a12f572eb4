#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "constrel/assignment.hpp"
#include "constrel/format.hpp"
#include "constrel/inheritance.hpp"
#include "constrel/record.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

// Animals share a table, except that dogs keep their own columns in a second one. Keepers share one.
namespace kennel {

using namespace constrel;
using Words = std::vector<std::string>;

Words& heard() {
  static Words words;
  return words;
}

struct Keeper {
  Id<Keeper> id{};
  std::string type{};
  std::string name{};
  int animals_count{};
};
struct Vet : Keeper {
  std::optional<std::string> degree{};
};
struct Animal {
  Id<Animal> id{};
  std::string type{};
  std::optional<Id<Keeper>> keeper_id{};
  std::string name{};
  int lock_version{};
};
struct Cat : Animal {};
struct Dog : Animal {
  std::string chip{};
  int walks{};
};

struct Vets;
struct Animals;
struct Cats;
struct Dogs;
struct Keepers : Table<Keeper, "keepers", subtypes<Vets>> {
  column<&Keeper::id, primary_key> id;
  column<&Keeper::type> type;
  column<&Keeper::name> name;
  column<&Keeper::animals_count> animals_count;
  has_many<Animals, dependent::destroy> animals;
};
struct Vets : Subtype<Vet, Keepers> {
  column<&Vet::degree> degree;
  has_and_belongs_to_many<Dogs> patients;
};
struct Animals : Table<Animal, "animals", only_subtypes<Cats, Dogs>> {
  column<&Animal::id, primary_key> id;
  column<&Animal::type> type;
  column<&Animal::keeper_id> keeper_id;
  column<&Animal::name> name;
  column<&Animal::lock_version> lock_version;
  belongs_to<Keepers, counter_cache<&Keeper::animals_count>> keeper;

  [[nodiscard]] auto validations() const { return validates::uniqueness(name); }
  [[nodiscard]] static auto callbacks() {
    return after_destroy([](const Animal& animal) { heard().push_back("bye " + animal.name); });
  }
};
struct Cats : Subtype<Cat, Animals> {};
struct Dogs : Subtype<Dog, Animals, own_table<>> {
  column<&Dog::chip, unique> chip;
  column<&Dog::walks> walks;

  [[nodiscard]] auto validations() const { return validates::presence(chip); }
  [[nodiscard]] static auto callbacks() {
    return after_destroy([](const Dog& dog) { heard().push_back("chip " + dog.chip); });
  }
};
constexpr Keepers keepers{};
constexpr Vets vets{};
constexpr Animals animals{};
constexpr Cats cats{};
constexpr Dogs dogs{};

test::Db open_kennel() {
  heard().clear();
  auto db = test::fresh_database();
  db.create_tables(keepers, animals, dogs);
  return db;
}

TEST_CASE("a record in two tables has its base's rules, and is saved whole") {
  const auto db = open_kennel();
  db.create(cats, {{.name = "Tom"}});
  db.create(dogs, {{.name = "Fido"}, "f"});
  Record<Dogs> rex({{.name = "Tom"}});
  CHECK(to_string(db.try_save(rex)) == "name has already been taken; chip can't be blank");
  rex.name = "Rex";
  rex.chip = "r";
  db.save(rex);
  CHECK(rex.type == "Dog");

  auto other = std::get<Record<Dogs>>(db.edit(animals, rex.id));
  rex.name = "King";
  rex.chip = "f";
  CHECK_THROWS_AS(db.save(rex), RecordNotUnique);
  CHECK(db.find(dogs, rex.id).name == "Rex");
  rex.chip = "k";
  rex.id = 30;
  db.save(rex);
  db.increment(rex, dogs.walks, 2);
  CHECK(inspect(animals, db.find(animals, 30)) ==
        R"(Dog{id: 30, type: "Dog", keeper_id: null, name: "King", lock_version: 2, chip: "k", walks: 2})");
  other.id = 30;
  other.walks = 9;
  CHECK_THROWS_AS(db.save(other), StaleObject);
  rex.type = "Cat";
  CHECK(db.try_save(rex).has(animals.type, "inclusion"));
  db.reload(rex);
  db.destroy(rex);
  CHECK(db.destroy_all(from(animals).order(animals.id)) == 2);
  CHECK(heard() == Words{"bye King", "chip k", "bye Tom", "bye Fido", "chip f"});
  CHECK(db.sole(raw<"SELECT count(*) FROM dogs", int>()) == 0);
}

TEST_CASE("input sets a record's type only if it is listed and known") {
  const auto db = open_kennel();
  Record<Keepers> ann = db.create(keepers, {.name = "Ann"});
  CHECK(permit(keepers).try_assign(ann, {{"type", "Vet"}}).has(keepers.type, "unpermitted"));
  const auto form = permit(keepers, keepers.type);
  CHECK_FALSE(form.try_assign(ann, {{"type", "Root"}, {"animals_count", "many"}}).empty());
  CHECK(to_string(db.try_save(ann)) == "animals_count is not a number");
  form.assign(ann, {{"animals_count", "0"}});
  CHECK(to_string(db.try_save(ann)) == "type is not a type that this record can have");
  form.assign(ann, {{"type", "Vet"}});
  db.save(ann);
  CHECK(std::holds_alternative<Record<Vets>>(db.find_or_create(from(keepers).where(keepers.name == "Ann"))));
}

TEST_CASE("associations load, write and destroy each row as its own subtype") {
  const auto db = open_kennel();
  Record<Vets> vet = db.create(vets, {{.name = "Ann"}, "BVSc"});
  Record<Cats> tom({{.name = "Tom"}});
  Record<Dogs> rex({{.name = "Rex"}, "r"});
  Record<Dogs> fido({{.name = "Fido"}, "f"});
  db.add(keepers.animals, vet, tom, rex, fido);
  db.add(vets.patients, vet, rex);
  CHECK(vet.animals_count == 3);

  const auto loaded = db.sole(
      from(vets).includes(keepers.animals.order(animals.name).limit(2).includes(animals.keeper), vets.patients));
  REQUIRE(loaded[keepers.animals].size() == 2);
  const auto& [first, keeper] = loaded[keepers.animals][0];
  CHECK(std::get<Dog>(first).chip == "f");
  CHECK(std::get<Vet>(keeper.value()).degree == "BVSc");
  CHECK(loaded[vets.patients].at(0).name == "Rex");
  CHECK(db.all(from(keepers).eager_load(keepers.animals)).at(0)[keepers.animals].size() == 3);
  CHECK(db.sole(from(animals.keeper, rex)).index() == 1);
  CHECK(db.count(from(keepers).where(has_any(keepers.animals.where(dogs.chip == "r")))) == 1);

  db.replace(keepers.animals, vet, tom, rex);
  CHECK(heard() == Words{"bye Fido", "chip f"});
  CHECK(db.destroy_all(keepers) == 1);
  CHECK(heard().size() == 5);
  CHECK(db.sole(raw<"SELECT count(*) FROM dogs_keepers WHERE vet_id IS NOT NULL", int>()) == 0);
}

}  // namespace kennel
