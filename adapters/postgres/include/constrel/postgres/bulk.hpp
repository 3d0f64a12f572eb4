#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <string>
#include <string_view>

#include "constrel/postgres/copy.hpp"
#include "constrel/postgres/session.hpp"
#include "constrel/types/list.hpp"

namespace constrel::detail::pg {

/// Stores many rows by the fastest route that means the same as INSERT: COPY, an array for each column, or a pipeline
/// of single rows. Each is one transaction, or part of the caller's.
class Bulk {
 public:
  Bulk(Session& session, const BulkInsert& bulk)
      : session_(session),
        bulk_(bulk),
        fields_(bulk.statement->params),
        width_(bulk.statement->param_count),
        tail_(bulk.statement->sql_for(engine_name)) {}

  [[gnu::noinline]] std::int64_t run() {
    if (bulk_.row_count == 0) return 0;
    if (width_ == 0) return by_defaults();

    std::string values;
    for (std::size_t i = 0; i < width_; ++i) {
      append(columns_, {i > 0 ? ", " : ""});
      append_quoted(columns_, fields_[i]->column);
      append(values, {i > 0 ? ", $" : "$", spell(static_cast<std::int64_t>(i + 1))});
    }
    compose({"(", columns_, ") VALUES (", values, ")"}, fields_, width_);
    if (bulk_.row_count == 1) return by_rows();

    const Statements::Handle single = session_.statements().find(statement_);
    if (tail_.empty() && bulk_.row_count >= copy_threshold) {
      if (const std::int64_t stored = by_copy(*single); stored != Copy::declined) return stored;
    }
    for (const ServerType& type : single->params) {
      if (type.element != 0) return by_rows();  // `unnest` would flatten an array of arrays.
    }
    return by_arrays();
  }

 private:
  using Copyable = Prepared::Copyable;

  /// Below this, COPY's second round trip costs more than it saves.
  static constexpr std::size_t copy_threshold = 200;
  /// Keeps one statement's arrays well under the protocol's limit.
  static constexpr std::size_t array_bytes = std::size_t{64} << 20;

  [[gnu::noinline]] void compose(std::initializer_list<std::string_view> rows, const Field* const* params,
                                 std::size_t count) {
    sql_.clear();
    append(sql_, {"INSERT INTO ", bulk_.table, " "});
    append(sql_, rows);
    append(sql_, {tail_});
    text_.sql = sql_;
    statement_ = {.texts = &text_,
                  .text_count = 1,
                  .params = params,
                  .param_count = count,
                  .results = bulk_.statement->results,
                  .result_count = bulk_.statement->result_count,
                  .access = Access::write};
  }

  [[gnu::cold]] std::int64_t by_defaults() {
    static constexpr Field count{.type = {.kind = Kind::integer, .bytes = 8}};
    static constexpr const Field* params[] = {&count};
    compose({"SELECT FROM pg_catalog.generate_series(1, $1)"}, params, 1);
    const Cell cell = Cell::of_integer(static_cast<std::int64_t>(bulk_.row_count));
    return session_.run({&statement_, &cell, bulk_.sink});
  }

  [[gnu::noinline]] std::int64_t by_copy(Prepared& single) {
    if (single.copyable == Copyable::unknown) single.copyable = can_copy(single) ? Copyable::yes : Copyable::no;
    if (single.copyable == Copyable::no) return Copy::declined;
    single.copyable = Copyable::unknown;  // If it throws, the table may be what changed.
    const std::int64_t stored = Copy(session_, bulk_).run(columns_);
    single.copyable = stored == Copy::declined ? Copyable::no : Copyable::yes;
    return stored;
  }

