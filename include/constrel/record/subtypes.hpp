#pragma once

// Records of a table in a hierarchy. Each is a record of its own subtype, so that it has that one's rules, callbacks
// and dependents; a base therefore gives a variant of records, as it does of rows.

#include <memory>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "constrel/record/errors.hpp"
#include "constrel/record/store.hpp"

namespace constrel::detail {

/// A row of `T` as a query gives it.
template <class T>
using FoundRow = typename TableReader<T>::type;

template <class T, class Row = FoundRow<T>>
struct RecordKinds {
  using record = Record<T>;
  using pointer = Record<T>*;
};
template <class T, class... Rows>
struct RecordKinds<T, std::variant<Rows...>> {
  using record = std::variant<Record<typename Hierarchy<T>::template table_for<Rows>>...>;
  using pointer = std::variant<Record<typename Hierarchy<T>::template table_for<Rows>>*...>;
};

/// The record for such a row, and a pointer to one.
template <class T>
using AnyRecord = typename RecordKinds<T>::record;
template <class T>
using AnyRecordPointer = typename RecordKinds<T>::pointer;

/// Calls `f` with the value, or with what it holds if it is a variant.
template <class Value, class F>
decltype(auto) with_held(Value& value, const F& f) {
  if constexpr (requires { std::variant_size<std::remove_const_t<Value>>::value; }) {
    return std::visit(f, value);
  } else {
    return f(value);
  }
}

/// The members of a loaded row that `T` itself has.
template <class T>
RowOf<T>& common_part(FoundRow<T>& row) {
  return with_held(row, [](RowOf<T>& held) -> RowOf<T>& { return held; });
}

/// The rule that a new record of `T` breaks, if `T` has no rows of its own kind.
template <class T>
auto broken_by_making() {
  if constexpr (InHierarchy<T>) {
    return typename Hierarchy<T>::insert_rules{};
  } else {
    return List<>{};
  }
}

template <class T, class Parts = typename Hierarchy<T>::parts>
struct PartsStore;

/// `Root` and `Others` are the row's tables in the database, each as a plain table.
template <class T, class Root, class... Others>
struct PartsStore<T, List<Root, Others...>> {
  using Row = RowOf<T>;
  using Named = typename Hierarchy<T>::type_column;
  static constexpr bool atomic = sizeof...(Others) == 0 && RowStore<Root>::atomic;

  template <class Db>
  static void insert(const Db& db, Row& row) {
    if (!Hierarchy<T>::may_insert(row)) refuse_type();
    row = db.insert(T{}, std::move(row));
  }

  /// The root's row is always written, and first: it has the version, and its lock stands for the whole.
  template <class Db, class Version>
  static bool update(const std::shared_ptr<Backend>& backend, Row& row, ColumnMask<T> columns, const Row& stored,
                     Version version) {
    if (columns.template of<Named>() && !Hierarchy<T>::may_become(row)) refuse_type();
    Row written = stored;
    columns.copy(row, written);
    ColumnMask<Root> own = part_of<Root>(columns, typename Meta<Root>::columns{});
    if (!own.any()) own.template of<Named>() = true;
    if (!RowStore<Root>::template update<Db>(backend, written, own, stored, version)) return false;
    if (!(update_other<Db, Others>(backend, written, columns) && ...)) return false;
    columns.copy(written, row);
    return true;
  }

  /// It goes by the key alone, as the row's type may have been changed.
  template <class Db>
  static bool remove(const Db& db, const Record<T>& record) {
    return db.delete_all(current_row<Root>(record)) != 0;
  }

 private:
  [[noreturn]] static void refuse_type() {
    ValidationErrors errors;
    errors.add(Named{}, "inclusion", "is not a type that this record can have");
    throw Refusal(Meta<T>::name, std::move(errors));
  }

  template <class Part, class... Columns>
  static ColumnMask<Part> part_of(ColumnMask<T>& columns, List<Columns...> /*own*/) {
    return {{(is_column_of<Columns, T> &&
              columns.template of<std::conditional_t<is_column_of<Columns, T>, Columns, Named>>())...}};
  }

  /// A changed key has cascaded by now.
  template <class Db, class Part>
  static bool update_other(const std::shared_ptr<Backend>& backend, Row& row, ColumnMask<T>& columns) {
    const ColumnMask<Part> own = part_of<Part>(columns, typename Meta<Part>::columns{});
    return !own.any() || RowStore<Part>::template update<Db>(backend, row, own, row, 0);
  }
};

template <InHierarchy T>
struct RowStore<T> : PartsStore<T> {};

/// `update_all`, giving the changed rows. Where RETURNING cannot give them whole, the query `again` reads them.
template <class T, class Db, class Q, class Again, class... Assignments>
auto updated_rows(const Db& db, const Q& query, [[maybe_unused]] const Again& again,
                  const Assignments&... assignments) {
  if constexpr (Meta<T>::facts.split) {
    return db.update_all(query, assignments...) == 0 ? std::vector<FoundRow<T>>() : db.all(again);
  } else {
    return db.update_all(query, assignments..., returning(T{}));
  }
}

}  // namespace constrel::detail
