#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace bench {

using Key = std::int64_t;

/// A cheap sum over all that an operation read. Contenders that did the same work return the same digest.
using Digest = std::uint64_t;

constexpr Digest digest_of(std::int64_t number) { return static_cast<Digest>(number); }
constexpr Digest digest_of(int number) { return static_cast<Digest>(number); }
constexpr Digest digest_of(double number) { return static_cast<Digest>(static_cast<std::int64_t>(number * 4)); }
constexpr Digest digest_of(std::string_view text) { return text.size() + static_cast<unsigned char>(text.back()); }

template <class... Cells>
constexpr Digest digest(const Cells&... cells) {
  Digest sum = 0;
  ((sum = sum * 3 + digest_of(cells)), ...);
  return sum;
}

/// A row of `users`, `people` or `events`. The name fits inside a std::string, and the address does not.
struct Person {
  Key id{};
  std::string name{};
  std::string email{};
  int age{};
  double score{};
};

/// The contender takes no part in this workload.
struct NotOffered : std::exception {};

/// One library's way of doing each workload. Reads build their rows in memory before they digest them.
class Contender {
 public:
  Contender() = default;
  Contender(const Contender&) = delete;
  Contender& operator=(const Contender&) = delete;
  virtual ~Contender() = default;

  /// What a further thread uses: a connection of its own, or the same pool.
  virtual std::unique_ptr<Contender> for_another_thread() = 0;

  virtual Digest find(Key id) = 0;
  /// The people with keys in (after, last].
  virtual Digest scan(Key /*after*/, Key /*last*/) { throw NotOffered(); }
  /// The little-viewed half of the posts with keys in (after, last], each with its adult author's name.
  virtual Digest join(Key /*after*/, Key /*last*/) { throw NotOffered(); }
  /// The people up to `last`, one at a time, copying no text.
  virtual Digest stream(Key /*last*/) { throw NotOffered(); }
  virtual Digest batch(std::span<const Key> /*ids*/) { throw NotOffered(); }
  /// The users up to `last`, each with their posts.
  virtual Digest includes(Key /*last*/) { throw NotOffered(); }
  /// The same, and each post with its comments.
  virtual Digest preload(Key /*last*/) { throw NotOffered(); }

  /// Inserts the rows one by one in a transaction, and sums their new keys.
  virtual Digest insert(std::span<const Person> /*rows*/) { throw NotOffered(); }
  virtual void bulk_insert(std::span<const Person> /*rows*/) { throw NotOffered(); }
  /// Sets the balance of each account up to `last` to its key, one by one in a transaction.
  virtual void update(Key /*last*/) { throw NotOffered(); }
  /// Reads an account, then adds 1 to its balance in one statement, with its lock version and its timestamp.
  virtual void edit(Key /*id*/) { throw NotOffered(); }

  /// Runs any SQL and returns its first cell, for setting up and checking the tables.
  virtual std::string administer(const std::string& /*sql*/) { throw NotOffered(); }
};

/// Which database to use, and how.
struct Setup {
  std::string url{};
  bool prepared = false;

  [[nodiscard]] bool postgres() const { return url.starts_with("postgres"); }
  [[nodiscard]] std::string path() const { return url.substr(url.find(':') + 1); }
};

inline constexpr int most_threads = 16;
inline constexpr int view_limit = 500;
inline constexpr int adult_age = 18;

/// Each file in contenders/ defines this, and is linked with worker.cpp into a program of its own.
std::unique_ptr<Contender> make_contender(const Setup& setup);

}  // namespace bench
