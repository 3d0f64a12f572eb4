#pragma once

#include <cstddef>
#include <vector>

#include "constrel/runtime/request.hpp"
#include "constrel/sql/plan.hpp"

namespace constrel::detail {

/// Result rows that own their bytes.
class StoredRows {
 public:
  void add(const Cell* cells, std::size_t count) {
    width_ = count;
    ++rows_;
    for (std::size_t i = 0; i < count; ++i) cells_.push_back(own(cells[i]));
  }

  [[nodiscard]] std::size_t size() const noexcept { return rows_; }
  [[nodiscard]] std::size_t bytes() const noexcept { return bytes_; }
  [[nodiscard]] const Cell* row(std::size_t index) const noexcept { return cells_.data() + index * width_; }

  void replay(const RowSink& sink) const {
    if (sink.expect != nullptr) sink.expect(sink.context, rows_);
    for (std::size_t i = 0; i < rows_ && sink.take(sink.context, row(i), width_); ++i) {
    }
  }

 private:
  Cell own(Cell cell) {  // NOLINT(misc-no-recursion): lists do not nest.
    bytes_ += sizeof(Cell);
    if (cell.kind == Kind::list) {
      Cell* items = scratch_.cells(cell.size);
      for (std::size_t i = 0; i < cell.size; ++i) items[i] = own(cell.items[i]);
      cell.items = items;
    } else if (has_bytes(cell.kind)) {
      cell.bytes = scratch_.keep(cell.view()).data();
      bytes_ += cell.size;
    }
    return cell;
  }

  Scratch scratch_;
  std::vector<Cell> cells_;
  std::size_t width_ = 0;
  std::size_t rows_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace constrel::detail
