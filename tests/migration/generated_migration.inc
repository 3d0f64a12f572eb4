#pragma once

#include <constrel/migration.hpp>

inline constrel::Migration migration_5() {
  const auto change = []([[maybe_unused]] constrel::Schema& s) {
    s.create_table("sales", {.primary_key = {"album_id", "day"}}, [&s](constrel::TableDefinition& t) {
      t.bigint("album_id", {.null = false});
      t.date("day", {.null = false});
      t.column("total", "decimal(8,2)", {.null = false});
      t.integer("copies", {.null = false, .default_value = 1});
      t.datetime("at", {.null = false, .default_value = constrel::Schema::sql(s.engine() == "sqlite" ? "replace(strftime('%Y-%m-%d %H:%M:%f000', 'now'), '.000000', '')" : "statement_timestamp()")});
      t.check_constraint("\"copies\" > 0", "sold");
    });
    s.create_table("artists", [](constrel::TableDefinition& t) {
      t.string("name");
      t.index("name", {.unique = true});
    });
    s.create_table("albums", [](constrel::TableDefinition& t) {
      t.bigint("artist_id", {.null = false});
      t.string("title", {.null = false});
      t.integer("year");
      t.index("artist_id");
    });
    s.add_foreign_key("sales", "albums", {.column = "album_id", .deferred = true});
    s.add_foreign_key("albums", "artists", {.column = "artist_id", .on_delete = "cascade"});
  };
  return {5, "create_all", change};
}
