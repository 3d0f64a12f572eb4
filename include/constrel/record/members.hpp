#pragma once

// Makes records members of an owner's association, and takes them out.

#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/record/destroying.hpp"
#include "constrel/record/seed.hpp"

namespace constrel {

namespace detail {

/// On the shard of a record of `T`, the key of another shard's record is that of some other row.
template <class T, class Other>
void require_same_shard(const std::shared_ptr<Backend>& shard, const Record<Other>& other) {
  const std::shared_ptr<Backend>& home = state_of(other).home;
  if (shard == nullptr || home == nullptr || Meta<Other>::database != Meta<T>::database) return;
  if (shard->toward(Meta<Other>::database, *home) == nullptr) return;
  throw_about<RecordNotSaved>(Meta<Other>::name, "is on another shard than this record of ", Meta<T>::name);
}

/// Gives a new row the values that the step's scopes ask for.
template <class S>
void seed_for_step(RowOf<typename S::to>& row) {
  seed_row<typename S::to>(start_from(TableRef<typename S::to>{}, step_scope<S, "">()), row);
}

/// Writes through the association `A` of `T`, which is not a `belongs_to`. `Target` is its target, or a subtype of
/// that.
template <class Db, class T, class A, class Target = typename A::target>
struct Members {
  using Member = Record<Target>;
  using Pointer = AnyRecordPointer<Target>;
  using In = First<StepsOf<T, A>>;
  using Out = Last<StepsOf<T, A>>;
  static constexpr bool direct = StepsOf<T, A>::size == 1;

  /// The rule that a callback for this association breaks, if any.
  template <Timing When, Stage S, class F, class Condition>
  static auto broken_by(List<RecordCallback<When, S, F, A, Condition>>)
      -> ListIf<!ProcedureOn<F, Db, Record<T>&, Member&>, rule::MemberCallbackTakesBoth<F>>;
  template <class Other>
  static List<> broken_by(Other);

  template <class... Items>
  static auto broken_among(List<Items...>) -> decltype((List<>{} + ... + broken_by(List<Items>{})));

  /// Runs the owner's callbacks for this association.
  template <Timing When, Stage S>
  static void notify(const Db& db, Record<T>& owner, Member& member) {
    [[maybe_unused]] const auto each = [&]<class Item>([[maybe_unused]] const Item& callback) {
      if constexpr (CallbackFacts<Item>::template is<When, S, A>) {
        if constexpr (ProcedureOn<decltype(callback.f), Db, Record<T>&, Member&>) {
          if (!callback.actions.covers(action_for(owner)) || !callback.condition.holds(owner)) return;
          call_procedure(callback.f, [&] { return db; }, owner, member);
        } else {
          (void)rule::MemberCallbackTakesBoth<decltype(callback.f)>{};
        }
      }
    };
    std::apply([&](const auto&... callbacks) { (each(callbacks), ...); }, callbacks_of<T>());
  }

  static void require_key(const Record<T>& owner) {
    if (leads_on<In>(state_of(owner).stored)) return;
    throw_about<RecordNotSaved>(Meta<T>::name, "has NULL in the key that its ", Meta<Target>::name, " refer to");
  }

  /// Stores the join row between two stored records.
  static void link(const Db& db, const Record<T>& owner, const Member& member) {
    require_same_shard<T>(db.backend(), member);
    using Join = typename In::to;
    RowOf<Join> row{};
    seed_for_step<In>(row);
    fill_key<In>(row, state_of(owner).stored);
    fill_key<Out>(row, state_of(member).stored);
    if constexpr (A::kind == Relationship::has_and_belongs_to_many) {
      // Rails' join tables have no unique key, so a conflict alone would not tell.
      if (db.exists(join_rows<In, Out>(state_of(owner).stored, state_of(member).stored))) return;
      db.insert_all(Join{}, {row}, skip_duplicates);
    } else if constexpr (Meta<Join>::keys::size == 0) {
      db.insert(Join{}, std::move(row));
    } else {
      Record<Join> join(std::move(row));
      save_record<Db>(db.backend(), join);
    }
  }

  static void add(Unit& unit, Record<T>& owner, Member& member) {
    const Db db = unit.handle<Db>();
    require_key(owner);
    require_not_destroyed(member);
    notify<Timing::before, Stage::add>(db, owner, member);
    if constexpr (direct) fill_key<In>(row_of(member), state_of(owner).stored);
    if (direct || is_new(member)) save_record<Db>(db.backend(), member);
    if constexpr (!direct) link(db, owner, member);
    notify<Timing::after, Stage::add>(db, owner, member);
    // If it was built, the owner's save must not add it again, unless this is undone.
    for (const auto& built : state_of(owner).built.items) {
      if (built->association != association_tag<T, A>() || built->record(&table_object<Target>) != &member) continue;
      built->attach(*unit.backend());
    }
  }

  /// Whether `remove` has a way to part a child from its owner.
  static constexpr bool deletes = dependence_of<A> == Dependence::destroy || dependence_of<A> == Dependence::delete_all;
  static constexpr bool removable = !direct || deletes || can_clear<In>;

  /// Throws `RecordNotFound` for a record that is not a member.
  static void remove(Unit& unit, Record<T>& owner, Member& member) {
    const Db db = unit.handle<Db>();
    notify<Timing::before, Stage::remove>(db, owner, member);
    if (!(is_new(member) ? let_go(owner, member) : detach(db, owner, member))) {
      throw_about<RecordNotFound>(Meta<Target>::name, "is not among those of this record of ", Meta<T>::name);
    }
    notify<Timing::after, Stage::remove>(db, owner, member);
    let_go(owner, member);
  }

