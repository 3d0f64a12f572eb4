#pragma once

// What a table's members add up to, worked out once for each table.

#include <cstddef>
#include <optional>
#include <string_view>
#include <type_traits>
#include <vector>

#include "constrel/schema/members.hpp"
#include "constrel/schema/rules.hpp"
#include "constrel/schema/table.hpp"
#include "constrel/types/id.hpp"

namespace constrel::detail {

/// The members of a table. A kind of table that has members besides its own specialises this.
template <class T>
struct Declarations {
  using members = List<>;
};
template <Unpackable T>
struct Declarations<T> {
  using members = MembersOf<T>;
};

template <class Options>
inline constexpr bool are_column_options = false;
template <class... Options>
inline constexpr bool are_column_options<List<Options...>> = (std::is_base_of_v<ColumnOption, Options> && ...);

template <class C>
inline constexpr bool belongs_to_row =
    std::is_base_of_v<typename C::accessor::owner, typename BaseFacts<typename C::base>::row>;

/// Whether a value that is read points into the engine's row.
template <class V>
inline constexpr bool borrows = std::is_same_v<V, std::string_view>;
template <class V>
inline constexpr bool borrows<std::optional<V>> = borrows<V>;
template <class V>
inline constexpr bool borrows<std::vector<V>> = borrows<V>;
template <class Row, class V>
inline constexpr bool borrows<Id<Row, V>> = borrows<V>;

/// Whether a column can be read at all. One that cannot is reported, and left out of its table.
template <class C>
inline constexpr bool is_usable = false;
template <ColumnType C>
inline constexpr bool is_usable<C> = belongs_to_row<C> && !std::is_same_v<typename C::value_type, Poison>;

template <class C>
struct ColumnRules {};
template <ColumnType C>
struct ColumnRules<C>
    : std::conditional_t<!belongs_to_row<C>, rule::ColumnBelongsToRow<typename C::member>,
                         std::conditional_t<!is_usable<C>, rule::ColumnTypeIsStorable<typename C::member>,
                                            Require<!(C::traits.key && C::nullable), rule::KeyIsRequired<C>>>> {
  static_assert(__is_empty(Require<are_column_options<typename C::options>, rule::ColumnOptionIsKnown<C>>));
  static_assert(__is_empty(Require<!borrows<typename C::value_type>, rule::ResultOwnsItsText<typename C::member>>));
};

/// The index of the first column that repeats an earlier one's name or member, or `count`.
constexpr std::size_t repeated_column(const std::uint64_t* names, const std::uint64_t* members, std::size_t count) {
  for (std::size_t i = 1; i < count; ++i) {
    for (std::size_t k = 0; k < i; ++k) {
      if (names[i] == names[k] || members[i] == members[k]) return i;
    }
  }
  return count;
}

/// Under UBSan, g++ cannot compare the address of a constant's text with null, so the renderer says if it is `writing`.
constexpr std::size_t write_quoted(char* out, std::size_t at, std::string_view name, bool writing) {
  const char* const text = name.data();
  const std::size_t size = name.size();
  if (writing) out[at] = '"';
  for (std::size_t i = 0; i < size; ++i) {
    if (text[i] == '"' && writing) out[at + 1] = '"';
    at += text[i] == '"' ? 2 : 1;
    if (writing) out[at] = text[i];
  }
  if (writing) out[at + 1] = '"';
  return at + 2;
}

constexpr std::size_t write_quoted(char* out, std::size_t at, std::string_view name) {
  return write_quoted(out, at, name, out != nullptr);
}

/// Writes `"table"."a", "table"."b"` and returns its length. With a null `out` it only measures.
constexpr std::size_t write_column_list(char* out, const Term* const* columns, std::size_t count) {
  std::size_t at = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (at > 0 && out != nullptr) {
      out[at] = ',';
      out[at + 1] = ' ';
    }
    at = write_quoted(out, at > 0 ? at + 2 : 0, columns[i]->field->table);
    if (out != nullptr) out[at] = '.';
    at = write_quoted(out, at + 1, columns[i]->field->column);
  }
  return at;
}

template <class Columns>
struct ColumnSet;

template <class... Columns>
struct ColumnSet<List<Columns...>> {
  using keys = decltype((List<>{} + ... + ListIf<Columns::traits.key, Columns>{}));

