#pragma once

// The calls of a handle that work on records. They only forward to <constrel/record.hpp>, so that a file without it
// compiles none of their code.

#include <cstdint>
#include <type_traits>
#include <utility>

#include "constrel/runtime/call.hpp"

namespace constrel {

/// A row that remembers how it was loaded. <constrel/record.hpp> defines it.
template <class T>
class Record : public RowOf<T>, detail::rule::RecordHeaderIsIncluded<std::conditional_t<TableType<T>, void, T>> {
 public:
  Record() = default;
  template <class From>
  Record(const From& /*from*/) {}  // NOLINT(google-explicit-constructor)
};

namespace detail {

enum class RecordCall : std::uint8_t {
  // clang-format off
  create, edit, find_or_initialize, find_or_create, save, try_save, validate, reload, touch, increment, destroy,
  destroy_all, with_lock, build, create_associated, add, remove, replace,
  // clang-format on
};

/// Has `run(db, arguments...)`. The record layer specialises it for each call.
template <RecordCall Call, class Db>
struct RecordVerb : rule::RecordHeaderIsIncluded<std::conditional_t<std::is_class_v<Db>, void, Db>> {
  template <class Subject, class... Rest>
  static auto run(const Db& /*db*/, const Subject& /*subject*/, const Rest&... /*rest*/) {
    if constexpr (Relation<Subject>) return ResultOf<Db, Subject>{};
  }
};

template <class R>
using RowOfRelation = RowOf<typename QueryOf<R>::shape::root>;

template <class Db>
class Records {
  template <RecordCall Call>
  using Verb = RecordVerb<Call, Db>;

 public:
  /// Validates and stores a new record, or throws `RecordInvalid`. A query also gives it the values that it asks for.
  template <Relation R>
  auto create(const R& relation, RowOfRelation<R> row = {}) const {
    return Verb<RecordCall::create>::run(handle(), relation, std::move(row));
  }

  /// The record with this key, or the records of a range of keys, as for `find`. With no key, a vector of all the
  /// relation's records.
  template <Relation R, class... Key>
  [[nodiscard]] auto edit(const R& relation, const Key&... key) const {
    return Verb<RecordCall::edit>::run(handle(), relation, key...);
  }

  /// The query's first record, or else a new one made of `row` and the values that the query asks for.
  template <Relation R>
  [[nodiscard]] auto find_or_initialize(const R& relation, RowOfRelation<R> row = {}) const {
    return Verb<RecordCall::find_or_initialize>::run(handle(), relation, std::move(row));
  }

  /// The same, but it stores the new one. If a unique index shows that a rival was first, it gives the rival's.
  template <Relation R>
  auto find_or_create(const R& relation, RowOfRelation<R> row = {}) const {
    return Verb<RecordCall::find_or_create>::run(handle(), relation, std::move(row));
  }

  /// Validates, runs callbacks and writes what changed, all or nothing. Throws `RecordInvalid` or `StaleObject`.
  template <class R>
  void save(R&& record) const {
    Verb<RecordCall::save>::run(handle(), record);
  }

  /// `save`, returning the `ValidationErrors` instead. They are empty if it was saved.
  template <class R>
  [[nodiscard]] auto try_save(R&& record) const {
    return Verb<RecordCall::try_save>::run(handle(), record);
  }

  /// The `ValidationErrors` that a save would find. Nothing is saved.
  template <class R>
  [[nodiscard]] auto validate(R&& record) const {
    return Verb<RecordCall::validate>::run(handle(), record);
  }

  /// Reads the record's row again, and drops its changes.
  template <class R>
  void reload(R&& record) const {
    Verb<RecordCall::reload>::run(handle(), record);
  }

  /// Writes the present time to `updated_at`, `updated_on` and these columns, and no other change.
  template <class R, class... Columns>
  void touch(R&& record, const Columns&... columns) const {
    Verb<RecordCall::touch>::run(handle(), record, columns...);
  }

  /// Adds to a number inside the database, and puts the sum in the record.
  template <class R, ColumnType C, class By = int>
  void increment(R&& record, const C& column, const By& by = 1) const {
    Verb<RecordCall::increment>::run(handle(), record, column, by);
  }

  /// Deletes the record's row, with its callbacks and dependents. Throws `RecordNotDestroyed` or `StaleObject`.
  template <class R>
  void destroy(R&& record) const {
    Verb<RecordCall::destroy>::run(handle(), record);
  }

  /// Destroys every record of the relation or none, and returns their number.
  template <Relation R>
  auto destroy_all(const R& relation) const {
    return Verb<RecordCall::destroy_all>::run(handle(), relation);
  }

  /// In a transaction, locks and reloads the record, then runs `block(tx)` or `block()` and returns its value.
  template <class R, class F>
  decltype(auto) with_lock(R&& record, F&& block) const {
    return Verb<RecordCall::with_lock>::run(handle(), record, block);
  }

  /// A new record of the association, which the owner holds, and validates and saves along with itself.
  template <AssociationType A, class R>
  decltype(auto) build(const A& association, R& owner, RowOf<typename A::target> row = {}) const {
    return Verb<RecordCall::build>::run(handle(), association, owner, std::move(row));
  }

  /// Stores a new record of the association at once.
  template <AssociationType A, class R>
  auto create(const A& association, R&& owner, RowOf<typename A::target> row = {}) const {
    return Verb<RecordCall::create_associated>::run(handle(), association, owner, std::move(row));
  }

  /// Makes records, or ranges of them, members of a stored owner's association: all or none.
  template <AssociationType A, class R, class... Members>
  void add(const A& association, R&& owner, Members&&... members) const {
    Verb<RecordCall::add>::run(handle(), association, owner, members...);
  }

  /// Takes them out. Each is destroyed, deleted or has its key cleared, as `dependent::` says; a join row is removed.
  template <AssociationType A, class R, class... Members>
  void remove(const A& association, R&& owner, Members&&... members) const {
    Verb<RecordCall::remove>::run(handle(), association, owner, members...);
  }

  /// Removes and adds until these are the only members.
  template <AssociationType A, class R, class... Members>
  void replace(const A& association, R&& owner, Members&&... members) const {
    Verb<RecordCall::replace>::run(handle(), association, owner, members...);
  }

  /// These refuse a subtype's row, which would lose its own members in a record of its base.
  template <Relation R, SubtypeRowOf<typename QueryOf<R>::shape::root> Row>
  auto create(const R& relation, const Row& /*row*/) const {
    (void)rule::RowKeepsItsSubtype<Row>{};
    return create(relation);
  }
  template <Relation R, SubtypeRowOf<typename QueryOf<R>::shape::root> Row>
  auto find_or_initialize(const R& relation, const Row& /*row*/) const {
    (void)rule::RowKeepsItsSubtype<Row>{};
    return find_or_initialize(relation);
  }
  template <Relation R, SubtypeRowOf<typename QueryOf<R>::shape::root> Row>
  auto find_or_create(const R& relation, const Row& row) const {
    return find_or_initialize(relation, row);
  }
  template <AssociationType A, class R, SubtypeRowOf<typename A::target> Row>
  Row& build(const A& /*association*/, R& /*owner*/, const Row& /*row*/) const {
    (void)rule::RowKeepsItsSubtype<Row>{};
    throw Error("this call does not compile");
  }
  template <AssociationType A, class R, SubtypeRowOf<typename A::target> Row>
  Row create(const A& association, R&& owner, const Row& row) const {
    return build(association, owner, row);
  }

 private:
  [[nodiscard]] const Db& handle() const noexcept { return static_cast<const Db&>(*this); }
};

}  // namespace detail
}  // namespace constrel
