#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "constrel/expression/membership.hpp"
#include "constrel/sql/plan.hpp"
#include "constrel/types/codec.hpp"

namespace constrel::detail {

/// Numbers distinct keys, each of `width` cells, in the order in which they are added.
class KeyIndex {
 public:
  static constexpr std::size_t missing = SIZE_MAX;

  /// There will be at most `most` keys.
  KeyIndex(std::size_t width, std::size_t most) : width_(width), keys_(scratch_.cells(width * most + 1)) {
    while (mask_ < 2 * most) mask_ = 2 * mask_ + 1;
    slots_ = reinterpret_cast<std::size_t*>(scratch_.allocate((mask_ + 1) * sizeof(std::size_t)));
    for (std::size_t i = 0; i <= mask_; ++i) slots_[i] = missing;
  }

  /// The number of the key, which is copied if it is new.
  std::size_t add(const Cell* key) {
    std::size_t& slot = slots_[slot_of(key)];
    if (slot != missing) return slot;
    for (std::size_t i = 0; i < width_; ++i) {
      keys_[size_ * width_ + i] = has_bytes(key[i].kind) ? keep_cell(key[i], scratch_) : key[i];
    }
    return slot = size_++;
  }

  [[nodiscard]] std::size_t find(const Cell* key) const noexcept { return slots_[slot_of(key)]; }
  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] const Cell* key(std::size_t number) const noexcept { return keys_ + number * width_; }

  /// One part of every key, as a list cell that lasts as long as this and the scratch.
  [[nodiscard]] Cell list(std::size_t part, Scratch& scratch) const {
    if (width_ == 1) return Cell::of_list(keys_, size_);
    Cell* const items = scratch.cells(size_);
    for (std::size_t i = 0; i < size_; ++i) items[i] = keys_[i * width_ + part];
    return Cell::of_list(items, size_);
  }

 private:
  [[nodiscard]] std::size_t slot_of(const Cell* key) const noexcept {
    std::uint64_t hash = 0;
    for (std::size_t i = 0; i < width_; ++i) {
      std::uint64_t word = 0;
      if (has_bytes(key[i].kind)) {
        word = name_id(key[i].view());
      } else if (key[i].kind != Kind::list) {
        __builtin_memcpy(&word, &key[i].integer, sizeof word);
      }
      hash = (hash ^ word) * 0x9E3779B97F4A7C15ULL;
    }
    std::size_t at = (hash >> 32U) & mask_;
    while (slots_[at] != missing && !same_cells(this->key(slots_[at]), key, width_)) at = (at + 1) & mask_;
    return at;
  }

  Scratch scratch_;
  std::size_t width_;
  Cell* keys_;
  std::size_t* slots_ = nullptr;
  std::size_t mask_ = 3;
  std::size_t size_ = 0;
};

/// Writes the cells of these columns of a row.
template <class... Columns, class Row>
Cell* encode_columns(List<Columns...> /*columns*/, [[maybe_unused]] const Row& row, Cell* cells,
                     [[maybe_unused]] Scratch& scratch) {
  ((*cells++ = Value<typename Columns::member_type>::encode(Columns::accessor::get(row), scratch)), ...);
  return cells;
}

/// One part of the keys of an index, as a list parameter for the column `C`.
template <class C>
struct KeyList {
  using value_type = typename C::value_type;
  static constexpr Field field = ListParam<std::vector<value_type>, C>::field;
  static constexpr Term term{.op = Op::param, .values = 1, .field = &field};

  const KeyIndex* index;
  std::size_t part;

  Cell* bind(Cell* cells, Scratch& scratch) const {
    *cells = index->list(part, scratch);
    return cells + 1;
  }
};

/// The condition that these columns hold one of the keys of an index, which it borrows.
template <class... Columns>
auto among_keys(List<Columns...> /*columns*/, const KeyIndex& index) {
  if constexpr (sizeof...(Columns) == 1) {
    return node<Op::in_list, bool>(Columns{}..., KeyList<Columns>{&index, 0}...);
  } else {
    return [&]<std::size_t... I>(std::index_sequence<I...>) {
      return in_lists(part<Op::tuple>(Columns{}...), KeyList<Columns>{&index, I}...);
    }(std::index_sequence_for<Columns...>{});
  }
}

}  // namespace constrel::detail
