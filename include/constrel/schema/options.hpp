#pragma once

// The words that go inside a table's declarations.

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include "constrel/schema/list.hpp"
#include "constrel/types/fixed_string.hpp"

namespace constrel::detail {

/// What the options of a column say.
struct ColumnTraits {
  std::string_view name{};
  std::string_view default_sql{};
  bool key = false;
  bool unique = false;
  bool indexed = false;
  bool generated = false;
  bool default_now = false;
  bool default_value = false;
};

struct ColumnOption {
  static constexpr void apply(ColumnTraits& /*traits*/) {}
};

/// A number, an enumerator or a string literal as a template argument.
template <class T>
struct Literal {
  T value;
  template <class From>
  constexpr Literal(const From& from) : value(from) {}  // NOLINT(google-explicit-constructor)
};
template <class T>
Literal(T) -> Literal<T>;
template <std::size_t N>
Literal(const char (&)[N]) -> Literal<FixedString<N>>;

enum class KeyAction : std::uint8_t { none, cascade, restrict, nullify, set_default };
enum class Dependence : std::uint8_t { none, destroy, delete_all, nullify, restrict };

struct DefaultOption : ColumnOption {};
struct DatabaseOption {};
struct SchemaOption {};
struct LockingOption {};
struct HierarchyOption {};
struct StoredNameOption {};
struct ForeignKeyOption {};
struct ReferencesOption {};
struct ThroughOption {};
struct OnDeleteOption {};
struct OnUpdateOption {};
struct DependentOption {};

template <class Tag, auto Action>
struct ActionOption : Tag {
  static constexpr auto action = Action;
};

template <class Tag>
struct KeyActions {
  using cascade = ActionOption<Tag, KeyAction::cascade>;
  using restrict = ActionOption<Tag, KeyAction::restrict>;
  using nullify = ActionOption<Tag, KeyAction::nullify>;
  using set_default = ActionOption<Tag, KeyAction::set_default>;
};

}  // namespace constrel::detail

namespace constrel {

/// The column is the primary key, or a part of it.
struct primary_key : detail::ColumnOption {
  static constexpr void apply(detail::ColumnTraits& traits) { traits.key = true; }
};

/// No two rows may hold the same value in this column.
struct unique : detail::ColumnOption {
  static constexpr void apply(detail::ColumnTraits& traits) { traits.unique = true; }
};

/// The column has an index of its own.
struct indexed : detail::ColumnOption {
  static constexpr void apply(detail::ColumnTraits& traits) { traits.indexed = true; }
};

/// The column's name in SQL, where it is not the member's.
template <detail::FixedString Name>
struct named : detail::ColumnOption {
  static constexpr void apply(detail::ColumnTraits& traits) { traits.name = Name.view(); }
};

/// The column's default is this constant.
template <detail::Literal Default>
struct default_to : detail::DefaultOption {
  static constexpr auto literal = Default.value;
  static constexpr void apply(detail::ColumnTraits& traits) { traits.default_value = true; }
};

/// The column's default is this SQL expression.
template <detail::FixedString Sql>
struct default_sql : detail::ColumnOption {
  static constexpr void apply(detail::ColumnTraits& traits) { traits.default_sql = Sql.view(); }
};

/// The column's default is the present time or date, in UTC.
struct default_now : detail::ColumnOption {
  static constexpr void apply(detail::ColumnTraits& traits) { traits.default_now = true; }
};

/// The database computes the column from this SQL expression. It is read and never written.
template <detail::FixedString Sql = "">
struct generated : detail::ColumnOption {
  static constexpr void apply(detail::ColumnTraits& traits) {
    traits.generated = true;
    traits.default_sql = Sql.view();
  }
};

/// The database, of those in a cluster, that holds the table.
template <detail::FixedString Name>
struct stored_in : detail::DatabaseOption {
  static constexpr std::string_view name = Name.view();
};

/// The PostgreSQL schema, or the attached SQLite database, that holds the table.
template <detail::FixedString Name>
struct in_schema : detail::SchemaOption {
  static constexpr std::string_view name = Name.view();
};

/// The column that counts a row's versions, where it is not `lock_version`.
template <detail::FixedString Name>
struct locking_column : detail::LockingOption {
  static constexpr std::string_view name = Name.view();
};

/// The table has no optimistic locking, whatever its columns are called.
using no_locking = locking_column<"">;

/// The table's `created_at`, `created_on`, `updated_at` and `updated_on` are columns like any other.
struct no_timestamps {};

/// What a type column calls the table's rows, where it is not the row's own name: `stored_as<"Billing::Firm">`.
template <detail::FixedString Name>
struct stored_as : detail::StoredNameOption {
  static constexpr std::string_view name = Name.view();
};

/// The table is a view, or for another reason is never written.
struct read_only {};

/// The child's members that hold an association's key.
template <auto... Members>
struct foreign_key : detail::ForeignKeyOption {
  using members = detail::List<detail::Constant<Members>...>;
};

/// The parent's members that a foreign key refers to, where they are not its primary key.
template <auto... Members>
struct references : detail::ReferencesOption {
  using members = detail::List<detail::Constant<Members>...>;
};

/// The foreign key is checked at COMMIT.
struct deferred {};

/// The association has no foreign key constraint in the database.
struct unconstrained {};

/// What the database does to the children when their parent is deleted: `cascade`, `restrict`, `nullify` or
/// `set_default`.
using on_delete = detail::KeyActions<detail::OnDeleteOption>;

/// What the database does to the children when their parent's key changes.
using on_update = detail::KeyActions<detail::OnUpdateOption>;

/// What destroying a record does to its associated rows.
struct dependent {
  using destroy = detail::ActionOption<detail::DependentOption, detail::Dependence::destroy>;
  using delete_all = detail::ActionOption<detail::DependentOption, detail::Dependence::delete_all>;
  using nullify = detail::ActionOption<detail::DependentOption, detail::Dependence::nullify>;
  using restrict = detail::ActionOption<detail::DependentOption, detail::Dependence::restrict>;
};

}  // namespace constrel
