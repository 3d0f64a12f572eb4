#pragma once

// The UPDATE of a record's changed columns. It has so plain a form that writing it here spares every file that saves a
// record from compiling the renderer.

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "constrel/schema/meta.hpp"
#include "constrel/sql/shapes.hpp"

namespace constrel::detail {

/// The statements of one table that have been needed so far. It takes no lock, and never frees what it keeps.
class UpdateStatements {
 public:
  /// Its parameters are the columns that are set, the key, and any version. It returns any generated columns.
  struct Entry {
    std::string columns;  ///< One byte for each of the table's: whether it is set.
    std::vector<std::string> sql;
    std::vector<Text> texts;
    std::vector<const Field*> params;
    std::vector<const Field*> results;
    Statement statement;
    Entry* next = nullptr;
  };

  /// `version` is `&no_term` for a table without one.
  constexpr UpdateStatements(const TableFacts& table, const Term& version, const DialectSet& dialects)
      : table_(&table), version_(&version), dialects_(&dialects) {}

  /// If no more can be kept, `passing` owns the statement.
  template <std::size_t N>
  const Statement& find(const std::array<bool, N>& set, std::unique_ptr<Entry>& passing) {
    // The length is a constant here, so hashing and comparing take a few instructions.
    std::uint64_t words[(N + 7) / 8]{};
    __builtin_memcpy(words, set.data(), N);
    std::uint64_t hash = 0;
    for (const std::uint64_t word : words) hash = (hash ^ word) * 0x9E3779B97F4A7C15ULL;
    std::atomic<Entry*>& bucket = buckets_[hash >> (64U - bucket_bits)];
    for (const Entry* entry = bucket.load(std::memory_order_acquire); entry != nullptr; entry = entry->next) {
      if (__builtin_memcmp(entry->columns.data(), set.data(), N) == 0) return entry->statement;
    }
    return add(bucket, {reinterpret_cast<const char*>(set.data()), N}, passing);
  }

 private:
  static constexpr unsigned bucket_bits = 5;
  static constexpr std::size_t most = 512;

  /// Two threads may add the same one. Both copies work, and later calls find the newer.
  [[gnu::cold, gnu::noinline]] const Statement& add(std::atomic<Entry*>& bucket, std::string_view columns,
                                                    std::unique_ptr<Entry>& passing) {
    passing = std::make_unique<Entry>();
    Entry& entry = *passing;
    entry.columns = columns;
    for (std::size_t i = 0; i < dialects_->count; ++i) entry.sql.push_back(write(entry, *dialects_->dialects[i]));
    for (std::size_t i = 0; i < dialects_->count; ++i) {
      entry.texts.push_back({.engine = dialects_->dialects[i]->engine, .sql = entry.sql[i]});
    }
    entry.statement = {.texts = entry.texts.data(),
                       .text_count = entry.texts.size(),
                       .params = entry.params.data(),
                       .param_count = entry.params.size(),
                       .results = entry.results.empty() ? nullptr : entry.results.data(),
                       .result_count = entry.results.size(),
                       .database = table_->database,
                       .access = Access::write,
                       .constant = size_.load() < most};
    if (entry.statement.constant) {
      ++size_;
      Entry* const kept = passing.release();
      while (!bucket.compare_exchange_weak(kept->next, kept)) {
      }
    }
    return entry.statement;
  }

  static std::string quoted(std::string_view name) {
    std::string text(write_quoted(nullptr, 0, name), '\0');
    write_quoted(text.data(), 0, name);
    return text;
  }

  [[gnu::cold]] std::string write(Entry& entry, const Dialect& dialect) const {
    entry.params.clear();
    entry.results.clear();
    const std::string table = quoted(table_->name);
    const auto qualified = [&](const Term& column) { return table + '.' + quoted(column.field->column); };
    const auto equals = [&](std::string left, const Term& column) {
      entry.params.push_back(column.field);
      return left.append(" = ").append(dialect.placeholder).append(std::to_string(entry.params.size()));
    };
    const auto list = [](std::string& items, const char* separator, const std::string& item) {
      items.append(items.empty() ? "" : separator).append(item);
    };

    std::string assignments;
    std::string conditions;
    std::string returned;
    for (std::size_t i = 0; i < table_->column_count; ++i) {
      const Term& column = *table_->columns[i];
      if (entry.columns[i] != 0) list(assignments, ", ", equals(quoted(column.field->column), column));
    }
    for (std::size_t i = 0; i < table_->column_count; ++i) {
      const Term& column = *table_->columns[i];
      if (column.key) list(conditions, " AND ", equals(qualified(column), column));
      if (!column.computed) continue;
      list(returned, ", ", qualified(column));
      entry.results.push_back(column.field);
    }
    if (version_->op == Op::column) {
      const std::string version = qualified(*version_);
      list(conditions, " AND ", equals(version_->nullable ? "COALESCE(" + version + ", 0)" : version, *version_));
    }
    std::string sql = "UPDATE ";
    if (!table_->schema.empty()) sql.append(quoted(table_->schema)).append(".");
    sql.append(table).append(" SET ").append(assignments).append(" WHERE ").append(conditions);
    return returned.empty() ? sql : sql.append(" RETURNING ").append(returned);
  }

  const TableFacts* table_;
  const Term* version_;
  const DialectSet* dialects_;
  std::atomic<Entry*> buckets_[1U << bucket_bits]{};
  std::atomic<std::size_t> size_{0};
};

}  // namespace constrel::detail
