// The API of release 1.0: records, subtypes, input and output. Later releases add cases, and leave these as they are.

#include "constrel/format.hpp"
#include "constrel/inheritance.hpp"
#include "constrel/json.hpp"
#include "constrel/record.hpp"
#include "constrel/record/format_rule.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace compatible_records {

using namespace constrel;
using Names = std::vector<std::string_view>;

// clang-format off
struct Blog { Id<Blog> id{}; std::string name{}; int posts_count{}; int lock_version{}; Timestamp updated_at{}; };
struct Post { Id<Post> id{}; std::optional<Id<Blog>> blog_id{}; std::string title{}; };
struct Size { int width{}; int height{}; };
struct Item { Id<Item> id{}; std::string kind{}; Size size{}; };
struct Book : Item { int pages{}; };
// clang-format on

std::string trail;

auto note(const char* step) {
  return [step](const Blog&) { trail += step; };
}
auto wrap(const char* step) {
  return [step](Blog&, Proceed proceed) {
    trail += step;
    proceed();
  };
}
auto note_member(const char* step) {
  return [step](const Blog&, const Post&) { trail += step; };
}

struct Posts;
struct Blogs : Table<Blog> {
  column<&Blog::id, primary_key> id;
  column<&Blog::name, unique> name;
  column<&Blog::posts_count> posts_count;
  column<&Blog::lock_version> lock_version;
  column<&Blog::updated_at> updated_at;
  has_many<Posts, dependent::destroy> posts;

  auto validations() const {
    return std::tuple{validates::presence(name).on_create().message("is needed"),
                      validates::length(name, {.min = 2, .max = 9}),
                      validates::format<"[A-Z].*">(name).unless([](const Blog& blog) { return blog.name == "own"; }),
                      validates::exclusion(name, {""}),
                      validates::uniqueness(name).scope(posts_count).ignoring_case(),
                      validates::inclusion(posts_count, {0, 1, 2}),
                      validates::range(posts_count, {.min = 0, .below = 9}),
                      validates::comparison(posts_count >= 0),
                      validates::associated(posts).on_update(),
                      validates::with([](const Blog& blog, ValidationErrors& errors) {
                        if (blog.name == "own") errors.add("name", "own", "is ours");
                      })};
  }
  auto callbacks() const {
    const auto halt = [](const auto& /*db*/, const Blog&) { throw Halt("it is kept"); };
    // clang-format off
    return std::tuple{
        before_validation(note("<v")), around_validation(wrap("~")), after_validation(note("v>")),
        before_save(note("<s")), around_save(wrap("~")), after_save(note("s>")),
        before_create(note("<c")), around_create(wrap("~")), after_create(note("c>")),
        before_update(note("<u")), around_update(wrap("~")), after_update(note("u>")),
        before_destroy(halt).when([](const Blog& blog) { return blog.name == "Kept"; }),
        around_destroy(wrap("~")), after_destroy(note("d>")), after_find(note("F")), after_touch(note("T")),
        after_commit(note("C")).on_create().on_destroy(), after_rollback(note("R")),
        before_add(posts, note_member("<a")), after_add(posts, note_member("a>")),
        before_remove(posts, note_member("<r")), after_remove(posts, note_member("r>"))};
    // clang-format on
  }
};
struct Posts : Table<Post, "posts", no_timestamps> {
  column<&Post::id, primary_key> id;
  column<&Post::blog_id> blog_id;
  column<&Post::title> title;
  belongs_to<Blogs, counter_cache<&Blog::posts_count>, touch_parent> blog;

  auto validations() const { return std::tuple{validates::parent(blog)}; }
};
struct Books;
struct Items : Table<Item, "items", subtypes<Books>, inheritance_column<"kind">> {
  column<&Item::id, primary_key> id;
  column<&Item::kind> kind;
  column<nested<&Item::size, &Size::width>> width;
  column<nested<&Item::size, &Size::height>> height;
};
struct Books : Subtype<Book, Items, own_table<>> {
  column<&Book::pages> pages;
};
inline constexpr Blogs blogs;
inline constexpr Posts posts;
inline constexpr Items items;
inline constexpr Books books;

