#pragma once

// The rules about a record's associations.

#include <type_traits>

#include "constrel/association/owner_query.hpp"
#include "constrel/record/keys.hpp"
#include "constrel/record/loading.hpp"
#include "constrel/record/validation.hpp"

namespace constrel {

namespace detail {

template <class A>
struct AssociationCheck : CheckOf<> {
  template <class Db, class T>
  using broken = ListIf<!declares<T, A>, rule::AssociationIsOfRecord<T, typename A::target>>;
};

template <class A>
struct ParentExists : AssociationCheck<A> {
  template <class Db, class T>
  void run([[maybe_unused]] const Inspection<Db, T>& given) const {
    using Steps = EachStep<T, A>;
    if constexpr (Steps::size > 0) {
      using Key = ChildColumns<First<Steps>>;
      if (any_named(Key{}, *given.skipped) || any_null(Key{}, given.row())) return;
      if (!given.touches(KeyColumns<First<Steps>>{})) return;
      bool found = false;
      for_each_type(Steps{}, [&]<class S>(S) {
        found = found || (leads_on<S>(given.row()) && given.db().exists(reached_from<S>(given.row())));
      });
      if (!found) given.fail(Last<Key>::traits.name, "required", "must exist");
    }
  }
};

template <class A>
struct AssociatedAreValid : AssociationCheck<A> {
  template <class Db, class T>
  void run(const Inspection<Db, T>& given) const {
    if (is_new(*given.record) && A::kind != Relationship::belongs_to) return;
    const Db db = given.db();
    const Trail trail = trail_to(*given.record, given.unit->trail());
    const RowOf<T>& owner = A::kind == Relationship::belongs_to ? given.row() : state_of(*given.record).stored;
    for_each_type(typename A::targets{}, [&]<class Target>(Target) {
      for (auto& row : db.all(associated_rows<T>(typename A::template narrowed<Target>{}, owner))) {
        if (is_on<Target>(&trail, row) || is_built<Target>(*given.record, common_part<Target>(row))) continue;
        AnyRecord<Target> record = loaded_record<Target>(db, std::move(row));
        ValidationErrors errors;
        with_held(record, [&](auto& own) {
          Unit unit(db.backend(), own, &trail);
          unit.never_begin();
          validate_record<Db>(unit, own, errors);
        });
        if (!errors.empty()) return given.fail(Meta<Target>::name, "invalid", "is invalid");
      }
    });
  }

 private:
  /// A row that the owner holds is validated as it is in memory.
  template <class Target, class T>
  static bool is_built(const Record<T>& owner, const RowOf<Target>& row) {
    for (const auto& built : state_of(owner).built.items) {
      const auto* record = static_cast<const Record<Target>*>(built->record(&table_object<Target>));
      if (built->association == nullptr || record == nullptr || is_new(*record)) continue;
      if (same_in(typename Meta<Target>::keys{}, state_of(*record).stored, row)) return true;
    }
    return false;
  }
};

}  // namespace detail

namespace validates {

/// The key of this `belongs_to` is that of a stored row, or is NULL, or waits for a parent that was built.
template <detail::AssociationType A>
auto parent(const A& /*association*/) {
  if constexpr (A::kind == detail::Relationship::belongs_to && !A::template has<detail::ThroughOption>) {
    return detail::Validation<detail::ParentExists<A>>{};
  } else {
    (void)detail::rule::ValidatedParentIsBelongsTo<typename A::target>{};
    return detail::Validation<detail::NoCheck>{};
  }
}

/// The association's stored rows meet their own rules. Those that were built are validated in any case.
template <detail::AssociationType A>
detail::Validation<detail::AssociatedAreValid<A>> associated(const A& /*association*/) {
  return {};
}

}  // namespace validates
}  // namespace constrel
