#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <string>
#include <type_traits>
#include <utility>

#include "constrel/runtime/block.hpp"
#include "constrel/runtime/row_writer.hpp"

namespace constrel::detail {

template <class Range, class T>
concept RowRange = ValueRange<Range> && std::is_convertible_v<ElementOf<Range>, RowOf<T>>;

[[noreturn, gnu::cold]] inline void throw_not_stored(std::string_view table) {
  throw StatementInvalid(
      std::string("the insert into ").append(table).append(" gave no row back; a trigger or a rule took it"));
}

template <class Columns>
struct TargetOf;
template <class... Columns>
struct TargetOf<List<Columns...>> {
  using type = Part<Op::conflict_target, Columns...>;
};

template <class T, class Target>
inline constexpr bool is_conflict_target = std::is_void_v<Target>;
template <class T, class C, class... More>
inline constexpr bool is_conflict_target<T, Part<Op::conflict_target, C, More...>> =
    C::term.source == Meta<T>::id && is_unique<T, List<C, More...>>(IndexesOf<T>{});

template <class Db, class T, bool Known, class Target, class... Options>
using InsertRule = std::conditional_t<
    !std::is_void_v<WriteRule<Db, T>>, WriteRule<Db, T>,
    std::conditional_t<!Known, rule::WriteTakesItsOptions<List<Options...>>,
                       std::conditional_t<is_conflict_target<T, Target>, void, rule::ConflictTargetIsUnique<T>>>>;

template <class Columns, class Items>
inline constexpr bool fills_columns = false;
template <class... Columns, Expression... Items>
  requires(sizeof...(Columns) == sizeof...(Items))
inline constexpr bool fills_columns<List<Columns...>, List<Items...>> =
    ((assignable<typename Columns::value_type, typename Items::value_type>(false) && !Columns::term.computed) && ...);

/// The calls of a handle that add rows. A lone integer key left at zero is made up by the database, and a column with a
/// default takes it if it is an empty optional, or is zero or empty and its default is SQL. A blank time stamp gets
/// the present time.
template <class Db>
class Inserts {
 public:
  /// Stores the row, and returns it with what the database filled in.
  template <TableType T>
  RowOf<T> insert(const T& /*table*/, RowOf<T>&& row) const {
    store_row<T>(row);
    return std::move(row);
  }
  // By value, the copy would be moved once more on its way out.
  template <TableType T>
  RowOf<T> insert(const T& /*table*/, const RowOf<T>& row) const {
    RowOf<T> copy = row;
    store_row<T>(copy);
    return copy;
  }

  /// Stores all the rows or none, by the engine's fastest route. Returns their number, or what `returning(...)` asks
  /// for, in their order. Also takes `skip_duplicates`, with or without `unique_by(...)`.
  template <TableType T, RowRange<T> Range, class... Options>
  auto insert_all(const T& table, Range&& rows, const Options&... options) const {
    constexpr bool known = are_options<List<Options...>, Op::returning, Op::conflict_skip, Op::conflict_target> &&
                           parts_of<Op::conflict_target, Options...> <= parts_of<Op::conflict_skip, Options...>;
    if constexpr (InHierarchy<T>) {
      return Hierarchy<T>::insert_all(handle(), rows, options...);
    } else if constexpr (!StoredRange<Range> || !std::is_base_of_v<RowOf<T>, ElementOf<Range>>) {
      return insert_all(table, stored_copy<RowOf<T>>(rows), options...);
    } else {
      Outcome<T, PartOf<Op::returning, Options...>> outcome;
      using Broken = InsertRule<Db, T, known, PartOf<Op::conflict_target, Options...>, Options...>;
      if constexpr (!std::is_void_v<Broken>) {
        (void)Broken{};
      } else if constexpr ((Options::term.values + ... + 0) > 0) {
        outcome.add(insert_each<T>(rows, outcome.sink(), options...));
      } else {
        outcome.add(insert_bulk<T, Options...>(std::begin(rows), std::size(rows), outcome.sink()));
      }
      return std::move(outcome.value);
    }
  }
  template <TableType T, class... Options>
  auto insert_all(const T& table, std::initializer_list<RowOf<T>> rows, const Options&... options) const {
    return insert_all<T, std::initializer_list<RowOf<T>>&>(table, rows, options...);
  }

