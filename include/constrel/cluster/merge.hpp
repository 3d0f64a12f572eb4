#pragma once

// Puts the rows that several shards gave for one query into the order that one database would have given them.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/cluster/cell_order.hpp"
#include "constrel/cluster/stored_rows.hpp"
#include "constrel/runtime/backend.hpp"
#include "constrel/sql/dialects.hpp"
#include "constrel/sql/shapes.hpp"

namespace constrel::detail {

/// Whether the query's rows over all shards are just those of each shard, put together.
constexpr bool is_mergeable(const render::Frame& frame) {
  return !frame.aggregates && !frame.windows && !frame.locks() && !(frame.distinct && frame.selects());
}

constexpr bool is_mergeable(const Term& query) {
  const render::Select frame(nullptr, nullptr, {&query, 0, 0});
  return is_mergeable(frame);
}

/// A row by its shard and its place there.
struct Pick {
  std::size_t shard;
  std::size_t row;
};

/// A query's order, limit and offset.
class Merge {
 public:
  /// With `first`, it is the query that `first` would run.
  Merge(const Term& query, Values values, bool first) {
    using namespace render;
    const Select frame(nullptr, values.cells, {&query, 0, 0});
    if (!is_mergeable(frame)) {
      throw StatementInvalid(
          "this AnyQuery has a window, distinct values or a lock, so its rows cannot be merged; use map()");
    }
    if (frame.offset.term->op == Op::param) offset_ = values.cells[frame.offset.at].integer;
    if (frame.limit.term->op == Op::param) limit_ = values.cells[frame.limit.at].integer;
    if (first) stop_after(1);
    Writer unused(Sqlite::dialect, values.cells, values.count);
    Growing<Sort> sorts;
    add_order(unused, frame, false, sorts);
    if (sorts.size == 0 && first) add_implicit_order(frame, false, sorts);
    for (const Sort& sort : sorts) keys_.push_back(key_for(frame, sort));
  }

  void stop_after(std::int64_t rows) noexcept { limit_ = std::min(limit_, rows); }

  [[nodiscard]] std::size_t key_count() const noexcept { return keys_.size(); }

  /// The most rows that one shard can contribute or cause to be skipped. `INT64_MAX` stands for all.
  [[nodiscard]] std::int64_t share() const noexcept {
    return limit_ > INT64_MAX - offset_ ? INT64_MAX : limit_ + offset_;
  }

  /// How many of this many rows the offset and the limit leave.
  [[nodiscard]] std::int64_t left_of(std::int64_t rows) const noexcept {
    return std::clamp<std::int64_t>(rows - offset_, 0, limit_);
  }

  /// The rows of the result, given the sort keys of each shard's. `server` is a shard that holds `database`.
  [[nodiscard]] std::vector<Pick> pick(std::span<const StoredRows> shards, Backend& server,
                                       std::string_view database) const {
    std::vector<Entry> entries;
    std::vector<Cell> cells;
    for (std::size_t shard = 0; shard < shards.size(); ++shard) {
      for (std::size_t row = 0; row < shards[shard].size(); ++row) {
        entries.push_back({{shard, row}, cells.size()});
        cells.insert(cells.end(), shards[shard].row(row), shards[shard].row(row) + keys_.size());
      }
    }
    const auto count = static_cast<std::size_t>(left_of(static_cast<std::int64_t>(entries.size())));
    if (count > 0 && !keys_.empty() && entries.front().pick.shard != entries.back().pick.shard) {
      const bool postgres = server.engine(database) == Postgres::dialect.engine;
      for (std::size_t k = 0; k < keys_.size(); ++k) rank_text(k, cells, server, database, postgres);
      std::ranges::sort(
          entries, [&](const Entry& a, const Entry& b) { return before(&cells[a.keys], &cells[b.keys], postgres); });
    }
    std::vector<Pick> picks(count);
    for (std::size_t i = 0; i < count; ++i) picks[i] = entries[static_cast<std::size_t>(offset_) + i].pick;
    return picks;
  }

 private:
  struct Key {
    bool descending;
    Op nulls;
    const Field* field;
    bool is_column;
    const Field* column = nullptr;  ///< The column whose collation it has, if any.
    const TableFacts* table = nullptr;
  };

  struct Entry {
    Pick pick;
    std::size_t keys;  ///< Where its cells start.
  };

  [[nodiscard]] static const Field* text_column_in(const Term& term) noexcept {
    if (term.op == Op::column) return term.field->type.kind == Kind::text ? term.field : nullptr;
    const Field* found = nullptr;
    // The column that decides a CASE is not the one that it gives.
    for (std::size_t i = term.op == Op::when ? 1 : 0; i < term.count && found == nullptr; ++i) {
      found = text_column_in(*term.args[i]);
    }
    return found;
  }

