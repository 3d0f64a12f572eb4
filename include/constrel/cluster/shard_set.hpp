#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/cluster/fan_out.hpp"
#include "constrel/cluster/merge.hpp"
#include "constrel/cluster/routing.hpp"
#include "constrel/cluster/rules.hpp"
#include "constrel/runtime/database.hpp"

namespace constrel {

/// Several shards, queried in parallel. A call throws `ShardError` unless every shard answers.
template <class Handle>
class ShardSet {
 public:
  /// For the library. Without `names`, it is all the shards of whichever database is queried.
  ShardSet(Handle handle, std::optional<std::vector<std::string>> names)
      : handle_(std::move(handle)), names_(std::move(names)) {}

  /// The shards that `map` visits.
  [[nodiscard]] std::vector<std::string> names() const { return members(own_database()).names; }

  /// The rows that one database would give if it held those of all the shards: the query's order, limit and offset
  /// apply to the whole. Rows that tie come shard by shard.
  template <Relation R>
  [[nodiscard]] std::vector<detail::ResultOf<Handle, R>> all(const R& relation) const {
    return merged<false>(detail::as_query(relation));
  }

  /// The first of those rows, if there is one. Without an order, that is the one with the least key.
  template <Relation R>
  [[nodiscard]] std::optional<detail::ResultOf<Handle, R>> first(const R& relation) const {
    auto rows = merged<true>(detail::as_query(relation));
    if (rows.empty()) return std::nullopt;
    return std::move(rows.front());
  }

  /// How many rows `all` would give.
  template <Relation R>
  [[nodiscard]] std::int64_t count(const R& relation) const {
    return count_up_to(detail::as_query(relation), INT64_MAX);
  }

  /// Whether `all` would give a row.
  template <Relation R>
  [[nodiscard]] bool exists(const R& relation) const {
    return count_up_to(detail::as_query(relation), 1) != 0;
  }

  /// Calls `f(handle)` for each shard of the handle's own database, from several threads at once. Unless `f` returns
  /// nothing, gives a vector of pairs: the shard's name and its result.
  template <std::invocable<const Handle&> F>
  auto map(F&& f) const {
    using Result = std::remove_cvref_t<std::invoke_result_t<F&, const Handle&>>;
    const Members on = members(own_database());
    ++detail::changes_on_thread();  // What other threads write for this one must clear its query caches too.
    if constexpr (std::is_void_v<Result>) {
      detail::fan_out(on.names, [&](std::size_t i) { f(on.handles[i]); });
    } else {
      std::vector<std::optional<Result>> results(on.names.size());
      detail::fan_out(on.names, [&](std::size_t i) { results[i].emplace(f(on.handles[i])); });
      std::vector<std::pair<std::string, Result>> named;
      named.reserve(results.size());
      for (std::optional<Result>& result : results) {
        if (result) named.emplace_back(on.names[named.size()], std::move(*result));
      }
      return named;
    }
  }

 private:
  struct Members {
    std::vector<std::string> names;
    std::vector<Handle> handles;
  };

  /// Splits each result row into the query's own columns and the sort keys that follow them.
  template <class Reader>
  struct Share {
    detail::Rows<Reader>* rows;
    detail::StoredRows* keys;
    std::size_t key_count;

    static bool take(void* context, const detail::Cell* cells, std::size_t count) {
      const Share& self = *static_cast<Share*>(context);
      self.keys->add(cells + count - self.key_count, self.key_count);
      return detail::append_row<Reader>(self.rows, cells, count);
    }
  };

  template <class Q>
  static constexpr const detail::render::Survey& survey = detail::survey_of<Q, Sqlite>;

  /// Reports the first rule that the query breaks, if any.
  template <class Q>
  static constexpr bool admits() {
    using namespace detail;
    if constexpr (Q::term.broken) {
      return false;
    } else if constexpr (has_eager<Q>) {
      (void)rule::ShardsLoadByIncludes<typename Q::shape::root>{};
      return false;
    } else if constexpr (survey<Q>.fault != render::Fault::none) {
      (void)BrokenRule<survey_of<Q, Sqlite>>{};
      return false;
    } else if constexpr (!is_mergeable(Q::term)) {
      (void)rule::ShardRowsCanBeMerged<typename Q::shape::root>{};
      return false;
    } else {
      return true;
    }
  }

