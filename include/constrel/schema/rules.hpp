#pragma once

// The rules for declaring tables. Each is a class that fails when instantiated, and whose arguments name the culprits.
// Rule headers include nothing and are included first, which keeps "In file included from" lines out of the error.

namespace constrel::detail::rule {

// clang-format off
template <class... Table> struct TableHoldsOnlyDeclarations { static_assert(!sizeof...(Table),
  "constrel: a table is a plain struct of 1 to 160 columns, associations and indexes; move data to the row struct"); };
template <class... Column> struct ColumnIsDeclaredOnce { static_assert(!sizeof...(Column),
  "constrel: this column is declared twice; remove one, or give each its own member and its own named<>"); };
template <class... Column> struct ColumnTypeIsStorable { static_assert(!sizeof...(Column),
  "constrel: this member's type cannot be stored; specialise constrel::Codec for it"); };
template <class... Column> struct ColumnBelongsToRow { static_assert(!sizeof...(Column),
  "constrel: this is not a data member of the table's row; write column<&Row::member> with the table's own row"); };
template <class... Column> struct ColumnOptionIsKnown { static_assert(!sizeof...(Column),
  "constrel: this is not a column option; use primary_key, unique, indexed, named<>, a default or generated"); };
template <class... Column> struct KeyIsRequired { static_assert(!sizeof...(Column),
  "constrel: a primary key cannot be NULL; remove std::optional from this member"); };
template <class... Column> struct DefaultFitsColumn { static_assert(!sizeof...(Column),
  "constrel: this default is not of the column's type; give default_to<> a value that the member can hold"); };
template <class... Member> struct MemberIsColumn { static_assert(!sizeof...(Member),
  "constrel: this member is not a column of the table; declare it with column<>"); };
template <class... Association> struct AssociationHasKey { static_assert(!sizeof...(Association),
  "constrel: this association has no key; add an Id<Parent> column to the child, or name it with foreign_key<>"); };
template <class... Association> struct AssociationKeyIsUnambiguous { static_assert(!sizeof...(Association),
  "constrel: this association's key is ambiguous; choose one with foreign_key<&Row::member>"); };
template <class... Association> struct ForeignKeyArityMatches { static_assert(!sizeof...(Association),
  "constrel: this foreign key and its target differ in their number of columns; list one for each in foreign_key<>"); };
template <class... Columns> struct ForeignKeyTypesMatch { static_assert(!sizeof...(Columns),
  "constrel: this foreign key and its target differ in type; give both members the same type, in the same order"); };
template <class... Association> struct ForeignKeyTargetIsUnique { static_assert(!sizeof...(Association),
  "constrel: this foreign key's target is not unique; mark it primary_key or unique, or add a unique_index<>"); };
template <class... Association> struct NullifiedKeyIsOptional { static_assert(!sizeof...(Association),
  "constrel: nullify would put NULL into a required column; make the key std::optional, or choose another action"); };
template <class... Child> struct PolymorphicKeyIsKnown { static_assert(!sizeof...(Child),
  "constrel: a polymorphic key is one pair of columns, x_id and the string x_type; or name them with foreign_key<> and foreign_type<>"); };
template <class... Table> struct TableIsATarget { static_assert(!sizeof...(Table),
  "constrel: the association does not lead to this table; add it to one_of<>"); };
template <class... Tables> struct JoinTableNamesItsColumns { static_assert(!sizeof...(Tables),
  "constrel: a join table needs a column of its own for each key column; write join_table<name, owner's..., target's...>"); };
template <class... Hook> struct HookCanBeCalled { static_assert(!sizeof...(Hook),
  "constrel: this function of the table cannot be called; make it public, without parameters, and define it before any query of its table"); };
template <class... Culprit> struct ResultOwnsItsText { static_assert(!sizeof...(Culprit),
  "constrel: a string_view would dangle once its row is read; use std::string, and scan() to read without copying"); };
template <class... Table> struct TableHasKey { static_assert(!sizeof...(Table),
  "constrel: this table has no primary key; mark a column primary_key, or use where() instead"); };
// clang-format on

struct Holds {};
template <bool Condition>
struct Choose {
  template <class Rule>
  using type = Holds;
};
template <>
struct Choose<false> {
  template <class Rule>
  using type = Rule;
};

}  // namespace constrel::detail::rule

namespace constrel::detail {

/// Instantiating this, as `Require<...>{}` does, reports `Rule` unless `Condition` holds.
template <bool Condition, class Rule>
using Require = typename rule::Choose<Condition>::template type<Rule>;

}  // namespace constrel::detail
