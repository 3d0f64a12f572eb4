#pragma once

// The models of app.rb. No table, key, join table or type is named here unless app.rb names it too.

#include <optional>
#include <string>
#include <tuple>

#include "constrel/association.hpp"
#include "constrel/inheritance.hpp"

namespace rails {

using namespace constrel;
using Price = Decimal<8, 2>;
enum class Status { draft, published, withdrawn };

struct Company {
  Id<Company> id{};
  std::optional<std::string> type{};
  std::string name{};
};
struct Publisher : Company {
  std::optional<std::string> city{};
};
struct Imprint : Publisher {
  std::optional<Id<Company>> publisher_id{};
};
struct Author {
  Id<Author> id{};
  std::string name{};
  std::optional<Date> born_on{};
  bool active{};
  std::optional<Id<Author>> mentor_id{};
};
struct Biography {
  Id<Biography> id{};
  Id<Author> author_id{};
  std::string body{};
};
struct Book {
  Id<Book> id{};
  Id<Author> author_id{};
  std::optional<Id<Company>> publisher_id{};
  std::string title{};
  std::optional<int> pages{};
  Price price{};
  std::optional<double> rating{};
  Status status{};
  std::optional<Timestamp> published_at{};
};
template <class Row>
struct Named {
  Id<Row> id{};
  std::string name{};
};
struct Category : Named<Category> {};
struct BookClub : Named<BookClub> {};
struct BookList : Named<BookList> {};
struct Person : Named<Person> {};
struct Follow {
  Id<Follow> id{};
  Id<Person> follower_id{};
  Id<Person> followed_id{};
};
struct Review {
  Id<Review> id{};
  Id<Book> book_id{};
  std::int64_t person_id{};  // Not an Id, so that its association finds it by name.
  int stars{};
  bool hidden{};
};
struct Comment {
  Id<Comment> id{};
  std::string subject_type{};
  std::int64_t subject_id{};
  Id<Person> person_id{};
  std::string body{};
};

inline auto fields(const Company& r) { return std::tuple("Company", r.id, r.name); }
inline auto fields(const Publisher& r) { return std::tuple("Publisher", r.id, r.name, r.city); }
inline auto fields(const Imprint& r) { return std::tuple("Imprint", r.id, r.name, r.city, r.publisher_id); }
inline auto fields(const Author& r) { return std::tie(r.id, r.name, r.born_on, r.active, r.mentor_id); }
inline auto fields(const Biography& r) { return std::tie(r.id, r.author_id, r.body); }
inline auto fields(const Book& r) {
  return std::tie(r.id, r.author_id, r.publisher_id, r.title, r.pages, r.price, r.rating, r.status, r.published_at);
}
template <class Row>
auto fields(const Named<Row>& r) {
  return std::tie(r.id, r.name);
}
inline auto fields(const Review& r) { return std::tie(r.id, r.book_id, r.person_id, r.stars, r.hidden); }
inline auto fields(const Comment& r) { return std::tie(r.id, r.subject_type, r.subject_id, r.person_id, r.body); }

struct Publishers;
struct Imprints;
struct Companies;
struct Authors;
struct Books;
struct People;

struct Comments : Table<Comment> {
  column<&Comment::id, primary_key> id;
  column<&Comment::subject_type> subject_type;
  column<&Comment::subject_id> subject_id;
  column<&Comment::person_id> person_id;
  column<&Comment::body> body;
  belongs_to<one_of<Authors, Books, Companies>> subject;
  belongs_to<People> person;
};

struct Reviews : Table<Review> {
  column<&Review::id, primary_key> id;
  column<&Review::book_id> book_id;
  column<&Review::person_id> person_id;
  column<&Review::stars> stars;
  column<&Review::hidden> hidden;
  belongs_to<Books> book;
  belongs_to<People> person;

