#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "constrel/association.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace blog {

using namespace constrel;

struct User {
  Id<User> id{};
  std::string name{};
  std::optional<Id<User>> boss_id{};
};

struct Follow {
  Id<User> follower_id{};
  Id<User> followed_id{};
  bool ended{};
};

struct Post {
  Id<Post> id{};
  Id<User> user_id{};
  std::string title{};
  int views{};
  bool hidden{};
};

struct Photo {
  Id<Photo> id{};
  std::string title{};
  Id<User> user_id{};
};

struct Comment {
  Id<Comment> id{};
  Id<User> user_id{};
  std::optional<std::string> subject_type{};
  std::optional<std::int64_t> subject_id{};
};

struct Tag {
  Id<Tag> id{};
  std::string name{};
};

struct Users;
struct Posts;
struct Photos;
struct Tags;

struct Follows : Table<Follow> {
  column<&Follow::follower_id, primary_key> follower_id;
  column<&Follow::followed_id, primary_key> followed_id;
  column<&Follow::ended> ended;
  belongs_to<Users, foreign_key<&Follow::follower_id>> follower;
  belongs_to<Users, foreign_key<&Follow::followed_id>> followed;

  [[nodiscard]] constexpr auto default_scope() const { return !ended; }
};

struct Comments : Table<Comment> {
  column<&Comment::id, primary_key> id;
  column<&Comment::user_id> user_id;
  column<&Comment::subject_type> subject_type;
  column<&Comment::subject_id> subject_id;
  belongs_to<Users> user;
  belongs_to<one_of<Posts, Photos>> subject;
};

inline constexpr auto popular = [](auto& posts) { return posts.views >= 20; };
inline constexpr auto most_viewed = [](auto& posts) { return posts.views.desc(); };
inline constexpr auto their_tags = [](auto& posts) { return posts.tags; };

struct Users : Table<User> {
  column<&User::id, primary_key> id;
  column<&User::name> name;
  column<&User::boss_id> boss_id;
  belongs_to<Users> boss;
  has_many<Users> reports;
  has_many<Posts, ordered<&Post::id>> posts;
  has_many<Posts, scoped<popular>> hits;
  has_one<Posts, ordered<most_viewed>> best_post;
  has_many<Comments> comments;
  has_many<Follows, foreign_key<&Follow::followed_id>> follows;
  has_many<Users, through<&Users::follows>, ordered<&User::id>> followers;
  has_many<Comments, through<&Users::followers>, ordered<&Comment::id>> followers_comments;
  has_many<Photos, through<&Users::comments, &Comments::subject>> discussed_photos;
  has_many<Tags, through<&Users::posts, their_tags>> tags;
};

struct Posts : Table<Post> {
  column<&Post::id, primary_key> id;
  column<&Post::user_id> user_id;
  column<&Post::title> title;
  column<&Post::views> views;
  column<&Post::hidden> hidden;
  belongs_to<Users> user;
  has_many<Comments> comments;
  has_and_belongs_to_many<Tags, ordered<&Tag::id>> tags;

  [[nodiscard]] constexpr auto default_scope() const { return !hidden; }
};

struct Photos : Table<Photo, "photos", stored_as<"Media::Photo">> {
  column<&Photo::id, primary_key> id;
  column<&Photo::title> title;
  column<&Photo::user_id> user_id;
  has_many<Comments> comments;
};

struct Tags : Table<Tag> {
  column<&Tag::id, primary_key> id;
  column<&Tag::name> name;
  has_and_belongs_to_many<Posts> posts;
};

inline constexpr Users users;
inline constexpr Follows follows;
inline constexpr Posts posts;
inline constexpr Photos photos;
inline constexpr Comments comments;
inline constexpr Tags tags;

using Ids = std::vector<std::int64_t>;

/// Ann is the boss of Bob and Cy, who both follow her; Di no longer does. Post 4 is hidden, and Di has written nothing.
inline test::Db filled() {
  test::Db db = test::fresh_database();
  db.create_tables(users, follows, posts, photos, comments, tags);
  db.execute(R"(
    INSERT INTO users VALUES (1, 'Ann', NULL), (2, 'Bob', 1), (3, 'Cy', 1), (4, 'Di', 2);
    INSERT INTO follows VALUES (2, 1, false), (3, 1, false), (4, 1, true), (1, 2, false);
    INSERT INTO posts VALUES (1, 1, 'a', 10, false), (2, 1, 'b', 30, false), (3, 1, 'c', 20, false),
                             (4, 1, 'd', 99, true), (5, 2, 'e', 25, false), (6, 3, 'f', 5, false);
    INSERT INTO photos VALUES (1, 'sea', 2), (2, 'sky', 2);
    INSERT INTO comments VALUES (1, 2, 'Post', 1), (2, 3, 'Media::Photo', 1), (3, 2, 'Post', 1), (4, 4, 'Post', 4),
                                (5, 1, NULL, NULL);
    INSERT INTO tags VALUES (1, 'red'), (2, 'blue'), (3, 'unused');
    INSERT INTO posts_tags (post_id, tag_id) VALUES (1, 2), (1, 1), (2, 1), (4, 2), (5, 2))");
  return db;
}

template <class Row>
Ids ids(const std::vector<Row>& rows) {
  Ids result;
  result.reserve(rows.size());
  for (const Row& row : rows) result.push_back(detail::row_in(row).id.value);
  return result;
}

template <class Row>
Ids sorted_ids(const std::vector<Row>& rows) {
  Ids result = ids(rows);
  std::sort(result.begin(), result.end());
  return result;
}

/// Counts the statements of a database from now on.
inline std::shared_ptr<int> statement_count(const test::Db& db) {
  auto count = std::make_shared<int>();
  db.on_statement([count](const StatementEvent& event) { *count += event.sql.starts_with("SELECT") ? 1 : 0; });
  return count;
}

}  // namespace blog
