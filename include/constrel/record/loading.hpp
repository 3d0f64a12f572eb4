#pragma once

// Turns stored rows into records.

#include <utility>
#include <vector>

#include "constrel/record/callbacks.hpp"
#include "constrel/record/subtypes.hpp"

namespace constrel::detail {

template <class Db, class T>
void run_after_find([[maybe_unused]] const Db& db, [[maybe_unused]] Record<T>& record) {
  if constexpr (has_callbacks<T, Stage::find>) {
    notify<Timing::after, Stage::find, Db>(record, Action::update, [&] { return db; });
  }
}

/// The record for a row that has just been read through `db`.
template <class T, class Db>
Record<T> loaded_record(const Db& db, RowOf<T>&& row) {
  Record<T> record(std::move(row));
  RecordState<RowOf<T>>& state = state_of(record);
  state.stored = row_of(record);
  state.standing = Standing::stored;
  state.home = db.backend()->home(Meta<T>::database);
  run_after_find(db, record);
  return record;
}

template <class T, class Db, class... Rows>
AnyRecord<T> loaded_record(const Db& db, std::variant<Rows...>&& row) {
  return with_held(row, [&]<class Row>(Row& held) -> AnyRecord<T> {
    return loaded_record<typename Hierarchy<T>::template table_for<Row>>(db, std::move(held));
  });
}

template <class T, class Db>
std::vector<AnyRecord<T>> loaded_records(const Db& db, std::vector<FoundRow<T>> rows) {
  std::vector<AnyRecord<T>> records;
  records.reserve(rows.size());
  for (FoundRow<T>& row : rows) records.push_back(loaded_record<T>(db, std::move(row)));
  return records;
}

/// Reads a record's columns again from `rows`, a query of its table. Other members of the row keep their values.
template <class Db, class T, class Q>
void reload_from(const Db& db, Record<T>& record, const Q& rows) {
  require_stored(record);
  RecordState<RowOf<T>>& state = state_of(record);
  FoundRow<T> found = [&]<class... Keys>(List<Keys...>) {
    return db.find(rows, Keys::accessor::get(state.stored)...);
  }(typename Meta<T>::keys{});
  RowOf<T>& row = common_part<T>(found);
  ColumnMask<T> all;
  all.has.fill(true);
  all.copy(row, record);
  state.stored = std::move(row);
  state.earlier.reset();
  state.rejected.clear();
  // They are let go of but not freed, since the caller may hold references to them.
  for (const auto& built : state.built.items) built->association = nullptr;
  run_after_find(db, record);
}

}  // namespace constrel::detail
