#include <variant>

#include "association/blog.hpp"

namespace association_queries {

using namespace blog;
using Catch::Contains;

TEST_CASE("joins follow every kind of association, within each step's scopes") {
  const test::Db db = filled();
  const auto all = [&](const auto& query) { return sorted_ids(db.all(query)); };
  CHECK(all(from(users).joins(users.hits)) == Ids{1, 1, 2});
  CHECK(all(from(tags).joins(tags.posts)) == Ids{1, 1, 2, 2});
  CHECK(all(from(users).joins(users.tags).where(posts.views > 10 && tags.name == "red")) == Ids{1});
  CHECK(all(from(users).joins(users.followers_comments).where(comments.user_id != 2)) == Ids{1, 2});
  CHECK(all(from(users).left_joins(users.posts.where(posts.views > 25)).where(posts.id == std::nullopt)) ==
        Ids{2, 3, 4});
  CHECK(all(from(photos).joins(photos.comments)) == Ids{1});

  constexpr auto fan = alias<"fan">(users);
  constexpr auto second = alias<"second">(users);
  CHECK(all(from(users).joins(users.followers, fan).joins(fan[users.followers], second).select(second)) ==
        Ids{1, 2, 3});

  const auto subjects =
      db.all(from(comments).joins(comments.subject).order(comments.id).select(posts.title, photos.title));
  using Titles = std::tuple<std::optional<std::string>, std::optional<std::string>>;
  CHECK(subjects == std::vector<Titles>{{"a", {}}, {std::nullopt, "sea"}, {"a", {}}});
  CHECK(db.count(from(comments).left_joins(comments.subject)) == 5);
  CHECK(all(from(comments).joins(comments.subject.as(photos))) == Ids{2});
}

TEST_CASE("has_any and has_none keep each owner once") {
  const test::Db db = filled();
  const auto whose = [&](const auto& condition) { return sorted_ids(db.all(from(users).where(condition))); };
  CHECK(whose(has_any(users.posts)) == Ids{1, 2, 3});
  CHECK(whose(has_none(users.posts.where(posts.views > 25))) == Ids{2, 3, 4});
  CHECK(whose(has_any(users.posts.unscoped().where(posts.views > 50)) || has_none(users.boss)) == Ids{1});
  CHECK(whose(has_any(users.followers_comments.where(comments.id == 4))).empty());
  CHECK(whose(has_any(users.reports.where(has_any(users.reports.where(users.name == "Di"))))) == Ids{1});
  CHECK(sorted_ids(db.all(from(comments).where(has_none(comments.subject)))) == Ids{4, 5});

  constexpr auto boss = alias<"boss">(users);
  CHECK(sorted_ids(db.all(from(users).joins(users.boss, boss).where(has_any(boss, users.boss)))) == Ids{4});
  CHECK(db.delete_all(from(tags).where(has_none(tags.posts))) == 1);
}

TEST_CASE("one owner's association is a query like any other") {
  const test::Db db = filled();
  const User ann = db.find(users, 1);
  CHECK(ids(db.all(from(users.posts, ann))) == Ids{1, 2, 3});
  CHECK(db.count(from(users.posts, ann).unscope(Clause::where).unscoped()) == 4);
  CHECK(db.sole(from(users.best_post, ann)).title == "b");
  CHECK_FALSE(db.first(from(users.boss, ann)));
  CHECK(ids(db.all(from(users.followers, ann))) == Ids{2, 3});
  CHECK(ids(db.all(from(users.followers_comments, ann))) == Ids{1, 2, 3});
  CHECK(ids(db.all(from(users.tags, ann))) == Ids{1, 1, 2});
  CHECK(ids(db.all(from(users.discussed_photos, User{.id = 3}))) == Ids{1});
  CHECK(db.update_all(from(tags.posts, Tag{.id = 2}), posts.views = 0) == 2);

  const auto subject = [&](const Comment& comment) { return db.first(from(comments.subject, comment)); };
  CHECK(std::get<Post>(subject(db.find(comments, 1)).value()).title == "a");
  CHECK(std::get<Photo>(subject(db.find(comments, 2)).value()).title == "sea");
  CHECK_FALSE(subject(db.find(comments, 4)));
  CHECK_FALSE(subject({}));
  CHECK_THROWS_WITH(subject({.subject_type = "Video", .subject_id = 1}), Contains("subject_type") && Contains("Video"));
  CHECK_FALSE(db.exists(from(comments.subject.as(posts), db.find(comments, 2))));
}

TEST_CASE("a join table has Rails' names, and its rows go with either side") {
  using detail::conventional_join_name;
  STATIC_REQUIRE(conventional_join_name("tags", "posts").view() == "posts_tags");
  STATIC_REQUIRE(conventional_join_name("music_records", "music_artists").view() == "music_artists_records");
  STATIC_REQUIRE(conventional_join_name("papers", "paper_boxes").view() == "paper_boxes_papers");
  const test::Db db = filled();
  CHECK_THROWS_AS(db.execute("INSERT INTO posts_tags (post_id, tag_id) VALUES (1, 1)"), RecordNotUnique);
  db.execute("DELETE FROM tags WHERE id = 1; DELETE FROM posts WHERE id = 5");
  CHECK(db.execute(raw<"DELETE FROM posts_tags">()) == 2);
}

}  // namespace association_queries
