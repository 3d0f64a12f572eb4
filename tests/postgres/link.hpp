#pragma once

#include <constrel/postgres.hpp>
#include <constrel/types.hpp>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/engine.hpp"

// Drives one connection through the adapter contract, with no pool or query layer to hide what it does.
namespace postgres_link {

using namespace constrel;
using adapter::Cell;
using adapter::Field;
using adapter::Kind;
using adapter::State;
using Rows = std::vector<std::string>;

/// A value, and the column that it goes to or is compared with, if any.
struct Param {
  Field field;
  std::function<Cell(adapter::Scratch&)> encode;

  template <detail::Storable T>
  Param(const T& value, std::string_view column = {})  // NOLINT(google-explicit-constructor)
      : field{detail::Value<T>::type, column.empty() ? "" : "t", column},
        encode([value](adapter::Scratch& scratch) { return detail::Value<T>::encode(value, scratch); }) {}
  Param(const char* text, std::string_view column = {})  // NOLINT(google-explicit-constructor)
      : Param(std::string(text), column) {}
};

/// A cell's kind and value, such as "decimal 1.50".
inline std::string show(const Cell& cell, bool with_kind) {
  constexpr const char* kinds[] = {"null",    "boolean",   "integer", "real", "text", "blob",
                                   "decimal", "timestamp", "date",    "uuid", "json", "list"};
  if (cell.kind == Kind::null) return "null";
  char buffer[detail::number_text_size];
  std::string text(cell.kind == Kind::blob ? cell.view() : detail::format_cell(cell, buffer));
  if (text.empty() && (cell.kind == Kind::timestamp || cell.kind == Kind::date)) text = std::to_string(cell.integer);
  if (cell.kind == Kind::list) {
    for (std::size_t i = 0; i < cell.size; ++i) text += (i > 0 ? "," : "") + show(cell.items[i], false);
    text = "[" + text + "]";
  }
  return with_kind ? kinds[static_cast<int>(cell.kind)] + (" " + text) : text;
}

/// A statement with its values, and a sink that keeps each row as "a|b".
struct Query {
  using Take = std::function<bool(const Cell*, std::size_t)>;

  explicit Query(std::string source, std::vector<Param> values = {})
      : sql(std::move(source)), params(std::move(values)), text{.sql = sql} {
    for (const Param& param : params) {
      fields.push_back(&param.field);
      cells.push_back(param.encode(scratch));
    }
    statement = {.texts = &text,
                 .text_count = 1,
                 .params = fields.data(),
                 .param_count = fields.size(),
                 .access = sql.starts_with("SELECT") ? Access::read : Access::write};
  }

  adapter::RowSink sink() {
    return {this,
            [](void* self, const Cell* row, std::size_t count) { return static_cast<Query*>(self)->take(row, count); }};
  }
  adapter::Request request(bool stream = false) { return {&statement, cells.data(), sink(), stream}; }

  std::string sql;
  std::vector<Param> params;
  adapter::Text text;
  std::vector<const Field*> fields;
  std::vector<Cell> cells;
  adapter::Scratch scratch;
  adapter::Statement statement;
  Rows rows;
  Take take = [this](const Cell* row, std::size_t count) {
    std::string line;
    for (std::size_t i = 0; i < count; ++i) line += (i > 0 ? "|" : "") + show(row[i], false);
    rows.push_back(line);
    return true;
  };
};

class Link {
 public:
  explicit Link(const std::string& url = test::fresh_postgres_url(), Options options = {})
      : connector_(url, options), connection_(connector_.connect(options)) {}

  adapter::Connection* operator->() const { return connection_.get(); }

  Rows rows(std::string sql, std::vector<Param> params = {}) const {
    Query query(std::move(sql), std::move(params));
    connection_->run(query.request());
    return query.rows;
  }
  std::string one(std::string sql, std::vector<Param> params = {}) const {
    return rows(std::move(sql), std::move(params)).at(0);
  }

  /// The first cell of the only row, read as the column `t.c`.
  template <class T>
  T read(std::string sql, std::vector<Param> params = {}) const {
    const Field field{detail::Value<T>::type, "t", "c"};
    const Field* const results[] = {&field};
    Query query(std::move(sql), std::move(params));
    query.statement.results = results;
    query.statement.result_count = 1;
    T value{};
    query.take = [&](const Cell* row, std::size_t) {
      detail::Value<T>::decode(*row, value, field);
      return true;
    };
    connection_->run(query.request());
    return value;
  }

  /// Streams a query whose first column is an integer.
  void each(std::string sql, const std::function<bool(std::int64_t)>& visit) const {
    Query query(std::move(sql));
    query.take = [&](const Cell* row, std::size_t) { return visit(row->integer); };
    connection_->run(query.request(true));
  }

  /// Inserts rows into `t`, and gives the number stored and the rows returned.
  std::pair<std::int64_t, Rows> insert(const std::vector<std::vector<Param>>& source, std::string tail = "") const {
    Query query(std::move(tail), source.at(0));
    const auto fill = [](const void* all, std::size_t index, Cell* cells, adapter::Scratch& scratch) {
      for (const Param& param : static_cast<const std::vector<Param>*>(all)[index]) *cells++ = param.encode(scratch);
    };
    const std::int64_t stored =
        connection_->insert_rows({"\"t\"", &query.statement, source.size(), source.data(), fill, query.sink()});
    return {stored, query.rows};
  }

 private:
  detail::pg::Connector connector_;
  std::unique_ptr<adapter::Connection> connection_;
};

/// The message of the `Exception` that a call throws, or "" if it throws nothing.
template <class Exception = ConversionError>
std::string failure(const std::function<void()>& call) {
  try {
    call();
  } catch (const Exception& error) {
    return error.what();
  }
  return "";
}

}  // namespace postgres_link
