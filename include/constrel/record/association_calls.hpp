#pragma once

// The calls that write through an association.

#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/record/built.hpp"
#include "constrel/record/calls.hpp"

namespace constrel {

namespace detail {

/// The rules that writing through the association `A` of the record `R` breaks. `Holds` stands for one that is
/// reported.
template <class Db, class R, class A, class T = TableOf<R>>
auto broken_by_association() {
  if constexpr (!std::is_void_v<RecordRule<Db, R>>) {
    return List<RecordRule<Db, R>>{};
  } else if constexpr (!declares<T, A>) {
    return List<rule::AssociationIsOfRecord<T, typename A::target>>{};
  } else if constexpr (StepsOf<T, A>::size == 0) {
    return List<rule::Holds>{};
  } else if constexpr (!is_writable_route<StepsOf<T, A>>) {
    return List<rule::AssociationIsWritable<T, typename A::target>>{};
  } else {
    return broken_by_record<Db, Record<typename A::target>, true>() +
           decltype(Members<Db, T, A>::broken_among(CallbacksOf<T>{})){};
  }
}

/// Those that making a new record of its target breaks.
template <class Db, class R, class A>
using BuildRule = First<decltype(broken_by_association<Db, R, A>() + broken_by_making<typename A::target>())>;

/// A record of `Target` or of a subtype, or the variant of them.
template <class Argument, class Target>
concept IsMember =
    std::is_same_v<Argument, AnyRecord<Target>> || std::is_convertible_v<Argument*, AnyRecordPointer<Target>>;

template <class Argument, class Target>
concept GivesMembers = IsMember<Argument, Target> || requires(Argument& range) {
  requires IsMember<std::remove_reference_t<decltype(*std::begin(range))>, Target> ||
               std::is_convertible_v<decltype(*std::begin(range)), Record<Target>&>;
};

template <class Db, class R, class A, bool Removes, class... Arguments>
auto broken_by_members() {
  using Target = typename A::target;
  if constexpr (A::kind == Relationship::belongs_to) {
    return List<rule::MembersAreChildren<Target>>{};
  } else if constexpr (decltype(broken_by_association<Db, R, A>())::size > 0) {
    return broken_by_association<Db, R, A>();
  } else if constexpr (!(GivesMembers<Arguments, Target> && ...)) {
    return List<rule::MembersAreRecords<Target>>{};
  } else if constexpr (!A::many && (sizeof...(Arguments) > 1 || !(IsMember<Arguments, Target> && ...))) {
    return List<rule::HasOneTakesOne<Target>>{};
  } else {
    return ListIf<Removes && !Members<Db, TableOf<R>, A>::removable, rule::RemovedChildHasAFate<Target>>{};
  }
}

/// Records and ranges of records, as one list.
template <class Target, class... Arguments>
std::vector<AnyRecordPointer<Target>> members_in(Arguments&... arguments) {
  std::vector<AnyRecordPointer<Target>> members;
  const auto add_one = [&]<class One>(One& one) {
    if constexpr (IsMember<One, Target>) {
      with_held(one, [&](auto& own) { members.push_back(&own); });
    } else {
      // The cast depends on `One`, or clang would check it for a target with subtypes too.
      members.push_back(&static_cast<First<List<Record<Target>, One>>&>(one));
    }
  };
  [[maybe_unused]] const auto add = [&]<class Argument>(Argument& argument) {
    if constexpr (IsMember<Argument, Target>) {
      add_one(argument);
    } else {
      for (auto&& member : argument) add_one(member);
    }
  };
  (add(arguments), ...);
  return members;
}

template <RecordCall Call, class Db, class A, class T>
void change_members(const Db& db, Record<T>& owner, std::vector<AnyRecordPointer<typename A::target>> members) {
  using Of = Members<Db, T, A>;
  if (Call != RecordCall::replace && members.empty()) return;
  const auto change = [&](Unit& unit) {
    constexpr bool replaces = Call == RecordCall::replace || (Call == RecordCall::add && !A::many);
    if constexpr (replaces) members = Of::keep_only(unit, owner, members);
    for (const auto& member : members) {
      with_held(member, [&]<class Own>(Record<Own>* own) {
        if constexpr (Call == RecordCall::remove) {
          Members<Db, T, A, Own>::remove(unit, owner, *own);
        } else {
          Members<Db, T, A, Own>::add(unit, owner, *own);
        }
      });
    }
    if (!is_new(owner)) Of::refresh(unit, owner);
    if constexpr (replaces) drop_built(owner, association_tag<T, A>());
  };
  // What was only built can be removed from an owner that is not stored yet.
  write_unvalidated(db.backend(), owner, change, Call != RecordCall::remove);
}

template <RecordCall Call, class Db>
  requires(Call == RecordCall::add || Call == RecordCall::remove || Call == RecordCall::replace)
struct RecordVerb<Call, Db> {
  template <class A, class R, class... Arguments>
  static void run([[maybe_unused]] const Db& db, const A& /*association*/, [[maybe_unused]] R& owner,
                  [[maybe_unused]] Arguments&... arguments) {
    using Broken = First<decltype(broken_by_members<Db, R, A, Call != RecordCall::add, Arguments...>())>;
    if constexpr (std::is_void_v<Broken>) {
      change_members<Call, Db, A>(db, owner, members_in<typename A::target>(arguments...));
    } else {
      (void)Broken{};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::build, Db> {
  template <class A, class R>
  static Record<typename A::target>& run([[maybe_unused]] const Db& db, const A& /*association*/,
                                         [[maybe_unused]] R& owner, [[maybe_unused]] RowOf<typename A::target>&& row) {
    using Broken = BuildRule<Db, R, A>;
    if constexpr (std::is_void_v<Broken>) {
      return build_through<A>(db, owner, std::move(row));
    } else {
      (void)Broken{};
      throw Error("this call does not compile");
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::create_associated, Db> {
  template <class A, class R>
  static Record<typename A::target> run([[maybe_unused]] const Db& db, const A& /*association*/,
                                        [[maybe_unused]] R& owner, RowOf<typename A::target>&& row) {
    using Broken = BuildRule<Db, R, A>;
    Record<typename A::target> record(std::move(row));
    if constexpr (!std::is_void_v<Broken>) {
      (void)Broken{};
    } else {
      using S = Last<StepsOf<TableOf<R>, A>>;
      seed_for_step<S>(record);
      if constexpr (A::kind == Relationship::belongs_to) {
        save_record<Db>(Unit(db.backend(), owner).backend(), record);
        fill_key<S>(row_of(owner), row_of(record));
        drop_built(owner, association_tag<TableOf<R>, A>());
      } else {
        change_members<RecordCall::add, Db, A>(db, owner, {&record});
      }
    }
    return record;
  }
};

template <class Parent, class... Steps>
auto steps_taking(List<Steps...>) -> decltype((
    List<>{} + ... +
    ListIf<std::is_base_of_v<RowOf<typename Steps::to>, Parent> || std::is_same_v<Parent, std::nullopt_t>, Steps>{}));

template <class T, class Parent, class A>
auto broken_by_parent() {
  if constexpr (!declares<T, A>) {
    return List<rule::AssociationIsOfRecord<T, typename A::target>>{};
  } else if constexpr (A::kind != Relationship::belongs_to || A::template has<ThroughOption>) {
    return List<rule::AssignedParentFits<Parent, typename A::target>>{};
  } else if constexpr (EachStep<T, A>::size == 0) {
    return List<rule::Holds>{};
  } else if constexpr (std::is_same_v<Parent, std::nullopt_t>) {
    return ListIf<!can_clear<First<EachStep<T, A>>>, rule::ClearedParentIsOptional<typename A::target>>{};
  } else {
    return ListIf<decltype(steps_taking<Parent>(EachStep<T, A>{}))::size == 0,
                  rule::AssignedParentFits<Parent, typename A::target>>{};
  }
}

}  // namespace detail

/// Fills every column of these `belongs_to` keys from a stored row or record; `std::nullopt` clears them. Nothing is
/// saved.
template <class T, class Parent, detail::AssociationType... A>
  requires(sizeof...(A) > 0)
void assign_parent([[maybe_unused]] Record<T>& record, [[maybe_unused]] const Parent& parent,
                   const A&... /*associations*/) {
  using Broken = detail::First<decltype((detail::broken_by_parent<T, Parent, A>() + ...))>;
  if constexpr (!std::is_void_v<Broken>) {
    (void)Broken{};
  } else {
    if constexpr (!std::is_void_v<detail::TableOf<Parent>>) {
      detail::require_stored(parent);
      detail::require_not_destroyed(parent);
      detail::require_same_shard<T>(detail::state_of(record).home, parent);
    }
    detail::for_each_type(detail::List<A...>{}, [&]<class One>(One) {
      using S = detail::First<decltype(detail::steps_taking<Parent>(detail::EachStep<T, One>{}))>;
      if constexpr (std::is_same_v<Parent, std::nullopt_t>) {
        detail::clear_key<S>(detail::row_of(record));
      } else {
        detail::fill_key<S>(detail::row_of(record), static_cast<const RowOf<typename S::to>&>(parent));
      }
      detail::drop_built(record, detail::association_tag<T, One>());
    });
  }
}

}  // namespace constrel
