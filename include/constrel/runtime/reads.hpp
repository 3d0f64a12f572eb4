#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/runtime/call.hpp"

namespace constrel::detail {

/// `Q` with one more clause. Raw SQL stays as it is, and only its rows are cut short.
template <Op O, class Q, class... Parts>
using Ending = std::conditional_t<RawType<Q>, Q, Composed<O, Q, Parts...>>;

template <class Q>
constexpr std::string_view subject_of() {
  if constexpr (std::is_void_v<typename Q::shape::root>) {
    return "the query";
  } else {
    return Meta<typename Q::shape::root>::name;
  }
}

[[noreturn, gnu::cold]] inline void throw_not_sole(std::string_view subject, std::size_t rows) {
  if (rows == 0) throw RecordNotFound(std::string("sole() found no row of ").append(subject));
  throw SoleRecordExceeded(std::string("sole() found more than one row of ").append(subject));
}

inline bool append_plan_line(void* context, const Cell* cells, std::size_t count) {
  static_cast<std::string*>(context)->append(cells[count - 1].view()).push_back('\n');
  return true;
}

/// The calls of a handle that read the rows of a relation. Each takes a query or a table.
template <class Db>
class Reads {
 public:
  /// Every row, as a vector.
  template <Readable R>
  [[nodiscard]] auto all(const R& relation) const {
    using Q = QueryOf<R>;
    if constexpr (has_eager<Q>) {
      return fetch_joined<Q>(handle(), relation);
    } else if constexpr (has_includes<Q>) {
      return with_includes(handle(), relation, fetch<Q, ReaderOf<Q>>(handle(), relation));
    } else if constexpr (TableType<R>) {
      return all(from(relation));
    } else if constexpr (is_ready<Q, Db>) {
      // The usual query instantiates no function but this.
      Scratch scratch(&*handle().backend());
      Cell cells[Q::term.values + 1];
      relation.bind(cells, scratch);
      return read_all<ReaderOf<Q>>(*handle().backend(), {&Compiled<Q, typename Db::dialects>::plan, cells});
    } else {
      Scratch scratch(&*handle().backend());
      Cell cells[room_for<Q>];
      return read_all<ReaderOf<Q>>(*handle().backend(), bind_statement<Q, Db>(cells, scratch, relation));
    }
  }

  /// The first row, if there is one. Without an order, that is the one with the least key.
  template <Readable R>
  [[nodiscard]] auto first(const R& relation) const {
    return one<Ending<Op::first, QueryOf<R>>>(as_query(relation), 1);
  }

  /// The last row, if there is one. Without an order, that is the one with the greatest key.
  template <Readable R>
  [[nodiscard]] auto last(const R& relation) const {
    return one<Ending<Op::last, QueryOf<R>>>(as_query(relation), SIZE_MAX);
  }

  /// The first row, if there is one, with no order implied.
  template <Readable R>
  [[nodiscard]] auto take(const R& relation) const {
    return one<Ending<Op::take, QueryOf<R>, Word<"", 1>>>(as_query(relation), 1);
  }

  /// The only row. Throws `RecordNotFound` or `SoleRecordExceeded`.
  template <Readable R>
  [[nodiscard]] auto sole(const R& relation) const {
    using Q = QueryOf<R>;
    const Q& query = as_query(relation);
    using Stmt = Ending<Op::take, Q, Word<"", 2>>;
    if constexpr (has_eager<Q>) {
      auto rows = fetch_joined<Stmt>(handle(), query);
      if (rows.size() != 1) throw_not_sole(subject_of<Q>(), rows.size());
      return std::move(rows.front());
    } else {
      auto found = fetch_one<Stmt, ReaderOf<Q>>(handle(), 2, query);
      if (found.seen != 1) throw_not_sole(subject_of<Q>(), found.seen);
      return *with_includes(handle(), query, std::move(found.row));
    }
  }

  /// Calls `f(row)` as each row arrives, in constant memory. `f` may run queries, and may return false to stop.
  template <Readable R, class F>
  void each(const R& relation, F&& f) const {
    using Q = QueryOf<R>;
    using Function = std::remove_reference_t<F>;
    if constexpr (!std::is_invocable_v<F&, const ResultOf<Db, R>&>) {
      (void)rule::CallbackTakesRow<ResultOf<Db, R>>{};
    } else if constexpr (has_includes<Q>) {
      each_with_includes(relation, f);
    } else {
      EachRow<ReaderOf<Q>, Function> rows{&f};
      send<Q>(handle(), {&rows, decltype(rows)::take}, true, as_query(relation));
    }
  }

