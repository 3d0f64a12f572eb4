#pragma once

#include <optional>
#include <unordered_map>
#include <utility>

#include "benchmarks/driver.hpp"

namespace bench {

/// The workloads as SQL, over any driver. It is all inlined, so it adds nothing to the driver's own calls.
template <class Driver>
class HandWritten final : public Contender {
  using Text = std::string_view;

 public:
  explicit HandWritten(const Setup& setup) : setup_(setup), driver_(setup) {}

  std::unique_ptr<Contender> for_another_thread() override { return std::make_unique<HandWritten>(setup_); }

  Digest find(Key id) override { return digest_row(load_user(id)); }

  Digest scan(Key after, Key last) override {
    return digest_all(load<Person, Key, Text, Text, int, double>(sql::scan, after, last));
  }

  Digest join(Key after, Key last) override {
    return digest_all(load<Headline, Key, Text, Text>(sql::join, after, last, view_limit, adult_age));
  }

  Digest stream(Key last) override {
    Digest sum = 0;
    const auto visit = [&](const auto&... cells) { sum += digest(cells...); };
    if constexpr (requires { &Driver::template stream<decltype(visit)>; }) {
      driver_.stream(visit, last);
    } else {
      driver_.template rows<Key, Text, Text, int, double>(sql::stream, visit, last);
    }
    return sum;
  }

  Digest batch(std::span<const Key> ids) override {
    std::vector<Person> found;
    found.reserve(ids.size());
    if constexpr (requires { &Driver::batch; }) {
      driver_.batch(ids, found);
    } else {
      driver_.transaction(false, [&] {
        for (const Key id : ids) found.push_back(load_user(id));
      });
    }
    return digest_all(found);
  }

  Digest includes(Key last) override { return load_tree<Post>(last); }
  Digest preload(Key last) override { return load_tree<Parent<Post, Comment>>(last); }

  Digest insert(std::span<const Person> rows) override {
    Digest sum = 0;
    driver_.transaction(true, [&] {
      for (const Person& row : rows) {
        if constexpr (requires { &Driver::last_key; }) {
          driver_.run(sql::insert, row.name, row.email, row.age, row.score);
          sum += digest(driver_.last_key());
        } else {
          const auto add = [&](Key id) { sum += digest(id); };
          driver_.template rows<Key>(sql::insert_returning, add, row.name, row.email, row.age, row.score);
        }
      }
    });
    return sum;
  }

  void bulk_insert(std::span<const Person> rows) override {
    if constexpr (requires { &Driver::bulk_insert; }) {
      driver_.bulk_insert(rows);
    } else {
      insert(rows);
    }
  }

  void update(Key last) override {
    driver_.transaction(true, [&] {
      for (Key id = 1; id <= last; ++id) driver_.run(sql::update, id, id);
    });
  }

  void edit(Key id) override {
    const auto account = load_one<Account, Key, Text, Key, int, Text>(sql::account, id);
    const auto now = std::chrono::floor<Moment::duration>(std::chrono::system_clock::now());
    if (driver_.run(sql::save, account.balance + 1, account.lock_version + 1, now, id, account.lock_version) != 1) {
      throw std::runtime_error("the account is stale");
    }
  }

  std::string administer(const std::string& text) override {
    if constexpr (requires { &Driver::administer; }) return driver_.administer(text);
    throw NotOffered();
  }

 private:
  struct Headline {
    Key id;
    std::string title, author;
  };
  struct Post {
    Key id, parent;
    std::string title;
    int views;
  };
  struct Comment {
    Key id, parent;
    std::string body;
  };
  struct Account {
    Key id;
    std::string name;
    Key balance;
    int lock_version;
    std::string updated_at;
  };
  template <class Row, class Child>
  struct Parent : Row {
    std::vector<Child> children{};
  };

