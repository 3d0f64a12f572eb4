#pragma once

// The rules for the calls of a handle. See schema/rules.hpp for how they work.

namespace constrel::detail::rule {

// clang-format off
template <class... Table> struct HandleMayWrite { static_assert(!sizeof...(Table),
  "constrel: this handle only reads, and the call writes or locks; use a writing handle"); };
template <class... Table> struct TableIsWritable { static_assert(!sizeof...(Table),
  "constrel: this table is read_only; write to the tables behind it"); };
template <class... Keys> struct KeyHasAllItsParts { static_assert(!sizeof...(Keys),
  "constrel: find() takes one value for each column of the primary key, in their order; an optional is no key"); };
template <class... Types> struct StructFitsSelection { static_assert(!sizeof...(Types),
  "constrel: this struct does not fit the selection; give it one member for each item, as wide and as optional"); };
template <class... Types> struct CallbackTakesRow { static_assert(!sizeof...(Types),
  "constrel: the function cannot take these values; for each() take one row, for scan() one value for each column"); };
template <class... Argument> struct WriteTakesItsOptions { static_assert(!sizeof...(Argument),
  "constrel: this write does not take these; update_all needs column = value, and returning() comes at most once"); };
template <class... Column> struct ColumnIsAssignedOnce { static_assert(!sizeof...(Column),
  "constrel: this column is assigned twice; remove one assignment"); };
template <class... Types> struct RowIsOfItsTable { static_assert(!sizeof...(Types),
  "constrel: this is not the row type of the table; give the table's own row, or write to the other table"); };
template <class... Columns> struct ConflictTargetIsUnique { static_assert(!sizeof...(Columns),
  "constrel: an upsert needs a unique key of its table; name one with unique_by(), or declare it unique"); };
template <class... Types> struct SelectionFitsColumns { static_assert(!sizeof...(Types),
  "constrel: the query does not fit these columns; select one expression of the right type for each"); };
template <class... Query> struct CallLoadsNoAssociations { static_assert(!sizeof...(Query),
  "constrel: scan() and batch() run one statement for each query; remove includes(), or use all()"); };
template <class... Row> struct RowKeepsItsSubtype { static_assert(!sizeof...(Row),
  "constrel: a subtype's row would lose its members here; write it to its own table, and give a base's rows in a vector"); };
template <class... Nothing> struct RecordHeaderIsIncluded { static_assert(!sizeof...(Nothing),
  "constrel: records are opt-in; add #include <constrel/record.hpp>"); };
// clang-format on

}  // namespace constrel::detail::rule
