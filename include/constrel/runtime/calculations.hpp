#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>

#include "constrel/runtime/call.hpp"

namespace constrel::detail {

inline bool read_count(void* count, const Cell* cells, std::size_t /*columns*/) {
  Value<std::int64_t>::decode(*cells, *static_cast<std::int64_t*>(count), render::count_field);
  return true;
}

inline bool count_row(void* count, const Cell* /*cells*/, std::size_t /*columns*/) {
  ++*static_cast<std::int64_t*>(count);
  return true;
}

/// As in Rails, the sum of nothing is zero.
template <class V>
struct SumReader {
  using type = V;
  static constexpr std::size_t width = 1;

  static V make(const Cell* cells) { return cells->kind == Kind::null ? V{} : decode_new<V>(*cells, plain_field<V>); }
};

/// The calls of a handle that sum up exactly the rows that a relation gives, whatever its clauses.
template <class Db>
class Calculations {
 public:
  /// How many rows `all` would give.
  template <Relation R>
  [[nodiscard]] std::int64_t count(const R& relation) const {
    std::int64_t rows = 0;
    send<Composed<Op::count_query, QueryOf<R>>>(handle(), {&rows, read_count}, false, as_query(relation));
    return rows;
  }

  /// Whether there is a row.
  template <Relation R>
  [[nodiscard]] bool exists(const R& relation) const {
    return has_rows<1>(as_query(relation));
  }
  /// `exists`, by Rails' other name for it.
  template <Relation R>
  [[nodiscard]] bool any(const R& relation) const {
    return exists(relation);
  }
  /// Whether there is more than one.
  template <Relation R>
  [[nodiscard]] bool many(const R& relation) const {
    return has_rows<2>(as_query(relation));
  }

  /// Zero if there are no values. For a grouped relation, these four give a vector of tuples: the keys, then the value.
  template <Relation R, Expression E>
  [[nodiscard]] auto sum(const R& relation, E expression) const {
    return calculate(as_query(relation), constrel::sum(std::move(expression)));
  }
  /// These three are empty if there are no values.
  template <Relation R, Expression E>
  [[nodiscard]] auto average(const R& relation, E expression) const {
    return calculate(as_query(relation), constrel::average(std::move(expression)));
  }
  template <Relation R, Expression E>
  [[nodiscard]] auto minimum(const R& relation, E expression) const {
    return calculate(as_query(relation), constrel::minimum(std::move(expression)));
  }
  template <Relation R, Expression E>
  [[nodiscard]] auto maximum(const R& relation, E expression) const {
    return calculate(as_query(relation), constrel::maximum(std::move(expression)));
  }

 private:
  [[nodiscard]] const Db& handle() const noexcept { return static_cast<const Db&>(*this); }

  template <std::uint64_t Least, class Q>
  [[nodiscard]] bool has_rows(const Q& query) const {
    std::int64_t rows = 0;
    send<Composed<Op::exists_query, Q, Word<"", Least>>>(handle(), {&rows, count_row}, false, query);
    return rows == Least;
  }

  template <class Q, class Aggregate>
  [[nodiscard]] auto calculate(const Q& query, const Aggregate& aggregate) const {
    using Stmt = Composed<Op::calculate, Q, Aggregate>;
    using Keys = typename Q::shape::groups;
    constexpr bool optional = Keys::size == 0 || is_optional_result(Stmt::term, Keys::size, false);
    using Last = std::conditional_t<op_of<Aggregate> == Op::sum, SumReader<typename Aggregate::value_type>,
                                    typename ItemReader<Aggregate, optional>::type>;
    if constexpr (Keys::size == 0) {
      return *fetch_one<Stmt, Last>(handle(), 1, query, aggregate).row;
    } else {
      using Readers = decltype(item_readers<Stmt>(Keys{}, std::make_index_sequence<Keys::size>{}) + List<Last>{});
      return fetch<Stmt, First<decltype(joined_reader<void>(Readers{}))>>(handle(), query, aggregate);
    }
  }
};

}  // namespace constrel::detail