  /// Removes every stored member but the `wanted`. Returns those of them that are not members yet, each once.
  static std::vector<Pointer> keep_only(Unit& unit, Record<T>& owner, const std::vector<Pointer>& wanted) {
    using Keys = typename Meta<Target>::keys;
    const Db db = unit.handle<Db>();
    auto rows = db.all(associated_rows<T>(A{}, state_of(owner).stored));
    KeyIndex index(Keys::size, wanted.size() + rows.size());
    Scratch scratch;
    const auto number_of = [&](const RowOf<Target>& row) {
      Cell key[Keys::size];
      scratch.clear();
      encode_columns(Keys{}, row, key, scratch);
      return index.add(key);
    };
    for (const Pointer& member : wanted) {
      if (const RowOf<Target>* row = stored_row(member)) number_of(*row);
    }
    const std::size_t kept = index.size();
    std::vector<bool> seen(kept + rows.size());
    for (FoundRow<Target>& row : rows) {
      const std::size_t number = number_of(common_part<Target>(row));
      if (number >= kept && !seen[number]) {
        AnyRecord<Target> member = loaded_record<Target>(db, std::move(row));
        with_held(member, [&]<class Own>(Record<Own>& own) { Members<Db, T, A, Own>::remove(unit, owner, own); });
      }
      seen[number] = true;
    }
    std::vector<Pointer> missing;
    for (const Pointer& member : wanted) {
      if (const RowOf<Target>* row = stored_row(member)) {
        const std::size_t number = number_of(*row);
        if (seen[number]) continue;
        seen[number] = true;
      }
      missing.push_back(member);
    }
    return missing;
  }

  /// Reads back the owner's counters and times, which its members' writes have changed.
  static void refresh([[maybe_unused]] Unit& unit, [[maybe_unused]] Record<T>& owner) {
    using Columns = KeptUpBy<T, typename In::to>;
    if constexpr (Columns::size > 0) {
      RecordState<RowOf<T>>& state = state_of(owner);
      auto found = unit.handle<Db>().take(same_row<T>(state.stored));
      const RowOf<T>* const row = found ? &common_part<T>(*found) : nullptr;
      if (row == nullptr || same_in(Columns{}, *row, state.stored)) return;
      RowOf<T> given = row_of(owner);
      auto earlier = state.earlier;
      note_write<Db>(unit, owner, Action::update, std::move(given), [&](RowOf<T>& stored) {
        for_each_type(Columns{}, [&]<class C>(C) {
          if (same_in<C>(row_of(owner), stored)) C::accessor::get(row_of(owner)) = C::accessor::get(*row);
          C::accessor::get(stored) = C::accessor::get(*row);
        });
      });
      state.earlier = std::move(earlier);
    }
  }

 private:
  /// Null for a new record.
  static const RowOf<Target>* stored_row(const Pointer& member) {
    return with_held(member, [](const auto* own) -> const RowOf<Target>* {
      return is_new(*own) ? nullptr : &state_of(*own).stored;
    });
  }

  static bool let_go(Record<T>& owner, const Member& member) {
    for (const auto& built : state_of(owner).built.items) {
      if (built->association != association_tag<T, A>() || built->record(&table_object<Target>) != &member) continue;
      built->association = nullptr;
      return true;
    }
    return false;
  }

  static bool detach(const Db& db, const Record<T>& owner, Member& member) {
    const RowOf<T>& parent = state_of(owner).stored;
    const RowOf<Target>& stored = state_of(member).stored;
    if (is_new(owner) || !leads_on<In>(parent)) return false;
    if constexpr (!direct) {
      require_same_shard<T>(db.backend(), member);
      return unlink<A, In, Out>(db, parent, stored, nullptr) > 0;
    } else {
      using Keys = typename Meta<Target>::keys;
      if (!db.exists(reached_from<In>(parent).unscoped().where(holding(Keys{}, Keys{}, stored)))) return false;
      if constexpr (dependence_of<A> == Dependence::destroy) {
        destroy_record<Db>(db.backend(), member);
      } else if constexpr (deletes) {
        write_unvalidated(db.backend(), member, [&](Unit& own) {
          own.begin();
          delete_record<Db>(own, member);
        });
      } else if constexpr (removable) {
        write_unvalidated(db.backend(), member, [&](Unit& own) {
          ColumnMask<Target> columns;
          for_each_type(ClearedColumns<In>{}, [&]<class C>(C) { columns.template of<C>() = true; });
          clear_key<In>(row_of(member));
          update_record<Db>(own, member, columns, typename Stamps<Target>::updated{});
        });
      } else {
        throw_about<RecordNotSaved>(Meta<T>::name, "already has one of ", Meta<Target>::name,
                                    ", whose key cannot be NULL; destroy that first, or declare dependent::destroy");
      }
      return true;
    }
  }
};

/// Makes the callback for one moment of an association from a function.
template <Timing When, Stage S>
struct MemberCallbackMaker {
  template <AssociationType A, class F>
  constexpr RecordCallback<When, S, F, A> operator()(A /*association*/, F function) const {
    (void)Require<A::kind != Relationship::belongs_to, rule::MembersAreChildren<typename A::target>>{};
    return {std::move(function)};
  }
};

}  // namespace detail

/// Entries of a table's `callbacks()`. Each takes an association, and `f(owner, member)` or `f(db, owner, member)`.
inline constexpr detail::MemberCallbackMaker<detail::Timing::before, detail::Stage::add> before_add;
inline constexpr detail::MemberCallbackMaker<detail::Timing::after, detail::Stage::add> after_add;
inline constexpr detail::MemberCallbackMaker<detail::Timing::before, detail::Stage::remove> before_remove;
inline constexpr detail::MemberCallbackMaker<detail::Timing::after, detail::Stage::remove> after_remove;

}  // namespace constrel