  [[nodiscard]] std::string_view own_database() const noexcept {
    return handle_.routing().routes[handle_.routing().own].database;
  }

  [[nodiscard]] Members members(std::string_view database) const {
    Members found;
    for (const std::string& name : names_ ? *names_ : handle_.routing().topology->shards_of(database)) {
      if (std::ranges::find(found.names, name) != found.names.end()) continue;
      // The second call refuses a name that this database lacks, which would count its rows once for each name.
      found.handles.push_back(handle_.shard(name).shard(name, database));
      found.names.push_back(name);
    }
    return found;
  }

  template <class Q>
  [[nodiscard]] static detail::Merge merge_for(const Q& query, const Members& on, bool first) {
    detail::Scratch scratch(on.handles[0].backend().get());
    detail::Cell cells[detail::room_for<Q>];
    query.bind(cells, scratch);
    return detail::Merge(Q::term, detail::expand_erased({cells, Q::term.values}, scratch), first);
  }

  [[nodiscard]] static std::vector<detail::Pick> pick(const detail::Merge& merge, const Members& on,
                                                      const std::vector<detail::StoredRows>& keys,
                                                      std::string_view database) {
    std::vector<detail::Pick> picks;
    detail::Backend& server = *on.handles[0].backend();
    for (const Handle& shard : on.handles) {
      if (merge.key_count() > 0 && shard.backend()->engine(database) != server.engine(database)) {
        throw Unsupported("these shards are on different engines, which sort differently; use map()");
      }
    }
    detail::fan_out({on.names.data(), 1}, [&](std::size_t) { picks = merge.pick(keys, server, database); });
    return picks;
  }

  template <bool First, class Q>
  [[nodiscard]] std::vector<detail::ResultOf<Handle, Q>> merged(const Q& query) const {
    using namespace detail;
    std::vector<ResultOf<Handle, Q>> result;
    if constexpr (admits<Q>()) {
      using Reader = ReaderOf<Q>;
      const Members on = members(survey<Q>.database);
      if (on.names.empty()) return result;
      const Merge merge = merge_for(query, on, First);
      std::vector<Rows<Reader>> rows(on.names.size());
      std::vector<StoredRows> keys(on.names.size());
      fan_out(on.names, [&](std::size_t i) {
        Share<Reader> share{&rows[i], &keys[i], merge.key_count()};
        send<Composed<Op::share, Q, RowCount, Word<"", First ? 1 : 0>>>(on.handles[i], {&share, Share<Reader>::take},
                                                                        false, query, RowCount{merge.share()});
      });
      const std::vector<Pick> picks = pick(merge, on, keys, survey<Q>.database);
      result.reserve(picks.size());
      if constexpr (has_includes<Q>) {
        // Keys repeat from shard to shard, so each loads the associations of its own rows.
        std::vector<Rows<Reader>> chosen(rows.size());
        for (const Pick& one : picks) chosen[one.shard].push_back(std::move(rows[one.shard][one.row]));
        std::vector<decltype(result)> loaded(rows.size());
        fan_out(on.names,
                [&](std::size_t i) { loaded[i] = with_includes(on.handles[i], query, std::move(chosen[i])); });
        std::vector<std::size_t> taken(rows.size());
        for (const Pick& one : picks) result.push_back(std::move(loaded[one.shard][taken[one.shard]++]));
      } else {
        for (const Pick& one : picks) result.push_back(std::move(rows[one.shard][one.row]));
      }
    }
    return result;
  }

  template <class Q>
  [[nodiscard]] std::int64_t count_up_to(const Q& query, std::int64_t most) const {
    if constexpr (admits<Q>()) {
      const Members on = members(survey<Q>.database);
      if (on.names.empty()) return 0;
      detail::Merge merge = merge_for(query, on, false);
      merge.stop_after(most);
      const auto whole = query.unscope(Clause::offset).unscope(Clause::limit);
      std::vector<std::int64_t> counts(on.names.size());
      detail::fan_out(on.names, [&](std::size_t i) {
        const Handle& shard = on.handles[i];
        counts[i] = merge.share() == INT64_MAX ? shard.count(whole) : shard.count(whole.limit(merge.share()));
      });
      return merge.left_of(std::reduce(counts.begin(), counts.end()));
    } else {
      return 0;
    }
  }

  Handle handle_;
  std::optional<std::vector<std::string>> names_;
};

}  // namespace constrel
