#pragma once

// One table in the database as a plain table, through which the rows of a subtype are written.

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

#include "constrel/inheritance/family.hpp"
#include "constrel/inheritance/split_text.hpp"
#include "constrel/runtime/row_writer.hpp"

namespace constrel::detail {

template <class Holder>
struct SliceOf {};

/// What the table of `Holder` keeps of a row of `T`.
template <class T, class Holder>
struct Slice : Table<RowOf<T>, "", SliceOf<Holder>> {};

template <class Row, FixedString Name, class Holder>
struct BaseFacts<Table<Row, Name, SliceOf<Holder>>> {
  using row = Row;
  using whole = BaseFacts<BaseOf<Holder>>;
  template <class Tag, class Fallback = void>
  using option = typename whole::template option<Tag, Fallback>;
  template <class Tag>
  static constexpr bool has = !std::is_same_v<Tag, HierarchyOption> && whole::template has<Tag>;

  static constexpr std::string_view name = whole::name;
  static constexpr std::string_view schema = whole::schema;
  static constexpr std::string_view database = whole::database;
  static constexpr std::uint64_t id = whole::id;
};

template <class Holder, class... Tables>
auto members_held(List<Tables...>) -> decltype((
    SharedKeys<Holder>{} + ... +
    std::conditional_t<std::is_same_v<HolderOf<Tables>, Holder>, decltype(own_members<Tables>()), List<>>{}));

template <class Members>
struct SliceMembers {};

template <class T, class Holder>
struct Declarations<Slice<T, Holder>> {
  using members = SliceMembers<decltype(members_held<Holder>(Lineage<T>{}))>;
};

template <class T, class Holder, class Members>
struct Meta<Slice<T, Holder>, SliceMembers<Members>> : Meta<Slice<T, Holder>, Members> {
  static constexpr TableFacts facts = [] {
    TableFacts own = Meta<Slice<T, Holder>, Members>::facts;
    own.split = has_split_rows<T>;
    own.splitter = &render::lone_part;
    return own;
  }();
};

/// The root's table has made up the key already.
template <class T, IsSubtype Holder, class Key>
inline constexpr bool has_serial_key<Slice<T, Holder>, List<Key>> = false;

/// Whether a row of `T` is a whole row of `Sub`, once the columns that it lacks are NULL or defaulted.
template <class T, class Sub, class... Columns>
constexpr bool can_stand_for(List<Columns...> /*columns*/) {
  return std::is_same_v<HolderOf<T>, HolderOf<Sub>> &&
         ((is_listed<Columns, AllColumns<T>> || Columns::nullable || Columns::term.defaulted ||
           Columns::term.computed || Columns::traits.default_value) &&
          ...);
}

/// Whether the name is that of one of these tables for which a row of `T` can stand.
template <class T, class... Subs>
bool can_be(std::string_view name, List<Subs...> /*kinds*/) {
  return ((SubtypesOf<Subs>::concrete && can_stand_for<T, Subs>(AllColumns<Subs>{}) && name == stored_name<Subs>) ||
          ...);
}

inline std::string_view type_text(const std::string& name) { return name; }
inline std::string_view type_text(const std::optional<std::string>& name) { return name ? *name : std::string_view(); }

[[noreturn, gnu::cold]] inline void throw_wrong_type(const Field& field, std::string_view given, std::string_view row) {
  throw_conversion(field, {"a ", row, " cannot be stored as '", given.substr(0, 100),
                           "'; leave the type empty, and write the row to the table of its own subtype"});
}

/// The type column `C`, as a row of `T` is written: an empty one holds the name of `T`.
template <class T, class C>
struct Stamped : C {
  struct accessor : C::accessor {
    static auto& get(RowOf<T>& row) { return C::accessor::get(row); }

    static const typename C::member_type& get(const RowOf<T>& row) {
      // As in Rails, a row of the root has no name.
      static const typename C::member_type own =
          C::nullable && !IsSubtype<T> ? typename C::member_type() : std::string(stored_name<T>);
      const typename C::member_type& given = C::accessor::get(row);
      const std::string_view name = type_text(given);
      if (name.empty()) return own;
      if (!can_be<T>(name, Kinds<T>{})) throw_wrong_type(C::field, name, stored_name<T>);
      return given;
    }
  };
};

template <class T, class Holder, class... Columns>
  requires(is_listed<TypeColumn<T>, List<Columns...>>)
struct RowWriter<Slice<T, Holder>, List<Columns...>>
    : RowWriter<Slice<T, Holder>,
                List<std::conditional_t<std::is_same_v<Columns, TypeColumn<T>>, Stamped<T, Columns>, Columns>...>> {};

}  // namespace constrel::detail
