// Generated conditions, evaluated by the engine and in memory by SQL's three-valued logic.
//
// A condition's shape is its type, so shapes cannot be made up at run time through the public calls alone. Instead
// each operator is applied, as a user would apply it, to `Hole`s. The terms of its generated operands are then put in
// their places, and the tree goes through the renderer that also runs at compile time.

#include <rapidcheck.h>

#include <algorithm>
#include <deque>
#include <functional>
#include <memory>
#include <span>

#include "constrel/association.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace query_predicate_test {

using namespace constrel;
using detail::Cell;
using detail::Scratch;
using detail::Term;
using std::nullopt;
using Int = std::int64_t;
using Text = std::string;
template <class T>
using Nullable = std::optional<T>;
using Truth = Nullable<bool>;

struct Row {
  Int id{};
  Nullable<int> a{};
  Nullable<Int> b{};
  Nullable<Text> s{};
  Nullable<bool> f{};
};
struct Rows : Table<Row> {
  column<&Row::id, primary_key> id;
  column<&Row::a> a;
  column<&Row::b> b;
  column<&Row::s> s;
  column<&Row::f> f;
};
constexpr Rows rows;

template <class T>
using Evaluate = std::function<Nullable<T>(const Row&)>;

/// A generated expression of type `T`, as an operand.
template <class T>
struct Hole : detail::Operations<Hole<T>> {
  using value_type = T;
  // It claims a value because an operand without any is never bound.
  static constexpr Term term{.op = detail::Op::call, .values = 1, .field = &detail::plain_field<T>, .text = "hole"};

  const Term* filling;
  std::function<Cell*(Cell*, Scratch&)> bind;
  Evaluate<T> at;
};

int below(int count) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, count)); }
Int any_number() { return below(7) - 3; }
Text any_text() { return *rc::gen::element<Text>("", "a", "A", "ab", "b", "%", "_b", "\\", "'"); }
Nullable<Int> any_number_or_null() { return below(4) == 0 ? nullopt : Nullable<Int>(any_number()); }

/// `f` of the values, or NULL if any is.
template <class F, class... T>
auto strict(F f, const Nullable<T>&... values) {
  return (values && ...) ? Nullable<decltype(f(*values...))>(f(*values...)) : nullopt;
}
Truth negation(Truth p) { return strict(std::logical_not{}, p); }
Truth conjunction(Truth p, Truth q) { return p == false || q == false ? false : strict(std::logical_and{}, p, q); }
Truth disjunction(Truth p, Truth q) { return p == true || q == true ? true : strict(std::logical_or{}, p, q); }

/// Unlike SQL's, an empty optional in the list stands for NULL.
Truth membership(Nullable<Int> value, const std::vector<Nullable<Int>>& list) {
  if (std::ranges::find(list, value) != list.end()) return true;
  return value || list.empty() ? Truth(false) : nullopt;
}

class Generator {
 public:
  /// A copy of `term` whose holes are filled, from left to right.
  const Term* fill(const Term& term, std::span<const Term* const>& fillings) {
    if (term.text == "hole") return std::exchange(fillings, fillings.subspan(1)).front();
    Term& copy = terms_.emplace_back(term);
    std::vector<const Term*>& args = args_.emplace_back();
    for (const Term* arg : std::span(term.args, term.count)) {
      args.push_back(fill(*arg, fillings));
      copy.values += args.back()->values - arg->values;
      copy.shaped = copy.shaped || args.back()->shaped;
    }
    copy.args = args.data();
    return &copy;
  }

  Hole<bool> condition(int depth) {
    if (depth == 0 || below(5) == 0) return leaf_condition(below(3));
    const Hole<bool> p = condition(depth - 1);
    if (below(4) == 0) return make<bool>(!p, {p.filling}, [=](const Row& r) { return negation(p.at(r)); });
    const Hole<bool> q = condition(depth - 1);
    switch (below(5)) {
      case 0: return binary<bool>(std::not_equal_to{}, p, q);
      case 1:
      case 2: return make<bool>(p && q, both(p, q), [=](const Row& r) { return conjunction(p.at(r), q.at(r)); });
      default: return make<bool>(p || q, both(p, q), [=](const Row& r) { return disjunction(p.at(r), q.at(r)); });
    }
  }

