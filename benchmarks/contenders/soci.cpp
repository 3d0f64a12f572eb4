// SOCI. Ordinary: a one-time statement for each call. Prepared: the statement and its bound variables are kept.
#include <soci/postgresql/soci-postgresql.h>
#include <soci/soci.h>
#include <soci/sqlite3/soci-sqlite3.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "benchmarks/hand_written.hpp"

namespace bench {
namespace {

/// The type of the variable that SOCI binds for a value.
template <class T>
using Variable = std::conditional_t<std::is_arithmetic_v<T>, T, std::string>;

class Soci {
 public:
  static constexpr bool takes_lists = true;
  [[nodiscard]] bool postgres() const { return setup_.postgres(); }

  explicit Soci(const Setup& setup) : setup_(setup) {
    if (postgres()) {
      db_.open(soci::postgresql, setup.url);
    } else {
      db_.open(soci::sqlite3, "timeout=5 db=" + setup.path());
      db_ << sqlite_pragmas;
    }
  }

  template <class... Cells, class Visit, class... Parameters>
  long long rows(const Query& query, const Visit& visit, const Parameters&... parameters) {
    using Bound = Statement<std::tuple<Variable<Cells>...>, std::tuple<Variable<Parameters>...>>;
    std::shared_ptr<void>& slot = statements_[query.slot];
    if (!slot) slot = std::make_shared<Bound>(db_, query, setup_.prepared);
    Bound& bound = *static_cast<Bound*>(slot.get());
    bound.parameters = std::forward_as_tuple(as_plain(parameters)...);
    long long changed = 0;
    bool more = bound.statement.execute(true);
    if constexpr (sizeof...(Cells) == 0) {
      changed = bound.statement.get_affected_rows();
    } else {
      for (; more; more = bound.statement.fetch()) std::apply(visit, bound.cells);
    }
    if (!setup_.prepared) slot = nullptr;
    return changed;
  }

  template <class... Parameters>
  long long run(const Query& query, const Parameters&... parameters) {
    return rows(query, [] {}, parameters...);
  }

  template <class Block>
  void transaction(bool /*writes*/, const Block& block) {
    soci::transaction guard(db_);
    block();
    guard.commit();
  }

  void bulk_insert(std::span<const Person> people) {
    std::vector<std::string> names;
    std::vector<std::string> emails;
    std::vector<int> ages;
    std::vector<double> scores;
    for (const Person& row : people) {
      names.push_back(row.name);
      emails.push_back(row.email);
      ages.push_back(row.age);
      scores.push_back(row.score);
    }
    transaction(true, [&] {
      using soci::use;
      if (setup_.prepared) {
        soci::statement insert = (db_.prepare << text_of(sql::insert), use(names), use(emails), use(ages), use(scores));
        insert.execute(true);
      } else {
        db_ << text_of(sql::insert), use(names), use(emails), use(ages), use(scores);
      }
    });
  }

 private:
  static std::string text_of(const Query& query) {
    std::string text = query.sql;
    std::replace(text.begin(), text.end(), '$', ':');
    return text;
  }

  template <class Cells, class Parameters>
  struct Statement {
    Statement(soci::session& db, const Query& query, bool repeatable) : statement(db) {
      std::apply([&](auto&... each) { (statement.exchange(soci::into(each)), ...); }, cells);
      std::apply([&](auto&... each) { (statement.exchange(soci::use(each)), ...); }, parameters);
      statement.alloc();
      statement.prepare(text_of(query),
                        repeatable ? soci::details::st_repeatable_query : soci::details::st_one_time_query);
      statement.define_and_bind();
    }

    Cells cells;
    Parameters parameters;
    soci::statement statement;
  };

  Setup setup_;
  soci::session db_;
  std::array<std::shared_ptr<void>, sql::slots> statements_;
};

}  // namespace

std::unique_ptr<Contender> make_contender(const Setup& setup) { return std::make_unique<HandWritten<Soci>>(setup); }

}  // namespace bench
