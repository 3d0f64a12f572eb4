#pragma once

// What the core leaves to a table that has subtypes, or is one.

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>

#include "constrel/inheritance/description.hpp"
#include "constrel/inheritance/writing.hpp"

namespace constrel::detail {

/// The condition that a row is of one of these tables.
template <class C, class Kind, class... More>
constexpr auto has_type(List<Kind, More...> /*kinds*/) {
  const auto first = compare<Op::equal>(C{}, stored_name<Kind>);
  if constexpr (sizeof...(More) == 0) {
    return first;
  } else {
    return logical<Op::logical_or>(first, has_type<C>(List<More...>{}));
  }
}

template <class T>
constexpr auto type_condition() {
  return has_type<TypeColumn<T>>(decltype(concrete_in(Kinds<T>{})){});
}

template <class... Items>
constexpr auto reversed(List<Items...> items) {
  if constexpr (sizeof...(Items) == 0) {
    return items;
  } else {
    return
        []<class Head, class... Rest>(List<Head, Rest...>) { return reversed(List<Rest...>{}) + List<Head>{}; }(items);
  }
}

/// Those of the tables whose row is `Row` or a base of it, the last first.
template <class Row, class... Tables>
constexpr auto tables_of_row(List<Tables...> /*tables*/) {
  return reversed((List<>{} + ... + ListIf<std::is_base_of_v<RowOf<Tables>, Row>, Tables>{}));
}

template <class T, class... Tables>
auto slices_of(List<Tables...>) -> List<Slice<T, Tables>...>;

template <class Option>
inline constexpr bool returns_rows = false;
template <class... Items>
inline constexpr bool returns_rows<Part<Op::returning, Items...>> = (is_table_ref<Items> || ...);

template <class T>
struct Hierarchy {
  static_assert(sizeof(FamilyRule<T>) == 1);

  using type_column = TypeColumn<T>;
  /// The tables in the database that hold a row of `T`, the root's first.
  using parts = decltype(slices_of<T>(Holders<Lineage<T>>{}));
  /// The tables whose columns are in the same one as those of `T`.
  using sharing = Sharing<HolderOf<T>>;
  using insert_rules = ListIf<!SubtypesOf<T>::concrete, rule::InsertedTypeIsConcrete<T>>;

  /// The table, `T` or a descendant, whose row a `Row` is.
  template <class Row>
  using table_for = First<decltype(tables_of_row<Row>(Descendants<T>{})), T>;

  /// Whether a `Row` has members that the table does not write.
  template <class Row>
  static constexpr bool slices =
      !std::is_same_v<table_for<Row>, T> || (HasSubtypes<T> && std::is_same_v<Row, typename TableReader<T>::type>);

  static constexpr const TableDescription& description() {
    if constexpr (InSoundHierarchy<T>) {
      return HolderDescribed<HolderOf<T>>::table;
    } else {
      return Described<T>::table;
    }
  }

  /// The type condition, which nothing removes, and the default scopes of `T` and its bases.
  template <FixedString Name>
  static constexpr auto scope() {
    if constexpr (IsSubtype<T> && InSoundHierarchy<T>) {
      return both(within<Name>(type_condition<T>()), default_scopes<Name>(Lineage<T>{}));
    } else {
      return scope_of<TableRef<T, Name>, false>();
    }
  }

  template <class F>
  static void for_each_check(const Dialect& dialect, F& visit) {
    if constexpr (InSoundHierarchy<T>) {
      [&]<class... Tables>(List<Tables...>) { (checks_of<Tables>(dialect, visit), ...); }(Sharing<HolderOf<T>>{});
    }
  }

  template <class Db>
  static void insert([[maybe_unused]] const Db& db, [[maybe_unused]] RowOf<T>& row) {
    if constexpr (!SubtypesOf<T>::concrete) {
      (void)rule::InsertedTypeIsConcrete<T>{};
    } else if constexpr (InSoundHierarchy<T>) {
      stamp(row);
      if constexpr (spans_tables) {
        insert_parts<T>(db, row, Holders<Lineage<T>>{});
      } else {
        row = db.insert(Top{}, std::move(row));
      }
    }
  }

  template <class Db, class Range, class... Options>
  static auto insert_all(const Db& db, Range& rows, const Options&... options) {
    using Broken = RangeRule<Db, Range, (sizeof...(Options) > 0), Options...>;
    if constexpr (!std::is_void_v<Broken>) {
      (void)Broken{};
      return Outcome<T, PartOf<Op::returning, Options...>>{}.value;
    } else if constexpr (spans_tables) {
      return insert_all_parts<T>(db, stored_copy<RowOf<T>>(rows), Holders<Lineage<T>>{}, typename Meta<T>::keys{});
    } else {
      return db.insert_all(Top{}, rows, options...);
    }
  }

  template <class Db, class Range, class... Options>
  static auto upsert_all(const Db& db, Range& rows, const Options&... options) {
    // The stored row may be of a type that has other parts, which would be left behind.
    using Broken =
        std::conditional_t<has_split_rows<T>, rule::SplitWriteIsPlain<T>, RangeRule<Db, Range, true, Options...>>;
    if constexpr (!std::is_void_v<Broken>) {
      (void)Broken{};
      return Outcome<T, PartOf<Op::returning, Options...>>{}.value;
    } else {
      return db.upsert_all(Top{}, rows, options...);
    }
  }

