#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/runtime/call.hpp"
#include "constrel/runtime/key_index.hpp"

namespace constrel::detail {

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_not_found(const Field* const* fields, const Cell* key,
                                                                   std::size_t width) {
  std::string message = "no row of ";
  message.append(fields[0]->table);
  for (std::size_t i = 0; i < width; ++i) {
    char buffer[number_text_size];
    message.append(i == 0 ? " has " : " and ").append(fields[i]->column).append(" = ");
    message.append(format_cell(key[i], buffer).substr(0, 100));
  }
  throw RecordNotFound(message);
}

/// The condition that a row has this key. Text is borrowed, since the call ends before its argument does.
template <class Key, class... Keys, class V, class... Values>
constexpr auto has_key(List<Key, Keys...> /*keys*/, const V& value, const Values&... values) {
  if constexpr (is_text<typename Key::value_type> && std::is_convertible_v<const V&, std::string_view> &&
                !std::is_same_v<V, std::string_view>) {
    return has_key(List<Key, Keys...>{}, std::string_view(value), values...);
  } else if constexpr (sizeof...(Keys) == 0) {
    return compare<Op::equal>(Key{}, value);
  } else {
    return both(has_key(List<Key>{}, value), has_key(List<Keys...>{}, values...));
  }
}

template <class T>
inline constexpr bool is_tuple = false;
template <class... Parts>
inline constexpr bool is_tuple<std::tuple<Parts...>> = true;
template <class A, class B>
inline constexpr bool is_tuple<std::pair<A, B>> = true;

/// The primary key of the table whose rows `Q` gives, or an empty list.
template <class Q, class T = typename Q::shape::root>
constexpr auto keys_of() {
  if constexpr (std::is_same_v<typename Q::items, List<TableRef<T>>> && std::is_void_v<typename Q::shape::into>) {
    return typename Meta<T>::keys{};
  } else {
    return List<>{};
  }
}

/// The calls of a handle that find rows by their primary key.
template <class Db>
class Finders {
 public:
  /// The row with this key: one value for each of its columns, or a tuple of them. Given a range of keys, a vector of
  /// their rows in the same order, each once. Throws `RecordNotFound` unless the relation has every one.
  template <Relation R, class V, class... More>
  [[nodiscard]] auto find(const R& relation, const V& key, const More&... more) const {
    using Q = QueryOf<R>;
    using Keys = decltype(keys_of<Q>());
    if constexpr (Keys::size == 0) {
      (void)rule::TableHasKey<typename Q::shape::root>{};
      return ResultOf<Db, R>{};
    } else if constexpr (sizeof...(More) == 0 && is_tuple<V>) {
      return std::apply([&](const auto&... parts) { return this->find(relation, parts...); }, key);
    } else if constexpr (sizeof...(More) == 0 && ValueRange<const V> && !std::is_same_v<V, Blob>) {
      return find_several(as_query(relation), Keys{}, key);
    } else if constexpr (Keys::size != 1 + sizeof...(More) || is_null_value<V> || (is_null_value<More> || ...)) {
      (void)rule::KeyHasAllItsParts<typename Q::shape::root>{};
      return ResultOf<Db, R>{};
    } else {
      return find_one(as_query(relation), Keys{}, has_key(Keys{}, key, more...));
    }
  }
  template <Relation R, class V>
  [[nodiscard]] auto find(const R& relation, std::initializer_list<V> keys) const {
    return find(relation, std::vector<V>(keys));
  }

 private:
  [[nodiscard]] const Db& handle() const noexcept { return static_cast<const Db&>(*this); }

