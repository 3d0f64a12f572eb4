#pragma once

// How a table's rules are held and run. The rules themselves are in validators.hpp.

#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include "constrel/record/callbacks.hpp"
#include "constrel/record/changes.hpp"

namespace constrel::detail {

/// What a check is given.
template <class Db, class T>
struct Inspection {
  Unit* unit;
  const Record<T>* record;
  ValidationErrors* errors;
  const std::string* message;  ///< Replaces the check's own, unless it is empty.
  const ColumnNames* skipped;
  bool conditional;  ///< The rule may not have applied when the row was stored.

  [[nodiscard]] Db db() const { return unit->handle<Db>(); }
  [[nodiscard]] const RowOf<T>& row() const { return *record; }

  /// Whether a check of these columns may have another result than at the last save. If not, it need send nothing.
  template <class Columns>
  [[nodiscard]] bool touches(Columns columns) const {
    return is_new(*record) || (conditional && changed(*record)) || !same_in(columns, row(), state_of(*record).stored);
  }

  /// Calls `f` with the column's value, unless that is NULL.
  template <class C, class F>
  void with_value(const F& f) const {
    const auto& value = C::accessor::get(row());
    if constexpr (!C::nullable) {
      f(value);
    } else if (value) {
      f(*value);
    }
  }

  void fail(std::string_view column, const char* code, std::string text) const {
    errors->add(column, code, message->empty() ? std::move(text) : std::string(*message));
  }
};

/// The base of checks. Each also has `run(inspection)`.
template <class... Columns>
struct CheckOf {
  using columns = List<Columns...>;
  /// Whether a unique index can tell the same as the check.
  static constexpr bool unique = false;

  template <class Db, class T>
  using broken = decltype((List<>{} + ... +
                           ListIf<!is_column_of<Columns, T>, rule::ColumnIsOfRecord<typename Columns::member, T>>{}));
};

/// Stands in for a check whose misuse has been reported.
struct NoCheck : CheckOf<> {
  template <class Given>
  void run(const Given& /*inspection*/) const {}
  template <class... Columns>
  [[nodiscard]] NoCheck scope(Columns... /*columns*/) const {
    return {};
  }
};

/// A uniqueness check that a subtype has inherited. Its rivals are all the rows of the table that declares it.
template <class Declarer, class Check>
struct InheritedUniqueness : Check {
  using declarer = Declarer;

  template <class Db, class T>
  void run(const Inspection<Db, T>& given) const {
    Check::template run<Db, T, Declarer>(given);
  }
};

/// One entry of a table's `validations()`.
template <class Check, class Condition = Always>
struct [[nodiscard]] Validation {
  Check check{};
  Condition condition{};
  Actions actions{};
  std::string text{};

  /// Applies only if `predicate(record)` holds, or only if it does not.
  template <class P>
  Validation<Check, Provided<Condition, P, true>> when(P predicate) const {
    return {check, {condition, std::move(predicate)}, actions, text};
  }
  template <class P>
  Validation<Check, Provided<Condition, P, false>> unless(P predicate) const {
    return {check, {condition, std::move(predicate)}, actions, text};
  }

  /// Applies only to a new record, or only to a stored one.
  Validation on_create() const { return {check, condition, actions.with(Action::create), text}; }
  Validation on_update() const { return {check, condition, actions.with(Action::update), text}; }

  /// Replaces the message. The code stays.
  Validation message(std::string replacement) const { return {check, condition, actions, std::move(replacement)}; }

  /// For `uniqueness`: only among the rows that agree in these columns.
  template <ColumnType... Columns>
    requires Check::unique
  auto scope(Columns... columns) const {
    return with_check(check.scope(columns...));
  }
  /// For `uniqueness`: as the database's `lower` sees it.
  auto ignoring_case() const
    requires Check::unique
  {
    return with_check(check.ignoring_case());
  }

  /// For the library.
  template <class Declarer>
  auto declared_by() const
    requires(Check::unique && !requires { typename Check::declarer; })
  {
    return with_check(InheritedUniqueness<Declarer, Check>{check});
  }

