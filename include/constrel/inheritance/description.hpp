#pragma once

// A table in the database, put together from the subtypes that share it.

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "constrel/inheritance/reading.hpp"
#include "constrel/schema/description.hpp"

namespace constrel::detail {

template <class T, class Columns = OwnColumns<T>, class Members = decltype(own_members<T>())>
using OwnDescribed = Described<T, Columns, decltype(indexed_in(Columns{})), decltype(indexes_in(Members{})),
                               decltype(associations_in(Members{}))>;

template <class Holder, class... Tables>
auto sharing_in(List<Tables...>)
    -> decltype((List<>{} + ... + ListIf<std::is_same_v<HolderOf<Tables>, Holder>, Tables>{}));

/// `Holder`, and the subtypes whose columns are in its table.
template <class Holder>
using Sharing = decltype(sharing_in<Holder>(Kinds<Holder>{}));

/// Up to `Most` things, without those that `same` finds there already.
template <class Item, std::size_t Most>
struct Merged {
  std::array<Item, Most> items{};
  std::size_t size = 0;

  template <class Same>
  constexpr void add(std::span<const Item> more, Same same) {
    for (const Item& item : more) {
      bool found = false;
      for (std::size_t i = 0; i < size; ++i) found = found || same(items[i], item);
      if (!found) items[size++] = item;
    }
  }

  [[nodiscard]] constexpr std::span<const Item> view() const { return {items.data(), size}; }
};

constexpr bool same_names(std::span<const std::string_view> a, std::span<const std::string_view> b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end());
}

template <class Holder, class Tables = Sharing<Holder>, class Keys = SharedKeys<Holder>>
struct HolderDescribed;

template <class Holder, class... Tables, class... Keys>
struct HolderDescribed<Holder, List<Tables...>, List<Keys...>> {
  static constexpr auto& key = names_of<typename Meta<Holder>::keys>;

  static constexpr auto columns = [] {
    Merged<ColumnDescription, (sizeof...(Keys) + ... + OwnColumns<Tables>::size)> all;
    ((all.items[all.size++] = {&Keys::field, Keys::traits, false, false, nullptr}), ...);
    (all.add(OwnDescribed<Tables>::table.columns,
             [](const auto& a, const auto& b) { return a.traits.name == b.traits.name; }),
     ...);
    // The rows of other types have no value for these.
    for (std::size_t i = sizeof...(Keys) + OwnColumns<Holder>::size; i < all.size; ++i) all.items[i].nullable = true;
    return all;
  }();

  static constexpr auto indexes = [] {
    Merged<IndexDescription, (OwnDescribed<Tables>::table.indexes.size() + ...)> all;
    // Of two over the same columns, the unique one is kept.
    const auto same = [](IndexDescription& kept, const IndexDescription& other) {
      if (!same_names(kept.columns, other.columns)) return false;
      kept.unique = kept.unique || other.unique;
      return true;
    };
    (all.add(OwnDescribed<Tables>::table.indexes, same), ...);
    return all;
  }();

  static constexpr auto foreign_keys = [] {
    Merged<ForeignKeyDescription, (1 + ... + OwnDescribed<Tables>::table.foreign_keys.size())> all;
    if constexpr (IsSubtype<Holder>) {
      using Above = BaseFacts<BaseOf<ParentOf<Holder>>>;
      all.items[all.size++] = {key, Above::schema, Above::name, key, KeyAction::cascade, KeyAction::cascade, false};
    }
    const auto same = [](const auto& a, const auto& b) {
      return a.target == b.target && same_names(a.columns, b.columns);
    };
    (all.add(OwnDescribed<Tables>::table.foreign_keys, same), ...);
    return all;
  }();

  static constexpr TableDescription table = [] {
    TableDescription all = OwnDescribed<Holder>::table;
    all.columns = columns.view();
    all.indexes = indexes.view();
    all.foreign_keys = foreign_keys.view();
    return all;
  }();
};

}  // namespace constrel::detail
