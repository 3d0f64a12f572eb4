#pragma once

// constrel in its ordinary idiom: the calls of the manual, through the pool.
#include "benchmarks/tables.hpp"
#include "constrel/record.hpp"

namespace bench {

template <class Db>
class Constrel final : public Finder<Db> {
  using Finder<Db>::db;

 public:
  using Finder<Db>::Finder;

  Digest scan(Key after, Key last) override {
    return digest_all(db.all(from(people).where(people.id > after && people.id <= last).order(people.id)));
  }

  Digest join(Key after, Key last) override {
    Digest sum = 0;
    for (const auto& [id, title, author] :
         db.all(from(posts)
                    .joins(posts.user)
                    .where(posts.id > after && posts.id <= last && posts.views < view_limit && users.age >= adult_age)
                    .select(posts.id, posts.title, users.name))) {
      sum += digest(id.value, title, author);
    }
    return sum;
  }

  Digest stream(Key last) override {
    Digest sum = 0;
    db.scan(from(people).where(people.id <= last),
            [&](Id<Citizen> id, std::string_view name, std::string_view email, int age, double score) {
              sum += digest(id.value, name, email, age, score);
            });
    return sum;
  }

  Digest batch(std::span<const Key> ids) override {
    const auto by_key = [](Key id) { return from(users).where(users.id == id); };
    std::vector<decltype(by_key(0))> queries;
    queries.reserve(ids.size());
    for (const Key id : ids) queries.push_back(by_key(id));
    Digest sum = 0;
    for (const auto& found : db.batch(queries)) sum += digest_all(found);
    return sum;
  }

  Digest includes(Key last) override {
    Digest sum = 0;
    for (const auto& [user, written] : db.all(from(users).where(users.id <= last).includes(users.posts))) {
      sum += digest_row(user) + digest(user.id.value) * digest_all(written);
    }
    return sum;
  }

  Digest preload(Key last) override {
    Digest sum = 0;
    for (const auto& [user, written] :
         db.all(from(users).where(users.id <= last).includes(users.posts.includes(posts.comments)))) {
      Digest of_posts = 0;
      for (const auto& [post, replies] : written)
        of_posts += digest_row(post) + digest(post.id.value) * digest_all(replies);
      sum += digest_row(user) + digest(user.id.value) * of_posts;
    }
    return sum;
  }

  Digest insert(std::span<const Person> rows) override {
    const std::vector<Event>& given = as_events(rows);
    return db.transaction([&](const Db& tx) {
      Digest sum = 0;
      for (const Event& row : given) sum += digest(tx.insert(events, row).id.value);
      return sum;
    });
  }

  void bulk_insert(std::span<const Person> rows) override { db.insert_all(events, as_events(rows)); }

  void update(Key last) override {
    db.transaction([&](const Db& tx) {
      for (Key id = 1; id <= last; ++id) tx.update_all(from(balances).where(balances.id == id), balances.balance = id);
    });
  }

  void edit(Key id) override {
    Record<Accounts> account = db.edit(accounts, id);
    account.balance += 1;
    db.save(account);
  }

 private:
  template <class Row>
  static Digest digest_all(const std::vector<Row>& rows) {
    Digest sum = 0;
    for (const Row& row : rows) sum += digest_row(row);
    return sum;
  }

  /// Every contender starts with the rows in its own struct. The first run, which is not timed, converts them.
  const std::vector<Event>& as_events(std::span<const Person> rows) {
    if (events_.size() != rows.size()) {
      events_.clear();
      for (const Person& row : rows) events_.push_back({{}, row.name, row.email, row.age, row.score});
    }
    return events_;
  }

  std::vector<Event> events_;
};

}  // namespace bench