  /// COPY refuses views and row security, ignores rules, and overrides `GENERATED ALWAYS` where INSERT would object.
  [[gnu::cold]] bool can_copy(const Prepared& single) {
    for (std::size_t i = 0; i < width_; ++i) {
      const Family family = single.params[i].family;
      const Type& source = fields_[i]->type;
      if (family == Family::other || (scalar_kind(source) == Kind::text && server_parses(family, source))) return false;
    }
    const std::string table = concat({bulk_.table});
    const char* const values[] = {table.c_str(), columns_.c_str()};
    const Result row = session_.wire().query(
        "SELECT relkind IN ('r', 'p') AND NOT relhasrules AND NOT relrowsecurity"
        " AND pg_catalog.has_table_privilege(c.oid, 'SELECT') AND NOT EXISTS (SELECT FROM pg_catalog.pg_attribute"
        " WHERE attrelid = c.oid AND attidentity = 'a' AND strpos($2, '\"' || replace(attname, '\"', '\"\"') || '\"') "
        "> 0)"
        " FROM pg_catalog.pg_class c WHERE c.oid = pg_catalog.to_regclass($1)",
        2, values);
    return PQntuples(row.get()) == 1 && row.text(0, 0) == "t";
  }

  [[gnu::noinline]] std::int64_t by_rows() {
    Cell* cells = scratch_.cells(bulk_.row_count * width_);
    auto* requests = allocate_array<Request>(scratch_, bulk_.row_count);
    for (std::size_t row = 0; row < bulk_.row_count; ++row, cells += width_) {
      bulk_.fill(bulk_.rows, row, cells, scratch_);
      new (requests + row) Request{&statement_, cells, {bulk_.sink.context, bulk_.sink.take}};
    }
    return send(requests, bulk_.row_count);
  }

  [[gnu::noinline]] std::int64_t by_arrays() {
    compose_arrays();
    const std::size_t rows = bulk_.row_count;
    Cell* table = scratch_.cells(rows * width_);  // Column by column.
    Cell* cells = scratch_.cells(width_);
    Buffer requests;
    std::size_t first = 0;
    std::size_t bytes = 0;
    for (std::size_t row = 0; row < rows; ++row) {
      bulk_.fill(bulk_.rows, row, cells, scratch_);
      for (std::size_t i = 0; i < width_; ++i) {
        table[i * rows + row] = cells[i];
        bytes += sizeof(Cell) + cells[i].size;
      }
      if (bytes < array_bytes && row + 1 < rows) continue;
      Cell* lists = scratch_.cells(width_);
      for (std::size_t i = 0; i < width_; ++i) lists[i] = Cell::of_list(table + i * rows + first, row + 1 - first);
      new (requests.extend(sizeof(Request))) Request{&statement_, lists, bulk_.sink};
      first = row + 1;
      bytes = 0;
    }
    return send(reinterpret_cast<const Request*>(requests.data()), requests.size() / sizeof(Request));
  }

  /// The branch that is never taken lends each array its column's type, so the text stays right when that changes. The
  /// planner drops it, and with it the need for the right to read the table.
  void compose_arrays() {
    auto* lists = allocate_array<Field>(scratch_, width_);
    auto* params = allocate_array<const Field*>(scratch_, width_);
    std::string arrays;
    for (std::size_t i = 0; i < width_; ++i) {
      params[i] = new (lists + i) Field(*fields_[i]);
      lists[i].type = list_of(lists[i].type);
      append(arrays, {i > 0 ? ", " : "", "pg_catalog.unnest(CASE WHEN true THEN $",
                      spell(static_cast<std::int64_t>(i + 1)), " ELSE ARRAY(SELECT "});
      append_quoted(arrays, fields_[i]->column);
      append(arrays, {" FROM ", bulk_.table, ") END)"});
    }
    // In FROM, `unnest` would store its rows first, and spread a composite value over several columns.
    compose({"(", columns_, ") SELECT ", arrays}, params, width_);
  }

  std::int64_t send(const Request* requests, std::size_t count) {
    return count == 1 ? session_.run(*requests) : session_.run_batch(requests, count);
  }

  Session& session_;
  const BulkInsert& bulk_;
  const Field* const* fields_;
  std::size_t width_;
  std::string_view tail_;
  std::string columns_;
  std::string sql_;
  Text text_;
  Statement statement_;
  Scratch scratch_;
};

}  // namespace constrel::detail::pg
