#pragma once

// Saving and touching.

#include <cstddef>
#include <memory>
#include <utility>

#include "constrel/record/parents.hpp"
#include "constrel/record/undo.hpp"
#include "constrel/record/validation.hpp"

namespace constrel::detail {

/// Whether a write of a record is a single statement, which is a transaction by itself.
template <class T>
inline constexpr bool writes_alone =
    RowStore<T>::atomic && Telling<T>::size == 0 && CallbacksOf<T>::size == 0 && !any_unique(ValidationsOf<T>{});

/// Runs `statement`, which fills in the row and writes it. If it fails, the row is as it was.
template <class Db, class T, class Statement, class Store>
[[gnu::always_inline]] inline void write_row(Unit& unit, Record<T>& record, Action action, const Statement& statement,
                                             const Store& store) {
  if constexpr (!writes_alone<T>) unit.begin();
  RowOf<T> given = row_of(record);
  try {
    statement();
  } catch ([[maybe_unused]] const RecordNotUnique& violation) {
    row_of(record) = std::move(given);
    if constexpr (any_unique(ValidationsOf<T>{})) refuse_if_taken<T>(violation);
    throw;
  } catch (...) {
    row_of(record) = std::move(given);
    throw;
  }
  note_write<Db>(unit, record, action, std::move(given), store);
  if constexpr (Telling<T>::size > 0) {
    const RecordState<RowOf<T>>& state = state_of(record);
    tell_parents<Db, T>(unit, action == Action::update && state.earlier ? &*state.earlier : nullptr, &state.stored);
  }
}

template <class Db, class T>
void insert_record(Unit& unit, Record<T>& record) {
  const auto statement = [&] {
    stamp_new<T>(typename Stamps<T>::created{} + typename Stamps<T>::updated{}, record);
    RowStore<T>::insert(Db(unit.backend()), row_of(record));
  };
  write_row<Db>(unit, record, Action::create, statement, [&](RowOf<T>& stored) { stored = row_of(record); });
}

/// Writes these columns, the present time to `Times` unless they are among them, and the next version.
template <class Db, class T, class Times>
void update_record(Unit& unit, Record<T>& record, ColumnMask<T> columns, Times times) {
  const auto statement = [&] {
    const auto version = version_of<T>(record);
    stamp<T>(times, record, columns);
    advance_version<T>(record, columns);
    if (!RowStore<T>::template update<Db>(unit.backend(), record, columns, state_of(record).stored, version)) {
      throw_missed(record);
    }
  };
  write_row<Db>(unit, record, Action::update, statement, [&](RowOf<T>& stored) { columns.copy(record, stored); });
}

template <class Db, class T>
void write_changes(Unit& unit, Record<T>& record) {
  if (const ColumnMask<T> columns = unsaved_columns(record); columns.any()) {
    update_record<Db>(unit, record, columns, typename Stamps<T>::updated{});
  } else {
    state_of(record).earlier.reset();
  }
}

/// Whether a save has anything to write, so far as can be told before its callbacks.
template <class T>
bool has_unsaved_work(const Record<T>& record) {
  if (is_new(record) || changed(record)) return true;
  for (const auto& built : state_of(record).built.items) {
    if (built->association != nullptr && built->pending()) return true;
  }
  return false;
}

/// Saves the parents, or the children, that were built through a record. A callback may build more meanwhile.
template <class T>
void save_built(Unit& unit, Record<T>& record, bool parents) {
  const auto& items = state_of(record).built.items;
  Built* last = nullptr;
  for (std::size_t i = 0; i < items.size(); ++i) {
    Built& built = *items[i];
    if (built.association == nullptr || built.parent != parents || !built.pending()) continue;
    if (last != nullptr && last->association != built.association) last->refresh(unit, &record);
    unit.begin();
    built.save(unit, &record);
    last = &built;
  }
  if (last != nullptr) last->refresh(unit, &record);
}

/// The part of a save that follows validation.
template <class Db, class T>
void persist(Unit& unit, Record<T>& record) {
  const Action action = action_for(record);
  const auto save_related = [&](bool parents) {
    if (!state_of(record).built.items.empty()) save_built(unit, record, parents);
  };
  if (!state_of(record).built.items.empty() && has_unsaved_work(record)) unit.begin();
  save_related(true);
  with_callbacks<Stage::save, Db>(unit, record, action, [&] {
    if (action == Action::create) {
      with_callbacks<Stage::create, Db>(unit, record, action, [&] {
        save_related(true);  // A callback may have built one.
        insert_record<Db>(unit, record);
        save_related(false);
      });
    } else {
      with_callbacks<Stage::update, Db>(unit, record, action, [&] {
        save_related(true);
        write_changes<Db>(unit, record);
        save_related(false);
      });
    }
  });
}

template <class Db, class T>
ValidationErrors try_save_record(const std::shared_ptr<Backend>& backend, Record<T>& record) {
  require_writable(record);
  Unit unit(backend, record);
  ValidationErrors errors;
  try {
    if constexpr (CallbacksOf<T>::size > 0) {
      if (has_unsaved_work(record)) unit.begin();
    }
    validate_record<Db>(unit, record, errors);
    if (errors.empty()) persist<Db>(unit, record);
  } catch (const Refusal& refusal) {
    errors = refusal.errors();
  } catch (const Halt& halt) {
    errors = halted(halt);
  }
  if (errors.empty()) unit.commit();
  return errors;
}

template <class Db, class T>
void save_record(const std::shared_ptr<Backend>& backend, Record<T>& record) {
  if constexpr (writes_alone<T> && ValidationsOf<T>::size == 0) {
    // With nothing to check, call or begin, a save is only its statement.
    const RecordState<RowOf<T>>& state = state_of(record);
    if (is_persisted(record) && !state.read_only && state.rejected.empty() && state.built.items.empty()) {
      Unit unit(backend, record);
      return write_changes<Db>(unit, record);
    }
  }
  ValidationErrors errors = try_save_record<Db>(backend, record);
  if (!errors.empty()) throw RecordInvalid(Meta<T>::name, std::move(errors));
}

/// Runs a write that has no validation, and commits it.
template <class T, class Write>
void write_unvalidated(const std::shared_ptr<Backend>& backend, Record<T>& record, const Write& write,
                       bool needs_row = true) {
  require_writable(record);
  if (needs_row) require_stored(record);
  Unit unit(backend, record);
  try {
    write(unit);
  } catch (const Halt& halt) {
    throw RecordInvalid(Meta<T>::name, halted(halt));
  } catch (const Refusal& refusal) {
    throw RecordInvalid(Meta<T>::name, refusal.errors());
  }
  unit.commit();
}

template <class Db, class T, class... Columns>
void touch_record(const std::shared_ptr<Backend>& backend, Record<T>& record) {
  using Times = decltype(typename Stamps<T>::updated{} + List<Columns...>{});
  write_unvalidated(backend, record, [&](Unit& unit) {
    with_callbacks<Stage::touch, Db>(unit, record, Action::update, [&] {
      if constexpr (Times::size > 0 || !std::is_void_v<LockColumn<T>>) {
        update_record<Db>(unit, record, {}, Times{});
      } else {
        tell_parents<Db, T>(unit, &state_of(record).stored, &state_of(record).stored);
      }
    });
  });
}

template <class Db, class C, class T, class By>
void increment_record(const std::shared_ptr<Backend>& backend, Record<T>& record, const By& by) {
  write_unvalidated(backend, record, [&](Unit& unit) {
    ColumnMask<T> columns;
    columns.template of<C>() = true;
    const auto statement = [&] {
      // The transaction takes back a sum that the member cannot hold.
      auto rows = updated_rows<T>(unit.handle<Db>(), current_row(record), same_row<T>(state_of(record).stored),
                                  C{} = sum_with<C>(by));
      if (rows.empty()) throw_missed(record);
      advance_version<T>(record, columns);
      columns.copy(common_part<T>(rows.front()), record);
    };
    write_row<Db>(unit, record, Action::update, statement, [&](RowOf<T>& stored) { columns.copy(record, stored); });
  });
}

}  // namespace constrel::detail
