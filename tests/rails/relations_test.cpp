#include <sstream>

#include "rails/app.hpp"
#include "rails/rails.hpp"

namespace rails::relations_test {

using namespace std::chrono_literals;
using std::nullopt;

constexpr auto by_id = from(books).order(books.id);

void check_conditions(const Console& rails) {
  const auto where = [&](const std::string& code, auto condition) {
    rails.same("Book." + code + ".order(:id)", by_id.where(std::move(condition)));
  };
  rails.same("Book.order(:id)", by_id);
  where("published", books.status == Status::published);
  where("where(pages: nil)", books.pages == nullopt);
  where("where.not(pages: 300)", books.pages != 300);
  where("where(pages: 200..400, price: '9.10')", books.pages.between(200, 400) && books.price == Price("9.10"));
  where("where.not(pages: 300.., status: :draft)", !(books.pages >= 300 && books.status == Status::draft));
  where("where(rating: 4.25..).or(Book.under(5))", books.rating >= 4.25 || books.under(5));
  for (const auto& [code, list] : std::initializer_list<std::pair<std::string, std::vector<std::optional<int>>>>{
           {"[100, 250]", {100, 250}}, {"[100, nil]", {100, nullopt}}, {"[nil]", {nullopt}}}) {
    where("where(pages: " + code + ")", books.pages.in(list));
    where("where.not(pages: " + code + ")", books.pages.not_in(list));
  }
  where("where.not(pages: [])", books.pages.not_in(std::vector<int>{}));
  where("where('title LIKE ?', 'blue%')", books.title.like("blue%"));
  where("where(Book.arel_table[:title].matches('%BLUE%'))", books.title.ilike("%BLUE%"));
  where(R"(where(Book.arel_table[:title].matches("%#{Book.sanitize_sql_like('0% ')}%", '\\')))",
        books.title.contains("0% "));
  where("where('pages * price > ?', 4000)", books.pages * books.price > 4000);

  const Timestamp start = std::chrono::sys_days(2020y / 1 / 1) + 10h;
  const std::vector<Timestamp> times{start + std::chrono::days(90), start + std::chrono::days(120) + 250'001us};
  where("where(published_at: [Time.utc(2020, 3, 31, 10), Time.utc(2020, 4, 30, 10, 0, 0, 250_001)])",
        books.published_at.in(times));
  where("where(published_at: ..Time.utc(2020, 4, 30, 10, 0, 0, 250_001))", books.published_at <= times[1]);
  rails.same("Author.where(active: true, born_on: Date.new(1800)..).order(:id)",
             from(authors).where(authors.active && authors.born_on >= Date(1800y / 1 / 1)).order(authors.id));
  where("where(author: Author.where(active: false))",
        books.author_id.in(from(authors).where(!authors.active).select(authors.id)));
  where("where.not(id: Review.select(:book_id))", books.id.not_in(from(reviews).select(reviews.book_id)));
}

void check_clauses(const Console& rails) {
  const auto& db = rails.db();
  const auto dearest = from(books).order(books.price.desc(), books.id);
  const std::string dear = "Book.order(price: :desc, id: :asc)";
  rails.same(dear + ".limit(7).offset(3)", dearest.limit(7).offset(3));
  rails.same(dear + ".offset(40)", dearest.offset(40));
  rails.same(dear + ".reverse_order", dearest.reverse_order());
  rails.same(dear + ".reorder(:title)", dearest.reorder(books.title));
  rails.same("Book.order(:published_at, :id)", from(books).order(books.published_at, books.id));
  rails.same("Book.draft.limit(1).unscope(:where, :limit).order(:id)",
             by_id.where(books.status == Status::draft).limit(1).unscope(Clause::where).unscope(Clause::limit));
  rails.same("Book.distinct.order(:price).pluck(:price)",
             from(books).select(books.price).distinct().order(books.price));
  rails.same("Book.order(:id).pluck(:title, :rating, :published_at)",
             by_id.select(books.title, books.rating, books.published_at));
  rails.same("Book.from(Book.under(8), :books).where(pages: 300..).order(:id)",
             from(from(books).where(books.under(8))).where(books.pages >= 300).order(books.id));

  rails.same("Book.first", db.first(books));
  rails.same("Book.last", db.last(books));
  rails.same(dear + ".last", db.last(dearest));
  rails.same(dear + ".offset(2).limit(5).last", db.last(dearest.offset(2).limit(5)));
  rails.same("Book.find(9, 2, 30)", db.find(books, {9, 2, 30}));
  rails.same(R"(Author.find_by(name: "Flann O'Brien"))", db.take(from(authors).where(authors.name == "Flann O'Brien")));
  std::vector<Book> batched;
  db.find_each(from(books).where(books.under(10)), [&](const Book& book) { batched.push_back(book); }, 5);
  rails.same("Book.under(10).find_each(batch_size: 5).to_a", batched);
}

void check_calculations(const Console& rails) {
  const auto& db = rails.db();
  rails.same("[[Book.count, Book.limit(5).count, Book.none.exists?, Book.many?, Book.none.sum(:pages)]]",
             std::tuple(db.count(books), db.count(from(books).limit(5)), db.exists(from(books).none()), db.many(books),
                        db.sum(from(books).none(), books.pages)));
  rails.same("[[Book.sum(:price), Book.average(:pages), Book.minimum(:published_at), Book.maximum(:title)]]",
             std::tuple(db.sum(books, books.price), db.average(books, books.pages),
                        db.minimum(books, books.published_at), db.maximum(books, books.title)));
  const auto by_author = from(books).group(books.author_id).order(books.author_id);
  rails.same("Book.group(:author_id).order(:author_id).sum(:price)", db.sum(by_author, books.price));
  rails.same("Book.group(:author_id).order(:author_id).average(:rating)", db.average(by_author, books.rating));
  rails.same("Book.group(:author_id).order(:author_id).having('count(*) > 6').distinct.count(:pages)",
             by_author.having(count() > 6).select(books.author_id, count_distinct(books.pages)));
  rails.same("Book.group(:publisher_id, :price).order(:publisher_id, :price).count",
             from(books)
                 .group(books.publisher_id, books.price)
                 .order(books.publisher_id, books.price)
                 .select(books.publisher_id, books.price, count()));
}

void check_scopes_and_subtypes(const Console& rails) {
  rails.same("Review.order(:id)", from(reviews).order(reviews.id));
  rails.same("Review.unscoped.order(:id)", from(reviews).unscoped().order(reviews.id));
  rails.same("Company.order(:id)", from(companies).order(companies.id));
  rails.same("Publisher.order(:name)", from(publishers).order(companies.name));
  rails.same("Imprint.unscoped.order(:id)", from(imprints).unscoped().order(companies.id));
}

/// Each write is made by both, and undone, and the tables that they leave are compared.
void check_writes(const Console& rails) {
  const auto& db = rails.db();
  const auto same_after = [&](const std::string& write, const std::string& read, auto ours, auto query) {
    decltype(db.all(query)) rows;
    db.transaction([&] {
      CHECK(ours() > 0);
      rows = db.all(query);
      throw Rollback{};
    });
    rails.same(
        "rows = nil; Book.transaction { " + write + "; rows = " + read + ".to_a; raise ActiveRecord::Rollback }; rows",
        rows);
  };
  const auto of_active = from(books).joins(books.author).where(authors.active);
  same_after(
      "Book.joins(:author).where(authors: {active: true}).order(price: :desc, id: :asc).limit(9)"
      ".update_all('pages = pages + 1')",
      "Book.order(:id)",
      [&] {
        return db.update_all(of_active.order(books.price.desc(), books.id).limit(9), books.pages = books.pages + 1);
      },
      by_id);
  same_after(
      "Review.where(stars: ..2).delete_all", "Review.unscoped.order(:id)",
      [&] { return db.delete_all(from(reviews).where(reviews.stars <= 2)); },
      from(reviews).unscoped().order(reviews.id));
  same_after(
      "Publisher.update_all(name: 'Sold')", "Company.order(:id)",
      [&] { return db.update_all(publishers, companies.name = "Sold"); }, from(companies).order(companies.id));
}

void check_table_names(const Console& rails) {
  const std::string names =
      "Person Salesperson Woman Human Child Category Day Soliloquy Status Address Bus Alias Box Quiz Batch Dish Wife "
      "Knife Half Wolf Giraffe Safe Cafe Analysis Crisis Axis Matrix Vertex Index Datum Medium Media Tomato Photo "
      "Mouse "
      "FieldMouse Ox Octopus Virus Campus News Series Species Fish GoldFish Sheep Equipment UserInformation Money "
      "Jeans "
      "Move Zombie Sex Database Hive Archive LineItem HTTPLog OAuth2Token S3Bucket UserURL A Quota Criterion";
  Lines ours;
  std::istringstream words(names);
  for (std::string name; words >> name;) ours.emplace_back(detail::pluralize(detail::underscore(name).view()).view());
  rails.same("%w[" + names + "].map(&:tableize)", ours);
}

TEST_CASE("relations give the rows that Active Record gives") {
  if (!Console::available()) return;
  const Console rails;
  check_conditions(rails);
  check_clauses(rails);
  check_calculations(rails);
  check_scopes_and_subtypes(rails);
  check_writes(rails);
  check_table_names(rails);
}

}  // namespace rails::relations_test
