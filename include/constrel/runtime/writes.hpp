#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>

#include "constrel/runtime/block.hpp"
#include "constrel/runtime/calculations.hpp"
#include "constrel/runtime/write_options.hpp"
#include "constrel/schema/join_table.hpp"

namespace constrel::detail {

[[gnu::cold]] inline bool table_exists(Backend& backend, const Dialect& dialect, const TableFacts& table) {
  static constexpr Field name{.type = {.kind = Kind::text}};
  static constexpr const Field* params[] = {&name, &name};
  const Text text{.sql = dialect.table_exists};
  const Statement statement{
      .texts = &text, .text_count = 1, .params = params, .param_count = 2, .database = table.database};
  const Cell cells[] = {Cell::of_bytes(table.name), Cell::of_bytes(table.schema)};
  std::int64_t rows = 0;
  backend.run({&statement, cells, {&rows, count_row}});
  return rows > 0;
}

/// Creates those of the tables that are missing from one database, all or none.
[[gnu::cold, gnu::noinline]] inline void create_missing(Backend& backend, const DialectSet& set,
                                                        std::string_view database, std::span<TableToCreate> tables) {
  const std::string_view engine = backend.engine(database);
  const Dialect* dialect = set.dialects[0];
  for (std::size_t i = 1; i < set.count; ++i) dialect = set.dialects[i]->engine == engine ? set.dialects[i] : dialect;
  const OpenScope scope(backend.begin(database, {}));
  Backend& transaction = *scope.share();
  for (TableToCreate& entry : tables) {
    const TableFacts& facts = *entry.table->facts;
    bool wanted = facts.database == database && !entry.table->read_only;
    for (const TableToCreate* earlier = tables.data(); earlier != &entry; ++earlier) {
      const TableFacts& other = *earlier->table->facts;
      wanted = wanted &&
               !(earlier->state == TableToCreate::waiting && other.name == facts.name && other.schema == facts.schema);
    }
    entry.state =
        wanted && !table_exists(transaction, *dialect, facts) ? TableToCreate::waiting : TableToCreate::skipped;
  }
  const std::string script = SchemaScript(tables, *dialect).write();
  if (!script.empty()) transaction.execute(database, script);
  scope->commit();
}

/// The calls of a handle that change the rows of a relation, run raw statements, and create tables.
template <class Db>
class Writes {
 public:
  /// Makes the assignments, such as `albums.year = 1965`, in exactly the rows that the relation gives, and adds one to
  /// any `lock_version`. Returns their number, or what a final `returning(...)` asks for.
  template <Relation R, class... Options>
  auto update_all(const R& relation, const Options&... options) const {
    using Twice = First<decltype((List<>{} + ... + typename Reassigned<Options, Options...>::type{}))>;
    if constexpr (!std::is_void_v<Twice>) {
      (void)rule::ColumnIsAssignedOnce<Twice>{};
      return std::int64_t{};
    } else if constexpr (are_options<List<Options...>, Op::assign, Op::returning> &&
                         parts_of<Op::assign, Options...> > 0) {
      return change<Op::update>(as_query(relation), options...);
    } else {
      (void)rule::WriteTakesItsOptions<List<Options...>>{};
      return std::int64_t{};
    }
  }

  /// Deletes exactly the rows that the relation gives. Returns their number, or what `returning(...)` asks for.
  template <Relation R, class... Options>
  auto delete_all(const R& relation, const Options&... options) const {
    if constexpr (are_options<List<Options...>, Op::returning>) {
      return change<Op::remove>(as_query(relation), options...);
    } else {
      (void)rule::WriteTakesItsOptions<List<Options...>>{};
      return std::int64_t{};
    }
  }

  /// Runs a `raw` statement, and returns the rows that it changed.
  template <RawType Statement>
  std::int64_t execute(const Statement& statement) const {
    return send<Statement>(handle(), {}, false, statement);
  }

  /// Creates those of the tables that do not exist, with their keys, indexes and checks, in whatever order they need.
  /// One that exists is left as it is, and so is a `read_only` one. A table brings its join tables along.
  template <TableType... T>
    requires(sizeof...(T) > 0)
  void create_tables(const T&... /*tables*/) const {
    (void)Require<Db::allowed != Access::read, rule::HandleMayWrite<Db>>{};
    create_all((List<T...>{} + ... + JoinTablesOf<T>{}));
  }

 private:
  template <class... T>
  void create_all(List<T...> /*tables*/) const {
    TableToCreate entries[] = {{&describe(T{}), append_checks<T>}...};
    const std::string_view databases[] = {Meta<T>::database...};
    for (const std::string_view& database : databases) {
      const std::string_view* first = databases;
      while (*first != database) ++first;
      if (first == &database)
        create_missing(*handle().backend(), dialect_set(typename Db::dialects{}), database, entries);
    }
  }

  [[nodiscard]] const Db& handle() const noexcept { return static_cast<const Db&>(*this); }

  template <class... Dialects>
  static const DialectSet& dialect_set(List<Dialects...> /*dialects*/) {
    return DialectsOf<Dialects...>::set;
  }

  template <Op O, class Q, class... Options>
  auto change(const Q& query, const Options&... options) const {
    using T = typename Q::shape::root;
    if constexpr (std::is_void_v<T>) {
      (void)rule::WriteHasRowsOfATable<typename Q::items>{};
      return std::int64_t{};
    } else {
      Outcome<T, PartOf<Op::returning, Options...>> outcome;
      using Bump = std::conditional_t<O == Op::update, decltype(version_bump<T, Options...>()), Nothing>;
      if constexpr (!std::is_void_v<WriteRule<Db, T>>) {
        (void)WriteRule<Db, T>{};
      } else if constexpr (InHierarchy<T>) {
        outcome.add(Hierarchy<T>::template change<O>(handle(), outcome.sink(), query, options..., Bump{}));
      } else {
        outcome.add(send<Composed<O, Q, Options..., Bump>>(handle(), outcome.sink(), false, query, options...));
      }
      return std::move(outcome.value);
    }
  }
};

}  // namespace constrel::detail
