#pragma once

// Destroying a record, and what depends on it.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/association/owner_query.hpp"
#include "constrel/record/saving.hpp"

namespace constrel::detail {

template <class A>
inline constexpr Dependence dependence_of =
    A::template option<DependentOption, ActionOption<DependentOption, Dependence::none>>::action;

template <class... A>
auto dependents_among(List<A...>) -> decltype((
    List<>{} + ... +
    ListIf<dependence_of<A> != Dependence::none || A::kind == Relationship::has_and_belongs_to_many, A>{}));

/// The associations of `T` that a destroy must see to.
template <class T>
using Dependents = decltype(dependents_among(AssociationsOf<T>{}));

template <class Db, class T>
void destroy_record(const std::shared_ptr<Backend>& backend, Record<T>& record, const Trail* outer = nullptr);

/// Destroys the records of these rows, but none that is already being destroyed. Returns their number.
template <class T, class Db>
std::int64_t destroy_rows(const Db& db, std::vector<FoundRow<T>> rows, const Trail* trail) {
  for (FoundRow<T>& row : rows) {
    if (is_on<T>(trail, row)) continue;
    if constexpr (Dependents<T>::size > 0 || InHierarchy<T>) {
      // Destroying an earlier one may have changed this one, or taken it along.
      if (&row != rows.data()) {
        auto present = db.take(same_row<T>(common_part<T>(row)));
        if (!present) continue;
        row = std::move(*present);
      }
    }
    AnyRecord<T> record = loaded_record<T>(db, std::move(row));
    with_held(record, [&](auto& own) { destroy_record<Db>(db.backend(), own, trail); });
  }
  return static_cast<std::int64_t>(rows.size());
}

/// Deletes a record's row, and nothing else.
template <class Db, class T>
void delete_record(Unit& unit, Record<T>& record) {
  const bool found = RowStore<T>::remove(Db(unit.backend()), record);
  if (!found && !std::is_void_v<LockColumn<T>>) throw_missed(record);
  note_write<Db>(unit, record, Action::destroy, RowOf<T>(row_of(record)), [](RowOf<T>& /*stored*/) {});
  if (found) tell_parents<Db, T>(unit, &state_of(record).stored, nullptr);
}

/// Removes the join rows between an owner and a target, and returns their number.
template <class A, class In, class Out, class Db, class Owner, class Target>
std::int64_t unlink(const Db& db, const Owner& owner, const Target& target, const Trail* trail) {
  if (!leads_on<In>(owner) || any_null(ParentColumns<Out>{}, target)) return 0;
  const auto rows = join_rows<In, Out>(owner, target);
  if constexpr (A::kind == Relationship::has_and_belongs_to_many || dependence_of<A> == Dependence::delete_all) {
    return db.delete_all(rows);
  } else {
    return destroy_rows<typename In::to>(db, db.all(rows), trail);
  }
}

template <class T, class A>
auto broken_by_dependent() {
  constexpr Dependence what = dependence_of<A>;
  if constexpr (what == Dependence::none || what == Dependence::restrict) {
    return List<>{};
  } else if constexpr (A::template has<ThroughOption>) {
    constexpr bool fits = what != Dependence::nullify && StepsOf<T, A>::size == 2 && is_writable_route<StepsOf<T, A>>;
    return ListIf<!fits && StepsOf<T, A>::size != 0, rule::DependentFitsAssociation<typename A::target>>{};
  } else {
    constexpr bool fits = A::kind != Relationship::has_and_belongs_to_many &&
                          (A::kind != Relationship::belongs_to || what != Dependence::nullify);
    return ListIf<!fits, rule::DependentFitsAssociation<typename A::target>>{};
  }
}

/// Rows that a default scope hides count too, since they would be left without their parent.
template <class T, class A, class Db>
void require_no_dependents(const Db& db, const RowOf<T>& owner) {
  for_each_type(typename A::targets{}, [&]<class Target>(Target) {
    if (!db.exists(associated_rows<T>(typename A::template narrowed<Target>{}, owner).unscoped(Target{}))) return;
    throw_about<RecordNotDestroyed>(Meta<T>::name, "was not destroyed: it has dependent ", Meta<Target>::name);
  });
}

template <Dependence What, class S, class Db, class Row>
void release_step(const Db& db, const Row& owner, [[maybe_unused]] const Trail* trail) {
  if (!leads_on<S>(owner)) return;
  const auto rows = reached_from<S>(owner).unscoped();
  if constexpr (What == Dependence::destroy) {
    destroy_rows<typename S::to>(db, db.all(rows), trail);
  } else if constexpr (What == Dependence::delete_all) {
    db.delete_all(rows);
  } else {
    [&]<class... Columns>(List<Columns...>) {
      db.update_all(rows, assign<Columns>(std::nullopt)...);
    }(ClearedColumns<S>{});
  }
}

template <class T, class A, class Db>
void release([[maybe_unused]] const Db& db, [[maybe_unused]] const RowOf<T>& owner,
             [[maybe_unused]] const Trail* trail) {
  using Broken = First<decltype(broken_by_dependent<T, A>())>;
  using Steps = EachStep<T, A>;
  if constexpr (!std::is_void_v<Broken>) {
    (void)Broken{};
  } else if constexpr (Steps::size == 0 || dependence_of<A> == Dependence::restrict) {
    return;
  } else if constexpr (A::kind == Relationship::has_and_belongs_to_many) {
    release_step<Dependence::delete_all, First<Steps>>(db, owner, trail);
  } else if constexpr (A::template has<ThroughOption>) {
    for (const auto& target : db.all(associated_rows<T>(A{}, owner).unscoped(typename A::target{}))) {
      unlink<A, First<Steps>, Last<Steps>>(db, owner, target, trail);
    }
  } else {
    for_each_type(Steps{}, [&]<class S>(S) { release_step<dependence_of<A>, S>(db, owner, trail); });
  }
}

/// Children go before the row and parents after it, so that no foreign key is broken on the way.
template <class Db, class T>
void delete_with_dependents(Unit& unit, Record<T>& record) {
  if constexpr (Dependents<T>::size == 0) {
    delete_record<Db>(unit, record);
  } else {
    const Db db = unit.handle<Db>();
    const RowOf<T> owner = state_of(record).stored;
    for_each_type(Dependents<T>{}, [&]<class A>(A) {
      if constexpr (dependence_of<A> == Dependence::restrict) require_no_dependents<T, A>(db, owner);
    });
    for_each_type(Dependents<T>{}, [&]<class A>(A) {
      if constexpr (A::kind != Relationship::belongs_to) release<T, A>(db, owner, unit.trail());
    });
    delete_record<Db>(unit, record);
    for_each_type(Dependents<T>{}, [&]<class A>(A) {
      if constexpr (A::kind == Relationship::belongs_to) release<T, A>(db, owner, unit.trail());
    });
  }
}

template <class Db, class T>
void destroy_record(const std::shared_ptr<Backend>& backend, Record<T>& record, const Trail* outer) {
  if (is_destroyed(record)) return;
  require_writable(record);
  const Trail trail = trail_to(record, outer);
  Unit unit(backend, record, &trail);
  if constexpr (!writes_alone<T>) unit.begin();
  try {
    with_callbacks<Stage::destroy, Db>(unit, record, Action::destroy, [&] {
      if (is_new(record)) {
        state_of(record).standing = Standing::destroyed;
      } else {
        delete_with_dependents<Db>(unit, record);
      }
    });
  } catch (const Halt& halt) {
    throw_about<RecordNotDestroyed>(Meta<T>::name, "was not destroyed: ", halt.what());
  }
  unit.commit();
}

}  // namespace constrel::detail
