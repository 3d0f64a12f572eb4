#pragma once

#include <cstddef>
#include <string_view>

#include "constrel/sql/statement.hpp"
#include "constrel/types/cell.hpp"
#include "constrel/types/scratch.hpp"

namespace constrel::adapter {

/// Where result rows go. Plain function pointers, because a class for each row type costs compile time.
struct RowSink {
  void* context = nullptr;
  /// Takes one row, whose cells last until it returns; false stops the read. It may throw. Null discards the rows.
  bool (*take)(void* context, const Cell* cells, std::size_t count) = nullptr;
  /// If not null, may be told before the first row about how many to expect.
  void (*expect)(void* context, std::size_t rows) = nullptr;
};

/// One run of a statement.
struct Request {
  const Statement* statement = nullptr;
  const Cell* params = nullptr;
  RowSink sink{};
  /// Rows must arrive in constant memory, and the sink runs user code, which may run statements of its own.
  bool stream = false;
};

/// Many rows for one table, stored all or not at all.
struct BulkInsert {
  std::string_view table{};  ///< Quoted.
  /// `params` are the columns to fill, which may be none; each text is the clause that follows the rows, such as
  /// ` ON CONFLICT ... RETURNING ...`, which has no parameters and is often empty; `results` describes what it returns.
  const Statement* statement = nullptr;
  std::size_t row_count = 0;
  const void* rows = nullptr;
  /// Writes the cells of one row. They last until the scratch is cleared. May be called again for the same row.
  void (*fill)(const void* rows, std::size_t index, Cell* cells, Scratch& scratch) = nullptr;
  RowSink sink{};  ///< Takes the returned rows, in the order of the input.
};

}  // namespace constrel::adapter

namespace constrel::detail {
using adapter::BulkInsert;
using adapter::Request;
using adapter::RowSink;
}  // namespace constrel::detail
