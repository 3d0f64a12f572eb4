#pragma once

#include <string>

#include "constrel/migration/schema.hpp"

// Each call of `Schema` as a step and the step that undoes it.
namespace constrel {

inline detail::ddl::Literal Schema::sql(const std::string& expression) {
  Literal literal;
  literal.form = Literal::Form::expression;
  literal.sql = expression;
  return literal;
}

inline void Schema::create_table(Name table, const detail::ddl::TableOptions& options, const Columns& columns) {
  if (!options.inherits.empty()) need_postgres("inherited tables");
  TableDefinition definition;
  if (columns) columns(definition);
  const Step create = detail::ddl::steps::create_table(table, options, definition.parts_);
  options.if_not_exists ? one_way(create, "with if_not_exists the table may be older than this migration")
                        : both(create, detail::ddl::steps::drop_table(table, false));
}

inline void Schema::drop_table(Name table, const detail::ddl::DropOptions& options) {
  one_way(detail::ddl::steps::drop_table(table, options.if_exists), "give it the block that creates the table");
}

inline void Schema::drop_table(Name table, const detail::ddl::TableOptions& options, const Columns& columns) {
  revert([&](Schema& s) { s.create_table(table, options, columns); });
}

inline void Schema::rename_table(Name from, Name to) {
  both(detail::ddl::steps::rename_table(from, to), detail::ddl::steps::rename_table(to, from));
}

inline void Schema::change_table(Name table, const Columns& columns) {
  namespace steps = detail::ddl::steps;
  TableDefinition definition;
  columns(definition);
  const detail::ddl::TableParts& parts = definition.parts_;
  for (const auto& column : parts.columns) {
    const Step add = steps::add_column(table, column);
    column.options.if_not_exists ? one_way(add, "with if_not_exists the column may be older than this migration")
                                 : both(add, steps::remove_column(table, column.name));
  }
  for (const auto& index : parts.indexes) both(steps::index(true, table, index), steps::index(false, table, index));
  for (const auto& key : parts.foreign_keys) {
    both(steps::foreign_key(true, table, key), steps::foreign_key(false, table, key));
  }
  for (const auto& check : parts.checks) both(steps::check(true, table, check), steps::check(false, table, check));
}

inline void Schema::change_primary_key(Name table, const Names& from, const Names& to) {
  both(detail::ddl::steps::set_primary_key(table, to.list), detail::ddl::steps::set_primary_key(table, from.list));
}

inline void Schema::create_join_table(Name first, Name second, const detail::ddl::JoinTableOptions& options,
                                      const Columns& more) {
  const std::string name = options.table_name.empty() ? detail::ddl::join_table_for(first, second) : options.table_name;
  create_table(name, {.id = false}, [&](TableDefinition& t) {
    for (const std::string& table : {first, second}) {
      t.references(detail::ddl::singular(table), {.null = false, .to_table = options.foreign_key ? table : ""});
    }
    if (more) more(t);
  });
}

inline void Schema::drop_join_table(Name first, Name second, const detail::ddl::JoinTableOptions& options,
                                    const Columns& more) {
  revert([&](Schema& s) { s.create_join_table(first, second, options, more); });
}

inline void Schema::add_column(Name table, Name column, Name type, const ColumnOptions& options) {
  change_table(table, [&](TableDefinition& t) { t.column(column, type, options); });
}

inline void Schema::remove_column(Name table, Name column) {
  one_way(detail::ddl::steps::remove_column(table, column), "give it the column's type");
}

inline void Schema::remove_column(Name table, Name column, Name type, const ColumnOptions& options) {
  revert([&](Schema& s) { s.add_column(table, column, type, options); });
}

inline void Schema::rename_column(Name table, Name from, Name to) {
  both(detail::ddl::steps::rename_column(table, from, to), detail::ddl::steps::rename_column(table, to, from));
}

inline void Schema::change_column(Name table, Name column, Name type, const ColumnOptions& options) {
  if (options.primary_key || options.index || options.unique || !options.as.empty()) {
    throw MigrationError("change_column changes no keys, indexes or computed columns: use a separate call for '" +
                         column + "'");
  }
  one_way(detail::ddl::steps::change_column(table, {column, type, options}),
          "give it the old type and the new one, or use reversible");
}

inline void Schema::change_column_default(Name table, Name column, const Literal& to) {
  one_way(detail::ddl::steps::set_default(table, column, to), "give it the old default and the new one");
}

inline void Schema::change_column_default(Name table, Name column, const Literal& from, const Literal& to) {
  both(detail::ddl::steps::set_default(table, column, to), detail::ddl::steps::set_default(table, column, from));
}

inline void Schema::change_column_null(Name table, Name column, bool null, const Literal& fill) {
  both(detail::ddl::steps::set_null(table, column, null, fill),
       detail::ddl::steps::set_null(table, column, !null, fill));
}

inline void Schema::add_timestamps(Name table, const ColumnOptions& options) {
  change_table(table, [&](TableDefinition& t) { t.timestamps(options); });
}

inline void Schema::remove_timestamps(Name table, const ColumnOptions& options) {
  revert([&](Schema& s) { s.add_timestamps(table, options); });
}

inline void Schema::add_reference(Name table, Name name, const detail::ddl::ReferenceOptions& options) {
  change_table(table, [&](TableDefinition& t) { t.references(name, options); });
}

inline void Schema::remove_reference(Name table, Name name, const detail::ddl::ReferenceOptions& options) {
  revert([&](Schema& s) { s.add_reference(table, name, options); });
}

inline void Schema::add_index(Name table, const Names& columns, const detail::ddl::IndexOptions& options) {
  change_table(table, [&](TableDefinition& t) { t.index(columns, options); });
}

inline void Schema::remove_index(Name table, const Names& columns, const detail::ddl::IndexOptions& options) {
  if (columns.list.empty() && options.expression.empty()) {
    one_way(detail::ddl::steps::index(false, table, {{}, options}), "give it the index's columns");
  } else {
    revert([&](Schema& s) { s.add_index(table, columns, options); });
  }
}

inline void Schema::rename_index(Name table, Name from, Name to) {
  both(detail::ddl::steps::rename_index(table, from, to), detail::ddl::steps::rename_index(table, to, from));
}

inline void Schema::add_foreign_key(Name table, Name to_table, const detail::ddl::ForeignKeyOptions& options) {
  change_table(table, [&](TableDefinition& t) { t.foreign_key(to_table, options); });
}

inline void Schema::remove_foreign_key(Name table, Name to_table, const detail::ddl::ForeignKeyOptions& options) {
  revert([&](Schema& s) { s.add_foreign_key(table, to_table, options); });
}

inline void Schema::add_check_constraint(Name table, Name expression, Name name) {
  change_table(table, [&](TableDefinition& t) { t.check_constraint(expression, name); });
}

inline void Schema::remove_check_constraint(Name table, Name expression, Name name) {
  if (expression.empty()) {
    one_way(detail::ddl::steps::check(false, table, {"", name}), "give it the expression");
  } else {
    revert([&](Schema& s) { s.add_check_constraint(table, expression, name); });
  }
}

inline void Schema::create_view(Name view, Name query, const detail::ddl::ViewOptions& options) {
  using namespace detail::ddl;
  if (options.materialized) need_postgres("materialized views");
  const std::string object = cat({options.materialized ? "MATERIALIZED VIEW " : "VIEW ", quote(view)});
  both(steps::sql("create_view", view, cat({"CREATE ", object, " AS ", trim(query)})),
       steps::sql("drop_view", view, "DROP " + object));
}

inline void Schema::drop_view(Name view, Name query, const detail::ddl::ViewOptions& options) {
  const auto create = [&](Schema& s) { s.create_view(view, query, options); };
  query.empty() ? one_way(record(create).backwards().front(), "give it the view's query") : revert(create);
}

inline void Schema::refresh_view(Name view, const detail::ddl::RefreshOptions& options) {
  using namespace detail::ddl;
  need_postgres("materialized views");
  const std::string text =
      cat({"REFRESH MATERIALIZED VIEW ", options.concurrently ? "CONCURRENTLY " : "", quote(view)});
  recording_->changes.push_back({{steps::sql("refresh_view", view, text)}});
}

inline void Schema::create_trigger(Name table, Name trigger, const detail::ddl::TriggerOptions& options) {
  if (options.on.empty() || (options.body.empty() && options.raise.empty())) {
    throw MigrationError("the trigger '" + trigger + "' needs `.on`, and `.body` or `.raise`");
  }
  both(detail::ddl::steps::create_trigger(table, trigger, options), detail::ddl::steps::drop_trigger(table, trigger));
}

inline void Schema::drop_trigger(Name table, Name trigger, const detail::ddl::TriggerOptions& options) {
  if (options.on.empty()) {
    one_way(detail::ddl::steps::drop_trigger(table, trigger), "give it the trigger's definition");
  } else {
    revert([&](Schema& s) { s.create_trigger(table, trigger, options); });
  }
}

inline void Schema::create_sequence(Name sequence, const detail::ddl::SequenceOptions& options) {
  using namespace detail::ddl;
  need_postgres("sequences");
  const std::string lowest = options.increment > 0 && options.start < 1 ? " MINVALUE " : "";
  const std::string bound = options.increment < 0 && options.start > -1 ? " MAXVALUE " : lowest;
  const std::string start = std::to_string(options.start);
  both(steps::sql("create_sequence", sequence,
                  cat({"CREATE SEQUENCE ", quote(sequence), " START ", start, " INCREMENT ",
                       std::to_string(options.increment), bound, bound.empty() ? "" : start})),
       steps::sql("drop_sequence", sequence, "DROP SEQUENCE " + quote(sequence)));
}

inline void Schema::drop_sequence(Name sequence, const detail::ddl::SequenceOptions& options) {
  revert([&](Schema& s) { s.create_sequence(sequence, options); });
}

inline void Schema::create_enum(Name type, const Names& labels) {
  using namespace detail::ddl;
  need_postgres("enum types: use a string with a check constraint");
  both(steps::sql("create_enum", type,
                  cat({"CREATE TYPE ", quote(type), " AS ENUM (", join_each(labels.list, quote_text), ")"})),
       steps::sql("drop_enum", type, "DROP TYPE " + quote(type)));
}

inline void Schema::drop_enum(Name type, const Names& labels) {
  const auto create = [&](Schema& s) { s.create_enum(type, labels); };
  labels.list.empty() ? one_way(record(create).backwards().front(), "give it the labels") : revert(create);
}

inline void Schema::add_enum_value(Name type, Name label) {
  using namespace detail::ddl;
  need_postgres("enum types");
  one_way(steps::sql("add_enum_value", type,
                     cat({"ALTER TYPE ", quote(type), " ADD VALUE IF NOT EXISTS ", quote_text(label)})),
          "PostgreSQL cannot remove a label; put it in up_only to leave it there");
}

inline void Schema::rename_enum_value(Name type, Name from, Name to) {
  using namespace detail::ddl;
  need_postgres("enum types");
  const auto step = [&](Name before, Name after) {
    return steps::sql(
        "rename_enum_value", type,
        cat({"ALTER TYPE ", quote(type), " RENAME VALUE ", quote_text(before), " TO ", quote_text(after)}));
  };
  both(step(from, to), step(to, from));
}

inline void Schema::enable_extension(Name extension) {
  using namespace detail::ddl;
  need_postgres("extensions to enable");
  both(steps::sql("enable_extension", extension, "CREATE EXTENSION IF NOT EXISTS " + quote(extension)),
       steps::sql("disable_extension", extension, "DROP EXTENSION IF EXISTS " + quote(extension)));
}

inline void Schema::disable_extension(Name extension) {
  revert([&](Schema& s) { s.enable_extension(extension); });
}

inline void Schema::execute(Name up) {
  one_way(detail::ddl::steps::script(up), "give it the SQL that undoes it, or put it in up_only");
}

inline void Schema::execute(Name up, Name down) {
  both(detail::ddl::steps::script(up), detail::ddl::steps::script(down));
}

inline void Schema::run(const Code& up, const Code& down) {
  if (down) {
    both(detail::ddl::steps::code(up), detail::ddl::steps::code(down));
  } else {
    one_way(detail::ddl::steps::code(up), "give it the code that undoes it, or put it in up_only");
  }
}

inline void Schema::reversible(const Block& up, const Block& down) {
  recording_->changes.push_back({record(up).forwards(), record(down).forwards()});
}

inline void Schema::revert(const Block& block) {
  const detail::ddl::Recording inner = record(block);
  recording_->changes.push_back({inner.backwards(), inner.forwards()});
}

}  // namespace constrel
