#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/postgres/catalog.hpp"
#include "constrel/postgres/decode.hpp"
#include "constrel/postgres/decode_text.hpp"
#include "constrel/postgres/parameters.hpp"
#include "constrel/runtime/request.hpp"

namespace constrel::detail::pg {

/// One value of a result as the server sent it; its `data()` is null for NULL.
inline std::string_view raw_value(const PGresult* result, int row, int column) noexcept {
  if (PQgetisnull(result, row, column) != 0) return {};
  return {PQgetvalue(result, row, column), static_cast<std::size_t>(PQgetlength(result, row, column))};
}

/// Turns rows into cells for a sink, by the types that came with the result.
class RowReader {
 public:
  [[gnu::noinline]] RowReader(const Result& shape, const Request& request, const Catalog& catalog)
      : statement_(*request.statement),
        sink_(request.sink),
        count_(static_cast<std::size_t>(PQnfields(shape.get()))),
        binary_(count_ == 0 || PQfformat(shape.get(), 0) == 1) {
    if (statement_.results != nullptr && statement_.result_count != count_) throw_miscounted();
    if (count_ > inline_columns) {
      cells_ = wide_.cells(count_);
      columns_ = allocate_array<Column>(wide_, count_);
    }
    for (std::size_t i = 0; i < count_; ++i) {
      const ServerType type = catalog.known(PQftype(shape.get(), static_cast<int>(i)));
      const bool whole_text = type.family == Family::other && field(i).type.kind != Kind::list;
      const bool array = type.element != 0 && !whole_text;
      columns_[i] = {type.family, binary_ && !array ? type.family : Family::other, type.delimiter, array};
      readable_ = readable_ && (!binary_ || type.family != Family::other);
    }
  }
  RowReader(const RowReader&) = delete;
  RowReader& operator=(const RowReader&) = delete;
  ~RowReader() = default;

  /// False if a column came in a binary format that nothing here reads, because its type has changed.
  [[nodiscard]] bool readable() const noexcept { return readable_; }

  /// Passes on a result's rows; false if the sink stopped.
  [[gnu::noinline]] bool take(const Result& result, int rows) {
    for (int row = 0; row < rows; ++row) {
      if (!take_row(result, row)) return false;
    }
    return true;
  }

  [[gnu::always_inline]] bool take_row(const Result& result, int row) {
    // In locals, since the compiler must assume that each call of libpq changes the members.
    const PGresult* const rows = result.get();
    const Column* const columns = columns_;
    Cell* const cells = cells_;
    for (int i = 0, count = static_cast<int>(count_); i < count; ++i) {
      const auto size = static_cast<std::size_t>(PQgetlength(rows, row, i));
      const char* const bytes = PQgetvalue(rows, row, i);
      const Family usual = columns[i].usual;
      if (usual == Family::int8 && size == 8) {
        cells[i] = Cell::of_integer(load<std::int64_t>(bytes));
      } else if (usual == Family::text && size != 0) {
        cells[i] = Cell::of_bytes({bytes, size});
      } else if (usual == Family::int4 && size == 4) {
        cells[i] = Cell::of_integer(load<std::int32_t>(bytes));
      } else if (usual == Family::float8 && size == 8) {
        cells[i] = Cell::of_real(std::bit_cast<double>(load<std::int64_t>(bytes)));
      } else {
        const bool null = size == 0 && PQgetisnull(rows, row, i) != 0;
        set(static_cast<std::size_t>(i), null ? std::string_view() : std::string_view(bytes, size));
      }
    }
    return pass_on();
  }

  /// Passes on one row of values that each follow their length.
  [[gnu::noinline]] bool take(const char* row) {
    for (std::size_t i = 0; i < count_; ++i) {
      const auto length = load<std::int32_t>(row);
      row += sizeof length;
      const std::string_view value = length < 0 ? std::string_view() : std::string_view(row, row + length);
      row += value.size();
      set(i, value);
    }
    return pass_on();
  }

 private:
  static constexpr std::size_t inline_columns = 32;

  struct Column {
    Family family;
    Family usual;  ///< The same, if its values come one by one and in binary.
    char delimiter;
    bool array;
  };

  [[nodiscard]] Field field(std::size_t index) const noexcept {
    return statement_.results != nullptr ? *statement_.results[index] : Field{};
  }

  [[gnu::noinline]] void set(std::size_t index, std::string_view value) {
    const Column column = columns_[index];
    Cell& cell = cells_[index];
    if (value.data() == nullptr) {
      cell = Cell::null();
    } else if (binary_ && !column.array) [[likely]] {
      cell = decode_binary(column.family, value, scratch_);
    } else {
      cell = decode_slowly(column, value);
    }
    if (cell.kind == Kind::invalid) [[unlikely]]
      throw_conversion(field(index), cell.view());
  }

  [[gnu::noinline]] Cell decode_slowly(Column column, std::string_view value) {
    if (binary_) return decode_binary_array(column.family, value, scratch_);
    if (!column.array) return decode_text(column.family, value, scratch_);
    return decode_text_array({.family = column.family, .delimiter = column.delimiter}, value, scratch_);
  }

  bool pass_on() {
    const bool more = sink_.take(sink_.context, cells_, count_);
    scratch_.clear();
    return more;
  }

  [[noreturn, gnu::cold]] void throw_miscounted() const {
    throw StatementInvalid(concat({"the statement returns ", spell(static_cast<std::int64_t>(count_)), " columns, but ",
                                   spell(static_cast<std::int64_t>(statement_.result_count)),
                                   " were expected: ", statement_.sql_for(engine_name)}));
  }

  const Statement& statement_;
  RowSink sink_;
  std::size_t count_;
  bool binary_;
  bool readable_ = true;
  Cell inline_cells_[inline_columns];
  Column inline_types_[inline_columns];
  Cell* cells_ = inline_cells_;
  Column* columns_ = inline_types_;
  Scratch wide_;
  Scratch scratch_;
};

}  // namespace constrel::detail::pg
