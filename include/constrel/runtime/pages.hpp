#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/runtime/call.hpp"
#include "constrel/runtime/cursor.hpp"

namespace constrel {

/// Some of a relation's rows.
template <class Row>
struct Page {
  std::vector<Row> rows;
  std::optional<std::string> next;  ///< The cursor for the following page, if there are more rows. Safe in a URL.
};

namespace detail {

/// Takes `size` rows, and looks at one more to learn whether they are the last.
template <class Reader>
struct PageRows {
  Rows<Reader> rows;
  std::size_t size;
  Cursor* end;
  const Plan* plan = nullptr;
  bool more = false;

  static bool take(void* context, const Cell* cells, std::size_t count) {
    PageRows& self = *static_cast<PageRows*>(context);
    self.more = self.rows.size() == self.size;
    if (self.more) return false;
    append_row<Reader>(&self.rows, cells, count);
    if (self.rows.size() == self.size) self.end->keep(*self.plan, cells + count - self.plan->sorts);
    return true;
  }
};

/// The calls of a handle that read a relation a part at a time. Each part starts after the sort keys of the last row
/// before it, so it costs the same however far in it is. The primary key completes the order.
template <class Db>
class Pages {
 public:
  /// Up to `size` rows: the first, or those after the `next` of an earlier page. Throws `InvalidCursor`.
  template <Relation R, PlainInteger N>
  [[nodiscard]] Page<ResultOf<Db, R>> page(const R& relation, N size,
                                           std::optional<std::string_view> after = {}) const {
    const QueryOf<R>& query = as_query(relation);
    Cursor start;
    Cursor end;
    const bool continues = after && !after->empty();
    if (continues) start.parse(*after);
    auto found = read(query, checked_size(size), continues ? &start : nullptr, end);
    return {with_includes(handle(), query, std::move(found.rows)),
            found.more ? std::optional(end.text()) : std::nullopt};
  }

  /// Calls `f(rows)` with a vector of up to `size` rows at a time. No statement is open while `f` runs. It may return
  /// false to stop.
  template <Relation R, class F, PlainInteger N = int>
  void in_batches(const R& relation, F&& f, N size = 1000) const {
    if constexpr (!std::is_invocable_v<F&, std::vector<ResultOf<Db, R>>&>) {
      (void)rule::CallbackTakesRow<std::vector<ResultOf<Db, R>>>{};
    } else {
      const QueryOf<R>& query = as_query(relation);
      Cursor cursors[2];
      for (std::size_t turn = 0;; ++turn) {
        auto found = read(query, checked_size(size), turn == 0 ? nullptr : &cursors[turn % 2], cursors[(turn + 1) % 2]);
        if (found.rows.empty()) return;
        auto rows = with_includes(handle(), query, std::move(found.rows));
        if (!go_on(f, rows) || !found.more) return;
      }
    }
  }

  /// The same, one row at a time.
  template <Relation R, class F, PlainInteger N = int>
  void find_each(const R& relation, F&& f, N batch_size = 1000) const {
    if constexpr (!std::is_invocable_v<F&, ResultOf<Db, R>&>) {
      (void)rule::CallbackTakesRow<ResultOf<Db, R>>{};
    } else {
      const auto each = [&f](std::vector<ResultOf<Db, R>>& rows) {
        for (auto&& row : rows) {
          if (!go_on(f, row)) return false;
        }
        return true;
      };
      in_batches(relation, each, batch_size);
    }
  }

 private:
  [[nodiscard]] const Db& handle() const noexcept { return static_cast<const Db&>(*this); }

  template <class N>
  static std::int64_t checked_size(N size) {
    if (size < 1) throw ConversionError("a page or a batch holds at least one row");
    const std::int64_t rows = row_count(size).value;
    return rows < INT64_MAX ? rows : rows - 1;
  }

  template <class Q>
  PageRows<ReaderOf<Q>> read(const Q& query, std::int64_t size, const Cursor* start, Cursor& end) const {
    using Opening = Composed<Op::page, Q, RowCount>;
    using Following = Composed<Op::page, Q, RowCount, Cursor>;
    PageRows<ReaderOf<Q>> found{.rows = {}, .size = static_cast<std::size_t>(size), .end = &end};
    const RowCount limit{size + 1};
    Scratch scratch(&*handle().backend());
    Cell cells[room_for<Following>];
    Bound bound{};
    if (start == nullptr) bound = bind_statement<Opening, Db>(cells, scratch, query, limit);
    if constexpr (is_sound<Opening, Db>) {
      if (start != nullptr) {
        bound = bind_statement<Following, Db>(cells, scratch, query, limit, *start);
        start->require_order_of(*bound.plan);
      }
      found.plan = bound.plan;
      handle().backend()->run({&bound.plan->statement, bound.params, {&found, decltype(found)::take}});
    }
    return found;
  }
};

}  // namespace detail
}  // namespace constrel
