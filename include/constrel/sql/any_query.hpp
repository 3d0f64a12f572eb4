#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "constrel/query/from.hpp"
#include "constrel/sql/compiled.hpp"
#include "constrel/sql/dialects.hpp"

namespace constrel {

namespace detail {

/// A query over `T` whose clauses are known only at run time. Copies share it, and nothing changes it.
template <class T, class... Joined>
struct Erased {
  using shape = Shape<T, List<T, Joined...>, List<TableRef<T>>>;
  static constexpr Term term =
      with_args({.op = Op::erased, .shaped = true, .values = 1}, terms_of<TableRef<T>, TableRef<Joined>...>);

  std::shared_ptr<const render::Expansion> expansion;

  Cell* bind(Cell* cells, Scratch& /*scratch*/) const {
    *cells = render::marker_for(*expansion);
    return cells + 1;
  }
};

template <class Q>
struct KeptQuery : render::Expansion {
  Q kept;

  explicit KeptQuery(Q&& erased) : Expansion{&Q::term, &kept, bind_kept, 0}, kept(std::move(erased)) {}

  static Cell* bind_kept(const void* erased, Cell* cells, Scratch& scratch) {
    return static_cast<const Q*>(erased)->bind(cells, scratch);
  }
};

/// Whether a query starts from the first of these tables, has inner joins to the others, and does not aggregate.
template <std::size_t N>
constexpr bool has_rows_of(const Term& query, const std::uint64_t (&tables)[N]) {
  const render::Select frame(nullptr, nullptr, {&query, 0, 0});
  for (const std::uint64_t table : tables) {
    const render::Source* const source = render::source_named(frame, table);
    if (source == nullptr || source->join == Op::left_join) return false;
  }
  return !frame.aggregates && !frame.selects() && frame.root().source == tables[0];
}

}  // namespace detail

/// Any query for rows of `T`, as one type that can be stored, returned and assigned. It has all a query's clauses.
/// Those added later can use the columns of `T`, and of the `Joined` tables, which the query must have joined.
template <TableType T, TableType... Joined>
class [[nodiscard]] AnyQuery : public detail::Query<detail::Erased<T, Joined...>, detail::Op::nothing> {
 public:
  /// `from(table)`.
  AnyQuery() : AnyQuery(from(T{})) {}

  template <detail::QueryType Q>
  // NOLINTNEXTLINE(performance-unnecessary-value-param): it is moved below.
  AnyQuery(Q query) {  // NOLINT(google-explicit-constructor): `q = q.where(...)` is what this is for.
    using namespace detail;
    using S = typename Q::shape;
    if constexpr (survey_of<Q, Sqlite>.fault != render::Fault::none) {
      (void)BrokenRule<survey_of<Q, Sqlite>>{};
    } else if constexpr (!std::is_same_v<S, Shape<T, typename S::tables, List<TableRef<T>>>> ||
                         !has_rows_of(Q::term, {Meta<T>::id, Meta<Joined>::id...})) {
      (void)rule::ErasedQueryGivesRows<T, Joined...>{};
    } else {
      this->previous.expansion = std::make_shared<const KeptQuery<Q>>(std::move(query));
    }
  }

  // There is no move, so that no query is ever left empty.
  AnyQuery(const AnyQuery&) = default;
  AnyQuery& operator=(const AnyQuery&) = default;
  ~AnyQuery() = default;
};

}  // namespace constrel
