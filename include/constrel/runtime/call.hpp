#pragma once

// What every call of a handle does: binds the values, finds the statement, and loads what was included.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/runtime/sinks.hpp"

namespace constrel::detail {

/// What `all` and its like can run.
template <class T>
concept Readable = Relation<T> || RawType<T>;

template <class R>
constexpr decltype(auto) as_query(const R& relation) {
  if constexpr (TableType<R>) {
    return from(relation);
  } else {
    return (relation);
  }
}

template <class R>
struct AsQuery {
  using type = R;
};
template <TableType R>
struct AsQuery<R> {
  using type = decltype(from(R{}));
};

template <class R>
using QueryOf = typename AsQuery<R>::type;

template <class Stmt, class Db>
inline constexpr bool is_sound = survey_of<Stmt, First<typename Db::dialects>>.fault == render::Fault::none;

/// Whether a read has constant SQL whose parameters are its values as they come.
constexpr bool needs_no_work(const Term& statement, const render::Survey& survey) {
  return survey.fault == render::Fault::none && survey.direct && !survey.locks && !statement.shaped;
}

template <class Stmt, class Db>
inline constexpr bool is_ready = needs_no_work(Stmt::term, survey_of<Stmt, First<typename Db::dialects>>);

/// Binds the values of `parts`, in turn, as those of `Stmt`. `cells` has `room_for<Stmt>`.
template <class Stmt, class Db, class... Parts>
Bound bind_statement(Cell* cells, Scratch& scratch, const Parts&... parts) {
  using D = First<typename Db::dialects>;
  constexpr Access access = render::access_of(Stmt::term, survey_of<Stmt, D>);
  if constexpr (survey_of<Stmt, D>.fault != render::Fault::none) {
    (void)BrokenRule<survey_of<Stmt, D>>{};
    return {};
  } else if constexpr (Db::allowed == Access::read && (access == Access::write || access == Access::lock)) {
    (void)rule::HandleMayWrite<Db>{};
    return {};
  } else {
    [[maybe_unused]] Cell* next = cells;
    ((next = parts.bind(next, scratch)), ...);
    return bound_statement<Stmt>(typename Db::dialects{}, cells, scratch);
  }
}

/// Runs `Stmt`, and returns the rows that it changed.
template <class Stmt, class Db, class... Parts>
std::int64_t send(const Db& db, RowSink sink, bool stream, const Parts&... parts) {
  Scratch scratch(&*db.backend());
  Cell cells[room_for<Stmt>];
  const Bound bound = bind_statement<Stmt, Db>(cells, scratch, parts...);
  return db.backend()->run({&bound.plan->statement, bound.params, sink, stream});
}

/// Runs `Stmt`, and returns its rows.
template <class Stmt, class Reader, class Db, class... Parts>
Rows<Reader> fetch(const Db& db, const Parts&... parts) {
  Scratch scratch(&*db.backend());
  Cell cells[room_for<Stmt>];
  return read_all<Reader>(*db.backend(), bind_statement<Stmt, Db>(cells, scratch, parts...));
}

/// Runs `Stmt` until it has given `most` rows.
template <class Stmt, class Reader, class Db, class... Parts>
OneRow<Reader> fetch_one(const Db& db, std::size_t most, const Parts&... parts) {
  OneRow<Reader> one{.row = {}, .most = most};
  send<Stmt>(db, {&one, OneRow<Reader>::take}, false, parts...);
  return one;
}

/// Has `load(db, query, rows)`, which gives the rows with their associations. The association layer defines it.
template <class Includes>
struct Preloader;

template <class Q>
inline constexpr bool has_includes = Q::shape::includes::size > 0;

/// Runs `Stmt`, which is a query with `eager_load` and then `parts`, and returns its rows with their associations.
template <class Stmt, class Db, class Q, class... Parts>
auto fetch_joined(const Db& db, const Q& query, const Parts&... parts) {
  return Preloader<typename Q::shape::includes>::template load_joined<Stmt>(db, query, parts...);
}

template <class Db, class Q, class Row>
auto with_includes([[maybe_unused]] const Db& db, [[maybe_unused]] const Q& query, std::vector<Row> rows) {
  if constexpr (has_includes<Q>) {
    return Preloader<typename Q::shape::includes>::load(db, query, std::move(rows));
  } else {
    return rows;
  }
}

template <class Db, class Q, class Row>
auto with_includes([[maybe_unused]] const Db& db, [[maybe_unused]] const Q& query, std::optional<Row> row) {
  if constexpr (has_includes<Q>) {
    std::vector<Row> rows;
    if (row) rows.push_back(std::move(*row));
    auto loaded = with_includes(db, query, std::move(rows));
    using Loaded = std::optional<typename decltype(loaded)::value_type>;
    return loaded.empty() ? Loaded() : Loaded(std::move(loaded.front()));
  } else {
    return row;
  }
}

/// The type of one result of the relation `R` on the handle `Db`.
template <class Db, class R, class Q = QueryOf<R>>
using ResultOf = typename decltype(with_includes(std::declval<const Db&>(), std::declval<const Q&>(),
                                                 std::declval<Rows<ReaderOf<Q>>>()))::value_type;

/// A range whose elements stay where they are, and can be reached by index.
template <class Range>
concept StoredRange = requires(Range& range) {
  std::size(range);
  requires std::is_lvalue_reference_v<decltype(std::begin(range)[0])>;
};

template <class T, class Range>
std::vector<T> stored_copy(Range& range) {
  std::vector<T> copy;
  if constexpr (requires { std::size(range); }) copy.reserve(std::size(range));
  for (auto&& element : range) copy.push_back(std::forward<decltype(element)>(element));
  return copy;
}

}  // namespace constrel::detail
