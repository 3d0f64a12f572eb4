#pragma once

// Gives the rows of a query with the associations that `includes` and `eager_load` asked for.

#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/association/eager.hpp"
#include "constrel/association/preload.hpp"

namespace constrel::detail {

/// Calls `f` with what the clauses of a query include, in order, and then with `later`.
template <class Previous, Op O, class... Args, class F, class... Later>
auto visit_includes(const Query<Previous, O, Args...>& query, const F& f, const Later&... later) {
  if constexpr (!has_includes<Query<Previous, O, Args...>>) {
    return f(later...);
  } else if constexpr (O == Op::includes) {
    return slot<0>(query.args).values.apply([&](const auto&... own) {
      return visit_includes(query.previous, f, own..., later...);
    });
  } else {
    return visit_includes(query.previous, f, later...);
  }
}

/// What a `Fork` is to an association that the query's own statement does not load.
struct NoFork {
  static constexpr std::size_t width = 0;

  template <class X>
  explicit NoFork(const X& /*association*/) {}

  template <class Owner, class... Ignored>
  static void take(const Ignored&... /*ignored*/) {}
};

template <class X>
struct Unmarked {
  using type = RefinedOf<X>;
  using fork = NoFork;
};
template <class X>
struct Unmarked<Eager<X>> {
  using type = X;
  using fork = Fork<X>;
};

/// Loads the associations `In` for rows of the table `T`.
template <class T, class... In>
class Loader {
  using Row = typename TableReader<T>::type;
  using Result = typename WithIncluded<Row, List<typename Unmarked<In>::type...>>::type;

 public:
  template <class Db, class Q>
  static std::vector<Result> load(const Db& db, const Q& query, std::vector<Row> rows) {
    std::vector<Result> loaded(rows.size());
    if constexpr (!has_eager<Q>) {
      for (std::size_t i = 0; i < rows.size(); ++i) *loaded[i] = std::move(rows[i]);
      preload_rest(db, query, loaded);
    } else if (!rows.empty()) {
      // A page or a batch has chosen its rows, so the joined statement is asked for just those.
      using Keys = typename Meta<T>::keys;
      using All = Composed<Op::drop, Composed<Op::drop, Q, ClauseName<Op::limit>>, ClauseName<Op::offset>>;
      KeyIndex index(Keys::size, rows.size());
      Scratch scratch;
      Cell key[Keys::size];
      for (std::size_t i = 0; i < rows.size(); ++i) {
        owner_key<Step<T, T, Keys, Keys, false>>(rows[i], key, scratch);
        index.add(key);
        *loaded[i] = std::move(rows[i]);
      }
      auto chosen = within<First<typename Q::items>::name>(among_keys(Keys{}, index));
      for (Result& result : load_joined<Composed<Op::where, All, decltype(chosen)>>(db, query, chosen)) {
        owner_key<Step<T, T, Keys, Keys, false>>(*result, key, scratch);
        if (const std::size_t at = index.find(key); at != KeyIndex::missing) loaded[at] = std::move(result);
      }
    }
    return loaded;
  }

  template <class Stmt, class Db, class Q, class... Parts>
  static std::vector<Result> load_joined(const Db& db, const Q& query, const Parts&... parts) {
    Collector collector{visit_includes(query, [](const In&... in) { return Forks(in...); }), {}, {}};
    send<Composed<Op::eager_rows, Stmt>>(db, {&collector, Collector::take}, false, query, parts...);
    preload_rest(db, query, collector.rows);
    return std::move(collector.rows);
  }

 private:
  using Forks = std::tuple<typename Unmarked<In>::fork...>;

  struct Collector {
    Forks forks;
    Sightings<T> seen;
    std::vector<Result> rows;

    static bool take(void* context, const Cell* cells, std::size_t /*count*/) {
      Collector& self = *static_cast<Collector*>(context);
      const std::size_t number = self.seen.number(0, cells);
      if (number == KeyIndex::missing) throw_conversion(First<typename Meta<T>::keys>::field, "the key is NULL");
      if (number == self.rows.size()) read_into<T>(cells, self.rows.emplace_back());
      Result& row = self.rows[number];
      cells += TableReader<T>::width;
      [&]<std::size_t... I>(std::index_sequence<I...>) {
        (std::get<I>(self.forks)
             .template take<T>(std::exchange(cells, cells + Unmarked<In>::fork::width), number, *row,
                               std::get<I + 1>(row)),
         ...);
      }(std::index_sequence_for<In...>{});
      return true;
    }
  };

  template <std::size_t I, class Db, class X>
  static void preload_unless_joined(const Db& db, const X& association, const std::vector<Result*>& elements) {
    if constexpr (!is_eager<X>) preload_part<T, I + 1>(db, refined(association), elements);
  }

  template <class Db, class Q>
  static void preload_rest(const Db& db, const Q& query, std::vector<Result>& rows) {
    std::vector<Result*> elements(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) elements[i] = &rows[i];
    visit_includes(query, [&](const In&... in) {
      [&]<std::size_t... I>(std::index_sequence<I...>) {
        (preload_unless_joined<I>(db, in, elements), ...);
      }(std::index_sequence_for<In...>{});
    });
  }
};

template <class... In>
struct Preloader<List<In...>> {
  /// Adds the associations to rows that the query has given.
  template <class Db, class Q, class Row>
  static auto load([[maybe_unused]] const Db& db, [[maybe_unused]] const Q& query, std::vector<Row> rows) {
    if constexpr (std::is_void_v<Rule<Q>>) {
      return Loader<OwnerIn<Q>, In...>::load(db, query, std::move(rows));
    } else if constexpr ((Refinable<In> && ...)) {
      (void)Rule<Q>{};
      return std::vector<typename WithIncluded<Row, List<typename Unmarked<In>::type...>>::type>();
    } else {
      (void)Rule<Q>{};
      return rows;
    }
  }

  /// The rows of `Stmt`, which is an eager query and then `parts`, from one joined statement.
  template <class Stmt, class Db, class Q, class... Parts>
  static auto load_joined(const Db& db, const Q& query, [[maybe_unused]] const Parts&... parts) {
    if constexpr (std::is_void_v<Rule<Q>>) {
      return Loader<OwnerIn<Q>, In...>::template load_joined<Stmt>(db, query, parts...);
    } else {
      return load(db, query, Rows<ReaderOf<Q>>());
    }
  }

 private:
  template <class Q>
  using OwnerIn = typename First<typename Q::items>::table;

  template <class Q>
  static constexpr auto broken_rule() {
    using Owners = std::conditional_t<has_eager<Q>, typename Q::shape::whole, typename Q::items>;
    if constexpr (Q::term.broken) {
      return Breach<rule::Holds>{};
    } else if constexpr (!requires {
                           requires std::is_same_v<ReaderOf<Q>, TableReader<OwnerIn<Q>>> &&
                                        std::is_same_v<typename Q::items, Owners>;
                         }) {
      return Breach<rule::IncludesNeedWholeRows<typename ReaderOf<Q>::type>>{};
    } else if constexpr (!std::is_void_v<IncludeRule<List<OwnerIn<Q>>, In...>>) {
      return Breach<IncludeRule<List<OwnerIn<Q>>, In...>>{};
    } else {
      return loading_rules<false, OwnerIn<Q>>(List<typename Unmarked<In>::type...>{});
    }
  }

  template <class Q>
  using Rule = FirstBreach<decltype(broken_rule<Q>())>;
};

}  // namespace constrel::detail
