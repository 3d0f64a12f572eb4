#pragma once

// Records that are built through an association, and saved with the record that holds them.

#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/record/members.hpp"

namespace constrel {

namespace detail {

template <class... Columns>
void list_names(List<Columns...> /*columns*/, [[maybe_unused]] ColumnNames& names) {
  (names.push_back(Columns::traits.name), ...);
}

/// Lets go of what has been built through an association.
template <class T>
void drop_built(Record<T>& holder, const void* association) noexcept {
  for (const auto& built : state_of(holder).built.items) {
    if (built->association == association) built->association = nullptr;
  }
}

template <class Db, class T, class A>
class BuiltThrough final : public Built {
  using Target = typename A::target;
  using In = First<StepsOf<T, A>>;
  static constexpr bool is_parent = A::kind == Relationship::belongs_to;
  static constexpr bool is_child = !is_parent && StepsOf<T, A>::size == 1;

 public:
  /// `number` counts those built before it, for the names of its errors.
  BuiltThrough(RowOf<Target> row, std::size_t number) : record_(std::move(row)), number_(number) {
    association = association_tag<T, A>();
    parent = is_parent;
  }
  BuiltThrough(const BuiltThrough& other)
      : Built(other),
        record_(other.record_),
        number_(other.number_),
        attached_(std::make_shared<bool>(*other.attached_)) {}
  BuiltThrough& operator=(const BuiltThrough&) = delete;
  ~BuiltThrough() override = default;

  [[nodiscard]] Record<Target>& get() noexcept { return record_; }

  [[nodiscard]] std::unique_ptr<Built> clone() const override { return std::make_unique<BuiltThrough>(*this); }
  [[nodiscard]] void* record(const void* table) override { return table == &table_object<Target> ? &record_ : nullptr; }
  [[nodiscard]] bool pending() const override {
    return !is_destroyed(record_) && (!*attached_ || has_unsaved_work(record_));
  }

  void list_unfilled(ColumnNames& names) const override {
    if (is_parent && association != nullptr && pending() && loose()) list_names(KeyColumns<In>{}, names);
  }

  void validate(const std::shared_ptr<Backend>& backend, [[maybe_unused]] void* holder,
                ValidationErrors& errors) override {
    if (!pending()) return;
    ColumnNames own_unfilled;
    if constexpr (is_child) {
      if (loose() && (!A::many || is_new(*static_cast<Record<T>*>(holder)))) list_names(KeyColumns<In>{}, own_unfilled);
    }
    ValidationErrors found;
    Unit unit(backend, record_);
    unit.never_begin();
    validate_record<Db>(unit, record_, found, own_unfilled);
    add_prefixed(found, errors);
  }

  void save(Unit& outer, void* holder) override {
    Record<T>& owner = *static_cast<Record<T>*>(holder);
    const bool attaching = loose();
    if constexpr (!is_parent) {
      if (attaching) Members<Db, T, A>::require_key(owner);
      if constexpr (!A::many) {
        if (attaching) Members<Db, T, A>::keep_only(outer, owner, {&record_});
      }
      if constexpr (is_child) {
        if (attaching) fill_key<In>(row_of(record_), state_of(owner).stored);
      }
    }
    store(outer.backend());
    if (!attaching) return;
    if constexpr (is_parent) {
      fill_key<In>(row_of(owner), state_of(record_).stored);
    } else if constexpr (!is_child) {
      Members<Db, T, A>::link(outer.handle<Db>(), owner, record_);
    }
    attach(*outer.backend());
  }

  void attach(Backend& backend) override {
    if (std::exchange(*attached_, true)) return;
    backend.add_hook(Meta<T>::database,
                     make_hook(Hook::When::rolled_back, [attached = attached_] { *attached = false; }));
  }

  void refresh([[maybe_unused]] Unit& outer, [[maybe_unused]] void* holder) override {
    if constexpr (!is_parent) Members<Db, T, A>::refresh(outer, *static_cast<Record<T>*>(holder));
  }

