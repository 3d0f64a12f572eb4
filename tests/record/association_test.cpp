#include "record/log.hpp"

namespace records::associations {

struct Shop {
  Id<Shop> id{};
  std::string name{};
  int items_count{};
  std::optional<int> notes_count{};
  int lock_version{};
  Timestamp updated_at{};
};
struct Item {
  Id<Item> id{};
  Id<Shop> shop_id{};
  std::string name{};
  bool sale{};
  Timestamp updated_at{};
};
struct Sign {
  Id<Sign> id{};
  std::optional<Id<Shop>> shop_id{};
};
struct Tag {
  Id<Tag> id{};
};
struct Buyer {
  std::string city{};
  int number{};
};
struct Visit {
  Id<Visit> id{};
  Id<Shop> shop_id{};
  std::string city{};
  int number{};
};
struct Note {
  Id<Note> id{};
  std::optional<std::int64_t> subject_id{};
  std::optional<std::string> subject_type{};
};

struct Items;
struct Signs;
struct Buyers;
struct Visits;
struct Notes;

inline Lines calls;
inline constexpr auto on_sale = [](auto& t) { return t.sale == true; };

struct Tags : Table<Tag> {
  column<&Tag::id, primary_key> id;
};

struct Shops : Table<Shop> {
  column<&Shop::id, primary_key> id;
  column<&Shop::name> name;
  column<&Shop::items_count> items_count;
  column<&Shop::notes_count> notes_count;
  column<&Shop::lock_version> lock_version;
  column<&Shop::updated_at> updated_at;
  has_many<Items, dependent::destroy> items;
  has_many<Items, scoped<on_sale>> offers;
  has_one<Signs, dependent::nullify> sign;
  has_and_belongs_to_many<Tags> tags;
  has_many<Visits, dependent::restrict> visits;
  has_many<Buyers, through<&Shops::visits>> buyers;
  has_many<Notes, dependent::delete_all> notes;

  [[nodiscard]] auto validations() const {
    return std::tuple{validates::presence(name),
                      validates::associated(items).when([](auto& s) { return s.name == "?"; })};
  }
  [[nodiscard]] auto callbacks() const {
    return std::tuple{
        before_add(items,
                   [](const Shop&, const Item& item) {
                     if (item.name == "banned") throw Halt("not here");
                   }),
        after_touch([](const Shop& shop) {
          if (shop.name == "Watched") calls.emplace_back("touched");
        }),
        after_add(items, [](auto&, const Shop&, const Item& item) { calls.push_back("+" + item.name); }),
        before_remove(items, [](const Shop&, const Item& item) { calls.push_back("?" + item.name); }),
        after_remove(items, [](const Shop&, const Item& item) { calls.push_back("-" + item.name); }),
    };
  }
};

struct Items : Table<Item> {
  column<&Item::id, primary_key> id;
  column<&Item::shop_id> shop_id;
  column<&Item::name> name;
  column<&Item::sale> sale;
  column<&Item::updated_at> updated_at;
  belongs_to<Shops, counter_cache<&Shop::items_count>, touch_parent> shop;
  has_many<Notes, dependent::nullify> notes;

  [[nodiscard]] auto validations() const {
    return std::tuple{validates::presence(name), validates::parent(shop), validates::uniqueness(name).scope(shop_id)};
  }
};

struct Signs : Table<Sign> {
  column<&Sign::id, primary_key> id;
  column<&Sign::shop_id> shop_id;
  belongs_to<Shops, dependent::destroy> shop;
};

struct Buyers : Table<Buyer> {
  column<&Buyer::city, primary_key> city;
  column<&Buyer::number, primary_key> number;
  has_many<Visits> visits;
  has_many<Shops, through<&Buyers::visits>, dependent::destroy> shops;
};

struct Visits : Table<Visit> {
  column<&Visit::id, primary_key> id;
  column<&Visit::shop_id> shop_id;
  column<&Visit::city> city;
  column<&Visit::number> number;
  belongs_to<Shops> shop;
  belongs_to<Buyers, foreign_key<&Visit::city, &Visit::number>> buyer;
};

struct Notes : Table<Note> {
  column<&Note::id, primary_key> id;
  column<&Note::subject_id> subject_id;
  column<&Note::subject_type> subject_type;
  belongs_to<one_of<Shops, Items>, counter_cache<&Shop::notes_count>, touch_parent> subject;

