#include <constrel/sqlite.hpp>
#include <constrel/version.hpp>
#include <cstdio>
#include <string>

using namespace constrel;

struct Artist {
  Id<Artist> id{};
  std::string name{};
};

struct Artists : Table<Artist, "artists"> {
  column<&Artist::id, primary_key> id;
  column<&Artist::name> name;
};
inline constexpr Artists artists;

int main() {
  sqlite::Database db = sqlite::open("consumer.db");
  db.create_tables(artists);
  const Artist stored = db.insert(artists, {.name = "Nina"});
  std::printf("%s %d.%d.%d\n", db.find(artists, stored.id).name.c_str(), version_major, version_minor, version_patch);
}
