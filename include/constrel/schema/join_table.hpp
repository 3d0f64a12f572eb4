#pragma once

// The join table of a `has_and_belongs_to_many`, as a table like any other.

#include <cstddef>
#include <string_view>
#include <type_traits>
#include <utility>

#include "constrel/schema/link.hpp"

namespace constrel::detail {

template <std::size_t I, class V>
struct JoinPart {
  V value{};
};

/// The owner's key, then the target's.
template <class... Parts>
struct JoinRow : Parts... {};

/// A null pointer to a part stands for a pointer to its member, since those would all have one name.
template <auto Member, std::size_t I, class V>
struct Accessor<Member, JoinPart<I, V>*> {
  using type = V;
  using owner = JoinPart<I, V>;
  static constexpr char letter = static_cast<char>('a' + I);
  static constexpr std::string_view name{&letter, 1};

  static constexpr V& get(owner& row) { return row.value; }
  static constexpr const V& get(const owner& row) { return row.value; }
};

/// Rails' name: both tables in order, with a prefix that they share written once, as in `music_artists_records`.
constexpr NameBuffer conventional_join_name(std::string_view first, std::string_view second) {
  if (second < first) return conventional_join_name(second, first);
  std::size_t shared = 0;
  for (std::size_t i = 0; i + 1 < first.size() && i + 1 < second.size() && first[i] == second[i]; ++i) {
    if (first[i] == '_' || first[i] == '.') shared = i + 1;
  }
  NameBuffer name;
  return ((name += first) += "_") += second.substr(shared);
}

template <class A>
using JoinNames = typename A::template option<JoinTableOption, join_table<"">>;

template <class Owner, class A>
inline constexpr NameBuffer join_table_name =
    JoinNames<A>::name.empty() ? conventional_join_name(Meta<Owner>::name, Meta<typename A::target>::name)
                               : (NameBuffer() += JoinNames<A>::name);

/// The name of column `I`, which holds the column `Key` of `T`: `post_id`, or for a composite key `room_number`.
template <class A, std::size_t I, class T, class Key>
constexpr NameBuffer name_join_column() {
  if constexpr (I < JoinNames<A>::count) {
    return NameBuffer() += JoinNames<A>::columns[I];
  } else if constexpr (Meta<T>::keys::size == 1) {
    return conventional_key_name<RowOf<T>>;
  } else {
    return (underscore(type_name<RowOf<T>>.view()) += "_") += Key::traits.name;
  }
}

template <class A, std::size_t I, class T, class Key>
inline constexpr NameBuffer join_column_name = name_join_column<A, I, T, Key>();

template <class Owner, class A, class OwnerKeys = typename Meta<Owner>::keys,
          class TargetKeys = typename Meta<typename A::target>::keys, class = std::make_index_sequence<OwnerKeys::size>,
          class = std::make_index_sequence<TargetKeys::size>>
struct JoinLayout;

template <class Owner, class A, class... Own, class... Other, std::size_t... I, std::size_t... K>
struct JoinLayout<Owner, A, List<Own...>, List<Other...>, std::index_sequence<I...>, std::index_sequence<K...>> {
  using target = typename A::target;
  static constexpr std::size_t split = sizeof...(Own);
  static constexpr FixedString<Meta<Owner>::database.size() + 1> database{Meta<Owner>::database};
  static constexpr FixedString<Meta<Owner>::schema.size() + 1> schema{Meta<Owner>::schema};

  template <std::size_t N, class Key>
  static constexpr JoinPart<N, typename Key::value_type>* member = nullptr;

  using row = JoinRow<JoinPart<I, typename Own::value_type>..., JoinPart<split + K, typename Other::value_type>...>;
  using base = Table<row, trimmed<join_table_name<Owner, A>>, stored_in<database>, in_schema<schema>>;

  template <std::size_t N, class T, class Key>
  using column = Column<base, member<N, Key>, primary_key, named<trimmed<join_column_name<A, N, T, Key>>>>;
  template <class T, auto... Members>
  using parent =
      Association<Relationship::belongs_to, base, T, foreign_key<Members...>, on_delete::cascade, on_update::cascade>;

  using owner_columns = List<column<I, Owner, Own>...>;
  using target_columns = List<column<split + K, target, Other>...>;
  using members = decltype(owner_columns{} + target_columns{} +
                           List<parent<Owner, member<I, Own>...>, parent<target, member<split + K, Other>...>>{});

  static constexpr bool named_well = JoinNames<A>::count == 0
                                         ? type_name<RowOf<Owner>>.view() != type_name<RowOf<target>>.view()
                                         : JoinNames<A>::count == split + sizeof...(Other);
  using verdict = std::conditional_t<split == 0 || sizeof...(Other) == 0,
                                     rule::TableHasKey<std::conditional_t<split == 0, Owner, target>>,
                                     Require<named_well, rule::JoinTableNamesItsColumns<Owner, target>>>;
  static constexpr bool valid = std::is_same_v<verdict, rule::Holds>;
};

/// The join table of the association `A` of `Owner`. Name it only if its layout is `valid`.
template <class Owner, class A>
struct JoinTable : JoinLayout<Owner, A>::base {};

template <class Owner, class A>
struct Declarations<JoinTable<Owner, A>> {
  using members = typename JoinLayout<Owner, A>::members;
};

template <class T, class A>
constexpr auto join_table_of() {
  if constexpr (A::kind == Relationship::has_and_belongs_to_many && std::is_same_v<BaseOf<T>, typename A::base>) {
    (void)typename JoinLayout<T, A>::verdict{};
    return ListIf<JoinLayout<T, A>::valid, JoinTable<T, A>>{};
  } else {
    return List<>{};
  }
}

template <class T, class... A>
auto join_tables_in(List<A...>) -> decltype((List<>{} + ... + join_table_of<T, A>()));

template <class T>
constexpr auto join_tables_for() {
  if constexpr (InHierarchy<T>) {
    return []<class... Tables>(List<Tables...>) {
      return (decltype(join_tables_in<Tables>(AssociationsOf<Tables>{})){} + ...);
    }(typename Hierarchy<T>::sharing{});
  } else {
    return decltype(join_tables_in<T>(AssociationsOf<T>{})){};
  }
}

/// The join tables that the associations of `T` need, and those of the subtypes that share its table.
template <class T>
using JoinTablesOf = decltype(join_tables_for<T>());

}  // namespace constrel::detail