  /// Stores the row or, if one with its key is stored, gives that one its values. Returns the stored row. Takes
  /// `unique_by(...)` and `on_duplicate(...)`.
  template <TableType T, class... Options>
  auto upsert(const T& table, const RowOf<T>& row, const Options&... options) const {
    auto stored = upsert_all(table, std::span(&row, 1), options..., returning(table));
    if (stored.empty()) throw_not_stored(Meta<T>::name);
    return std::move(stored.front());
  }

  /// `upsert` for each row in turn, all or none, in one round trip. Returns their number, or what `returning` asks for.
  template <TableType T, RowRange<T> Range, class... Options>
  auto upsert_all(const T& table, Range&& rows, const Options&... options) const {
    using Target = PartOf<Op::conflict_target, Options...>;
    if constexpr (InHierarchy<T>) {
      return Hierarchy<T>::upsert_all(handle(), rows, options...);
    } else if constexpr (!StoredRange<Range> || !std::is_base_of_v<RowOf<T>, ElementOf<Range>>) {
      return upsert_all(table, stored_copy<RowOf<T>>(rows), options...);
    } else if constexpr (std::is_void_v<Target>) {
      return upsert_all(table, rows, options..., typename TargetOf<typename Meta<T>::keys>::type{});
    } else if constexpr (parts_of<Op::conflict_update, Options...> == 0) {
      return upsert_all(table, rows, options..., Part<Op::conflict_update>{});
    } else {
      Outcome<T, PartOf<Op::returning, Options...>> outcome;
      constexpr bool known = are_options<List<Options...>, Op::returning, Op::conflict_update, Op::conflict_target>;
      if constexpr (std::is_void_v<InsertRule<Db, T, known, Target, Options...>>) {
        outcome.add(insert_each<T>(rows, outcome.sink(), options..., version_bump<T>()));
      } else {
        (void)InsertRule<Db, T, known, Target, Options...>{};
      }
      return std::move(outcome.value);
    }
  }
  template <TableType T, class... Options>
  auto upsert_all(const T& table, std::initializer_list<RowOf<T>> rows, const Options&... options) const {
    return upsert_all<T, std::initializer_list<RowOf<T>>&>(table, rows, options...);
  }

  /// Adds a row to the table for each that the query gives, with its items in these columns. Returns their number.
  template <TableType T, QueryType Q, ColumnType... Columns>
  std::int64_t insert_from(const T& /*table*/, const Q& query, const Columns&... /*columns*/) const {
    if constexpr (!std::is_void_v<WriteRule<Db, T>>) {
      (void)WriteRule<Db, T>{};
    } else if constexpr (!fills_columns<List<Columns...>, typename Q::items>) {
      (void)rule::SelectionFitsColumns<List<typename Columns::member...>>{};
    } else if constexpr (InHierarchy<T>) {
      return Hierarchy<T>::insert_from(handle(), query, Columns{}...);
    } else {
      return send<Composed<Op::insert_select, Q, TableRef<T>, Columns...>>(handle(), {}, false, query);
    }
    return 0;
  }

  /// These two refuse the rows of another table.
  template <TableType T, class Row>
    requires(!std::is_convertible_v<Row, RowOf<T>>)
  Row insert(const T& /*table*/, Row row) const {
    (void)rule::RowIsOfItsTable<Row, T>{};
    return row;
  }
  template <TableType T, ValueRange Range, class... Options>
    requires(!RowRange<Range, T>)
  std::int64_t insert_all(const T& /*table*/, Range&& /*rows*/, const Options&... /*options*/) const {
    (void)rule::RowIsOfItsTable<ElementOf<Range>, T>{};
    return 0;
  }

  /// These two refuse a subtype's row, which would lose its own members on the way to its base's table.
  template <TableType T, SubtypeRowOf<T> Row>
  Row insert(const T& /*table*/, const Row& row) const {
    (void)rule::RowKeepsItsSubtype<Row, T>{};
    return row;
  }
  template <TableType T, SubtypeRowOf<T> Row, class... Options>
  Row upsert(const T& table, const Row& row, const Options&... /*options*/) const {
    return insert(table, row);
  }

 private:
  [[nodiscard]] const Db& handle() const noexcept { return static_cast<const Db&>(*this); }