// Words that would each need another table to be run.
using OtherWords = std::tuple<only_subtypes<Books>, dependent::delete_all, dependent::nullify, dependent::restrict,
                              on_delete::nullify, on_delete::set_default>;

}  // namespace compatible_records

template <>
struct fmt::formatter<compatible_records::Post> : constrel::RowFormatter<compatible_records::Posts> {};

namespace compatible_records {

test::Db site() {
  const test::Db db = test::fresh_database();
  db.create_tables(blogs, posts);
  trail.clear();
  return db;
}

TEST_CASE("1.0: a record's life") {
  const test::Db db = site();
  Record<Blogs> blog({.name = "Notes"});
  CHECK(is_new(blog));
  db.save(blog);
  CHECK((is_persisted(blog) && blog.updated_at > Timestamp{}));
  CHECK(std::exchange(trail, "") == "<v~v><s~<c~c>s>C");
  Record<Blogs> stale = db.edit(blogs, blog.id);
  blog.name = "Diary";
  CHECK((changed(blog) && changed(blog, blogs.name) && was(blog, blogs.name) == "Notes"));
  CHECK(changed_columns(blog) == Names{"name"});
  CHECK(db.try_save(blog).empty());
  CHECK(saved_change(blog, blogs.name) == Change<std::string>{.from = "Notes", .to = "Diary"});
  CHECK(saved_columns(blog) == Names{"name", "lock_version", "updated_at"});
  CHECK(std::exchange(trail, "") == "F<v~v><s~<u~u>s>");
  db.transaction([&] {
    db.touch(blog);
    throw Rollback{};
  });
  CHECK(std::exchange(trail, "") == "TR");
  CHECK_THROWS_AS(db.touch(stale), StaleObject);
  db.with_lock(stale, [&](auto& tx) { tx.increment(stale, blogs.posts_count, 2); });
  db.reload(blog);
  CHECK(blog.posts_count == 2);
  mark_read_only(stale);
  CHECK(is_read_only(stale));
  CHECK_THROWS_AS(db.save(stale), ReadOnlyRecord);
  trail.clear();
  db.destroy(blog);
  CHECK((is_destroyed(blog) && trail == "~d>C"));

  const auto kept = from(blogs).where(blogs.name == "Kept");
  Record<Blogs> fresh = db.find_or_initialize(kept, create_with(blogs.posts_count = 1));
  CHECK((fresh.name == "Kept" && fresh.posts_count == 1));
  CHECK_THROWS_AS(db.touch(fresh), RecordNotSaved);
  const Record<Blogs> stored = db.find_or_create(kept);
  CHECK(db.edit(blogs).at(0).id == stored.id);
  CHECK_THROWS_AS(db.destroy_all(blogs), RecordNotDestroyed);
}

TEST_CASE("1.0: validations") {
  const test::Db db = site();
  db.create(blogs, {.name = "Notes"});
  const auto codes = [&](Blog row) {
    Record<Blogs> blog(std::move(row));
    std::string text;
    for (const ValidationError& error : db.validate(blog)) text += error.column + ":" + error.code + " ";
    return text;
  };
  CHECK(codes({}) == "name:blank name:too_short name:invalid name:exclusion ");
  CHECK(codes({.name = "NOTES"}) == "name:taken ");
  CHECK(codes({.name = "own", .posts_count = 9}) == "posts_count:inclusion posts_count:less_than name:own ");
  try {
    db.create(posts, {.blog_id = 9});
    FAIL("an orphan was stored");
  } catch (const RecordInvalid& invalid) {
    const ValidationErrors& errors = invalid.errors();
    CHECK((errors.size() == 1 && errors.has(posts.blog_id) && errors.has("blog_id", "required")));
    CHECK(to_string(errors) == to_string(errors.on(posts.blog_id).at(0)));
    CHECK(to_string(errors) == "blog_id " + errors.begin()->message);
  }
}

TEST_CASE("1.0: writing through associations") {
  const test::Db db = site();
  Record<Blogs> blog({.name = "Notes"});
  Record<Posts>& first = db.build(blogs.posts, blog, {.title = "First"});
  CHECK(built(blogs.posts, blog).at(0) == &first);
  db.save(blog);
  Record<Posts> second = db.create(blogs.posts, blog, {.title = "Second"});
  Record<Posts> third;
  assign_parent(third, blog, posts.blog);
  CHECK((first.blog_id == blog.id && third.blog_id == blog.id && blog.posts_count == 2));
  trail.clear();
  db.add(blogs.posts, blog, third);
  db.remove(blogs.posts, blog, second);
  std::erase_if(trail, [](char c) { return c == 'F' || c == 'T'; });
  CHECK(trail == "<aa><rr>");
  db.replace(blogs.posts, blog, third);
  CHECK((is_destroyed(second) && blog.posts_count == 1));
  db.destroy(blog);
  CHECK(db.count(posts) == 0);
}

TEST_CASE("1.0: subtypes and value objects") {
  const test::Db db = test::fresh_database();
  db.create_tables(items, books);
  db.insert(books, {{.size = {2, 3}}, 474});
  const std::variant<Item, Book> item =
      db.sole(from(items).where(composed_of(items.width, items.height) == Size{2, 3}));
  CHECK((std::get<Book>(item).kind == "Book" && std::get<Book>(item).pages == 474));
  CHECK((name_of(items.width) == "size_width" && name_of(books) == "books"));
}

TEST_CASE("1.0: input and output", "[once]") {
  Post post;
  constexpr auto form = permit(posts);
  form.assign(post, {{"title", "Hello"}});
  CHECK(form.try_assign(post, Json{R"({"blog_id": 1})"}).has("blog_id", "unpermitted"));
  std::string dropped;
  permit(posts.blog_id)
      .dropping([&](std::string_view name) { dropped = name; })
      .assign(post, nlohmann::json{{"id", 1}, {"blog_id", 2}});
  CHECK(dropped == "id");
  CHECK(as_json(posts, post).dump() == R"({"id":0,"blog_id":2,"title":"Hello"})");
  CHECK(as_json(posts, std::vector{post}, posts.title).dump() == R"([{"title":"Hello"}])");
  CHECK(inspect(posts, post) == R"(Post{id: 0, blog_id: 2, title: "Hello"})");
  CHECK(fmt::format("{}", post) == inspect(posts, post));
  CHECK(fmt::format("{:02} {} {}", Id<Post>(7), Decimal<3, 2>("1.5"), Json{}) == "07 1.50 null");
}

TEST_CASE("1.0: values", "[once]") {
  using namespace std::chrono_literals;
  using Money = Decimal<10, 2>;
  Money total = Money("1.99") * 3 + Money::from_unscaled(50) - 1;
  ((total += 2) -= 1) *= 2;
  CHECK((total.to_string() == "12.94" && total.unscaled() == 1294 && -total < 0 && total.to_double() == 12.94));
  CHECK(Money::round(total * Decimal<3, 3>("0.175")) == Money("2.26"));
  CHECK_THROWS_AS(Money("0.001"), ConversionError);
  const Uuid uuid = Uuid::random();
  CHECK((Uuid::parse(uuid.to_string()) == uuid && uuid.bytes[6] >> 4 == 4 && fmt::to_string(uuid) == uuid.to_string()));
  CHECK((Id<Post>(7) < 8 && Id<Post, std::string>("a").value == "a"));
  CHECK(std::hash<Id<Post, Uuid>>{}(uuid) == std::hash<Uuid>{}(uuid));
  CHECK(std::hash<Money>{}(1) == std::hash<Money>{}(Money("1.00")));
  CHECK(to_string(Date(2024y / 3 / 1)) + " " + to_string(Timestamp(250ms)) == "2024-03-01 1970-01-01 00:00:00.250000");
}

}  // namespace compatible_records