  Hole<Int> number(int depth) {
    const Int n = any_number();
    if (depth == 0 || below(6) == 0) {
      if (below(4) == 0) return make<Int>(bound(n), {}, [=](const Row&) { return n; });
      return below(2) == 0 ? make<Int>(rows.a, {}, &Row::a) : make<Int>(rows.b, {}, &Row::b);
    }
    const Hole<Int> x = number(depth - 1);
    const Hole<Int> y = number(depth - 1);
    const Int divisor = n == 0 ? 2 : n;
    const auto unary = [&](auto f) {
      return make<Int>(f(x), {x.filling}, [=](const Row& r) { return strict(f, x.at(r)); });
    };
    switch (below(9)) {
      case 0: return binary<Int>(std::plus{}, x, y);
      case 1: return binary<Int>(std::minus{}, x, y);
      case 2: return binary<Int>(std::multiplies{}, x, y);
      case 3: return unary([=](const auto& v) { return v / divisor; });
      case 4: return unary([=](const auto& v) { return v % divisor; });
      case 5: return unary(std::negate{});
      case 6: return make<Int>(coalesce(x, y), both(x, y), [=](const Row& r) { return x.at(r) ? x.at(r) : y.at(r); });
      case 7:
        return make<Int>(null_if(x, y), both(x, y),
                         [=](const Row& r) { return x.at(r) == y.at(r) ? nullopt : x.at(r); });
      default:
        const Hole<bool> p = leaf_condition(depth - 1);
        return make<Int>(case_when(p, x).otherwise(y), {p.filling, x.filling, y.filling},
                         [=](const Row& r) { return p.at(r) == true ? x.at(r) : y.at(r); });
    }
  }

 private:
  using Fillings = std::vector<const Term*>;

  static Fillings both(const auto& x, const auto& y) { return {x.filling, y.filling}; }

  template <class T, class E>
  Hole<T> make(E expression, const Fillings& fillings, Evaluate<T> evaluate) {
    std::span<const Term* const> rest = fillings;
    // Operands share their parts, so that copying one does not copy its whole tree.
    const auto kept = std::make_shared<std::pair<E, Evaluate<T>>>(std::move(expression), std::move(evaluate));
    return {{},
            fill(E::term, rest),
            [kept](Cell* cells, Scratch& scratch) { return kept->first.bind(cells, scratch); },
            [kept](const Row& row) { return kept->second(row); }};
  }

  /// An operator that means the same on values as on expressions.
  template <class T, class F, class X>
  Hole<T> binary(F f, const X& x, const X& y) {
    return make<T>(f(x, y), both(x, y), [=](const Row& r) { return strict(f, x.at(r), y.at(r)); });
  }

  Hole<bool> text_condition() {
    const Text t = any_text();
    const auto match = [&](auto expression, bool (*holds)(const Text&, const Text&)) {
      return make<bool>(std::move(expression), {}, [=](const Row& r) { return strict(holds, r.s, Nullable<Text>(t)); });
    };
    switch (below(4)) {
      case 0: return match(rows.s == t, [](const Text& s, const Text& u) { return s == u; });
      case 1: return match(rows.s.starts_with(t), [](const Text& s, const Text& u) { return s.starts_with(u); });
      case 2: return match(rows.s.ends_with(t), [](const Text& s, const Text& u) { return s.ends_with(u); });
      default: return match(rows.s.contains(t), [](const Text& s, const Text& u) { return s.find(u) != Text::npos; });
    }
  }

  /// A list of optionals needs a column: its absent NULL test binds as many cells as its operand's type says.
  Hole<bool> listed(const auto& operand, const Fillings& fillings, const auto& list, const Evaluate<Int>& value) {
    const std::vector<Nullable<Int>> items(list.begin(), list.end());
    const auto found = [=](const Row& r) { return membership(value(r), items); };
    if (below(2) == 0) return make<bool>(operand.in(list), fillings, found);
    return make<bool>(operand.not_in(list), fillings, [=](const Row& r) { return negation(found(r)); });
  }