  template <class Q, class Keys, class Condition>
  [[nodiscard]] auto find_one(const Q& query, Keys /*keys*/, const Condition& condition) const {
    using Reader = ReaderOf<Q>;
    using Stmt = Composed<Op::where, Q, Condition>;
    const auto not_found = [&] {
      Scratch scratch;
      Cell key[Keys::size]{};
      condition.bind(key, scratch);
      throw_not_found(ColumnSet<Keys>::fields, key, Keys::size);
    };
    if constexpr (ReadsInPlace<Reader> && !has_includes<Q>) {
      // Straight into the result, which saves moving it.
      typename Reader::type row{};
      std::pair<typename Reader::type*, bool> target{&row, false};
      const auto take = [](void* context, const Cell* cells, std::size_t /*count*/) {
        Reader::read(cells, *static_cast<decltype(target)*>(context)->first);
        static_cast<decltype(target)*>(context)->second = true;
        return false;
      };
      send<Stmt>(handle(), {&target, take}, false, query, condition);
      if (!target.second) not_found();
      return row;
    } else if constexpr (has_eager<Q>) {
      auto rows = fetch_joined<Stmt>(handle(), query, condition);
      if (rows.empty()) not_found();
      return std::move(rows.front());
    } else {
      auto row = fetch_one<Stmt, Reader>(handle(), 1, query, condition).row;
      if (!row) not_found();
      return *with_includes(handle(), query, std::move(row));
    }
  }

  /// Passes through the key's own type, so that the cell equals the one that a row gives.
  template <class Key, class V>
  static void encode_part(const V& value, Cell& cell, Scratch& scratch) {
    const auto condition = has_key(List<Key>{}, value);
    if constexpr (op_of<std::remove_const_t<decltype(condition)>> == Op::equal) {
      using Stored = typename Key::value_type;
      condition.bind(&cell, scratch);
      if (cell.kind == Kind::invalid) throw_conversion(Key::field, cell.view());
      cell = keep_cell(Value<Stored>::encode(decode_new<Stored>(cell, Key::field), scratch), scratch);
    } else {
      (void)Require<!is_null_value<V>, rule::KeyHasAllItsParts<typename Key::member>>{};
    }
  }

  template <class... Keys, class... Values>
  static void encode_key(List<Keys...> keys, [[maybe_unused]] Cell* cells, Scratch& scratch, const Values&... values) {
    if constexpr (sizeof...(Values) == 1 && (is_tuple<Values> && ...)) {
      std::apply([&](const auto&... parts) { encode_key(keys, cells, scratch, parts...); }, values...);
    } else if constexpr (sizeof...(Keys) == sizeof...(Values)) {
      (encode_part<Keys>(values, *cells++, scratch), ...);
    } else {
      (void)rule::KeyHasAllItsParts<typename Keys::member...>{};
    }
  }

  template <class Q, class Keys, class Range>
  [[nodiscard]] auto find_several(const Q& query, Keys keys, const Range& wanted) const {
    if constexpr (!requires { std::size(wanted); }) {
      return find_several(query, keys, stored_copy<ElementOf<const Range>>(wanted));
    } else {
      KeyIndex index(Keys::size, std::size(wanted));
      Scratch scratch;
      Cell key[Keys::size]{};
      for (const auto& each : wanted) {
        scratch.clear();
        encode_key(keys, key, scratch, each);
        index.add(key);
      }
      const auto condition = among_keys(keys, index);
      auto found = fetch<Composed<Op::where, Q, std::remove_const_t<decltype(condition)>>, ReaderOf<Q>>(handle(), query,
                                                                                                        condition);
      std::vector<std::size_t> places(index.size(), KeyIndex::missing);
      for (std::size_t i = 0; i < found.size(); ++i) {
        scratch.clear();
        encode_columns(keys, found[i], key, scratch);
        if (const std::size_t number = index.find(key); number != KeyIndex::missing) places[number] = i;
      }
      decltype(found) rows;
      for (const std::size_t place : places) {
        if (place == KeyIndex::missing) throw_not_found(ColumnSet<Keys>::fields, index.key(rows.size()), Keys::size);
        rows.push_back(std::move(found[place]));
      }
      return with_includes(handle(), query, std::move(rows));
    }
  }
};

}  // namespace constrel::detail
