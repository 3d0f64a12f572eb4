#pragma once

// The rules for records. See schema/rules.hpp for how they work.

namespace constrel::detail::rule {

// clang-format off
template <class... Argument> struct ArgumentIsRecord { static_assert(!sizeof...(Argument),
  "constrel: this call takes a Record that is not const; get one from db.edit() or db.create()"); };
template <class... Items> struct RecordsAreWholeRows { static_assert(!sizeof...(Items),
  "constrel: records are whole rows of the query's own table; remove select(), into() and includes()"); };
template <class... Column> struct ColumnIsOfRecord { static_assert(!sizeof...(Column),
  "constrel: this is not a column of the record's table; name one of its own"); };
template <class... Column> struct TouchedColumnIsTime { static_assert(!sizeof...(Column),
  "constrel: only a time can be touched; name a Timestamp or Date column"); };
template <class... Column> struct CountedColumnIsNumber { static_assert(!sizeof...(Column),
  "constrel: this column cannot be counted in; name a number that is neither a key nor the lock version"); };
template <class... Column> struct LockColumnIsInteger { static_assert(!sizeof...(Column),
  "constrel: a lock version is an integer; change its type, or give the table no_locking"); };
template <class... Function> struct LockBlockTakesHandle { static_assert(!sizeof...(Function),
  "constrel: with_lock's block takes the handle, as [&](auto& tx) {...}, or nothing"); };
template <class... Argument> struct CreateWithTakesValues { static_assert(!sizeof...(Argument),
  "constrel: create_with() takes column = value, for columns of one table; an expression has no value yet"); };
template <class... Item> struct ValidationsAreRules { static_assert(!sizeof...(Item),
  "constrel: validations() returns a std::tuple of rules made by validates::, and this is not one"); };
template <class... Item> struct CallbacksAreCallbacks { static_assert(!sizeof...(Item),
  "constrel: callbacks() returns a std::tuple of before_save(f) and its like, and this is not one"); };
template <class... Column> struct ValidatedColumnIsText { static_assert(!sizeof...(Column),
  "constrel: this rule is for text; give it a std::string column, or use validates::range for a number"); };
template <class... Column> struct ValidatedColumnIsNumber { static_assert(!sizeof...(Column),
  "constrel: this rule is for numbers; use validates::length for text, or validates::comparison for times"); };
template <class... Column> struct ValidatedColumnCanBeBlank { static_assert(!sizeof...(Column),
  "constrel: this column is never blank; make it std::optional, or use validates::range or validates::inclusion"); };
template <class... Types> struct ListedValuesFitColumn { static_assert(!sizeof...(Types),
  "constrel: these values are not of the column's type; list values that it can hold"); };
template <class... Type> struct LimitFitsColumn { static_assert(!sizeof...(Type),
  "constrel: the column cannot hold this limit exactly; give an integer, or a number of the column's own type"); };
template <class... Expression> struct ComparisonIsSimple { static_assert(!sizeof...(Expression),
  "constrel: validates::comparison takes a column compared with a column or a value; use validates::with for more"); };
template <class... Association> struct ValidatedParentIsBelongsTo { static_assert(!sizeof...(Association),
  "constrel: validates::parent takes a belongs_to; use validates::associated for other associations"); };
template <class... Function> struct CustomRuleTakesRecord { static_assert(!sizeof...(Function),
  "constrel: a custom rule returns void and takes (record, errors) or (db, record, errors); fix its signature"); };
template <class... Function> struct ConditionTakesRecord { static_assert(!sizeof...(Function),
  "constrel: when() and unless() take a function of the const record that returns bool; fix its signature"); };
template <class... Function> struct CallbackTakesRecord { static_assert(!sizeof...(Function),
  "constrel: a callback returns void and takes (record) or (db, record); to stop the write, throw Halt"); };
template <class... Function> struct AroundCallbackProceeds { static_assert(!sizeof...(Function),
  "constrel: an around callback returns void and takes (record, proceed) or (db, record, proceed); fix its signature"); };
template <class... Table> struct AssociationIsOfRecord { static_assert(!sizeof...(Table),
  "constrel: this is not an association of the record's table; name one of its own"); };
template <class... Table> struct AssociationIsWritable { static_assert(!sizeof...(Table),
  "constrel: this chain cannot be written; write each of its links, or go through one table that belongs to both ends"); };
template <class... Table> struct MembersAreChildren { static_assert(!sizeof...(Table),
  "constrel: a belongs_to has no members to add or remove; use assign_parent(record, parent, association)"); };
template <class... Table> struct MembersAreRecords { static_assert(!sizeof...(Table),
  "constrel: members are records of the association's table, not const, or ranges of them; use db.edit()"); };
template <class... Table> struct HasOneTakesOne { static_assert(!sizeof...(Table),
  "constrel: a has_one holds at most one record; pass one, or none"); };
template <class... Table> struct RemovedChildHasAFate { static_assert(!sizeof...(Table),
  "constrel: a removed child's key cannot be NULL; make it std::optional, or declare dependent::destroy"); };
template <class... Table> struct MemberCallbackTakesBoth { static_assert(!sizeof...(Table),
  "constrel: an add or remove callback returns void and takes (owner, member) or (db, owner, member)"); };
template <class... Table> struct AssignedParentFits { static_assert(!sizeof...(Table),
  "constrel: assign_parent takes a record, its new parent, and each belongs_to that leads to that parent"); };
template <class... Table> struct ClearedParentIsOptional { static_assert(!sizeof...(Table),
  "constrel: this parent is required; assign another, or make its key std::optional"); };
template <class... Table> struct DependentFitsAssociation { static_assert(!sizeof...(Table),
  "constrel: this dependent:: has no meaning for this kind of association; remove it, or use restrict"); };
template <class... Table> struct ParentOptionIsOnBelongsTo { static_assert(!sizeof...(Table),
  "constrel: counter_cache and touch_parent are options of the child's belongs_to; move it there"); };
template <class... Table> struct CounterIsParentsInteger { static_assert(!sizeof...(Table),
  "constrel: a counter cache is an integer column of the parent; write counter_cache<&Parent::member>"); };
template <class... Table> struct TouchedParentHasTime { static_assert(!sizeof...(Table),
  "constrel: this parent has no time to touch; give it updated_at or updated_on, or remove touch_parent"); };
// clang-format on

}  // namespace constrel::detail::rule