 private:
  template <class Other>
  Validation<Other, Condition> with_check(Other other) const {
    return {std::move(other), condition, actions, text};
  }
};

template <class Item>
struct ValidationFacts {
  static constexpr bool unique = false;
  template <class Db, class T>
  using broken = List<rule::ValidationsAreRules<Item>>;
};
template <class Check, class Condition>
struct ValidationFacts<Validation<Check, Condition>> {
  static constexpr bool unique = Check::unique;
  template <class Db, class T>
  using broken = decltype(typename Check::template broken<Db, T>{} + typename Condition::template broken<T>{});
};

template <class... Items>
constexpr bool any_unique(List<Items...> /*validations*/) {
  return (ValidationFacts<Items>::unique || ...);
}

template <class... Columns>
bool any_named(List<Columns...> /*columns*/, const ColumnNames& names) {
  for ([[maybe_unused]] const std::string_view name : names) {
    if (((name == Columns::traits.name) || ...)) return true;
  }
  return false;
}

template <class T>
Action action_for(const Record<T>& record) noexcept {
  return is_new(record) ? Action::create : Action::update;
}

/// Runs the table's rules, but none about the `skipped` columns.
template <class Db, class T>
void run_rules(Unit& unit, const Record<T>& record, ValidationErrors& errors, const ColumnNames& skipped) {
  [[maybe_unused]] const auto each = [&]<class Item>([[maybe_unused]] const Item& validation) {
    using Broken = First<typename ValidationFacts<Item>::template broken<Db, T>>;
    if constexpr (!std::is_void_v<Broken>) {
      (void)Broken{};
    } else if (validation.actions.covers(action_for(record)) &&
               !any_named(typename decltype(validation.check)::columns{}, skipped) &&
               validation.condition.holds(record)) {
      const bool conditional = validation.actions.bits != 0 || !std::is_same_v<decltype(validation.condition), Always>;
      validation.check.run(Inspection<Db, T>{&unit, &record, &errors, &validation.text, &skipped, conditional});
    }
  };
  std::apply([&](const auto&... validations) { (each(validations), ...); }, validations_of<T>());
}

/// Finds every error of a record and of those built through it. `unfilled` columns wait for the key of a new parent.
template <class Db, class T>
void validate_record(Unit& unit, Record<T>& record, ValidationErrors& errors, const ColumnNames& unfilled = {}) {
  const auto& state = state_of(record);
  const auto inspect = [&](const ColumnNames& skipped) {
    if constexpr (ValidationsOf<T>::size > 0) run_rules<Db>(unit, record, errors, skipped);
  };
  with_callbacks<Stage::validation, Db>(unit, record, action_for(record), [&] {
    if (state.rejected.empty() && state.built.items.empty()) return inspect(unfilled);
    ColumnNames skipped = unfilled;
    for (const auto& [error, row, unchanged] : state.rejected) {
      if (!unchanged(row, record)) continue;
      errors.add(error.column, error.code, error.message);
      skipped.push_back(error.column);
    }
    ValidationErrors theirs;
    for (std::size_t i = 0; i < state.built.items.size(); ++i) {
      Built& built = *state.built.items[i];
      built.list_unfilled(skipped);
      if (built.association != nullptr) built.validate(unit.backend(), &record, theirs);
    }
    inspect(skipped);
    for (const ValidationError& error : theirs) errors.add(error.column, error.code, error.message);
  });
}

/// Whether `name` is a whole word of an engine's list of columns, which may hold expressions such as `lower(name)`.
inline bool lists_column(std::string_view list, std::string_view name) noexcept {
  for (std::size_t at = list.find(name); at != std::string_view::npos; at = list.find(name, at + 1)) {
    const std::size_t end = at + name.size();
    const bool starts = at == 0 || (!is_word_char(list[at - 1]) && list[at - 1] != ':');
    if (starts && (end == list.size() || (!is_word_char(list[end]) && list[end] != '('))) return true;
  }
  return false;
}

/// Throws the error that a uniqueness rule would have found, had the rival not come between it and the write.
template <class T>
void refuse_if_taken(const RecordNotUnique& violation) {
  const StatementInvalid::Details& details = violation.details();

  ValidationErrors errors;
  const auto each = [&]<class Item>([[maybe_unused]] const Item& validation) {
    if constexpr (ValidationFacts<Item>::unique) {
      const Field& field = First<typename decltype(validation.check)::columns>::field;
      const std::string_view name = field.column;
      if (!details.table.empty() && details.table != field.table) return;
      if (!lists_column(details.columns, name) || errors.has(name)) return;
      errors.add(name, "taken", validation.text.empty() ? "has already been taken" : validation.text);
    }
  };
  std::apply([&](const auto&... validations) { (each(validations), ...); }, validations_of<T>());
  if (!errors.empty()) throw Refusal(Meta<T>::name, std::move(errors));
}

}  // namespace constrel::detail
