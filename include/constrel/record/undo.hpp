#pragma once

// What a write leaves with its transaction: how to restore the record, and whom to tell of the outcome.

#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "constrel/record/callbacks.hpp"
#include "constrel/record/changes.hpp"

namespace constrel::detail {

/// Restores the records that one write changed.
template <class T>
class Undo : public Hook, public OpenWrite {
 public:
  Undo() : Hook(When::rolled_back) {}

  /// Called after the statement, before the record's state moves on. `given` is the row before the write filled
  /// anything in.
  void cover(Record<T>& record, RowOf<T>&& given) {
    RecordState<RowOf<T>>& state = state_of(record);
    given_ = std::move(given);
    stored_ = state.stored;
    earlier_ = std::move(state.earlier);
    standing_ = state.standing;
    Tie& tie = Inside::tie(record);
    OpenWrite* const before = tie.write();
    created = standing_ == Standing::fresh || (before != nullptr && before->created);
    if (before != nullptr) ++before->later_writes;
    previous_.join(before, false);
    tie.join(this, true);
  }

  void run() override {
    OpenWrite* const before = previous_.write();
    if (before != nullptr) --before->later_writes;
    while (Tie* const tie = first_tie()) {
      if (tie->record() != nullptr) restore(*static_cast<Record<T>*>(tie->record()), typename Meta<T>::columns{});
      tie->join(before, tie->original());
    }
  }

 private:
  template <class... Columns>
  void restore(Record<T>& record, List<Columns...> /*columns*/) const {
    RecordState<RowOf<T>>& state = state_of(record);
    // A value that is no longer the one written has been assigned since, and stays.
    ((same_in<Columns>(row_of(record), state.stored)
          ? void(Columns::accessor::get(row_of(record)) = Columns::accessor::get(given_))
          : void()),
     ...);
    state.stored = stored_;
    state.earlier = earlier_;
    state.standing = standing_;
    if (standing_ == Standing::fresh) state.home = nullptr;
  }

  RowOf<T> given_{};
  RowOf<T> stored_{};
  std::optional<RowOf<T>> earlier_;
  Standing standing_ = Standing::fresh;
  Tie previous_;
};

/// The same for a table with commit or rollback callbacks. They get a copy if the record is gone by then.
template <class Db, class T>
class AnnouncedUndo final : public Undo<T> {
 public:
  void remember(const Record<T>& record, Action action) {
    copy_ = record;
    home_ = state_of(record).home;
    action_ = action;
  }

  void run() override {
    if (home_ == nullptr) return Undo<T>::run();  // Memory ran out before `remember`.
    Record<T>& record = subject();
    Undo<T>::run();
    notify<Timing::after, Stage::rollback, Db>(record, action_, [&] { return Db(home_); });
  }

  /// Only a record's last write speaks, and it speaks for them all.
  void committed() {
    if (this->later_writes != 0) return;
    Record<T>& record = subject();
    this->release();  // A write by a callback starts afresh.
    const Action action = this->created && action_ != Action::destroy ? Action::create : action_;
    notify<Timing::after, Stage::commit, Db>(record, action, [&] { return Db(home_); });
  }

 private:
  Record<T>& subject() noexcept {
    void* const record = this->original();
    return record != nullptr ? *static_cast<Record<T>*>(record) : copy_;
  }

  Record<T> copy_;
  std::shared_ptr<Backend> home_;
  Action action_ = Action::update;
};

/// The undo for a write, which its transaction owns; or null outside one.
template <class Db, class T>
[[gnu::always_inline]] inline auto* undo_for(Unit& unit) {
  Backend& backend = *unit.backend();
  constexpr std::string_view database = Meta<T>::database;
  if constexpr (has_callbacks<T, Stage::commit> || has_callbacks<T, Stage::rollback>) {
    auto owned = std::make_unique<AnnouncedUndo<Db, T>>();
    auto* const undo = owned.get();
    auto announcement = make_hook(Hook::When::committed, [undo] { undo->committed(); });
    // Commit hooks run in order and are freed as they go, so this one must come first.
    backend.add_hook(database, std::move(announcement));
    backend.add_hook(database, std::move(owned));
    return undo;
  } else {
    // One whose records are all gone is used again, so that a long loop in one transaction does not fill memory.
    Hook* const newest = backend.newest_hook(database);
    Undo<T>* undo = newest != nullptr && newest->kind == &table_object<T> ? static_cast<Undo<T>*>(newest) : nullptr;
    if (undo != nullptr && undo->first_tie() == nullptr) return undo;
    if (newest == nullptr && !unit.in_transaction()) return undo;
    auto owned = std::make_unique<Undo<T>>();
    undo = owned.get();
    undo->kind = &table_object<T>;
    backend.add_hook(database, std::move(owned));
    return undo;
  }
}

/// Notes that a statement has succeeded. `store(stored)` brings the record's picture of its row up to date.
template <class Db, class T, class Store>
[[gnu::always_inline]] inline void note_write(Unit& unit, Record<T>& record, Action action, RowOf<T>&& given,
                                              const Store& store) {
  constexpr bool announced = has_callbacks<T, Stage::commit> || has_callbacks<T, Stage::rollback>;
  if constexpr (announced) unit.begin();
  auto* const undo = undo_for<Db, T>(unit);
  if (undo != nullptr) undo->cover(record, std::move(given));

  RecordState<RowOf<T>>& state = state_of(record);
  state.earlier = state.stored;
  store(state.stored);
  state.standing = action == Action::destroy ? Standing::destroyed : Standing::stored;
  if (action == Action::create) state.home = unit.backend()->home(Meta<T>::database);
  if constexpr (announced) undo->remember(record, action);
}

}  // namespace constrel::detail
