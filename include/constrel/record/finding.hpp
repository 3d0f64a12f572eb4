#pragma once

// The calls of a handle that take a relation and give records.

#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/record/calls.hpp"
#include "constrel/record/seed.hpp"

namespace constrel::detail {

template <class R>
using RootOf = typename QueryOf<R>::shape::root;

template <class R, class Q = QueryOf<R>>
inline constexpr bool gives_records = std::is_same_v<typename Q::items, List<TableRef<RootOf<R>>>> &&
                                      std::is_void_v<typename Q::shape::into> && !has_includes<Q>;

template <class Db, class R, bool Writes>
auto broken_by_relation() {
  if constexpr (gives_records<R>) {
    return broken_by_record<Db, Record<RootOf<R>>, Writes>();
  } else {
    return List<rule::RecordsAreWholeRows<RootOf<R>>>{};
  }
}

template <class Db, class R, bool Writes>
using RelationRule = First<decltype(broken_by_relation<Db, R, Writes>())>;

template <class Db, class R, bool Writes>
using CreationRule = First<decltype(broken_by_relation<Db, R, Writes>() + broken_by_making<RootOf<R>>())>;

template <class R>
Record<RootOf<R>> new_record([[maybe_unused]] const R& relation, RowOfRelation<R>&& row) {
  if constexpr (!TableType<R>) seed_row<RootOf<R>>(relation, row);
  return Record<RootOf<R>>(std::move(row));
}

template <class Db, class R>
std::optional<AnyRecord<RootOf<R>>> first_record(const Db& db, const R& relation) {
  auto row = db.first(relation);
  if (!row) return std::nullopt;
  return loaded_record<RootOf<R>>(db, std::move(*row));
}

template <class Db>
struct RecordVerb<RecordCall::create, Db> {
  template <class R>
  static Record<RootOf<R>> run([[maybe_unused]] const Db& db, [[maybe_unused]] const R& relation,
                               [[maybe_unused]] RowOfRelation<R>&& row) {
    if constexpr (std::is_void_v<CreationRule<Db, R, true>>) {
      Record<RootOf<R>> record = new_record(relation, std::move(row));
      save_record<Db>(db.backend(), record);
      return record;
    } else {
      (void)CreationRule<Db, R, true>{};
      return {};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::edit, Db> {
  template <class R, class... Key>
  static auto run([[maybe_unused]] const Db& db, [[maybe_unused]] const R& relation,
                  [[maybe_unused]] const Key&... key) {
    using T = RootOf<R>;
    if constexpr (!std::is_void_v<RelationRule<Db, R, false>>) {
      (void)RelationRule<Db, R, false>{};
      return std::conditional_t<sizeof...(Key) == 0, std::vector<AnyRecord<T>>, AnyRecord<T>>{};
    } else if constexpr (sizeof...(Key) == 0) {
      return loaded_records<T>(db, db.all(relation));
    } else if constexpr (std::is_same_v<decltype(db.find(relation, key...)), std::vector<FoundRow<T>>>) {
      return loaded_records<T>(db, db.find(relation, key...));
    } else {
      return loaded_record<T>(db, db.find(relation, key...));
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::find_or_initialize, Db> {
  template <class R>
  static AnyRecord<RootOf<R>> run([[maybe_unused]] const Db& db, [[maybe_unused]] const R& relation,
                                  [[maybe_unused]] RowOfRelation<R>&& row) {
    if constexpr (std::is_void_v<CreationRule<Db, R, false>>) {
      auto found = first_record(db, relation);
      if (found) return std::move(*found);
      return new_record(relation, std::move(row));
    } else {
      (void)CreationRule<Db, R, false>{};
      return {};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::find_or_create, Db> {
  template <class R>
  static AnyRecord<RootOf<R>> run([[maybe_unused]] const Db& db, [[maybe_unused]] const R& relation,
                                  [[maybe_unused]] RowOfRelation<R>&& row) {
    if constexpr (std::is_void_v<CreationRule<Db, R, true>>) {
      if (auto found = first_record(db, relation)) return std::move(*found);
      Record<RootOf<R>> record = new_record(relation, std::move(row));
      try {
        // A transaction of its own, so that losing the race does not spoil the caller's.
        atomically(db, Meta<RootOf<R>>::database, [&] { save_record<Db>(db.backend(), record); });
      } catch (const RecordNotUnique&) {
        return rival(db, relation, record);
      } catch (const RecordInvalid&) {
        return rival(db, relation, record);
      }
      return record;
    } else {
      (void)CreationRule<Db, R, true>{};
      return {};
    }
  }

 private:
  /// The record that was stored first. If there is none, or the failure came after the commit, that goes on.
  template <class R>
  static AnyRecord<RootOf<R>> rival(const Db& db, const R& relation, const Record<RootOf<R>>& own) {
    auto found = is_new(own) ? first_record(db, relation) : std::nullopt;
    if (!found) throw;
    return std::move(*found);
  }
};

template <class Db>
struct RecordVerb<RecordCall::destroy_all, Db> {
  template <class R>
  static std::int64_t run([[maybe_unused]] const Db& db, [[maybe_unused]] const R& relation) {
    if constexpr (std::is_void_v<RelationRule<Db, R, true>>) {
      return atomically(db, Meta<RootOf<R>>::database,
                        [&] { return destroy_rows<RootOf<R>>(db, db.all(relation), nullptr); });
    } else {
      (void)RelationRule<Db, R, true>{};
      return 0;
    }
  }
};

}  // namespace constrel::detail
