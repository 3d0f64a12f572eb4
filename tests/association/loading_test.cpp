#include <variant>

#include "association/blog.hpp"

namespace association_loading {

using namespace blog;

/// What both ways of loading must give for these associations of the users.
template <class Rows>
void check_users(const Rows& rows) {
  REQUIRE(ids(rows) == Ids{1, 2, 3, 4});
  const auto& [ann, written, best, boss, heard] = rows[0];
  CHECK(ann.name == "Ann");
  REQUIRE(ids(written) == Ids{1, 2, 3});
  CHECK(ids(written[0][posts.tags]) == Ids{1, 2});
  CHECK(written[2][posts.tags].empty());
  CHECK(best.value().title == "b");
  CHECK_FALSE(boss);
  CHECK(ids(heard) == Ids{2, 3});
  // Two owners share this one, and each has all of it.
  CHECK(ids(rows[1][users.boss].value()[users.followers]) == Ids{2, 3});
  CHECK(ids(rows[2][users.boss].value()[users.followers]) == Ids{2, 3});
  CHECK(rows[3]->name == "Di");
  CHECK(rows[3][users.posts].empty());
  CHECK_FALSE(rows[3][users.best_post]);
}

TEST_CASE("includes takes a statement for each association, and eager_load one in all") {
  const test::Db db = filled();
  const auto statements = statement_count(db);
  const auto written = users.posts.includes(posts.tags);
  const auto boss = users.boss.includes(users.followers);
  const auto heard = users.followers_comments.offset(1).limit(2);
  const auto query = from(users).includes(written, users.best_post).order(users.id).includes(boss, heard);
  check_users(db.all(query));
  CHECK(std::exchange(*statements, 0) == 7);
  check_users(db.all(from(users).eager_load(written, users.best_post, boss, heard)));
  CHECK(std::exchange(*statements, 0) == 1);
  CHECK(db.all(query.none()).empty());
  CHECK(*statements == 1);
}

TEST_CASE("an included association is filtered, sorted and limited for each owner") {
  const test::Db db = filled();
  const auto top = users.hits.where(posts.title != "b").unscoped().order(posts.views.desc()).limit(1);
  std::vector<Ids> found;
  for (auto& [user, best] : db.all(from(users).order(users.id).includes(top))) found.push_back(ids(best));
  CHECK(found == std::vector<Ids>{{4}, {5}, {}, {}});

  const AnyQuery<Users> stored = from(users).where(users.id < 3);
  const auto query = stored.includes(users.tags);
  CHECK(ids(db.find(query, 1)[users.tags]) == Ids{1, 1, 2});
  CHECK(ids(db.all(from(users.reports, db.last(query).value()))) == Ids{4});
  std::size_t tagged = 0;
  db.each(query, [&](const auto& row) { tagged += row[users.tags].size(); });
  CHECK(tagged == 4);
}

template <class Rows>
void check_subjects(const Rows& rows) {
  REQUIRE(rows.size() == 5);
  const auto& [post, author] = std::get<0>(rows[2][comments.subject].value());
  CHECK(post.title == "a");
  CHECK(author.value().name == "Ann");
  CHECK(std::get<Photo>(rows[1][comments.subject].value()).title == "sea");
  CHECK_FALSE(rows[3][comments.subject]);
  CHECK_FALSE(rows[4][comments.subject]);
}

TEST_CASE("a polymorphic parent loads as a variant") {
  const test::Db db = filled();
  const auto included = from(comments).order(comments.id).includes(comments.subject.includes(posts.user));
  const auto joined = from(comments).eager_load(comments.subject.includes(posts.user));
  check_subjects(db.all(included));
  check_subjects(db.all(joined));
  CHECK(ids(db.find(from(photos).includes(photos.comments), 1)[photos.comments]) == Ids{2});
  db.execute("UPDATE comments SET subject_type = 'Video' WHERE id = 5");
  CHECK_THROWS_AS(db.all(included), ConversionError);
  CHECK_THROWS_AS(db.all(joined), ConversionError);
}

TEST_CASE("an eager load's order and limit are over its owners") {
  const test::Db db = filled();
  const auto eager = from(users).eager_load(users.posts);
  CHECK_THAT(std::string(to_sql<Sqlite>(eager)), Catch::Contains("LEFT JOIN \"posts\""));
  const auto by_views = eager.order(posts.views.desc().nulls_last());
  const auto statements = statement_count(db);
  const auto three = db.all(by_views.limit(3));
  CHECK(*statements == 1);
  REQUIRE(ids(three) == Ids{1, 2, 3});
  CHECK(ids(three[0][users.posts]) == Ids{2, 3, 1});
  CHECK(ids(db.all(by_views.offset(1).limit(2))) == Ids{2, 3});
  CHECK(db.count(by_views) == 4);
  CHECK(db.last(by_views).value()->name == "Di");
  CHECK(db.first(eager).value()[users.posts].size() == 3);
  CHECK(db.find(eager, 1)[users.posts].size() == 3);

  // As in Rails, a condition on the joined table picks both the owners and their rows.
  CHECK(ids(db.sole(eager.where(posts.views.between(10, 20)))[users.posts]) == Ids{1, 3});

  std::vector<std::size_t> counts;
  db.find_each(
      eager.includes(users.reports),
      [&](auto& row) { counts.push_back(row[users.posts].size() + row[users.reports].size()); }, 3);
  CHECK(counts == std::vector<std::size_t>{5, 2, 1, 0});
  CHECK(db.update_all(by_views.limit(2), users.name = "top") == 2);
}

TEST_CASE("many owners cost no more statements") {
  const test::Db db = filled();
  db.execute(R"(
    WITH RECURSIVE n(i) AS (SELECT 10 UNION ALL SELECT i + 1 FROM n WHERE i < 70009)
    INSERT INTO users SELECT i, 'many', i FROM n)");
  const auto statements = statement_count(db);
  const auto own_bosses = [](const auto& rows) {
    return std::count_if(rows.begin(), rows.end(),
                         [](const auto& row) { return row[users.boss] && row[users.boss]->id == row->id; });
  };
  CHECK(own_bosses(db.all(from(users).includes(users.boss))) == 70000);
  CHECK(own_bosses(db.all(from(users).eager_load(users.boss))) == 70000);
  CHECK(*statements == 3);
}

}  // namespace association_loading
