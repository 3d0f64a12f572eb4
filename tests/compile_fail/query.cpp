#include <constrel/sqlite.hpp>

#include "compile_fail/music.hpp"

void misuse([[maybe_unused]] const Db& db) {
#if FAIL_aggregate_in_where
  // error: constrel: an aggregate or a window function cannot be in where()
  // error: Album::id
  (void)db.all(from(albums).where(count(albums.id) > 1));
#elif FAIL_select_value
  // error: constrel: select() takes columns, expressions and tables
  (void)db.all(from(albums).select(1));
#elif FAIL_order_by_text
  // error: constrel: order() and group() take columns and expressions
  (void)db.all(from(albums).order("title"));
#elif FAIL_join_without_condition
  // error: constrel: a join takes an association, or a table and a condition
  (void)db.all(from(albums).joins(artists));
#elif FAIL_join_from_elsewhere
  // error: constrel: this association's table is not in the query
  (void)db.all(from(logs).joins(artists.albums));
#elif FAIL_merge_selection
  // error: constrel: merge() takes a query without select
  (void)db.all(from(albums).merge(from(albums).select(albums.id)));
#elif FAIL_union_mismatch
  // error: constrel: these queries select different things
  (void)db.all(union_of(from(albums), from(artists)));
#elif FAIL_subquery_includes
  // error: constrel: a subquery cannot load associations
  (void)db.all(from(from(artists).includes(artists.albums)));
#elif FAIL_column_not_in_query
  // error: constrel: this column's table is not in the query
  // error: artists.name
  (void)db.all(from(albums).where(artists.name == "Nina"));
#elif FAIL_column_not_in_subquery
  // error: constrel: the subquery or alias does not have this column
  // error: albums.year
  (void)db.all(from(from(albums).select(albums.id)).order(albums.year));
#elif FAIL_ungrouped_column
  // error: constrel: this column is neither grouped nor aggregated
  // error: albums.title
  (void)db.all(from(albums).select(albums.title, count()));
#elif FAIL_nested_aggregate
  // error: constrel: an aggregate or a window cannot be used here
  (void)db.all(from(albums).select(sum(count())));
#elif FAIL_no_window
  // error: constrel: a window function needs a window
  (void)db.all(from(albums).select(row_number()));
#elif FAIL_joined_twice
  // error: constrel: this table is in the query twice
  // error: albums
  (void)db.all(from(albums).joins(albums.artist).joins(artists.albums));
#elif FAIL_across_databases
  // error: constrel: this table is stored in another database
  // error: logs
  (void)db.all(from(albums).joins(logs, logs.line == albums.title));
#elif FAIL_distinct_order
  // error: constrel: with distinct(), only what is selected
  // error: albums.year
  (void)db.all(from(albums).select(albums.title).distinct().order(albums.year));
#elif FAIL_reverse_without_key
  // error: constrel: there is no order or primary key to reverse
  (void)db.all(from(logs).reverse_order());
#elif FAIL_lock_distinct
  // error: constrel: lock() needs rows of a table
  (void)db.all(from(albums).distinct().lock());
#elif FAIL_erased_selection
  // error: constrel: AnyQuery<T, Joined...> holds whole rows
  (void)db.all(AnyQuery<Albums, Artists>(from(albums).left_joins(albums.artist)));
#endif
}

struct Hooked : Table<Artist> {
  column<&Artist::id, primary_key> id;
#if FAIL_private_scope
  // error: constrel: this function of the table cannot be called
  // error: "default_scope"
 private:
  auto default_scope() const { return id > 0; }
#elif FAIL_order_with_parameter
  // error: constrel: this function of the table cannot be called
  auto default_order(int /*way*/) const { return id.desc(); }
#elif FAIL_order_as_tuple
  // error: constrel: default_order() returns one sort key
  auto default_order() const { return std::tuple(id.desc()); }
#else
  column<&Artist::name> default_scope;
#endif
};

auto hooked() { return from(Hooked{}); }

#if FAIL_borrowed_result
// error: constrel: a string_view would dangle
auto borrowed() { return raw<"SELECT name FROM artists", std::string_view>(); }
#endif