  template <class T>
  void store_row(RowOf<T>& row) const {
    using Writer = RowWriter<T>;
    using Returning = typename ReturningOf<typename Writer::returned>::type;
    if constexpr (Writer::has_stamps) Writer::stamp(row);
    if constexpr (!std::is_void_v<WriteRule<Db, T>>) {
      (void)WriteRule<Db, T>{};
    } else if constexpr (InHierarchy<T>) {
      Hierarchy<T>::insert(handle(), row);
    } else if constexpr (Writer::only_key) {
      if (Writer::omits_any(row)) {
        store<T, KeyedInsert<TableRef<T>, RowValues<T, true>, Returning>>(row, RowValues<T, true>{&row});
      } else {
        send<Composed<Op::insert, TableRef<T>, RowValues<T>>>(handle(), {}, false, RowValues<T>{&row});
      }
    } else {
      store<T, Composed<Op::insert, TableRef<T>, AnyRowValues<T>, Returning>>(row, AnyRowValues<T>{&row});
    }
  }

  /// Runs an insert, and reads what it returns into the row. The engine has its own copy of the values by then.
  template <class T, class Stmt, class... Parts>
  void store(RowOf<T>& row, const Parts&... parts) const {
    using Returned = typename RowWriter<T>::returned;
    if constexpr (Returned::size == 0) {
      send<Stmt>(handle(), {}, false, parts...);
    } else {
      const auto take = [](void* stored, const Cell* cells, std::size_t /*count*/) {
        ColumnsReader<RowOf<T>, Returned>::read(cells, *static_cast<RowOf<T>*>(stored));
        return true;
      };
      if (send<Stmt>(handle(), {&row, take}, false, parts...) == 0) throw_not_stored(Meta<T>::name);
    }
  }

  /// One bulk insert for each run of rows that leave out the same columns.
  template <class T, class... Options, class Iterator>
  std::int64_t insert_bulk(Iterator rows, std::size_t count, RowSink sink) const {
    using Writer = RowWriter<T>;
    using Stmt = Composed<Op::bulk_suffix, TableRef<T>, Nothing, Options...>;
    using Distance = std::iter_difference_t<Iterator>;
    const auto run_length = [](Iterator first, std::size_t most) {
      if (Writer::omittable == 0) return most;
      std::size_t length = 1;
      while (length < most && Writer::omit_alike(*first, first[static_cast<Distance>(length)])) ++length;
      return length;
    };
    const auto store_run = [&](std::size_t length) {
      Scratch scratch;
      Cell none[1];
      const Field* fields[Writer::width + 1];
      Statement statement = bind_statement<Stmt, Db>(none, scratch).plan->statement;
      statement.params = fields;
      statement.param_count = Writer::fields(*rows, fields);
      statement.constant = false;
      const auto fill = [](const void* first, std::size_t index, Cell* cells, Scratch& room) {
        Writer::encode((*static_cast<const Iterator*>(first))[static_cast<Distance>(index)], cells, room);
      };
      const std::int64_t stored = handle().backend()->insert_rows(
          {quoted_table_name<T>.view(), &statement, length, static_cast<const void*>(&rows), fill, sink});
      rows += static_cast<Distance>(length);
      count -= length;
      return stored;
    };
    if (count == 0) return 0;
    if (run_length(rows, count) == count) return store_run(count);
    const OpenScope scope(handle().backend()->begin(Meta<T>::database, {}));
    std::int64_t stored = 0;
    while (count > 0) stored += store_run(run_length(rows, count));
    scope->commit();
    return stored;
  }

  /// One statement for each row, which can have parameters of its own, and can meet a row that an earlier one stored.
  template <class T, class Range, class... Options>
  std::int64_t insert_each(const Range& rows, RowSink sink, const Options&... options) const {
    using Stmt = Composed<Op::insert, TableRef<T>, AnyRowValues<T>, Options...>;
    const std::size_t count = std::size(rows);
    if (count == 0) return 0;
    Scratch scratch;
    Request* const requests = allocate_array<Request>(scratch, count);
    Request* request = requests;
    for (const RowOf<T>& row : rows) {
      const Bound bound =
          bind_statement<Stmt, Db>(scratch.cells(room_for<Stmt>), scratch, AnyRowValues<T>{&row}, options...);
      new (request++) Request{&bound.plan->statement, bound.params, {sink.context, sink.take}};
    }
    if (count == 1) return handle().backend()->run(*requests);
    const OpenScope scope(handle().backend()->begin(Meta<T>::database, {}));
    handle().backend()->run_batch(requests, count);
    scope->commit();
    return static_cast<std::int64_t>(count);
  }
};

}  // namespace constrel::detail
