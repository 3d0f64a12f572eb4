#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "constrel/migration/options.hpp"
#include "constrel/migration/table_definition.hpp"
#include "constrel/migration/tokens.hpp"
#include "constrel/runtime/database.hpp"

namespace constrel::detail::ddl {

/// The changes whose SQL depends on the engine or on what the database holds. It is abstract so that a file which
/// only defines migrations compiles none of that code.
class Editor {
 public:
  using Name = const std::string&;

  Editor() = default;
  Editor(const Editor&) = delete;
  Editor& operator=(const Editor&) = delete;
  virtual ~Editor() = default;

  virtual void execute(const std::string& script) = 0;
  virtual void run(const std::function<void(AnyDatabase&)>& code) = 0;

  virtual void create_table(Name table, const TableOptions& options, const TableParts& parts) = 0;
  virtual void drop_table(Name table, bool if_exists) = 0;
  virtual void rename_table(Name from, Name to) = 0;
  virtual void set_primary_key(Name table, const Strings& columns) = 0;

  virtual void add_column(Name table, const ColumnSpec& column) = 0;
  virtual void remove_column(Name table, Name column) = 0;
  virtual void rename_column(Name table, Name from, Name to) = 0;
  virtual void change_column(Name table, const ColumnSpec& column) = 0;
  virtual void set_default(Name table, Name column, const Literal& value) = 0;
  virtual void set_null(Name table, Name column, bool null, const Literal& fill) = 0;

  virtual void add_index(Name table, const IndexSpec& index) = 0;
  virtual void remove_index(Name table, const IndexSpec& index) = 0;
  virtual void rename_index(Name table, Name from, Name to) = 0;

  virtual void add_foreign_key(Name table, const ForeignKeySpec& key) = 0;
  virtual void remove_foreign_key(Name table, const ForeignKeySpec& key) = 0;
  virtual void add_check(Name table, const CheckSpec& check) = 0;
  virtual void remove_check(Name table, Name name) = 0;

  virtual void create_trigger(Name table, Name name, const TriggerOptions& options) = 0;
  virtual void drop_trigger(Name table, Name name) = 0;
};

/// One thing that a migration does.
struct Step {
  enum class Sort : std::uint8_t {
    schema,
    concurrent,  ///< Cannot run in a transaction, but can be repeated.
    script,      ///< `script` says what it is.
    code,
  };
  std::string title{};
  std::function<void(Editor&)> apply{};
  Sort sort = Sort::schema;
  std::string script{};
};

/// One call on a `Schema`, in both directions.
struct Change {
  std::vector<Step> up{};
  std::vector<Step> down{};
  std::string why_irreversible{};
};

/// All that a migration's function asked for.
struct Recording {
  Engine engine = Engine::sqlite;
  std::vector<Change> changes{};
  bool atomic = true;

  [[nodiscard]] std::vector<Step> forwards() const {
    std::vector<Step> steps;
    for (const Change& change : changes) steps.insert(steps.end(), change.up.begin(), change.up.end());
    return steps;
  }

  [[nodiscard]] std::vector<Step> backwards() const {
    std::vector<Step> steps;
    for (const Change& change : changes) {
      if (!change.why_irreversible.empty()) throw IrreversibleMigration(change.why_irreversible);
      steps.insert(steps.begin(), change.down.begin(), change.down.end());
    }
    return steps;
  }
};

}  // namespace constrel::detail::ddl