 private:
  [[nodiscard]] bool loose() const noexcept { return !*attached_ || is_new(record_); }

  void add_prefixed(const ValidationErrors& found, ValidationErrors& errors) const {
    std::string prefix(Meta<Target>::name);
    if (A::many) prefix.append("[").append(std::to_string(number_)).append("]");
    for (const ValidationError& error : found) {
      errors.add(error.column.empty() ? prefix : prefix + '.' + error.column, error.code, error.message);
    }
  }

  /// The rules run again, now that it has its keys and its siblings are stored.
  void store(const std::shared_ptr<Backend>& backend) {
    require_writable(record_);
    Unit unit(backend, record_);
    ValidationErrors found;
    try {
      ColumnNames unfilled;
      for (const auto& built : state_of(record_).built.items) built->list_unfilled(unfilled);
      run_rules<Db>(unit, record_, found, unfilled);
      if (found.empty()) persist<Db>(unit, record_);
    } catch (const Refusal& refusal) {
      found = refusal.errors();
    }
    if (found.empty()) return unit.commit();
    ValidationErrors errors;
    add_prefixed(found, errors);
    throw Refusal(Meta<T>::name, std::move(errors));
  }

  Record<Target> record_;
  std::size_t number_;
  /// Whether the key or the join row is stored. A rollback hook shares it.
  std::shared_ptr<bool> attached_ = std::make_shared<bool>(false);
};

template <class A, class T>
std::vector<Record<typename A::target>*> built_through(const Record<T>& holder) {
  using Target = typename A::target;
  std::vector<Record<Target>*> records;
  for (const auto& built : state_of(holder).built.items) {
    void* const record = built->association == association_tag<T, A>() ? built->record(&table_object<Target>) : nullptr;
    if (record != nullptr) records.push_back(static_cast<Record<Target>*>(record));
  }
  return records;
}

template <class A, class Db, class T>
Record<typename A::target>& build_through([[maybe_unused]] const Db& db, Record<T>& holder,
                                          RowOf<typename A::target> row) {
  require_writable(holder);
  using Steps = StepsOf<T, A>;
  seed_for_step<Last<Steps>>(row);
  if constexpr (Steps::size == 1 && A::kind != Relationship::belongs_to) fill_key<First<Steps>>(row, row_of(holder));
  std::size_t number = 0;
  for (const auto& earlier : state_of(holder).built.items) number += earlier->association == association_tag<T, A>();
  auto built = std::make_unique<BuiltThrough<Db, T, A>>(std::move(row), number);
  Record<typename A::target>& record = built->get();
  const auto notify = [&]<Timing When>(Constant<When>) {
    if constexpr (A::kind != Relationship::belongs_to)
      Members<Db, T, A>::template notify<When, Stage::add>(db, holder, record);
  };
  try {
    notify(Constant<Timing::before>{});
    if (!A::many) drop_built(holder, built->association);
    Built& added = *state_of(holder).built.items.emplace_back(std::move(built));
    // It counts as built only if the callbacks let it.
    try {
      notify(Constant<Timing::after>{});
    } catch (...) {
      added.association = nullptr;
      throw;
    }
  } catch (const Halt& halt) {
    throw RecordInvalid(Meta<T>::name, halted(halt));
  }
  return record;
}

}  // namespace detail

/// The records that `db.build` has added to this association of the owner, whether or not they have been saved since.
template <detail::AssociationType A, class T>
[[nodiscard]] std::vector<Record<typename A::target>*> built(const A& /*association*/, Record<T>& owner) {
  return detail::built_through<A>(owner);
}
template <detail::AssociationType A, class T>
[[nodiscard]] std::vector<const Record<typename A::target>*> built(const A& /*association*/, const Record<T>& owner) {
  const auto records = detail::built_through<A>(owner);
  return {records.begin(), records.end()};
}

}  // namespace constrel
