#include <constrel/sqlite.hpp>

#include "compile_fail/music.hpp"

void misuse([[maybe_unused]] const Db& db) {
#if FAIL_text_against_number
  // error: constrel: cannot compare these types
  // error: Album::title
  (void)db.all(from(albums).where(albums.title == 1));
#elif FAIL_list_of_other_type
  // error: constrel: cannot compare these types
  (void)db.all(from(albums).where(albums.year.in({"1965"})));
#elif FAIL_other_tables_id
  // error: constrel: these ids belong to different tables
  // error: Album::id
  // error: Artist::id
  (void)db.all(from(albums).joins(albums.artist).where(albums.id == artists.id));
#elif FAIL_assign_other_type
  // error: constrel: cannot assign this type to the column
  // error: Album::year
  db.update_all(albums, albums.year = "1965");
#elif FAIL_null_into_required
  // error: constrel: cannot put NULL into a required column
  // error: Album::title
  db.update_all(albums, albums.title = std::nullopt);
#elif FAIL_assign_generated
  // error: constrel: the database generates this column
  db.update_all(albums, albums.decade = 6);
#elif FAIL_ordered_optional
  // error: constrel: only == and != can take an optional
  (void)db.all(from(albums).where(albums.year > std::optional<int>()));
#elif FAIL_not_a_condition
  // error: constrel: this is not a condition
  // error: Album::year
  (void)db.all(from(albums).where(albums.year && albums.id > 1));
#elif FAIL_text_arithmetic
  // error: constrel: this operation needs numbers
  (void)db.all(from(albums).where(albums.title + 1 > 2));
#elif FAIL_like_number
  // error: constrel: this operation needs text
  (void)db.all(from(albums).where(albums.year.like("19%")));
#elif FAIL_function_argument
  // error: constrel: these arguments do not fit the function
  (void)db.all(from(albums).where(lower(albums.year) == "x"));
#elif FAIL_unstorable_value
  // error: constrel: a value of this type cannot be bound
  (void)db.all(from(albums).select(bound(Artist{})));
#elif FAIL_unportable_cast
  // error: constrel: cast<>() converts between numbers and text
  (void)db.all(from(albums).select(cast<Date>(albums.title)));
#elif FAIL_wide_subquery
  // error: constrel: this subquery must give one column
  (void)db.all(from(albums).where(albums.artist_id.in(from(artists))));
#elif FAIL_window_without_function
  // error: constrel: over() follows an aggregate or a window function
  (void)db.all(from(albums).select(albums.year.over()));
#elif FAIL_placeholder_count
  // error: constrel: the placeholders and the arguments differ
  (void)db.all(raw<"SELECT ?::int, '?'", int>(1, 2));
#elif FAIL_placeholder_name
  // error: constrel: the placeholders and the arguments differ
  (void)db.all(from(albums).where(sql<"year = :year">(param<"yaer">(1))));
#endif
}
