#pragma once

// The calls of a handle that take a record. Each checks its arguments here, near the user's code, which keeps errors
// short.

#include <type_traits>
#include <utility>

#include "constrel/record/destroying.hpp"

namespace constrel::detail {

template <class Db, class T, class... Validations, class... Callbacks>
auto broken_declarations(List<Validations...>, List<Callbacks...>)
    -> decltype((List<>{} + ... + typename ValidationFacts<Validations>::template broken<Db, T>{}) +
                (List<>{} + ... + typename CallbackFacts<Callbacks>::template broken<Db, T>{}));

template <class T, class... Told, class... Dependent>
auto broken_associations(List<Told...>, List<Dependent...>)
    -> decltype((List<>{} + ... + broken_by_telling<Told>(typename Told::targets{})) +
                (List<>{} + ... + broken_by_dependent<T, Dependent>()));

template <class C>
inline constexpr bool is_version_column = PlainInteger<typename C::value_type>;
template <>
inline constexpr bool is_version_column<void> = true;

/// The rules that a call on the record `R` breaks.
template <class Db, class R, bool Writes, class T = TableOf<R>>
auto broken_by_record() {
  if constexpr (std::is_void_v<T>) {
    return List<rule::ArgumentIsRecord<R>>{};
  } else if constexpr (Meta<T>::keys::size == 0) {
    return List<rule::TableHasKey<T>>{};
  } else if constexpr (!is_version_column<LockColumn<T>>) {
    return List<rule::LockColumnIsInteger<typename LockColumn<T>::member>>{};
  } else if constexpr (!Writes) {
    return List<>{};
  } else if constexpr (!std::is_void_v<WriteRule<Db, T>>) {
    return List<WriteRule<Db, T>>{};
  } else {
    return decltype(broken_hooks<T>() + broken_declarations<Db, T>(ValidationsOf<T>{}, CallbacksOf<T>{}) +
                    broken_associations<T>(Telling<T>{}, Dependents<T>{})){};
  }
}

/// The first of those and of `More`, or void.
template <class Db, class R, bool Writes = true, class More = List<>>
using RecordRule = First<decltype(broken_by_record<Db, R, Writes>() + More{})>;

/// The rule that naming `C` as a column of the record `R` breaks, if any.
template <class R, class C, class T = TableOf<R>>
auto broken_by_column() {
  if constexpr (std::is_void_v<T>) {
    return List<>{};
  } else {
    return ListIf<!is_column_of<C, T>, rule::ColumnIsOfRecord<C, T>>{};
  }
}

template <class Db>
struct RecordVerb<RecordCall::save, Db> {
  template <class R>
  static void run([[maybe_unused]] const Db& db, [[maybe_unused]] R& record) {
    if constexpr (std::is_void_v<RecordRule<Db, R>>) {
      save_record<Db>(db.backend(), record);
    } else {
      (void)RecordRule<Db, R>{};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::try_save, Db> {
  template <class R>
  static ValidationErrors run([[maybe_unused]] const Db& db, [[maybe_unused]] R& record) {
    if constexpr (std::is_void_v<RecordRule<Db, R>>) {
      return try_save_record<Db>(db.backend(), record);
    } else {
      (void)RecordRule<Db, R>{};
      return {};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::validate, Db> {
  template <class R>
  static ValidationErrors run([[maybe_unused]] const Db& db, [[maybe_unused]] R& record) {
    ValidationErrors errors;
    if constexpr (std::is_void_v<RecordRule<Db, R, false>>) {
      Unit unit(db.backend(), record);
      unit.never_begin();
      try {
        validate_record<Db>(unit, record, errors);
      } catch (const Halt& halt) {
        errors = halted(halt);
      }
    } else {
      (void)RecordRule<Db, R, false>{};
    }
    return errors;
  }
};

template <class Db>
struct RecordVerb<RecordCall::reload, Db> {
  template <class R>
  static void run([[maybe_unused]] const Db& db, [[maybe_unused]] R& record) {
    if constexpr (std::is_void_v<RecordRule<Db, R, false>>) {
      const Unit unit(db.backend(), record);
      unit.backend()->forget_reads();
      reload_from(Db(unit.backend()), record, every_row<TableOf<R>>());
    } else {
      (void)RecordRule<Db, R, false>{};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::touch, Db> {
  template <class R, class C>
  static auto broken_by() {
    if constexpr (ColumnType<C>) {
      return broken_by_column<R, C>() + ListIf<!is_time_column<C>, rule::TouchedColumnIsTime<typename C::member>>{};
    } else {
      return List<rule::TouchedColumnIsTime<C>>{};
    }
  }

  template <class R, class... Columns>
  static void run([[maybe_unused]] const Db& db, [[maybe_unused]] R& record, const Columns&... /*columns*/) {
    using Broken = RecordRule<Db, R, true, decltype((List<>{} + ... + broken_by<R, Columns>()))>;
    if constexpr (std::is_void_v<Broken>) {
      touch_record<Db, TableOf<R>, Columns...>(db.backend(), record);
    } else {
      (void)Broken{};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::increment, Db> {
  template <class R, class C, class T = TableOf<R>>
  static auto broken_by() {
    if constexpr (std::is_void_v<T>) {
      return List<>{};
    } else {
      using V = typename C::value_type;
      constexpr bool counts = is_number<V> && !is_id<V> && !C::traits.key && !std::is_same_v<C, LockColumn<T>>;
      return broken_by_column<R, C>() + ListIf<!counts, rule::CountedColumnIsNumber<typename C::member>>{};
    }
  }

  template <class R, class C, class By>
  static void run([[maybe_unused]] const Db& db, [[maybe_unused]] R& record, const C& /*column*/,
                  [[maybe_unused]] const By& by) {
    using Broken = RecordRule<Db, R, true, decltype(broken_by<R, C>())>;
    if constexpr (std::is_void_v<Broken>) {
      increment_record<Db, C>(db.backend(), record, by);
    } else {
      (void)Broken{};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::destroy, Db> {
  template <class R>
  static void run([[maybe_unused]] const Db& db, [[maybe_unused]] R& record) {
    if constexpr (std::is_void_v<RecordRule<Db, R>>) {
      destroy_record<Db>(db.backend(), record);
    } else {
      (void)RecordRule<Db, R>{};
    }
  }
};

template <class Db>
struct RecordVerb<RecordCall::with_lock, Db> {
  template <class R, class F>
  static decltype(auto) run([[maybe_unused]] const Db& given, [[maybe_unused]] R& record, [[maybe_unused]] F& block) {
    if constexpr (!std::is_void_v<RecordRule<Db, R, false>>) {
      (void)RecordRule<Db, R, false>{};
    } else if constexpr (!Block<F, Db>) {
      (void)rule::LockBlockTakesHandle<F>{};
    } else {
      using T = TableOf<R>;
      require_stored(record);
      if (has_unsaved_work(record)) {
        throw_about<RecordNotSaved>(Meta<T>::name, "has changes that with_lock would drop; save or reload it first");
      }
      const Unit unit(given.backend(), record);
      const Db db(unit.backend());
      const OpenScope scope(db.backend()->begin(Meta<T>::database, {}));
      reload_from(db, record, every_row<T>().lock());
      try {
        return complete<Db>(scope, block);
      } catch (const Rollback&) {
        scope->rollback();
        if constexpr (!std::is_void_v<decltype(complete<Db>(scope, block))>) {
          throw TransactionError("the block threw Rollback, so its transaction was undone and has no value to return");
        }
      }
    }
  }
};

}  // namespace constrel::detail
