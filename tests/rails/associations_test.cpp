#include "rails/app.hpp"
#include "rails/rails.hpp"

namespace rails::associations_test {

constexpr auto all_authors = from(authors).order(authors.id);
constexpr auto all_books = from(books).order(books.id);
constexpr auto all_comments = from(comments).order(comments.id);
constexpr auto all_people = from(people).order(people.id);

void check_joins(const Console& rails) {
  rails.same("Author.joins(:books).order(:id)", all_authors.joins(authors.books));
  rails.same("Author.joins(:books).merge(Book.under(1)).distinct.order(:id)",
             all_authors.joins(authors.books).merge(from(books).where(books.under(1))).distinct());
  rails.same("Author.left_joins(:biography).order(:id).pluck(:name, :body)",
             all_authors.left_joins(authors.biography).select(authors.name, biographies.body));
  rails.same("Author.left_joins(:long_books).group(:id).order(:id).count('books.id')",
             all_authors.left_joins(authors.long_books).group(authors.id).select(authors.id, count(books.id)));
  rails.same("Book.left_joins(:reviews).group(:id).order(:id).average(:stars)",
             all_books.left_joins(books.reviews).group(books.id).select(books.id, average(reviews.stars)));
  rails.same("Author.joins(:readers).order(:id, 'people.id').pluck(:name, 'people.name')",
             all_authors.joins(authors.readers).order(people.id).select(authors.name, people.name));
  rails.same("Book.joins(:categories).order(:id, 'categories.id').pluck(:id, :name)",
             all_books.joins(books.categories).order(categories.id).select(books.id, categories.name));
  rails.same("BookClub.joins(:book_lists).order(:id, 'book_lists.id').pluck(:name, 'book_lists.name')",
             from(book_clubs)
                 .joins(book_clubs.book_lists)
                 .order(book_clubs.id, book_lists.id)
                 .select(book_clubs.name, book_lists.name));
  rails.same("Book.joins(:comments).order(:id, 'comments.id').pluck(:id, :body)",
             all_books.joins(books.comments).order(comments.id).select(books.id, comments.body));
  rails.same("Publisher.joins(:comments).order(:id)", from(publishers).joins(companies.comments).order(companies.id));
  rails.same("Book.joins(:publisher).where(companies: {city: nil}).order(:id)",
             all_books.joins(books.publisher).where(publishers.city == std::nullopt));
  constexpr auto mentor = alias<"mentor">(authors);
  rails.same("Author.left_joins(:mentor).order(:id).pluck(:name, 'mentors_authors.name')",
             all_authors.left_joins(authors.mentor, mentor).select(authors.name, mentor[authors.name]));
  rails.same("Book.where.missing(:reviews).order(:id)", all_books.where(has_none(books.reviews)));
  rails.same("Category.joins(:books).distinct.order(:id)",
             from(categories).where(has_any(categories.books)).order(categories.id));
}

void check_owners(const Console& rails) {
  const auto& db = rails.db();
  const Author borges = db.find(authors, 2);
  rails.same("Author.find(2).books.under(10).order(:id)",
             from(authors.books, borges).where(books.under(10)).order(books.id));
  rails.same("Author.find(2).long_books", from(authors.long_books, borges));
  rails.same("Author.find(2).readers.order(:id)", from(authors.readers, borges).order(people.id));
  rails.same("Author.find(2).categories.distinct.order(:id)",
             from(authors.categories, borges).distinct().order(categories.id));
  rails.same("Author.find(2).reviews.sum(:stars)", db.sum(from(authors.reviews, borges), reviews.stars));
  rails.same("Imprint.find(5).comments.order(:id)", from(companies.comments, db.find(imprints, 5)).order(comments.id));
  rails.same("Imprint.find(5).publisher", db.first(from(imprints.publisher, db.find(imprints, 5))));
  for (const Person& person : db.all(all_people.where(has_any(people.followers)))) {
    rails.same("Person.find(" + test::line_of(person.id) + ").followers_comments.order(:id)",
               from(people.followers_comments, person).order(comments.id));
  }
}

void check_loads(const Console& rails) {
  const auto own_books = authors.books.order(books.id);
  rails.same(
      "Author.includes(:books, :biography, :mentor).order(:id).map { [_1, list(_1.books), _1.biography, _1.mentor] }",
      all_authors.includes(own_books, authors.biography, authors.mentor));
  rails.same("Author.includes(:pupils, :long_books).order(:id).map { [_1, list(_1.pupils), List[_1.long_books]] }",
             all_authors.includes(authors.pupils.order(authors.id), authors.long_books));
  rails.same("Book.includes(:categories, :biography).order(:id).map { [_1, list(_1.categories), _1.biography] }",
             all_books.includes(books.categories.order(categories.id), books.biography));
  rails.same("Book.includes(reviews: :person).order(:id).map { |b| [b, List[b.reviews.sort.map { [_1, _1.person] }]] }",
             all_books.includes(books.reviews.order(reviews.id).includes(reviews.person)));
  rails.same("Comment.includes(:subject).order(:id).map { [_1, _1.subject] }", all_comments.includes(comments.subject));
  rails.same("Publisher.includes(:authors, :comments).order(:id).map { [_1, list(_1.authors), list(_1.comments)] }",
             from(publishers)
                 .order(companies.id)
                 .includes(publishers.authors.order(authors.id), companies.comments.order(comments.id)));
  rails.same("Book.includes(:publisher).order(:id).map { [_1, _1.publisher] }", all_books.includes(books.publisher));
  rails.same("Person.includes(:followers_comments).order(:id).map { [_1, list(_1.followers_comments)] }",
             all_people.includes(people.followers_comments.order(comments.id)));

  rails.same("Author.eager_load(:books).order(:id).offset(5).limit(3).map { [_1, list(_1.books)] }",
             all_authors.eager_load(own_books).offset(5).limit(3));
  rails.same("Author.eager_load(:books).merge(Book.under(5)).order(:id).map { [_1, list(_1.books)] }",
             all_authors.eager_load(own_books).where(books.under(5)));
}

TEST_CASE("associations give the rows that Active Record gives") {
  if (!Console::available()) return;
  const Console rails;
  check_joins(rails);
  check_owners(rails);
  check_loads(rails);
}

}  // namespace rails::associations_test
