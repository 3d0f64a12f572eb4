#pragma once

// What a table of a hierarchy selects, and how a row becomes the subtype that it names.

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>

#include "constrel/inheritance/slice.hpp"
#include "constrel/runtime/reader.hpp"
#include "constrel/runtime/sinks.hpp"

namespace constrel::detail {

/// A subtype's column as its base reads it: NULL in the rows of other types, and never written.
template <class C>
struct Foreign : C {
  using member_type = std::optional<typename C::value_type>;
  static constexpr Term term{
      .op = Op::column, .nullable = true, .computed = true, .field = &C::field, .source = C::term.source};
};

template <class... Columns, std::size_t... I>
constexpr auto foreign_columns(List<Columns...> /*columns*/, std::index_sequence<I...> /*places*/) {
  [[maybe_unused]] constexpr const Field* fields[] = {&Columns::field..., nullptr};
  // Siblings may share a column.
  return (List<>{} + ... + ListIf<(place_of(Columns::field, fields, I) == I), Foreign<Columns>>{});
}

template <class T, class... Subs>
constexpr auto selection(List<Subs...> /*descendants*/) {
  constexpr auto added = (List<>{} + ... + (SharedKeys<Subs>{} + OwnColumns<Subs>{}));
  return AllColumns<T>{} + foreign_columns(added, std::make_index_sequence<added.size>{});
}

/// The columns of `T`, then those that only its descendants have.
template <class T>
using Selection = decltype(selection<T>(Descendants<T>{}));

template <class T, class Above = Holders<Lineage<T>>, class Below = Holders<Descendants<T>>>
struct SplitOf;

template <class T, class... Above, class... Below>
struct SplitOf<T, List<Above...>, List<Below...>> {
  // The last of `Above` is the table of `T` itself, which is no other part.
  static constexpr auto parts = [] {
    const render::SplitPart above[] = {{&TableRef<Slice<Above, Above>>::term, false}...};
    std::array<render::SplitPart, sizeof...(Above) - 1 + sizeof...(Below)> others{};
    std::size_t count = 0;
    for (; count + 1 < sizeof...(Above); ++count) others[count] = above[count];
    ((others[count++] = {&TableRef<Slice<Below, Below>>::term, true}), ...);
    return others;
  }();
  static constexpr render::SplitSource source{render::splitting, parts};
};

template <class Members>
struct FamilyMembers {};

template <InHierarchy T>
struct Declarations<T> {
  using members = FamilyMembers<decltype(all_members<T>())>;
};
template <Unpackable T>
  requires InHierarchy<T>
struct Declarations<T> {
  using members = FamilyMembers<decltype(all_members<T>())>;
};

template <class T, class Members>
struct Meta<T, FamilyMembers<Members>> : Meta<T, Members> {
  static_assert(sizeof(FamilyRule<T>) == 1);

  static constexpr TableFacts facts = [] {
    TableFacts all = Meta<T, Members>::facts;
    if constexpr (InSoundHierarchy<T>) {
      using Set = ColumnSet<Selection<T>>;
      all.columns = Set::terms;
      all.column_count = Set::size;
      all.column_list = Set::text.view();
      all.split = has_split_rows<T>;
      if constexpr (has_split_rows<T>) all.splitter = &SplitOf<T>::source;
    }
    return all;
  }();
};

template <class Class>
struct CommonBase {
  template <class Row>
  static constexpr auto& of(Row& row) {
    using Base = std::conditional_t<std::is_const_v<Row>, const Class, Class>;
    return *std::visit([](Base& base) { return &base; }, row);
  }
};

[[noreturn, gnu::cold]] inline void throw_unknown_type(const Field& field, std::string_view name,
                                                       std::string_view base) {
  throw_conversion(field, {"'", name.substr(0, 100), "' is not a known subtype of ", base,
                           "; declare it, list it in subtypes<>, or correct the row"});
}

template <class T, class Kinds = decltype(concrete_in(Kinds<T>{}))>
struct VariantReader;

template <class T, class... Subs>
struct VariantReader<T, List<Subs...>> {
  using type = std::variant<RowOf<Subs>...>;
  static constexpr std::size_t width = Selection<T>::size;

  static void read(const Cell* cells, type& row) {
    const Cell& cell = cells[place<TypeColumn<T>>];
    const bool blank = cell.kind == Kind::null || (cell.kind == Kind::text && cell.size == 0);
    const auto name = blank ? stored_name<TopOf<T>> : decode_new<std::string_view>(cell, TypeColumn<T>::field);
    if (!((name == stored_name<Subs> && (read_as<Subs>(cells, row, AllColumns<Subs>{}), true)) || ...)) {
      throw_unknown_type(TypeColumn<T>::field, blank ? "" : name, stored_name<T>);
    }
  }

  static type make(const Cell* cells) {
    type row;
    read(cells, row);
    return row;
  }

 private:
  template <class C>
  static constexpr std::size_t place = place_of(C::field, ColumnSet<Selection<T>>::fields, width);

  template <class Sub, class... Columns>
  static void read_as(const Cell* cells, type& row, List<Columns...> /*columns*/) {
    require_parts(cells, stored_name<Sub>, Holders<Lineage<Sub>>{});
    auto* stored = std::get_if<RowOf<Sub>>(&row);
    if (stored == nullptr) stored = &row.template emplace<RowOf<Sub>>();
    (Value<typename Columns::member_type>::decode(cells[place<Columns>], Columns::accessor::get(*stored),
                                                  Columns::field),
     ...);
  }

  template <class... Parts>
  static void require_parts(const Cell* cells, std::string_view name, List<Parts...> /*holders*/) {
    (require_part<Parts>(cells, name), ...);
  }

  template <class Holder>
  static void require_part([[maybe_unused]] const Cell* cells, [[maybe_unused]] std::string_view name) {
    if constexpr (is_listed<Holder, Descendants<T>>) {
      if (cells[place<First<SharedKeys<Holder>>>].kind != Kind::null) return;
      using Key = First<typename Meta<T>::keys>;
      char buffer[number_text_size];
      throw_conversion(TypeColumn<T>::field, {"the row whose ", Key::traits.name, " is ",
                                              format_cell(cells[place<Key>], buffer).substr(0, 100), " is a ", name,
                                              ", but has no row in ", BaseFacts<BaseOf<Holder>>::name});
    }
  }
};

/// A table that loads as a variant.
template <class T>
concept HasSubtypes = InSoundHierarchy<T> && Descendants<T>::size > 0;

template <HasSubtypes T>
struct TableReader<T> : VariantReader<T> {};

template <HasSubtypes T, FixedString Name>
inline constexpr std::size_t width_of<TableRef<T, Name>> = Selection<T>::size;

template <HasSubtypes T>
auto cell_readers(TableReader<T>) -> decltype(borrowing<false>(Selection<T>{}));
template <HasSubtypes T>
auto cell_readers(OuterReader<TableReader<T>>) -> decltype(borrowing<true>(Selection<T>{}));

}  // namespace constrel::detail
