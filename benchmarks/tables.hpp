#pragma once

#include <memory>
#include <string>
#include <utility>

#include "benchmarks/contender.hpp"
#include "constrel/association.hpp"

// The benchmark's tables as constrel declares them.
namespace bench {

using namespace constrel;

template <class Tag>
struct PersonIn {
  Id<PersonIn> id{};
  std::string name{};
  std::string email{};
  int age{};
  double score{};
};
using User = PersonIn<struct UserTag>;
using Citizen = PersonIn<struct CitizenTag>;
using Event = PersonIn<struct EventTag>;

struct Post {
  Id<Post> id{};
  Id<User> user_id{};
  std::string title{};
  int views{};
};

struct Comment {
  Id<Comment> id{};
  Id<Post> post_id{};
  std::string body{};
};

struct Account {
  Id<Account> id{};
  std::string name{};
  std::int64_t balance{};
  int lock_version{};
  Timestamp updated_at{};
};

struct Posts;
struct Comments;

struct Users : Table<User, "users"> {
  column<&User::id, primary_key> id;
  column<&User::name> name;
  column<&User::email> email;
  column<&User::age> age;
  column<&User::score> score;
  has_many<Posts> posts;
};

struct People : Table<Citizen, "people"> {
  column<&Citizen::id, primary_key> id;
  column<&Citizen::name> name;
  column<&Citizen::email> email;
  column<&Citizen::age> age;
  column<&Citizen::score> score;
};

struct Events : Table<Event, "events"> {
  column<&Event::id, primary_key> id;
  column<&Event::name> name;
  column<&Event::email> email;
  column<&Event::age> age;
  column<&Event::score> score;
};

struct Posts : Table<Post, "posts"> {
  column<&Post::id, primary_key> id;
  column<&Post::user_id> user_id;
  column<&Post::title> title;
  column<&Post::views> views;
  belongs_to<Users> user;
  has_many<Comments> comments;
};

struct Comments : Table<Comment, "comments"> {
  column<&Comment::id, primary_key> id;
  column<&Comment::post_id> post_id;
  column<&Comment::body> body;
};

struct Accounts : Table<Account, "accounts"> {
  column<&Account::id, primary_key> id;
  column<&Account::name> name;
  column<&Account::balance> balance;
  column<&Account::lock_version> lock_version;
  column<&Account::updated_at> updated_at;
};

/// The accounts without their lock version, which the other contenders' plain updates leave alone.
struct Balances : Table<Account, "accounts", no_locking> {
  column<&Account::id, primary_key> id;
  column<&Account::balance> balance;
};

inline constexpr Users users;
inline constexpr People people;
inline constexpr Events events;
inline constexpr Posts posts;
inline constexpr Comments comments;
inline constexpr Accounts accounts;
inline constexpr Balances balances;

template <class Tag>
Digest digest_row(const PersonIn<Tag>& row) {
  return digest(row.id.value, row.name, row.email, row.age, row.score);
}
inline Digest digest_row(const Post& row) { return digest(row.id.value, row.user_id.value, row.title, row.views); }
inline Digest digest_row(const Comment& row) { return digest(row.id.value, row.post_id.value, row.body); }

/// Finds users through any handle. Further threads share its pool.
template <class Db>
class Finder : public Contender {
 public:
  explicit Finder(Db handle) : db(std::move(handle)) {}

  std::unique_ptr<Contender> for_another_thread() override { return std::make_unique<Finder>(db); }
  Digest find(Key id) override { return digest_row(db.find(users, id)); }

  Db db;
};

}  // namespace bench
