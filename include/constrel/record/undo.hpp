#pragma once

// What a write leaves with its transaction: how to restore the record, and whom to tell of the outcome.

#include <memory>
#include <optional>
#include <utility>

#include "constrel/record/callbacks.hpp"
#include "constrel/record/changes.hpp"

namespace constrel::detail {

/// Restores the records that one write changed. It is made after the statement, before the record's state moves on.
template <class T>
class Undo : public Hook, public OpenWrite {
 public:
  /// `given` is the row before the write filled anything in.
  Undo(Record<T>& record, RowOf<T>&& given)
      : Hook(When::rolled_back),
        given_(std::move(given)),
        stored_(state_of(record).stored),
        earlier_(std::move(state_of(record).earlier)),
        standing_(state_of(record).standing) {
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

  RowOf<T> given_;
  RowOf<T> stored_;
  std::optional<RowOf<T>> earlier_;
  Standing standing_;
  Tie previous_;
};

/// The same for a table with commit or rollback callbacks. They get a copy if the record is gone by then.
template <class Db, class T>
class AnnouncedUndo final : public Undo<T> {
 public:
  using Undo<T>::Undo;

  void remember(const Record<T>& record, Action action) {
    copy_ = record;
    home_ = state_of(record).home;
    action_ = action;
  }

  void run() override {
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

/// Notes that a statement has succeeded. `store(stored)` brings the record's picture of its row up to date.
template <class Db, class T, class Store>
void note_write(Unit& unit, Record<T>& record, Action action, RowOf<T>&& given, const Store& store) {
  constexpr bool announced = has_callbacks<T, Stage::commit> || has_callbacks<T, Stage::rollback>;
  using Kept = std::conditional_t<announced, AnnouncedUndo<Db, T>, Undo<T>>;
  Backend& backend = *unit.backend();
  std::unique_ptr<Kept> undo;
  if (unit.in_transaction()) undo = std::make_unique<Kept>(record, std::move(given));

  RecordState<RowOf<T>>& state = state_of(record);
  state.earlier = state.stored;
  store(state.stored);
  state.standing = action == Action::destroy ? Standing::destroyed : Standing::stored;
  if (action == Action::create) state.home = backend.home(Meta<T>::database);

  if (undo == nullptr) return;
  if constexpr (announced) {
    undo->remember(record, action);
    // Commit hooks run in order and are freed as they go, so this one must come first.
    backend.add_hook(Meta<T>::database, make_hook(Hook::When::committed, [kept = undo.get()] { kept->committed(); }));
  }
  backend.add_hook(Meta<T>::database, std::move(undo));
}

}  // namespace constrel::detail
