#include <constrel/sqlite.hpp>

#include "compile_fail/music.hpp"

struct Summary {
  std::string title;
  int year;
};

struct Totals : Table<Log, "totals", read_only> {
  column<&Log::line> line;
};

void misuse([[maybe_unused]] const Db& db) {
#if FAIL_find_without_key
  // error: constrel: this table has no primary key
  // error: Logs
  (void)db.find(logs, 1);
#elif FAIL_find_other_id
  // error: constrel: these ids belong to different tables
  (void)db.find(albums, Id<Artist>{1});
#elif FAIL_assigned_twice
  // error: constrel: this column is assigned twice
  // error: Album::year
  db.update_all(albums, albums.year = 1, albums.title = "", albums.year = 2);
#elif FAIL_insert_other_row
  // error: constrel: this is not the row type of the table
  db.insert(albums, Artist{});
#elif FAIL_insert_other_rows
  // error: constrel: this is not the row type of the table
  db.insert_all(albums, std::vector<Artist>{});
#elif FAIL_find_arity
  // error: constrel: find() takes one value for each column
  (void)db.find(albums, 1, 2);
#elif FAIL_struct_too_narrow
  // error: constrel: this struct does not fit the selection
  (void)db.all(from(albums).select(albums.title, albums.year).into<Summary>());
#elif FAIL_each_other_row
  // error: constrel: the function cannot take these values
  db.each(albums, [](const Artist&) {});
#elif FAIL_batch_includes
  // error: constrel: scan() and batch() run one statement for each query
  (void)db.batch(from(artists).includes(artists.albums));
#elif FAIL_page_with_limit
  // error: constrel: pages and batches go by the keys
  (void)db.page(from(albums).limit(5), 2);
#elif FAIL_write_selection
  // error: constrel: this write needs the rows of one table
  db.delete_all(from(albums).select(albums.year).distinct());
#elif FAIL_write_limit_without_key
  // error: constrel: a write with joins, groups or a limit finds its rows by key
  db.delete_all(from(logs).limit(1));
#elif FAIL_write_nullable_expression
  // error: constrel: cannot put NULL into a required column
  // error: albums.title
  db.update_all(albums, albums.title = cast<std::string>(albums.year));
#elif FAIL_write_other_table
  // error: constrel: this column's table is not in the query
  // error: artists.name
  db.update_all(from(albums).joins(albums.artist), artists.name = "x");
#elif FAIL_write_comparison
  // error: constrel: this write does not take these
  db.update_all(albums, albums.year == 1);
#elif FAIL_write_view
  // error: constrel: this table is read_only
  db.insert(Totals{}, {});
#elif FAIL_write_on_reader
  // error: constrel: this handle only reads
  Db::Reading(db).delete_all(albums);
#elif FAIL_lock_on_reader
  // error: constrel: this handle only reads
  (void)Db::Reading(db).all(from(albums).lock());
#elif FAIL_upsert_not_unique
  // error: constrel: an upsert needs a unique key
  db.upsert(albums, {}, unique_by(albums.title));
#elif FAIL_insert_from_mismatch
  // error: constrel: the query does not fit these columns
  db.insert_from(artists, from(albums).select(albums.year), artists.name);
#endif
}