  template <class Db, class Q, class... Columns>
  static std::int64_t insert_from([[maybe_unused]] const Db& db, [[maybe_unused]] const Q& query,
                                  [[maybe_unused]] Columns... columns) {
    if constexpr (has_split_rows<T>) {
      (void)rule::SplitWriteIsPlain<T>{};
    } else if constexpr ((IsSubtype<T> || !SubtypesOf<T>::concrete) && !is_listed<TypeColumn<T>, List<Columns...>>) {
      (void)rule::InsertedRowsHaveAType<T>{};
    } else {
      return db.insert_from(Top{}, query, columns...);
    }
    return 0;
  }

  template <Op O, class Db, class Q, class... Options>
  static std::int64_t change([[maybe_unused]] const Db& db, [[maybe_unused]] RowSink sink,
                             [[maybe_unused]] const Q& query, [[maybe_unused]] const Options&... options) {
    constexpr bool split = has_split_rows<T>;
    constexpr bool beyond_root = split && ((op_of<Options> == Op::assign && !assigns_in<TopOf<T>, Options>) || ...);
    if constexpr (split && (assigns<TypeColumn<T>, Options> || ...)) {
      (void)rule::SplitRowKeepsItsType<T>{};
    } else if constexpr ((split && (returns_rows<Options> || ...)) ||
                         (beyond_root && parts_of<Op::returning, Options...> > 0)) {
      (void)rule::SplitWriteIsPlain<T>{};
    } else if constexpr (beyond_root && ((op_of<Options> != Op::assign || assigns_here<Options>) && ...)) {
      return update_parts(db, query, Holders<Kinds<TopOf<T>>>{}, typename Meta<T>::keys{}, options...);
    } else {
      return send_change<O>(db, sink, query, options...);
    }
    return 0;
  }

  /// Whether a new row may have the type that it names, and whether a stored one may be given it.
  static bool may_insert(const RowOf<T>& row) {
    const std::string_view name = type_text(type_column::accessor::get(row));
    return name.empty() || can_be<T>(name, Kinds<T>{});
  }
  static bool may_become(const RowOf<T>& row) {
    const std::string_view name = type_text(type_column::accessor::get(row));
    return !has_split_rows<T> && can_be<T>(name.empty() ? stored_name<TopOf<T>> : name, Kinds<TopOf<T>>{});
  }

  /// Gives the row its type's name, if it has none. Throws for a name that it cannot have.
  static void stamp(RowOf<T>& row) {
    using Named = typename Stamped<T, TypeColumn<T>>::accessor;
    Named::get(row) = Named::get(std::as_const(row));
  }

 private:
  using Top = Slice<T, TopOf<T>>;
  static constexpr bool spans_tables = Holders<Lineage<T>>::size > 1;

  /// Whether an assignment is to a table of this hierarchy. The renderer reports one that is not.
  template <class Option>
  static constexpr bool assigns_here = Option::term.count > 0 && Option::term.args[0]->source == Meta<T>::id;

  /// The rule that writing a range of rows breaks, or void. Braces have made base rows of whatever they held.
  template <class Db, class Range, bool HasOptions, class... Options>
  using RangeRule = typename FirstBroken<
      RuleIf<!InSoundHierarchy<T>, rule::Holds>, WriteRule<Db, T>,
      RuleIf<!SubtypesOf<T>::concrete, rule::InsertedTypeIsConcrete<T>>,
      RuleIf<slices<ElementOf<Range>> || (HasSubtypes<T> && std::is_same_v<Range, std::initializer_list<RowOf<T>>>),
             rule::RowKeepsItsSubtype<ElementOf<Range>, T>>,
      RuleIf<(spans_tables && HasOptions) || (has_split_rows<T> && (returns_rows<Options> || ...)),
             rule::SplitWriteIsPlain<T>>>::type;

  template <FixedString Name, class Table, class... More>
  static constexpr auto default_scopes(List<Table, More...> /*lineage*/) {
    if constexpr (sizeof...(More) == 0) {
      return scope_of<TableRef<Table, Name>, false>();
    } else {
      return both(scope_of<TableRef<Table, Name>, false>(), default_scopes<Name>(List<More...>{}));
    }
  }

  /// A subtype's checks hold for its own rows only. Where the type is in another table, those of the others are NULL.
  template <class Sub, class F>
  static void checks_of([[maybe_unused]] const Dialect& dialect, [[maybe_unused]] F& visit) {
    if constexpr (requires(Sub table) { table.checks(); }) {
      const auto guarded = [&](std::string_view name, const std::string& sql) {
        if constexpr (IsSubtype<HolderOf<Sub>> || !IsSubtype<Sub>) {
          visit(name, sql);
        } else {
          auto wrap = [&](std::string_view /*name*/, const std::string& is_sub) {
            visit(name, "NOT (" + is_sub + ") OR (" + sql + ")");
          };
          check(name, type_condition<Sub>()).template each<Sub>(dialect, wrap);
        }
      };
      Sub{}.checks().template each<Sub>(dialect, guarded);
    } else {
      (void)Require<!NamesChecks<Sub>, rule::HookCanBeCalled<Sub, Constant<FixedString("checks")>>>{};
    }
  }
};

}  // namespace constrel::detail
