#pragma once

// One SELECT, gathered from its chain of clauses.

#include <cstddef>
#include <cstdint>

#include "constrel/sql/ref.hpp"

namespace constrel::detail::render {

/// A table or a subquery in FROM.
struct Source {
  Op join;  ///< `from`, `join` or `left_join`.
  Ref ref;
  Ref on;
};

/// One argument of a clause that may come many times.
struct Entry {
  Op op;
  bool reversed;
  Ref ref;
  Ref twin;  ///< For a join that was asked for again: the condition that it had the first time.
};

/// What an expression may hold where it is being written.
struct Place {
  bool aggregates = false;
  bool windows = false;
  bool only_grouped = false;  ///< A column outside an aggregate must be one of the group's keys.
};

/// In an order, stands for the one that the query has by default.
inline constexpr Term implicit_order{.op = Op::first};

struct Frame {
  Frame* parent;
  /// The statement's values, or null during the check at compile time, when every choice is taken.
  const Cell* cells;
  std::size_t depth;

  Growing<Source> sources;
  Growing<Entry> entries;
  Ref scope = no_ref;
  Ref default_order = no_ref;
  Ref select = no_ref;
  Ref limit = no_ref;
  Ref offset = no_ref;
  Ref lock = no_ref;
  Ref ending = no_ref;     ///< The `take`, `first`, `last`, `page`, `share` or `calculate` that the call added.
  Ref clash = no_ref;      ///< A source whose name was taken.
  Ref recursion = no_ref;  ///< For the frame around a recursive query: its source.
  bool distinct = false;
  bool none = false;
  bool grouped = false;
  bool ordered = false;
  bool aggregates = false;  ///< Whether its rows are groups, even if only one.
  bool windows = false;
  bool eager = false;        ///< Whether it has `eager_load`, and so each row of its table once.
  bool transparent = false;  ///< Whether it starts from a subquery without a name.

  std::size_t visible = SIZE_MAX;  ///< How many sources an expression can see.
  Place place{};

  constexpr Frame(Frame* outer, const Cell* values)
      : parent(outer), cells(values), depth(outer == nullptr ? 0 : outer->depth + 1) {}

  constexpr Frame(Frame* outer, const Cell* values, Ref query) : Frame(outer, values) {
    add(query, false);
    transparent = root().op == Op::derived && root().text.empty();
    for (const Entry& entry : entries) {
      if (entry.op == Op::group) grouped = aggregates = true;
      if (entry.op == Op::having) aggregates = true;
      if (entry.op == Op::order) ordered = true;
    }
  }

  [[nodiscard]] constexpr const Term& root() const { return *sources.items[0].ref.term; }
  [[nodiscard]] constexpr bool selects() const { return select.term->op == Op::select; }
  [[nodiscard]] constexpr bool locks() const { return lock.term->op == Op::lock; }
  [[nodiscard]] constexpr bool limited() const { return limit.term->op == Op::param || offset.term->op == Op::param; }

  [[nodiscard]] constexpr bool unscoped(std::uint64_t table, std::uint64_t alias = 0) const {
    for (const Entry& entry : entries) {
      if (entry.op != Op::unscoped || entry.ref.term->source != table) continue;
      if (entry.ref.term->text.empty() || alias == 0 || alias == root().source) return true;
    }
    return false;
  }

  /// The alternative that a `choice` stands for. Needs `cells`.
  [[nodiscard]] constexpr Ref chosen(Ref choice) const {
    return arg(choice, static_cast<std::size_t>(cells[choice.at].integer) + 1);
  }

 private:
  std::size_t own_entries_ = 0;  ///< Where those of the query that is being merged start.

  constexpr void add(Ref query, bool merged) {
    const Term& term = *query.term;
    if (term.op == Op::erased) return add_erased(query, merged);
    if (term.op == Op::from) return start(query, merged);
    add(arg(query, 0), merged);
    switch (term.op) {
      case Op::join:
      case Op::left_join: return join({term.op, arg(query, 1), arg(query, 2)});
      case Op::where:
      case Op::group:
      case Op::having:
      case Op::order:
      case Op::unscoped:
        for (std::size_t i = 1; i < term.count; ++i) entries.push({term.op, false, arg(query, i), no_ref});
        return;
      case Op::eager: eager = true; return entries.push({Op::eager, false, arg(query, 1), arg(query, 2)});
      case Op::reverse_order: return reverse();
      case Op::drop: return drop(static_cast<Op>(term.args[1]->source));
      case Op::merge: {
        const std::size_t outer = own_entries_;
        own_entries_ = entries.size;
        add(arg(query, 1), true);
        own_entries_ = outer;
        return;
      }
      case Op::none: none = true; return;
      case Op::distinct: distinct = true; return;
      case Op::limit: limit = arg(query, 1); return;
      case Op::offset: offset = arg(query, 1); return;
      case Op::select: select = query; return;
      case Op::lock: lock = query; return;
      default:
        if (term.op >= Op::take) ending = query;
    }
  }

  constexpr void start(Ref from, bool merged) {
    if (merged) return entries.push({Op::merge, false, arg(from, 1), arg(from, 2)});
    sources.push({Op::from, arg(from, 1), no_ref});
    scope = arg(from, 2);
    default_order = arg(from, 3);
  }

  constexpr void add_erased(Ref query, bool merged) {
    if (cells != nullptr) return add(expand(cells[query.at], query.alias), merged);
    // Its arguments are the tables that its type promises.
    for (std::size_t i = merged ? 1 : 0; i < query.term->count; ++i) {
      join({i == 0 ? Op::from : Op::join, arg(query, i), no_ref});
    }
  }

  /// As in Rails, a join that is asked for twice is made once, and an inner one wins.
  constexpr void join(const Source& source) {
    for (Source& earlier : sources) {
      if (earlier.ref.term->source != source.ref.term->source) continue;
      const bool promised = earlier.on.term->op == Op::nothing || source.on.term->op == Op::nothing;
      if (earlier.join == Op::from || earlier.ref.term->values > 0 || !(promised || same(earlier.on, source.on))) {
        clash = source.ref;
      } else if (!promised) {
        entries.push({Op::join, false, source.on, earlier.on});
      }
      if (source.join == Op::join && earlier.join == Op::left_join) earlier.join = Op::join;
      return;
    }
    sources.push(source);
  }

  constexpr void reverse() {
    bool any = false;
    for (std::size_t i = own_entries_; i < entries.size; ++i) {
      Entry& entry = entries.items[i];
      if (entry.op != Op::order) continue;
      entry.reversed = !entry.reversed;
      any = true;
    }
    if (!any) entries.push({Op::order, true, {&implicit_order, 0, 0}, no_ref});
  }

  constexpr void drop(Op clause) {
    for (Entry& entry : entries) {
      if (entry.op == clause) entry.op = Op::nothing;
    }
    switch (clause) {
      case Op::join: sources.size = 1; return;
      case Op::order: default_order = no_ref; return;
      case Op::limit: limit = no_ref; return;
      case Op::offset: offset = no_ref; return;
      case Op::select: select = no_ref; return;
      case Op::lock: lock = no_ref; return;
      case Op::distinct: distinct = false; return;
      default: return;
    }
  }
};

}  // namespace constrel::detail::render
