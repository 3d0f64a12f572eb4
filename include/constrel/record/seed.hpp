#pragma once

// The values that a query asks for, as those of a new row.

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "constrel/record/changes.hpp"

namespace constrel {

namespace detail {

/// Finds the conditions of the form `column == value` that all the rows of a query meet.
class Seeds {
 public:
  enum class Origin : std::uint8_t { fixed, where, default_scope };
  struct Seed {
    const Field* column;
    Cell value;
    Origin origin;
  };

  /// `cells` are the query's values, with those of erased queries expanded.
  Seeds(const Term& query, const Cell* cells, std::uint64_t table) : cells_(cells), table_(table) {
    add_clauses({&query, 0, 0});
  }

  [[nodiscard]] const std::vector<Seed>& found() const noexcept { return found_; }

 private:
  // NOLINTBEGIN(misc-no-recursion)
  void add_clauses(render::Ref query) {
    const Term& term = *query.term;
    if (term.op == Op::erased) return add_clauses(render::expand(cells_[query.at], query.alias));
    if (term.op == Op::from) return add_condition(render::arg(query, 2), Origin::fixed);
    if (term.op < Op::from) return;
    add_clauses(render::arg(query, 0));
    if (term.op == Op::where) add_condition(render::arg(query, 1), Origin::where);
    if (term.op == Op::merge) add_clauses(render::arg(query, 1));
    if (term.op == Op::drop && static_cast<Op>(term.args[1]->source) == Op::where) forget(Origin::where);
    if (term.op == Op::unscoped && term.args[1]->source == table_) forget(Origin::default_scope);
  }

  void add_condition(render::Ref condition, Origin origin) {
    const auto arg = [&](std::size_t index) { return render::arg(condition, index); };
    switch (condition.term->op) {
      case Op::logical_and:
        for (std::size_t i = 0; i < condition.term->count; ++i) add_condition(arg(i), origin);
        return;
      case Op::default_scope: return add_condition(arg(0), Origin::default_scope);
      case Op::choice: return add_condition(arg(static_cast<std::size_t>(cells_[condition.at].integer) + 1), origin);
      case Op::equal:
        if (arg(1).term->op == Op::param) add(arg(0), cells_[arg(1).at], origin);
        return;
      case Op::is_null: return add(arg(0), Cell::null(), origin);
      case Op::column: return add(condition, Cell::of_integer(1, Kind::boolean), origin);
      case Op::logical_not: return add(arg(0), Cell::of_integer(0, Kind::boolean), origin);
      default: return;
    }
  }
  // NOLINTEND(misc-no-recursion)

  void add(render::Ref column, const Cell& value, Origin origin) {
    const Term& term = *column.term;
    if (term.op != Op::column || term.source != table_ || term.computed) return;
    if (value.kind == Kind::invalid) throw_conversion(*term.field, value.view());
    found_.push_back({term.field, value, origin});
  }

  void forget(Origin origin) {
    std::erase_if(found_, [&](const Seed& seed) { return seed.origin == origin; });
  }

  const Cell* cells_;
  std::uint64_t table_;
  std::vector<Seed> found_;
};

template <class C, class Row>
void plant(const Seeds::Seed& seed, Row& row) {
  if (seed.column->column != C::traits.name) return;
  // A default scope gives way to a value that the caller chose.
  if (seed.origin == Seeds::Origin::default_scope && !same_in<C>(row, Row{})) return;
  Value<typename C::member_type>::decode(seed.value, C::accessor::get(row), C::field);
}

/// Gives a row of `T` the values that the query asks for.
template <class T, class Q>
void seed_row(const Q& query, RowOf<T>& row) {
  Scratch scratch;
  Cell cells[Q::term.values + 1];
  query.bind(cells, scratch);
  const Seeds seeds(Q::term, expand_erased({cells, Q::term.values}, scratch).cells, Meta<T>::id);
  for (const Seeds::Seed& seed : seeds.found()) {
    [&]<class... Columns>(List<Columns...>) { (plant<Columns>(seed, row), ...); }(typename Meta<T>::columns{});
  }
}

template <class A>
struct AssignedValue {
  using row = void;
};
template <class C, class V>
  requires(V::term.op == Op::param || V::term.op == Op::invalid)
struct AssignedValue<Part<Op::assign, C, V>> {
  using row = typename BaseFacts<typename C::base>::row;

  static void apply(const Part<Op::assign, C, V>& assignment, row& target) {
    Scratch scratch;
    Cell cell = Cell::null();
    assignment.bind(&cell, scratch);
    if (cell.kind == Kind::invalid) throw_conversion(C::field, cell.view());
    Value<typename C::member_type>::decode(cell, C::accessor::get(target), C::field);
  }
};

}  // namespace detail

/// The row that `find_or_create` and its like start from, given as `column = value` in any order.
template <class Assignment, class... More>
[[nodiscard]] auto create_with([[maybe_unused]] const Assignment& assignment, [[maybe_unused]] const More&... more) {
  using Row = typename detail::AssignedValue<Assignment>::row;
  if constexpr (!std::is_void_v<Row> && (std::is_same_v<Row, typename detail::AssignedValue<More>::row> && ...)) {
    Row row{};
    detail::AssignedValue<Assignment>::apply(assignment, row);
    (detail::AssignedValue<More>::apply(more, row), ...);
    return row;
  } else {
    (void)detail::rule::CreateWithTakesValues<detail::List<Assignment, More...>>{};
    return detail::AnyMember{};
  }
}

}  // namespace constrel
