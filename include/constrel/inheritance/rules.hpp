#pragma once

// The rules for subtypes and value objects. See schema/rules.hpp for how they work.

namespace constrel::detail::rule {

// clang-format off
template <class... Table> struct SubtypeIsListed { static_assert(!sizeof...(Table),
  "constrel: this subtype and its base must name each other; derive it from Subtype<Row, Base>, list it in the base's subtypes<>, and define it before any query"); };
template <class... Row> struct SubtypeRowDerives { static_assert(!sizeof...(Row),
  "constrel: a subtype's row extends its base's row; derive the one struct from the other"); };
template <class... Table> struct HierarchyHasTypeColumn { static_assert(!sizeof...(Table),
  "constrel: a table with subtypes needs a std::string column called type; add it, or name another with inheritance_column<>"); };
template <class... Table> struct TypeNamesDiffer { static_assert(!sizeof...(Table),
  "constrel: two subtypes of this table are stored under one name; give one another with stored_as<>"); };
template <class... Table> struct SharedColumnsAgree { static_assert(!sizeof...(Table),
  "constrel: two subtypes of this table give one column different types; make them agree, or rename one with named<>"); };
template <class... Table> struct InsertedTypeIsConcrete { static_assert(!sizeof...(Table),
  "constrel: every row of this table is of a subtype; insert into the subtype's table"); };
template <class... Table> struct SplitWriteIsPlain { static_assert(!sizeof...(Table),
  "constrel: these rows span several tables; use insert(), insert_all() without options, or a write that returns only the base's columns"); };
template <class... Table> struct SplitRowKeepsItsType { static_assert(!sizeof...(Table),
  "constrel: a row's type says which tables hold it, and cannot be assigned; delete the row and insert the other type"); };
template <class... Table> struct InsertedRowsHaveAType { static_assert(!sizeof...(Table),
  "constrel: these rows would have no type; select the subtype's name, and list the type column"); };
template <class... Member> struct NestedMemberIsReachable { static_assert(!sizeof...(Member),
  "constrel: each member in nested<> belongs to the struct before it, which cannot be optional; make its own members optional instead"); };
template <class... Columns> struct ColumnsComposeAValue { static_assert(!sizeof...(Columns),
  "constrel: composed_of() takes the nested<> columns of one member, and meets values of that member's type"); };
// clang-format on

}  // namespace constrel::detail::rule