  [[nodiscard]] static const TableFacts* table_in(const Term& term, std::string_view name) noexcept {
    if (term.op == Op::table && term.table->name == name) return term.table;
    const TableFacts* found = nullptr;
    for (std::size_t i = 0; i < term.count && found == nullptr; ++i) found = table_in(*term.args[i], name);
    return found;
  }

  [[nodiscard]] static Key key_for(const render::Frame& frame, const render::Sort& sort) {
    const Term& term = *render::unwrapped(sort.ref).term;
    Key key{sort.descending, sort.nulls, term.field, term.op == Op::column};
    key.column = key.is_column ? term.field : text_column_in(term);
    for (const render::Source& source : frame.sources) {
      if (key.column != nullptr && key.table == nullptr) key.table = table_in(*source.ref.term, key.column->table);
    }
    return key;
  }

  [[nodiscard]] static std::string quoted(std::string_view name) {
    std::string out = "\"";
    for (const char c : name) out.append(c == '"' ? 2 : 1, c);
    return out + '"';
  }

  /// A query for the rank of each value in a list. It reads no row: the column only lends its type and collation.
  [[nodiscard]] static std::string ranking_sql(const Key& key, bool postgres) {
    const std::string select = "SELECT dense_rank() OVER (ORDER BY v) FROM ";
    const std::string values = key.field->type.kind == Kind::json ? "CAST($1 AS jsonb[])" : "CAST($1 AS text[])";
    const std::string numbered = ") WITH ORDINALITY AS k(v, n) ORDER BY n";
    if (key.table == nullptr || (!key.is_column && key.field->type.kind == Kind::json)) {
      return select + "unnest(" + values + numbered;
    }
    const std::string column = "t." + quoted(key.column->column);
    const std::string from = " FROM " + (key.table->schema.empty() ? "" : quoted(key.table->schema) + ".") +
                             quoted(key.table->name) + " AS t WHERE 1 = 0";
    if (!postgres) {
      return select + "(SELECT " + column + " AS v, 0 AS n" + from +
             " UNION ALL SELECT v1, rowid FROM constrel_list(?1)) ORDER BY n";
    }
    const std::string sample = key.is_column ? column : "CAST(" + column + " AS text)";
    return select + "unnest(coalesce($1, ARRAY(SELECT " + sample + from + "))" + numbered;
  }

  /// Replaces a key's text with its rank, because only the engine knows how a collation or an enum type sorts.
  void rank_text(std::size_t index, std::vector<Cell>& cells, Backend& server, std::string_view database,
                 bool postgres) const {
    const Key& key = keys_[index];
    const Kind kind = key.field->type.kind;
    // On SQLite, all but a column sorts by its bytes.
    if (postgres ? kind != Kind::text && kind != Kind::json : kind != Kind::text || !key.is_column || !key.table)
      return;
    std::vector<Cell> texts;
    std::vector<Cell*> places;
    for (std::size_t i = index; i < cells.size(); i += keys_.size()) {
      if (cells[i].kind == Kind::null) continue;
      if (cells[i].kind != Kind::text) return;
      texts.push_back(cells[i]);
      places.push_back(&cells[i]);
    }
    if (texts.size() < 2) return;

    const std::string sql = ranking_sql(key, postgres);
    const Text text{.sql = sql};
    const Field list{.type = {.kind = Kind::list, .element = kind}};
    const Field* const param = &list;
    const Field* const result = &render::count_field;
    const Statement statement{&text, 1, &param, 1, &result, 1, database, Access::read};
    const Cell values = Cell::of_list(texts.data(), texts.size());
    Cell** next = places.data();
    const auto take = [](void* context, const Cell* rank, std::size_t /*count*/) {
      **(*static_cast<Cell***>(context))++ = *rank;
      return true;
    };
    server.run({&statement, &values, {static_cast<void*>(&next), take}});
  }

  [[nodiscard]] bool before(const Cell* a, const Cell* b, bool postgres) const noexcept {
    for (std::size_t k = 0; k < keys_.size(); ++k) {
      const Key& key = keys_[k];
      if ((a[k].kind == Kind::null) != (b[k].kind == Kind::null)) {
        const bool nulls_first = key.nulls == Op::nothing ? postgres == key.descending : key.nulls == Op::nulls_first;
        return (a[k].kind == Kind::null) == nulls_first;
      }
      const Type& type = key.field->type;
      const Kind kind = type.kind == Kind::list ? type.element : type.kind;
      const auto order = compare_cells(a[k], b[k], postgres && kind != Kind::text && kind != Kind::json);
      if (std::is_neq(order)) return std::is_lt(order) != key.descending;
    }
    return a < b;  // Ties stay as they came.
  }

  std::vector<Key> keys_;
  std::int64_t offset_ = 0;
  std::int64_t limit_ = INT64_MAX;
};

}  // namespace constrel::detail
