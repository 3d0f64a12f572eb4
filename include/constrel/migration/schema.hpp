#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/migration/editor.hpp"
#include "constrel/migration/steps.hpp"
#include "constrel/migration/table_definition.hpp"

namespace constrel {

/// What a migration's function is given. Its calls only describe: nothing runs until the function has returned, which
/// is how one function serves both directions. A call that removes something reverses if it is told what it removes.
class Schema {
  using Name = const std::string&;
  using Names = detail::ddl::Names;
  using Literal = detail::ddl::Literal;
  using ColumnOptions = detail::ddl::ColumnOptions;
  using Step = detail::ddl::Step;
  using Columns = std::function<void(TableDefinition&)>;
  using Block = std::function<void(Schema&)>;
  using Code = std::function<void(AnyDatabase&)>;

 public:
  explicit Schema(detail::ddl::Recording& recording) noexcept : recording_(&recording) {}

  /// "sqlite" or "postgres".
  [[nodiscard]] std::string_view engine() const noexcept { return on_postgres() ? "postgres" : "sqlite"; }
  /// SQL where a default is expected.
  [[nodiscard]] static Literal sql(const std::string& expression);
  /// Commits the migration step by step. After a failure or a crash, the next run resumes at the unfinished step.
  void disable_ddl_transaction() noexcept { recording_->atomic = false; }

  /// Tables. A new one has a generated `id` unless it has another primary key or `.id = false`.
  void create_table(Name table, const Columns& columns = {}) { create_table(table, {}, columns); }
  void create_table(Name table, const detail::ddl::TableOptions& options, const Columns& columns);
  void drop_table(Name table, const detail::ddl::DropOptions& options = {});
  void drop_table(Name table, const Columns& columns) { drop_table(table, {}, columns); }
  void drop_table(Name table, const detail::ddl::TableOptions& options, const Columns& columns);
  void rename_table(Name from, Name to);
  /// Adds what the block declares.
  void change_table(Name table, const Columns& columns);
  /// Either list may be empty.
  void change_primary_key(Name table, const Names& from, const Names& to);
  /// A keyless table of two required references, named after both tables in alphabetical order.
  void create_join_table(Name first, Name second, const detail::ddl::JoinTableOptions& options = {},
                         const Columns& more = {});
  void drop_join_table(Name first, Name second, const detail::ddl::JoinTableOptions& options = {},
                       const Columns& more = {});

  /// Columns. `type` is as for `TableDefinition::column`.
  void add_column(Name table, Name column, Name type, const ColumnOptions& options = {});
  void remove_column(Name table, Name column);
  void remove_column(Name table, Name column, Name type, const ColumnOptions& options = {});
  void rename_column(Name table, Name from, Name to);
  /// Keeps the default and the nullability unless the options name them. Refuses to alter a value without `.cast`.
  void change_column(Name table, Name column, Name type, const ColumnOptions& options = {});
  /// The reversible form. It is a template because g++ would take `{.cast = "..."}` for a string.
  template <std::convertible_to<std::string> Word>
  void change_column(Name table, Name column, Name from_type, const Word& to_type) {
    both(detail::ddl::steps::change_column(table, {column, to_type}),
         detail::ddl::steps::change_column(table, {column, from_type}));
  }
  void change_column_default(Name table, Name column, const Literal& to);
  void change_column_default(Name table, Name column, const Literal& from, const Literal& to);
  /// `fill` replaces the NULLs of a column that becomes required.
  void change_column_null(Name table, Name column, bool null, const Literal& fill = {});
  void add_timestamps(Name table, const ColumnOptions& options = {});
  void remove_timestamps(Name table, const ColumnOptions& options = {});
  void add_reference(Name table, Name name, const detail::ddl::ReferenceOptions& options = {});
  void remove_reference(Name table, Name name, const detail::ddl::ReferenceOptions& options = {});

  /// Indexes. One that is built `concurrently` needs `disable_ddl_transaction`.
  void add_index(Name table, const Names& columns, const detail::ddl::IndexOptions& options = {});
  void remove_index(Name table, const Names& columns, const detail::ddl::IndexOptions& options = {});
  void rename_index(Name table, Name from, Name to);

  /// Constraints. A check without a name is known by its expression.
  void add_foreign_key(Name table, Name to_table, const detail::ddl::ForeignKeyOptions& options = {});
  void remove_foreign_key(Name table, Name to_table, const detail::ddl::ForeignKeyOptions& options = {});
  void add_check_constraint(Name table, Name expression, Name name = {});
  void remove_check_constraint(Name table, Name expression, Name name = {});

  /// Views and row triggers. Only PostgreSQL has materialized views.
  void create_view(Name view, Name query, const detail::ddl::ViewOptions& options = {});
  void drop_view(Name view, Name query = {}, const detail::ddl::ViewOptions& options = {});
  void refresh_view(Name view, const detail::ddl::RefreshOptions& options = {});
  void create_trigger(Name table, Name trigger, const detail::ddl::TriggerOptions& options);
  void drop_trigger(Name table, Name trigger, const detail::ddl::TriggerOptions& options = {});

  /// PostgreSQL only: on SQLite these throw `Unsupported` before anything is touched.
  void create_sequence(Name sequence, const detail::ddl::SequenceOptions& options = {});
  void drop_sequence(Name sequence, const detail::ddl::SequenceOptions& options = {});
  void create_enum(Name type, const Names& labels);
  void drop_enum(Name type, const Names& labels = {});
  void add_enum_value(Name type, Name label);
  void rename_enum_value(Name type, Name from, Name to);
  void enable_extension(Name extension);
  void disable_extension(Name extension);

  /// Any SQL, with or without the SQL that undoes it.
  void execute(Name up);
  void execute(Name up, Name down);
  /// Any code, in the migration's transaction, with or without the code that undoes it. A dry run skips it.
  void run(const Code& up, const Code& down = {});
  /// Says how to go each way, where that cannot be derived.
  void reversible(const Block& up, const Block& down);
  /// Needs no undoing.
  void up_only(const Block& up) { reversible(up, {}); }
  /// The reverse of a block, such as the function of an earlier migration.
  void revert(const Block& block);

 private:
  [[nodiscard]] bool on_postgres() const noexcept { return recording_->engine == detail::ddl::Engine::postgres; }
  void need_postgres(std::string_view feature) const {
    if (!on_postgres()) throw Unsupported(detail::ddl::cat({"SQLite has no ", feature}));
  }
  void both(const Step& up, const Step& down) { recording_->changes.push_back({{up}, {down}}); }
  void one_way(const Step& up, std::string_view remedy) {
    recording_->changes.push_back({{up}, {}, detail::ddl::cat({up.title, " cannot be reversed: ", remedy})});
  }
  [[nodiscard]] detail::ddl::Recording record(const Block& block) {
    detail::ddl::Recording inner{.engine = recording_->engine};
    Schema schema(inner);
    if (block) block(schema);
    if (!inner.atomic) disable_ddl_transaction();
    return inner;
  }

  detail::ddl::Recording* recording_;
};

/// One version of the schema. With only `change`, rolling back runs its calls in reverse.
struct Migration {
  std::int64_t version = 0;  ///< By convention the UTC time it was written, as YYYYMMDDHHMMSS.
  std::string name{};
  std::function<void(Schema&)> change{};
  std::function<void(Schema&)> down{};
};

}  // namespace constrel