  static constexpr std::size_t size = sizeof...(Columns);
  static constexpr const Term* const* terms = terms_of<Columns...>;
  static constexpr const Field* fields[sizeof...(Columns) + 1] = {&Columns::field..., nullptr};
  static constexpr auto text = [] {
    FixedString<write_column_list(nullptr, terms, size) + 1> list;
    write_column_list(list.chars, terms, size);
    return list;
  }();
  static constexpr std::size_t repeated = [] {
    const std::uint64_t names[] = {name_id(Columns::traits.name)..., 0};
    const std::uint64_t members[] = {name_id(Columns::accessor::name)..., 0};
    return repeated_column(names, members, sizeof...(Columns));
  }();

  /// The column for a member of the row, or void.
  template <class Member>
  using column_for =
      First<decltype((List<>{} + ... + ListIf<std::is_same_v<typename Columns::member, Member>, Columns>{}))>;
};

template <class Set, bool = (Set::repeated < Set::size)>
struct RepeatRule {};
template <class Set>
struct RepeatRule<Set, true> {
  static constexpr std::string_view name = Set::fields[Set::repeated]->column;
  using type = rule::ColumnIsDeclaredOnce<Constant<FixedString<name.size() + 1>(name)>>;
  static_assert(__is_empty(type));
};

template <class T, class Members = typename Declarations<T>::members>
struct Meta;

template <class T, class... Members>
struct Meta<T, List<Members...>> : BaseFacts<BaseOf<T>> {
  using base = BaseOf<T>;
  using members = List<Members...>;
  using columns = decltype((List<>{} + ... + ListIf<is_usable<Members>, Members>{}));
  using set = ColumnSet<columns>;
  using keys = typename set::keys;

  static_assert(sizeof(Require<(sizeof...(Members) > 0), rule::TableHoldsOnlyDeclarations<T>>) +
                    (sizeof(ColumnRules<Members>) + ... + sizeof(RepeatRule<set>)) >
                0);

  static constexpr TableFacts facts{.id = BaseFacts<base>::id,
                                    .name = BaseFacts<base>::name,
                                    .schema = BaseFacts<base>::schema,
                                    .database = BaseFacts<base>::database,
                                    .columns = set::terms,
                                    .column_count = columns::size,
                                    .column_list = set::text.view(),
                                    .has_key = keys::size > 0};
};

template <class... Members>
auto associations_in(List<Members...>) -> decltype((List<>{} + ... + ListIf<is_association<Members>, Members>{}));
template <class... Members>
auto indexes_in(List<Members...>) -> decltype((List<>{} + ... + ListIf<is_index<Members>, Members>{}));

template <class T>
using AssociationsOf = decltype(associations_in(typename Meta<T>::members{}));
template <class T>
using IndexesOf = decltype(indexes_in(typename Meta<T>::members{}));

template <class V>
struct KeyValue {
  using type = V;
};
template <class Row, class V>
struct KeyValue<Id<Row, V>> {
  using type = V;
};

/// The value inside an `Id`; any other type as it is.
template <class V>
using Unwrapped = typename KeyValue<V>::type;

/// Whether the database makes up the key of a row that leaves it at zero. A key that is also a parent's is not made up.
template <class T, class Keys = typename Meta<T>::keys>
inline constexpr bool has_serial_key = false;
template <class T, class Key>
inline constexpr bool has_serial_key<T, List<Key>> = [] {
  using V = typename Key::value_type;
  if constexpr (is_id<V>) {
    return PlainInteger<Unwrapped<V>> && std::is_base_of_v<typename V::row_type, RowOf<T>>;
  } else {
    return PlainInteger<V>;
  }
}();

template <class T, class... Columns>
auto lock_columns_in(List<Columns...>) -> decltype((
    List<>{} + ... +
    ListIf<Columns::traits.name == Meta<T>::template option<LockingOption, locking_column<"lock_version">>::name,
           Columns>{}));

/// The column that counts a row's versions, or void.
template <class T>
using LockColumn = First<decltype(lock_columns_in<T>(typename Meta<T>::columns{}))>;

/// The columns of `T` for a list of its row's members.
template <class T, class Members>
struct ColumnsFor;

template <class T, class... Members>
struct ColumnsFor<T, List<Members...>> {
  template <class Member>
  using column = typename Meta<T>::set::template column_for<Member>;

  static constexpr bool valid = (!std::is_void_v<column<Members>> && ...);
  using missing = First<decltype((List<>{} + ... + ListIf<std::is_void_v<column<Members>>, Members>{}))>;
  static_assert(__is_empty(Require<valid, rule::MemberIsColumn<missing, T>>));

  using type = std::conditional_t<valid, List<column<Members>...>, List<>>;
};

}  // namespace constrel::detail
