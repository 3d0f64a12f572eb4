#pragma once

// Statements whose text depends on their values. Each combination is put together once, from the trees that were made
// and checked at compile time, and then kept, so that connections find it by its address like any other.

#include <cstddef>
#include <cstdint>
#include <new>
#include <string>

#include "constrel/sql/plan.hpp"

namespace constrel::detail {

/// The dialects that a handle needs. Its address tells one set from another.
struct DialectSet {
  const Dialect* const* dialects;
  std::size_t count;
};

template <class... Dialects>
struct DialectsOf {
  static constexpr const Dialect* each[] = {&Dialects::dialect...};
  static constexpr DialectSet set{each, sizeof...(Dialects)};
};

/// A statement's values, with those of its erased queries after them.
struct Values {
  Cell* cells;
  std::size_t count;
};

inline Values expand_erased(Values values, Scratch& scratch) {
  std::size_t capacity = values.count;
  for (std::size_t i = 0; i < values.count; ++i) {
    if (!render::is_marker(values.cells[i]) || values.cells[i].size != render::erased_marker) continue;
    auto* expansion = new (allocate_array<render::Expansion>(scratch, 1)) auto(render::expansion_of(values.cells[i]));
    expansion->at = values.count;
    values.cells[i] = render::marker_for(*expansion);
    values.count += expansion->term->values;
    if (values.count > capacity) {
      capacity = 2 * values.count;
      Cell* const larger = scratch.cells(capacity);
      for (std::size_t k = 0; k < expansion->at; ++k) larger[k] = values.cells[k];
      values.cells = larger;
    }
    expansion->bind(expansion->query, values.cells + expansion->at, scratch);
  }
  return values;
}

/// Only an erased query can break a rule that the compiler has not seen.
[[noreturn, gnu::cold]] inline void throw_fault(const render::Survey& survey) {
  using render::Fault;
  std::string message = "the clauses of an AnyQuery do not go together: ";
  switch (survey.fault) {
    case Fault::named_twice: message += "this table is joined twice"; break;
    case Fault::other_database: message += "this table is stored in another database"; break;
    case Fault::unselected_sort: message += "with distinct(), only what is selected can be sorted or aggregated"; break;
    case Fault::unlockable: message += "lock() needs rows of a table, without distinct or aggregates"; break;
    case Fault::write_without_key: message += "a write with joins or a limit needs a primary key"; break;
    case Fault::unpageable: message += "pages and batches need keys, and take no limit or offset"; break;
    case Fault::ungrouped: message += "this column is neither grouped nor aggregated"; break;
    default: message += "this table or column cannot be used there";
  }
  message.append(" (").append(survey.table).append(survey.column.empty() ? "" : ".").append(survey.column).append(")");
  throw StatementInvalid(message);
}

[[gnu::cold, gnu::noinline]] inline Plan render_plan(const Term& root, const DialectSet& set, Values values,
                                                     Scratch& room) {
  Text* const texts = allocate_array<Text>(room, set.count);
  render::Survey survey;
  render::Target target;
  for (std::size_t i = 0; i < set.count; ++i) {
    survey = render::survey(root, *set.dialects[i], values.cells, values.count);
    if (survey.fault != render::Fault::none) throw_fault(survey);
    target = {room.allocate(survey.size + 1), allocate_array<const Field*>(room, survey.params),
              allocate_array<const Field*>(room, survey.results), allocate_array<std::size_t>(room, survey.params),
              allocate_array<render::Twin>(room, survey.twins)};
    render::write(root, *set.dialects[i], values.cells, values.count, target);
    new (texts + i) Text{.engine = set.dialects[i]->engine, .sql = {target.text, survey.size}};
  }
  return make_plan(root, survey, texts, set.count, target.params, target.results, target.order, target.twins);
}

/// The combinations met so far. It takes no lock, so a fork cannot leave it held, and it never frees what it keeps.
class ShapeTable {
 public:
  /// Null if the table is full and does not have it.
  static const Plan* find(const Term& root, const DialectSet& set, Values values) {
    std::uint64_t hash = reinterpret_cast<std::uintptr_t>(&root);
    std::size_t length = 0;
    for (std::size_t i = 0; i < values.count; ++i) {
      if (!render::is_marker(values.cells[i])) continue;
      hash = (hash ^ word_of(values.cells[i])) * 0x9E3779B97F4A7C15ULL;
      ++length;
    }
    Kept** const bucket = &buckets[((hash * 0x9E3779B97F4A7C15ULL) >> 32U) % bucket_count];
    Kept* const head = __atomic_load_n(bucket, __ATOMIC_ACQUIRE);
    for (const Kept* kept = head; kept != nullptr; kept = kept->next) {
      if (kept->root == &root && kept->set == &set && kept->length == length && matches(*kept, values))
        return &kept->plan;
    }
    return add(bucket, root, set, values, length);
  }

 private:
  static constexpr std::size_t bucket_count = 1024;
  static constexpr std::size_t most = 4096;

  struct Kept {
    Scratch room;
    Kept* next = nullptr;
    const Term* root = nullptr;
    const DialectSet* set = nullptr;
    std::uint64_t* words = nullptr;
    std::size_t length = 0;
    Plan plan;
  };

  static std::uint64_t word_of(const Cell& marker) noexcept {
    if (marker.size != render::erased_marker) return static_cast<std::uint64_t>(marker.integer);
    return reinterpret_cast<std::uintptr_t>(render::expansion_of(marker).term);
  }

  static bool matches(const Kept& kept, Values values) noexcept {
    const std::uint64_t* word = kept.words;
    for (std::size_t i = 0; i < values.count; ++i) {
      if (render::is_marker(values.cells[i]) && *word++ != word_of(values.cells[i])) return false;
    }
    return true;
  }

  /// Two threads may add the same combination. Both copies work, and later calls find the newer.
  [[gnu::cold, gnu::noinline]] static const Plan* add(Kept** bucket, const Term& root, const DialectSet& set,
                                                      Values values, std::size_t length) {
    if (__atomic_load_n(&size, __ATOMIC_RELAXED) >= most) return nullptr;
    auto* const kept = new Kept;
    try {
      kept->plan = render_plan(root, set, values, kept->room);
      kept->words = allocate_array<std::uint64_t>(kept->room, length);
    } catch (...) {
      delete kept;
      throw;
    }
    kept->root = &root;
    kept->set = &set;
    for (std::size_t i = 0; i < values.count; ++i) {
      if (render::is_marker(values.cells[i])) kept->words[kept->length++] = word_of(values.cells[i]);
    }
    __atomic_add_fetch(&size, 1, __ATOMIC_RELAXED);
    while (!__atomic_compare_exchange_n(bucket, &kept->next, kept, true, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) {
    }
    return &kept->plan;
  }

  static inline Kept* buckets[bucket_count]{};
  static inline std::size_t size = 0;
};

/// `cells` holds the statement's values, and room for as many again.
[[gnu::noinline]] inline Bound bind_shaped(const Term& root, const DialectSet& set, Cell* cells, Scratch& scratch) {
  const Values values = expand_erased({cells, root.values}, scratch);
  const Plan* plan = ShapeTable::find(root, set, values);
  if (plan == nullptr) {
    Plan* const passing = new (allocate_array<Plan>(scratch, 1)) Plan(render_plan(root, set, values, scratch));
    passing->statement.constant = false;
    plan = passing;
  }
  const std::size_t count = plan->statement.param_count;
  return {plan, gather(*plan, values.cells, count <= root.values ? cells + root.values : scratch.cells(count))};
}

}  // namespace constrel::detail
