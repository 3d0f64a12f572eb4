#pragma once

// Writes to rows that span several tables. Each is one transaction, and starts with the root's table, whose row stands
// for the whole: it gives the key, takes the lock, and deleting it deletes the rest.

#include <cstddef>
#include <cstdint>
#include <tuple>
#include <vector>

#include "constrel/inheritance/reading.hpp"
#include "constrel/runtime/database.hpp"

namespace constrel::detail {

template <class T, class Db, class... Parts>
void insert_parts(const Db& db, RowOf<T>& row, List<Parts...> /*holders*/) {
  const OpenScope scope(db.backend()->begin(Meta<T>::database, {}));
  ((row = db.insert(Slice<T, Parts>{}, std::move(row))), ...);
  scope->commit();
}

template <class T, class Db, class Root, class... Parts, class... Keys>
std::int64_t insert_all_parts(const Db& db, std::vector<RowOf<T>> rows, List<Root, Parts...> /*holders*/,
                              List<Keys...> /*keys*/) {
  if (rows.empty()) return 0;
  const OpenScope scope(db.backend()->begin(Meta<T>::database, {}));
  auto keys = db.insert_all(Slice<T, Root>{}, rows, returning(Keys{}...));
  if (keys.size() != rows.size()) throw_not_stored(Meta<Root>::name);
  for (std::size_t i = 0; i < rows.size(); ++i)
    std::tie(Keys::accessor::get(rows[i])...) = std::tuple(std::move(keys[i]));
  (db.insert_all(Slice<T, Parts>{}, rows), ...);
  scope->commit();
  return std::ssize(rows);
}

template <class Holder, class Option>
inline constexpr bool assigns_in = false;
template <class Holder, class C, class... Rest>
inline constexpr bool assigns_in<Holder, Part<Op::assign, C, Rest...>> =
    C::field.table == BaseFacts<BaseOf<Holder>>::name;

/// The option if it assigns to the table of `Holder`, or `Nothing`.
template <class Holder, class Option>
auto assignment_in(const Option& option) {
  if constexpr (assigns_in<Holder, Option>) {
    return option;
  } else {
    return Nothing{};
  }
}

/// Runs an UPDATE or a DELETE whose statement is these parts.
template <Op O, class Db, class... Parts>
std::int64_t send_change(const Db& db, RowSink sink, const Parts&... parts) {
  return send<Composed<O, Parts...>>(db, sink, false, parts...);
}

template <class Holder, class Db, class... Options>
void update_part([[maybe_unused]] const Db& db, [[maybe_unused]] const KeyIndex& keys,
                 [[maybe_unused]] const Options&... options) {
  if constexpr ((assigns_in<Holder, Options> || ...)) {
    using Kept = Slice<Holder, Holder>;
    send_change<Op::update>(db, {}, from(Kept{}).where(among_keys(SharedKeys<Holder>{}, keys)),
                            assignment_in<Holder>(options)...);
  }
}

/// The first statement settles which rows change, since it may change what the relation selects.
template <class Db, class Q, class Root, class... Parts, class... Keys, class... Options>
std::int64_t update_parts(const Db& db, const Q& query, List<Root, Parts...> /*holders*/, List<Keys...> keys,
                          const Options&... options) {
  using Reader = ColumnsReader<RowOf<Root>, List<Keys...>>;
  const OpenScope scope(db.backend()->begin(Meta<Root>::database, {}));
  Rows<Reader> rows;
  send_change<Op::update>(db, appending_to<Reader>(rows), query, Part<Op::assign, TypeColumn<Root>, TypeColumn<Root>>{},
                          assignment_in<Root>(options)..., returning(Keys{}...));
  KeyIndex index(sizeof...(Keys), rows.size());
  for (const RowOf<Root>& row : rows) {
    Scratch scratch;
    Cell key[sizeof...(Keys)];
    encode_columns(keys, row, key, scratch);
    index.add(key);
  }
  if (!rows.empty()) (update_part<Parts>(db, index, options...), ...);
  scope->commit();
  return std::ssize(rows);
}

}  // namespace constrel::detail
