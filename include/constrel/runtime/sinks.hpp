#pragma once

// Where rows go. These are instantiated for each reader, never for each query.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/runtime/backend.hpp"
#include "constrel/runtime/reader.hpp"

namespace constrel::detail {

template <class Reader>
using Rows = std::vector<typename Reader::type>;

template <class Reader>
bool append_row(void* rows, const Cell* cells, std::size_t /*count*/) {
  if constexpr (ReadsInPlace<Reader>) {
    Reader::read(cells, static_cast<Rows<Reader>*>(rows)->emplace_back());
  } else {
    static_cast<Rows<Reader>*>(rows)->push_back(Reader::make(cells));
  }
  return true;
}

template <class Reader>
RowSink appending_to(Rows<Reader>& rows) {
  return {&rows, append_row<Reader>};
}

/// Fills a vector of any rows. It goes by `resize` alone, which is much less to compile than `emplace_back` and
/// `reserve`, and makes blank rows before they arrive.
struct RowFiller {
  void* rows;
  void* (*resize)(void* rows, std::size_t size);  ///< Returns the first row.
  void* first = nullptr;
  std::size_t used = 0;
  std::size_t made = 0;
  std::size_t likely = 0;

  /// A query tends to give as many rows as last time, and growing towards that in long steps moves few of them. A step
  /// is at most eightfold, which bounds what a wrong guess wastes.
  [[gnu::noinline]] void grow() {
    made = likely;
    while (made / 8 > used) made /= 8;
    if (made <= used) made = used + (used == 0 ? 1 : used < 32 ? used : 32);
    first = resize(rows, made);
  }

  [[gnu::noinline]] void run(Backend& backend, Bound bound, decltype(RowSink::take) each) {
    static thread_local std::size_t last_sizes[64];
    std::size_t& last_size = last_sizes[(reinterpret_cast<std::uintptr_t>(bound.plan) * 0x9E3779B97F4A7C15ULL) >> 58U];
    likely = last_size;
    const auto expect = [](void* context, std::size_t count) {
      RowFiller& self = *static_cast<RowFiller*>(context);
      self.first = self.resize(self.rows, self.made = self.used + count);
    };
    backend.run({&bound.plan->statement, bound.params, {this, each, expect}});
    last_size = used;
    if (used < made) resize(rows, used);
  }

  template <class Row>
  static void* resize_vector(void* vector, std::size_t size) {
    static_cast<std::vector<Row>*>(vector)->resize(size);
    return static_cast<std::vector<Row>*>(vector)->data();
  }

  template <class Reader>
  static bool take(void* context, const Cell* cells, std::size_t /*count*/) {
    RowFiller& self = *static_cast<RowFiller*>(context);
    if (self.used == self.made) self.grow();
    Reader::read(cells, static_cast<typename Reader::type*>(self.first)[self.used++]);
    return true;
  }
};

template <class Reader>
[[gnu::noinline]] Rows<Reader> read_all(Backend& backend, Bound bound) {
  Rows<Reader> rows;
  if constexpr (ReadsInPlace<Reader>) {
    RowFiller{&rows, RowFiller::resize_vector<typename Reader::type>}.run(backend, bound, RowFiller::take<Reader>);
  } else {
    const auto expect = [](void* all, std::size_t count) { static_cast<Rows<Reader>*>(all)->reserve(count); };
    backend.run({&bound.plan->statement, bound.params, {&rows, append_row<Reader>, expect}});
  }
  return rows;
}

/// Keeps the last of the rows that it is given.
template <class Reader>
struct OneRow {
  std::optional<typename Reader::type> row;
  std::size_t seen = 0;
  std::size_t most = 1;

  static bool take(void* context, const Cell* cells, std::size_t /*count*/) {
    OneRow& self = *static_cast<OneRow*>(context);
    if constexpr (ReadsInPlace<Reader>) {
      Reader::read(cells, self.row ? *self.row : self.row.emplace());
    } else {
      self.row.emplace(Reader::make(cells));
    }
    return ++self.seen < self.most;
  }

  void run(Backend& backend, Bound bound) { backend.run({&bound.plan->statement, bound.params, {this, take}}); }
};

/// Calls a user's function, which may return false to stop.
template <class F, class... Args>
bool go_on(F& f, Args&&... args) {
  if constexpr (std::is_same_v<std::invoke_result_t<F&, Args...>, bool>) {
    return f(std::forward<Args>(args)...);
  } else {
    f(std::forward<Args>(args)...);
    return true;
  }
}

/// Hands each row to `F`. One row is used over and over, so that its strings keep their memory.
template <class Reader, class F>
struct EachRow {
  F* f;
  std::conditional_t<ReadsInPlace<Reader>, typename Reader::type, Poison> kept{};

  static bool take(void* context, const Cell* cells, std::size_t /*count*/) {
    EachRow& self = *static_cast<EachRow*>(context);
    if constexpr (ReadsInPlace<Reader>) {
      Reader::read(cells, self.kept);
      return go_on(*self.f, std::as_const(self.kept));
    } else {
      const typename Reader::type row = Reader::make(cells);
      return go_on(*self.f, row);
    }
  }
};

/// What `scan` gives in place of a `V`.
template <class V>
struct Borrowed {
  using type = std::conditional_t<std::is_same_v<V, std::string>, std::string_view, V>;
};
template <class V>
struct Borrowed<std::optional<V>> {
  using type = std::optional<typename Borrowed<V>::type>;
};

template <bool Outer, class... Columns>
auto borrowing(List<Columns...>)
    -> List<CellReader<typename Borrowed<std::conditional_t<Outer, std::optional<Bare<typename Columns::member_type>>,
                                                            typename Columns::member_type>>::type,
                       Columns>...>;

/// A reader as one borrowing reader for each of its cells.
template <class V, class Described>
auto cell_readers(CellReader<V, Described>) -> List<CellReader<typename Borrowed<V>::type, Described>>;
template <class T>
auto cell_readers(TableReader<T>) -> decltype(borrowing<false>(typename Meta<T>::columns{}));
template <class T>
auto cell_readers(OuterReader<TableReader<T>>) -> decltype(borrowing<true>(typename Meta<T>::columns{}));
template <class Result, class... Readers>
auto cell_readers(JoinedReader<Result, Readers...>) -> decltype((cell_readers(Readers{}) + ...));

template <class F, class Readers, class Indices = std::make_index_sequence<Readers::size>>
struct EachCell;

template <class F, class... Readers, std::size_t... I>
struct EachCell<F, List<Readers...>, std::index_sequence<I...>> {
  using values = List<typename Readers::type...>;
  static constexpr bool fits = std::is_invocable_v<F&, typename Readers::type...>;

  static bool take(void* f, const Cell* cells, std::size_t /*count*/) {
    return go_on(*static_cast<F*>(f), Readers::make(cells + I)...);
  }
};

}  // namespace constrel::detail