  /// `each`, with one argument for each column. Text is a `std::string_view` that lasts until `f` returns.
  template <Readable R, class F>
  void scan(const R& relation, F&& f) const {
    using Q = QueryOf<R>;
    auto forward = [&f](auto&&... values) -> std::invoke_result_t<F&, decltype(values)...> {
      return f(std::forward<decltype(values)>(values)...);
    };
    using Sink = EachCell<decltype(forward), decltype(cell_readers(ReaderOf<Q>{}))>;
    if constexpr (has_includes<Q>) {
      (void)rule::CallLoadsNoAssociations<typename Q::shape::root>{};
    } else if constexpr (!Sink::fits) {
      (void)rule::CallbackTakesRow<typename Sink::values>{};
    } else {
      send<Q>(handle(), {&forward, Sink::take}, true, as_query(relation));
    }
  }

  /// The rows of each query, as a tuple of vectors. On PostgreSQL they share one round trip.
  template <Readable... R>
    requires(sizeof...(R) > 0)
  [[nodiscard]] std::tuple<Rows<ReaderOf<QueryOf<R>>>...> batch(const R&... relations) const {
    std::tuple<Rows<ReaderOf<QueryOf<R>>>...> results;
    [&]<std::size_t... I>(std::index_sequence<I...>, const auto&... queries) {
      Scratch scratch(&*handle().backend());
      const Request requests[] = {request_for(queries, std::get<I>(results), scratch)...};
      handle().backend()->run_batch(requests, sizeof...(R));
    }(std::index_sequence_for<R...>{}, as_query(relations)...);
    return results;
  }

  /// The same for a range of queries of one type, as a vector of vectors.
  template <ValueRange Range>
    requires(QueryType<ElementOf<Range>> || RawType<ElementOf<Range>>)
  [[nodiscard]] std::vector<Rows<ReaderOf<ElementOf<Range>>>> batch(Range&& queries) const {
    if constexpr (!StoredRange<Range>) {
      return batch(stored_copy<ElementOf<Range>>(queries));
    } else {
      std::vector<Rows<ReaderOf<ElementOf<Range>>>> results(std::size(queries));
      Scratch scratch(&*handle().backend());
      Request* const requests = allocate_array<Request>(scratch, results.size());
      std::size_t count = 0;
      for (const auto& query : queries) {
        new (requests + count) Request(request_for(query, results[count], scratch));
        ++count;
      }
      if (count > 0) handle().backend()->run_batch(requests, count);
      return results;
    }
  }

  /// The engine's plan for a query, one step to a line.
  template <Readable R>
  [[nodiscard]] std::string explain(const R& relation) const {
    std::string plan;
    using Q = QueryOf<R>;
    send<Composed<Op::explain, std::conditional_t<has_eager<Q>, Composed<Op::eager_rows, Q>, Q>>>(
        handle(), {&plan, append_plan_line}, false, as_query(relation));
    return plan;
  }

 private:
  [[nodiscard]] const Db& handle() const noexcept { return static_cast<const Db&>(*this); }

  template <class Stmt, class Q>
  [[nodiscard]] auto one(const Q& query, [[maybe_unused]] std::size_t most) const {
    if constexpr (has_eager<Q>) {
      auto rows = fetch_joined<Stmt>(handle(), query);
      return rows.empty() ? std::nullopt : std::optional(std::move(rows.back()));
    } else {
      return with_includes(handle(), query, fetch_one<Stmt, ReaderOf<Q>>(handle(), most, query).row);
    }
  }

  template <class Q>
  static Request request_for(const Q& query, Rows<ReaderOf<Q>>& rows, Scratch& scratch) {
    (void)Require<!has_includes<Q>, rule::CallLoadsNoAssociations<typename Q::shape::root>>{};
    const Bound bound = bind_statement<Q, Db>(scratch.cells(room_for<Q>), scratch, query);
    return {&bound.plan->statement, bound.params, appending_to<ReaderOf<Q>>(rows)};
  }

  /// Loads the associations of a thousand rows at a time.
  template <class Q, class F>
  void each_with_includes(const Q& query, F& f) const {
    Rows<ReaderOf<Q>> rows;
    const auto flush = [&] {
      for (const auto& loaded : with_includes(handle(), query, std::exchange(rows, {}))) {
        if (!go_on(f, loaded)) return false;
      }
      return true;
    };
    auto keep = [&](const auto& row) {
      rows.push_back(row);
      return rows.size() < 1000 || flush();
    };
    EachRow<ReaderOf<Q>, decltype(keep)> sink{&keep};
    send<Q>(handle(), {&sink, decltype(sink)::take}, true, query);
    if (!rows.empty()) flush();
  }
};

}  // namespace constrel::detail
