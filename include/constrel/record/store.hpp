#pragma once

// The statements that read and write one record's row.

#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "constrel/record/changes.hpp"
#include "constrel/record/update_text.hpp"
#include "constrel/runtime/database.hpp"

namespace constrel::detail {

/// The condition that these columns hold what `Sources` hold in `row`. None of those may be NULL.
template <class... Columns, class... Sources, class Row>
auto holding(List<Columns...> columns, List<Sources...> /*sources*/, const Row& row) {
  const auto bare = []<class V>(const V& value) -> const Bare<V>& {
    if constexpr (Optionality<V>::optional) {
      return *value;  // NOLINT(bugprone-unchecked-optional-access)
    } else {
      return value;  // NOLINT(bugprone-return-const-ref-from-parameter): it is a member of the row.
    }
  };
  return has_key(columns, bare(Sources::accessor::get(row))...);
}

template <class... Columns, class Row>
bool any_null(List<Columns...> /*columns*/, [[maybe_unused]] const Row& row) {
  const auto is_null = []<class V>([[maybe_unused]] const V& value) {
    if constexpr (Optionality<V>::optional) {
      return !value.has_value();
    } else {
      return false;
    }
  };
  return (is_null(Columns::accessor::get(row)) || ...);
}

/// Every row of the table, in its default scope or not.
template <class T>
auto every_row() {
  return from(T{}).unscoped();
}

/// The query for the stored row with the key of `row`, whose text it borrows.
template <class T>
auto same_row(const RowOf<T>& row) {
  return every_row<T>().where(holding(typename Meta<T>::keys{}, typename Meta<T>::keys{}, row));
}

/// The version that a row claims to be. NULL counts as zero, as in Rails.
template <class T, class C = LockColumn<T>>
auto version_of([[maybe_unused]] const RowOf<T>& row) {
  if constexpr (std::is_void_v<C>) {
    return 0;
  } else if constexpr (C::nullable) {
    return C::accessor::get(row).value_or(0);
  } else {
    return C::accessor::get(row);
  }
}

/// The query for a record's row, if that still has the record's version. `In` is another table to find it in.
template <class In = void, class T, class C = LockColumn<T>>
auto current_row(const Record<T>& record) {
  auto query = same_row<std::conditional_t<std::is_void_v<In>, T, In>>(state_of(record).stored);
  if constexpr (std::is_void_v<C>) {
    return query;
  } else if constexpr (C::nullable) {
    return std::move(query).where(sql<"COALESCE(?, 0)", std::int64_t>(C{}) == version_of<T>(record));
  } else {
    return std::move(query).where(C{} == version_of<T>(record));
  }
}

/// Says why a write found no row.
template <class T>
[[noreturn, gnu::cold]] void throw_missed(const Record<T>& record) {
  using Keys = typename Meta<T>::keys;
  Scratch scratch;
  Cell key[Keys::size + 1]{};
  encode_columns(Keys{}, state_of(record).stored, key, scratch);
  if constexpr (std::is_void_v<LockColumn<T>>) throw_not_found(ColumnSet<Keys>::fields, key, Keys::size);
  std::string text;
  for (std::size_t i = 0; i < Keys::size; ++i) {
    char buffer[number_text_size];
    text.append(i == 0 ? "" : ", ").append(format_cell(key[i], buffer).substr(0, 100));
  }
  throw_about<StaleObject>(Meta<T>::name, "with key ", text,
                           " is stale: its row has been changed or deleted; reload it");
}

template <class... Columns>
auto generated_in(List<Columns...>) -> decltype((List<>{} + ... + ListIf<Columns::traits.generated, Columns>{}));

template <class T, class Dialects>
struct UpdatesOf;
template <class T, class... Dialects>
struct UpdatesOf<T, List<Dialects...>> {
  using Version = std::conditional_t<std::is_void_v<LockColumn<T>>, Nothing, LockColumn<T>>;
  static constinit inline UpdateStatements statements{Meta<T>::facts, Version::term, DialectsOf<Dialects...>::set};
};

/// Writes the rows of records. A kind of table that is stored in another way specialises it.
template <class T>
struct RowStore {
  using Row = RowOf<T>;
  using Generated = decltype(generated_in(typename Meta<T>::columns{}));

  /// Whether each write is one statement that cannot fail once it has taken effect, and so needs no transaction.
  static constexpr bool atomic = Generated::size == 0;

  template <class Db>
  static void insert(const Db& db, Row& row) {
    row = db.insert(T{}, std::move(row));
  }

  /// Sets these columns to their values in `row`, and reads the generated ones into it. False unless a row has the key
  /// of `stored` and this version.
  template <class Db, class Version>
  static bool update(const std::shared_ptr<Backend>& backend, Row& row, const ColumnMask<T>& columns, const Row& stored,
                     Version version) {
    Scratch scratch;
    Cell cells[Meta<T>::columns::size + Meta<T>::keys::size + 1];
    Cell* const last = encode_columns(typename Meta<T>::keys{}, stored, columns.encode(row, cells, scratch), scratch);
    *last = Value<Version>::encode(version, scratch);
    RowSink sink;
    if constexpr (Generated::size > 0) {
      sink = {&row, [](void* target, const Cell* returned, std::size_t /*count*/) {
                ColumnsReader<Row, Generated>::read(returned, *static_cast<Row*>(target));
                return true;
              }};
    }
    std::unique_ptr<UpdateStatements::Entry> passing;
    const Statement& statement = UpdatesOf<T, typename Db::dialects>::statements.find(columns.has, passing);
    return backend->run({&statement, cells, sink}) != 0;
  }

  /// False unless a row has the record's key and version.
  template <class Db>
  static bool remove(const Db& db, const Record<T>& record) {
    return db.delete_all(current_row(record)) != 0;
  }
};

}  // namespace constrel::detail
