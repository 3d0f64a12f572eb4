#pragma once

// The rules for using associations. See schema/rules.hpp for how they work.

namespace constrel::detail::rule {

// clang-format off
template <class... Table> struct ChainIsConnected { static_assert(!sizeof...(Table),
  "constrel: a link of through<> is not an association of the table that the chain has reached; list each in order"); };
template <class... Tables> struct ChainEndIsUnambiguous { static_assert(!sizeof...(Tables),
  "constrel: several associations could end this chain; name the last one too, as in through<&A::b, &B::c>"); };
template <class... Targets> struct AssociationHasOneTarget { static_assert(!sizeof...(Targets),
  "constrel: this needs one target, and the association is polymorphic; choose one with association.as(table)"); };
template <class... Target> struct ScopeFitsTarget { static_assert(!sizeof...(Target),
  "constrel: scoped<> takes a function from the target table to a condition, and ordered<> members or functions to sort keys"); };
template <class... Argument> struct ArgumentIsAssociation { static_assert(!sizeof...(Argument),
  "constrel: this is not an association; pass a member such as artists.albums"); };
template <class... Table> struct IncludedBelongsToRows { static_assert(!sizeof...(Table),
  "constrel: this association is not one of the rows' table; nest it, as in includes(artists.albums.includes(albums.tracks))"); };
template <class... Items> struct IncludesNeedWholeRows { static_assert(!sizeof...(Items),
  "constrel: associations are loaded for whole rows of one table; remove select() and into(), or the includes()"); };
template <class... Target> struct AssociationIsIncluded { static_assert(!sizeof...(Target),
  "constrel: this association was not loaded; add it to the query's includes()"); };
template <class... Target> struct JoinedAssociationOnlyFilters { static_assert(!sizeof...(Target),
  "constrel: a join, has_any() and has_none() take an association with where() alone; move the other clauses to includes()"); };
template <class... Rows> struct RowOwnsAssociation { static_assert(!sizeof...(Rows),
  "constrel: this is not a row of the association's table; write from(artists.albums, artist)"); };
template <class... Row> struct OwnerKeyIsKnown { static_assert(!sizeof...(Row),
  "constrel: the owner's key cannot be told from its row; declare the association's other side, or name foreign_key<> and references<>"); };
template <class... Row> struct OwnerTableIsKnown { static_assert(!sizeof...(Row),
  "constrel: the target has no association back to this table; name the table first, as in has_any(artists, artists.albums)"); };
template <class... Table> struct SplitOrderHasOneKey { static_assert(!sizeof...(Table),
  "constrel: across databases, a chain's earlier order cannot be kept over a composite key; order the target, or use includes()"); };
template <class... Table> struct EagerRowsHaveKeys { static_assert(!sizeof...(Table),
  "constrel: eager_load() tells rows apart by their primary key; mark a column primary_key, or use includes()"); };
// clang-format on

}  // namespace constrel::detail::rule