  [[nodiscard]] auto validations() const { return validates::parent(subject); }
};

// A tree whose rows may also form a ring.
struct Part {
  Id<Part> id{};
  std::optional<Id<Part>> part_id{};
  int lock_version{};
  Timestamp updated_at{};
};
struct Parts : Table<Part> {
  column<&Part::id, primary_key> id;
  column<&Part::part_id> part_id;
  column<&Part::lock_version> lock_version;
  column<&Part::updated_at> updated_at;
  belongs_to<Parts, touch_parent, unconstrained> whole;
  has_many<Parts, dependent::destroy> pieces;
};

inline constexpr Shops shops;
inline constexpr Items items;
inline constexpr Signs signs;
inline constexpr Tags tags;
inline constexpr Buyers buyers;
inline constexpr Visits visits;
inline constexpr Notes notes;
inline constexpr Parts parts;

static test::Db mall() {
  auto db = test::fresh_database();
  db.create_tables(shops, items, signs, tags, buyers, visits, notes, parts);
  calls.clear();
  return db;
}

static std::int64_t tagged(const test::Db& db) {
  return db.sole(raw<"SELECT count(*) FROM shops_tags", std::int64_t>());
}

TEST_CASE("a parent and its new children are saved together or not at all") {
  const auto db = mall();
  Record<Shops> shop;
  Record<Items>& pen = db.build(shops.items, shop, {.name = "pen"});
  Record<Items>& ink = db.build(shops.items, shop);
  const Record<Notes>& note = db.build(items.notes, ink);
  db.build(shops.tags, shop);
  db.build(shops.sign, shop);
  db.remove(shops.items, shop, db.build(shops.items, shop));
  CHECK(codes(db.try_save(shop)) == Lines{"name:blank", "items[1].name:blank"});

  // The clash between the siblings shows only once the first is stored.
  shop.name = "Corner";
  ink.name = "pen";
  CHECK(codes(db.try_save(shop)) == Lines{"items[1].name:taken"});
  CHECK((is_new(shop) && shop.id == 0 && is_new(pen) && db.count(shops) + db.count(items) == 0));

  ink.name = "ink";
  db.transaction([&] {
    db.save(shop);
    throw Rollback{};
  });
  CHECK(shop.items_count == 0);
  Record<Shops> moved = std::move(shop);
  db.save(moved);
  CHECK((pen.shop_id == moved.id && ink.shop_id == moved.id && moved.items_count == 2 && !changed(moved)));
  CHECK((note.subject_id == ink.id.value && note.subject_type == "Item" && is_persisted(note)));
  CHECK((tagged(db) == 1 && db.sole(signs).shop_id == moved.id && built(shops.items, moved).size() == 2));
  CHECK(sent(db, [&] { db.save(moved); }).empty());
  pen.name = "quill";
  db.save(moved);
  CHECK((db.find(items, pen.id).name == "quill" && tagged(db) == 1));
}

TEST_CASE("a built child is still saved after its add was rolled back") {
  const auto db = mall();
  Record<Shops> shop = db.create(shops, {.name = "Corner"});
  Record<Items>& pen = db.build(shops.items, shop, {.name = "pen"});
  db.transaction([&] {
    db.add(shops.items, shop, pen);
    throw Rollback{};
  });
  db.save(shop);
  CHECK(db.sole(items).name == "pen");
}

TEST_CASE("a parent is assigned, built or created, and fills every column of its key") {
  const auto db = mall();
  Record<Items> pen({.name = "pen"});
  CHECK(codes(db.try_save(pen)) == Lines{"shop_id:required"});
  Record<Shops>& shop = db.build(items.shop, pen);
  CHECK(codes(db.try_save(pen)) == Lines{"shops.name:blank"});
  CHECK_THROWS_AS(assign_parent(pen, shop, items.shop), RecordNotSaved);
  shop.name = "Corner";
  db.save(pen);
  CHECK((is_persisted(shop) && pen.shop_id == shop.id));

  Record<Visits> visit;
  assign_parent(visit, db.find(shops, shop.id), visits.shop);
  db.create(visits.buyer, visit, {.city = "Oslo", .number = 4});
  CHECK((visit.shop_id == shop.id && visit.city == "Oslo" && visit.number == 4 && is_new(visit)));

  Record<Notes> note({.subject_id = 99, .subject_type = "Item"});
  CHECK(codes(db.try_save(note)) == Lines{"subject_id:required"});
  assign_parent(note, shop, notes.subject);
  db.save(note);
  CHECK((note.subject_type == "Shop" && db.find(shops, shop.id).notes_count == 1));
  assign_parent(note, pen, notes.subject);
  db.save(note);
  CHECK((note.subject_type == "Item" && db.find(shops, shop.id).notes_count == 0));
  assign_parent(note, std::nullopt, notes.subject);
  CHECK((!note.subject_id && !note.subject_type));
  Record<Shops>& subject = db.build(notes.subject.as(shops), note, {.name = "New"});
  db.save(note);
  CHECK(note.subject_id == subject.id.value);
  db.remove(shops.notes, subject, note);
  CHECK((is_destroyed(note) && db.count(notes) == 0 && db.find(shops, subject.id).notes_count == 0));
}

TEST_CASE("children are created, added, removed and replaced, with callbacks and counters") {
  const auto db = mall();
  auto shop = db.create(shops, {.name = "Corner"});
  auto other = db.create(shops, {.name = "Other"});
  auto pen = db.create(shops.items, shop, {.name = "pen"});
  auto ink = db.create(shops.offers, other, {.name = "ink"});
  CHECK((ink.sale && shop.items_count == 1 && shop.updated_at >= pen.updated_at && shop.lock_version == 0));
  CHECK_THROWS_AS(db.remove(shops.items, shop, ink), RecordNotFound);
  db.add(shops.items, shop, ink);
  CHECK((shop.items_count == 2 && db.find(shops, other.id).items_count == 0));

  std::vector<Record<Items>> more{Record<Items>({.name = "cap"}), Record<Items>({.name = "banned"})};
  CHECK_THROWS_WITH(db.replace(shops.items, shop, more), Catch::Contains("not here"));
  CHECK((is_new(more[0]) && db.count(items) == 2 && shop.items_count == 2));
  more.pop_back();
  calls.clear();
  db.replace(shops.items, shop, more, ink);
  db.remove(shops.items, shop, ink);
  CHECK(calls == Lines{"?pen", "-pen", "+cap", "?ink", "-ink"});
  CHECK((is_destroyed(ink) && db.sole(items).name == "cap" && shop.items_count == 1));
  CHECK_THROWS_AS(db.add(shops.items, Record<Shops>(), more), RecordNotSaved);

  const auto first = db.create(shops.sign, shop);
  auto second = db.create(shops.sign, shop);
  CHECK((!db.find(signs, first.id).shop_id && second.shop_id == shop.id));
  db.remove(shops.sign, shop, second);
  CHECK((!second.shop_id && !changed(second) && db.count(signs) == 2));

  db.update_all(items, items.name = "");
  shop.name = "?";
  CHECK(codes(db.try_save(shop)) == Lines{"items:invalid"});
}

TEST_CASE("join rows are written, and their targets are left alone") {
  const auto db = mall();
  auto shop = db.create(shops, {.name = "Corner"});
  auto red = db.create(shops.tags, shop);
  Record<Tags> blue;
  db.add(shops.tags, shop, red, blue, blue);
  CHECK(tagged(db) == 2);
  db.replace(shops.tags, shop, blue);
  CHECK((db.sole(from(shops.tags, shop)).id == blue.id && db.count(tags) == 2));
  CHECK_THROWS_AS(db.remove(shops.tags, shop, red), RecordNotFound);

  auto buyer = db.create(shops.buyers, shop, {.city = "Oslo", .number = 4});
  db.add(shops.buyers, shop, buyer);
  CHECK(db.count(from(visits).where(visits.city == "Oslo" && visits.shop_id == shop.id)) == 2);
  db.replace(shops.buyers, shop);
  CHECK((db.count(visits) == 0 && db.count(buyers) == 1));
  db.add(shops.buyers, shop, buyer);
  db.destroy(buyer);
  CHECK((db.count(visits) == 0 && db.count(shops) == 1));
}

TEST_CASE("destroy sees to each kind of dependent") {
  const auto db = mall();
  auto shop = db.create(shops, {.name = "Watched"});
  auto pen = db.create(shops.items, shop, {.name = "pen"});
  const Timestamp before = shop.updated_at;
  const auto kept = db.create(items.notes, pen);
  CHECK((db.find(shops, shop.id).updated_at > before && calls == Lines{"touched", "+pen", "touched"}));
  db.create(shops.notes, shop);
  db.create(shops.sign, shop);
  db.create(shops.tags, shop);
  db.create(shops.buyers, shop, {.city = "Oslo"});
  CHECK_THROWS_WITH(db.destroy(shop), Catch::Contains("it has dependent visits"));
  db.delete_all(visits);

  auto stale = shop;
  db.touch(shop);
  CHECK_THROWS_AS(db.destroy(stale), StaleObject);
  CHECK(db.count(items) == 1);

  db.destroy(shop);
  const Note note = db.sole(notes);
  CHECK((note.id == kept.id && !note.subject_id && !note.subject_type));
  CHECK((db.count(items) == 0 && !db.sole(signs).shop_id && tagged(db) == 0 && db.count(tags) == 1));

  Record<Signs> sign;
  db.create(signs.shop, sign, {.name = "Other"});
  db.save(sign);
  db.destroy(sign);
  CHECK(db.count(shops) == 0);
}

TEST_CASE("touching and destroying end, even in a ring") {
  const auto db = mall();
  db.insert_all(parts, {{.id = 1, .part_id = 2}, {.id = 2, .part_id = 3}, {.id = 3, .part_id = 1}});
  db.touch(db.edit(parts, 1));
  CHECK(db.find(parts, 3).updated_at > Timestamp{});
  CHECK(db.destroy_all(parts) == 3);
  CHECK(db.count(parts) == 0);
}

}  // namespace records::associations