  Hole<bool> leaf_condition(int depth) {
    const Hole<Int> x = number(depth);
    const Hole<Int> y = number(depth / 2);
    const Int n = any_number();
    const Nullable<Int> maybe = any_number_or_null();
    std::vector<Nullable<Int>> list(static_cast<std::size_t>(below(4)));
    std::ranges::generate(list, any_number_or_null);
    std::vector<Int> numbers(list.size());
    std::ranges::generate(numbers, any_number);
    const auto compared = [&](auto f) {
      if (below(2) == 0) return binary<bool>(f, x, y);
      return make<bool>(f(n, x), {x.filling}, [=](const Row& r) { return strict(f, Nullable<Int>(n), x.at(r)); });
    };
    const auto equals_maybe = [=](const Row& r) { return maybe ? strict(std::equal_to{}, x.at(r), maybe) : !x.at(r); };
    switch (below(14)) {
      case 0: return compared(std::equal_to{});
      case 1: return compared(std::not_equal_to{});
      case 2: return compared(std::less{});
      case 3: return compared(std::less_equal{});
      case 4: return compared(std::greater{});
      case 5: return compared(std::greater_equal{});
      case 6: return make<bool>(x == nullopt, {x.filling}, [=](const Row& r) { return !x.at(r); });
      case 7: return make<bool>(x == maybe, both(x, x), equals_maybe);
      case 8: return make<bool>(x != maybe, both(x, x), [=](const Row& r) { return negation(equals_maybe(r)); });
      case 9: return below(2) == 0 ? listed(x, {x.filling}, numbers, x.at) : listed(rows.a, {}, list, &Row::a);
      case 10:
        return make<bool>(x.between(n, y), both(x, y), [=](const Row& r) {
          return conjunction(strict(std::less_equal{}, Nullable<Int>(n), x.at(r)),
                             strict(std::less_equal{}, x.at(r), y.at(r)));
        });
      case 11: return make<bool>(rows.f, {}, &Row::f);
      default: return text_condition();
    }
  }

  std::deque<Term> terms_;
  std::deque<Fillings> args_;
};

/// Runs a query of one column, which has this one hole.
template <class Result, class Query>
std::vector<Result> run(const test::Db& db, Generator& generator, const Query& query, const auto& hole) {
  using namespace detail;
  std::span<const Term* const> fillings(&hole.filling, 1);
  const Term& root = *generator.fill(Query::term, fillings);
  Scratch scratch;
  Cell* const cells = scratch.cells(root.values + 1);
  query.bind(cells, scratch);
  Plan plan = render_plan(root, DialectsOf<Sqlite, Postgres>::set, {cells, root.values}, scratch);
  plan.statement.constant = false;
  RC_LOG() << plan.statement.sql_for(db.engine()) << '\n';

  std::vector<Result> results;
  const auto take = [](void* context, const Cell* row, std::size_t /*count*/) {
    Value<Result>::decode(*row, static_cast<std::vector<Result>*>(context)->emplace_back(), Field{});
    return true;
  };
  db.backend()->run(
      {&plan.statement, gather(plan, cells, scratch.cells(plan.statement.param_count + 1)), {&results, take}});
  return results;
}

TEST_CASE("generated conditions over nullable data agree with three-valued logic") {
  std::vector<Row> data;
  const Nullable<Text> texts[] = {nullopt, "", "a", "Ab", "ab", "a%", "_b'", "a\\b"};
  for (const Nullable<int> a : std::initializer_list<Nullable<int>>{nullopt, -3, -1, 0, 1, 2}) {
    for (const Nullable<Int> b : std::initializer_list<Nullable<Int>>{nullopt, -2, 0, 1, 3}) {
      for (const Truth f : {Truth(), Truth(false), Truth(true)}) {
        data.push_back({std::ssize(data) + 1, a, b, texts[data.size() % std::size(texts)], f});
      }
    }
  }
  const auto db = test::fresh_database();
  db.create_tables(rows);
  db.insert_all(rows, data);

  CHECK(rc::check("as a filter and as a value", [&] {
    for (const int depth : {0, 0, 1, 1, 2, 2, 3, 3, 4, 4}) {
      Generator generator;
      const Hole<bool> condition = generator.condition(depth);
      const Hole<Int> number = generator.number(3);
      std::vector<Nullable<Int>> numbers;
      std::vector<Truth> truths;
      std::vector<Int> kept;
      for (const Row& row : data) {
        numbers.push_back(number.at(row));
        truths.push_back(condition.at(row));
        if (truths.back() == true && row.id != 7) kept.push_back(row.id);
      }
      const auto ordered = from(rows).order(rows.id);
      RC_ASSERT(run<Int>(db, generator, ordered.where(condition).where(rows.id != 7).select(rows.id), condition) ==
                kept);
      RC_ASSERT(run<Truth>(db, generator, ordered.select(condition), condition) == truths);
      RC_ASSERT(run<Nullable<Int>>(db, generator, ordered.select(number), number) == numbers);
    }
  }));
}

}  // namespace query_predicate_test