  [[nodiscard]] constexpr auto default_scope() const { return hidden == false; }
};

struct Biographies : Table<Biography> {
  column<&Biography::id, primary_key> id;
  column<&Biography::author_id> author_id;
  column<&Biography::body> body;
  belongs_to<Authors> author;
};

struct Categories : Table<Category> {
  column<&Category::id, primary_key> id;
  column<&Category::name> name;
  has_and_belongs_to_many<Books> books;
};

struct Books : Table<Book> {
  column<&Book::id, primary_key> id;
  column<&Book::author_id> author_id;
  column<&Book::publisher_id> publisher_id;
  column<&Book::title> title;
  column<&Book::pages> pages;
  column<&Book::price> price;
  column<&Book::rating> rating;
  column<&Book::status> status;
  column<&Book::published_at> published_at;
  belongs_to<Authors> author;
  belongs_to<Publishers> publisher;
  has_one<Biographies, through<&Books::author>> biography;
  has_many<Reviews> reviews;
  has_many<Comments> comments;
  has_and_belongs_to_many<Categories> categories;

  [[nodiscard]] constexpr auto under(int limit) const { return price < limit; }
};

inline constexpr auto is_long = [](auto& book) { return book.pages > 300; };
inline constexpr auto longest_first = [](auto& book) { return book.pages.desc(); };

struct Authors : Table<Author> {
  column<&Author::id, primary_key> id;
  column<&Author::name> name;
  column<&Author::born_on> born_on;
  column<&Author::active> active;
  column<&Author::mentor_id> mentor_id;
  belongs_to<Authors> mentor;
  has_many<Authors> pupils;
  has_one<Biographies> biography;
  has_many<Books> books;
  has_many<Books, scoped<is_long>, ordered<longest_first, &Book::id>> long_books;
  has_many<Reviews, through<&Authors::books>> reviews;
  has_many<People, through<&Authors::reviews>> readers;
  has_many<Categories, through<&Authors::books>> categories;
  has_many<Comments> comments;
};

struct Companies : Table<Company, "", subtypes<Publishers>> {
  column<&Company::id, primary_key> id;
  column<&Company::type> type;
  column<&Company::name> name;
  has_many<Comments> comments;
};
struct Publishers : Subtype<Publisher, Companies, subtypes<Imprints>> {
  column<&Publisher::city> city;
  has_many<Books> books;
  has_many<Authors, through<&Publishers::books>> authors;
  has_many<Imprints> imprints;
};
struct Imprints : Subtype<Imprint, Publishers> {
  column<&Imprint::publisher_id> publisher_id;
  belongs_to<Publishers> publisher;
};

struct BookLists : Table<BookList> {
  column<&BookList::id, primary_key> id;
  column<&BookList::name> name;
};
struct BookClubs : Table<BookClub> {
  column<&BookClub::id, primary_key> id;
  column<&BookClub::name> name;
  has_and_belongs_to_many<BookLists> book_lists;
};

struct Follows : Table<Follow> {
  column<&Follow::id, primary_key> id;
  column<&Follow::follower_id> follower_id;
  column<&Follow::followed_id> followed_id;
  belongs_to<People, foreign_key<&Follow::follower_id>> follower;
};
struct People : Table<Person> {
  column<&Person::id, primary_key> id;
  column<&Person::name> name;
  has_many<Comments> comments;
  has_many<Follows, foreign_key<&Follow::followed_id>> follows;
  has_many<People, through<&People::follows>> followers;
  has_many<Comments, through<&People::followers>> followers_comments;
};

inline constexpr Authors authors;
inline constexpr Biographies biographies;
inline constexpr Books books;
inline constexpr BookClubs book_clubs;
inline constexpr BookLists book_lists;
inline constexpr Categories categories;
inline constexpr Comments comments;
inline constexpr Companies companies;
inline constexpr Imprints imprints;
inline constexpr People people;
inline constexpr Publishers publishers;
inline constexpr Reviews reviews;

}  // namespace rails