  static Digest digest_row(const Person& row) { return digest(row.id, row.name, row.email, row.age, row.score); }
  static Digest digest_row(const Headline& row) { return digest(row.id, row.title, row.author); }
  static Digest digest_row(const Post& row) { return digest(row.id, row.parent, row.title, row.views); }
  static Digest digest_row(const Comment& row) { return digest(row.id, row.parent, row.body); }
  template <class Row, class Child>
  static Digest digest_row(const Parent<Row, Child>& row) {
    return digest_row(static_cast<const Row&>(row)) + digest(row.id) * digest_all(row.children);
  }

  template <class Row>
  static Digest digest_all(const std::vector<Row>& rows) {
    Digest sum = 0;
    for (const Row& row : rows) sum += digest_row(row);
    return sum;
  }

  template <class Cell>
  using Owned = std::conditional_t<std::is_same_v<Cell, Text>, std::string, Cell>;

  /// Builds a row in the place where a container wants it, so that no string is moved.
  template <class Make>
  struct InPlace {
    Make make;
    operator std::invoke_result_t<Make>() const { return make(); }
  };

  template <class Row, class... Cells>
  static auto row_of(const Cells&... cells) {
    const auto make = [&] {
      if constexpr (requires { &Row::children; }) {
        return Row{{Owned<Cells>(cells)...}};
      } else {
        return Row{Owned<Cells>(cells)...};
      }
    };
    return InPlace<decltype(make)>{make};
  }

  template <class Row, class... Cells>
  Row load_one(const Query& query, Key id) {
    std::optional<Row> row;
    driver_.template rows<Cells...>(query, [&](const Cells&... cells) { row.emplace(row_of<Row>(cells...)); }, id);
    return std::move(row).value();
  }

  Person load_user(Key id) { return load_one<Person, Key, Text, Text, int, double>(sql::find, id); }

  template <class Row, class... Cells, class... Parameters>
  std::vector<Row> load(const Query& query, const Parameters&... parameters) {
    std::vector<Row> rows;
    const auto add = [&](const Cells&... cells) {
      if constexpr (requires { &Driver::row_count; }) {
        if (rows.empty()) rows.reserve(driver_.row_count());
      }
      rows.emplace_back(row_of<Row>(cells...));
    };
    driver_.template rows<Cells...>(query, add, parameters...);
    return rows;
  }

  /// A server is asked once for all the parents. SQLite has no round trip, so it is asked for each, with no lookup.
  template <class Child, class... Cells, class Row>
  void load_children(const std::vector<Row*>& parents, const Query& of_one, const Query& of_all) {
    if (!driver_.postgres()) {
      for (Row* parent : parents) parent->children = load<Child, Key, Key, Cells...>(of_one, parent->id);
    } else if constexpr (Driver::takes_lists) {
      std::vector<Key> keys;
      std::unordered_map<Key, Row*> by_key(parents.size());
      keys.reserve(parents.size());
      for (Row* parent : parents) by_key.emplace(keys.emplace_back(parent->id), parent);
      const auto add = [&](Key id, Key parent, const Cells&... cells) {
        by_key.at(parent)->children.emplace_back(row_of<Child>(id, parent, cells...));
      };
      driver_.template rows<Key, Key, Cells...>(of_all, add, keys);
    }
  }

  template <class Child>
  Digest load_tree(Key last) {
    using User = Parent<Person, Child>;
    std::vector<User> users;
    const auto load_levels = [&] {
      users = load<User, Key, Text, Text, int, double>(sql::users, last);
      std::vector<User*> authors;
      authors.reserve(users.size());
      for (User& user : users) authors.push_back(&user);
      load_children<Child, Text, int>(authors, sql::posts_of_one, sql::posts_of_all);
      if constexpr (requires { &Child::children; }) {
        std::vector<Child*> posts;
        for (User& user : users) {
          for (Child& post : user.children) posts.push_back(&post);
        }
        load_children<Comment, Text>(posts, sql::comments_of_one, sql::comments_of_all);
      }
    };
    // A transaction spares SQLite a lock for each statement, and would cost a server two round trips.
    driver_.postgres() ? load_levels() : driver_.transaction(false, load_levels);
    return digest_all(users);
  }

  Setup setup_;
  Driver driver_;
};

}  // namespace bench
