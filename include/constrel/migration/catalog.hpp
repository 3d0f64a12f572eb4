#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "constrel/migration/text.hpp"
#include "constrel/migration/tokens.hpp"
#include "constrel/types/cell.hpp"

// What a live database holds, in the same terms for both engines.
namespace constrel::detail::ddl {

struct LiveColumn {
  std::string name{};
  std::string type_sql{};
  Type type{};  ///< Its kind is `null` for a type that constrel reads only as text.
  bool null = true;
  std::string default_sql{};
  bool computed = false;
  bool automatic = false;  ///< The database numbers it.
  Strings labels{};        ///< Those of a PostgreSQL enum.
};

struct LiveIndex {
  std::string name{};
  Strings columns{};  ///< An expression is an empty name.
  bool unique = false;
  bool partial = false;
  bool constraint = false;  ///< It stands behind a UNIQUE constraint.
  bool valid = true;        ///< False after an interrupted concurrent build.
};

struct LiveForeignKey {
  std::string name{};
  Strings columns{};
  std::string to_table{};
  Strings to_columns{};
  std::string on_delete{};  ///< As in `ForeignKeyOptions`.
  std::string on_update{};
  bool deferred = false;
};

/// SQLite ignores the case of names, and PostgreSQL does not.
[[nodiscard]] constexpr bool same_name(Engine engine, std::string_view a, std::string_view b) noexcept {
  return engine == Engine::sqlite ? same_word(a, b) : a == b;
}

struct LiveTable {
  Engine engine = Engine::sqlite;
  std::string name{};
  bool view = false;
  std::vector<LiveColumn> columns{};
  Strings primary_key{};
  std::vector<LiveIndex> indexes{};  ///< Without the primary key's.
  std::vector<LiveForeignKey> foreign_keys{};
  Strings checks{};       ///< Their names.
  std::string problem{};  ///< Why its columns are unknown, as for a view over a table that is gone.

  [[nodiscard]] const LiveColumn* column(std::string_view wanted) const noexcept {
    for (const LiveColumn& candidate : columns) {
      if (same_name(engine, candidate.name, wanted)) return &candidate;
    }
    return nullptr;
  }

  /// Whether no two rows can agree on exactly these columns.
  [[nodiscard]] bool unique_on(const Strings& names) const noexcept {
    const auto covers = [&](const Strings& key) {
      std::size_t shared = 0;
      for (const std::string& name_in_key : key) shared += has_word(names, name_in_key) ? 1U : 0U;
      return shared == key.size() && shared == names.size();
    };
    for (const LiveIndex& index : indexes) {
      if (index.unique && index.valid && !index.partial && covers(index.columns)) return true;
    }
    return covers(primary_key);
  }
};

struct Catalog {
  Engine engine = Engine::sqlite;
  std::vector<LiveTable> tables{};  ///< And views, by name.

  [[nodiscard]] const LiveTable* find(std::string_view name) const noexcept {
    for (const LiveTable& table : tables) {
      if (same_name(engine, table.name, name)) return &table;
    }
    return nullptr;
  }
};

/// Whether a `belongs_to` can say what this key says: its target is unique, and its two ends can share their types.
[[nodiscard]] inline bool declarable(const Catalog& catalog, const LiveTable& table, const LiveForeignKey& key) {
  const LiveTable* target = catalog.find(key.to_table);
  if (target == nullptr || key.to_columns.size() != key.columns.size() || !target->unique_on(key.to_columns))
    return false;
  for (std::size_t i = 0; i < key.columns.size(); ++i) {
    const LiveColumn* from = table.column(key.columns[i]);
    const LiveColumn* to = target->column(key.to_columns[i]);
    if (from == nullptr || to == nullptr || from->type.kind != to->type.kind) return false;
    if (from->type.precision != to->type.precision || from->type.scale != to->type.scale) return false;
    if (!from->null && (key.on_delete == "nullify" || key.on_update == "nullify")) return false;
  }
  return true;
}

}  // namespace constrel::detail::ddl
