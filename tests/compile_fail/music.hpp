#pragma once

#include <constrel/sqlite.hpp>

using namespace constrel;
using Db = sqlite::Database;

struct Artist {
  Id<Artist> id{};
  std::string name{};
};
struct Album {
  Id<Album> id{};
  Id<Artist> artist_id{};
  std::string title{};
  std::optional<int> year{};
  std::optional<int> decade{};
};
struct Log {
  std::string line{};
};

struct Albums;
struct Artists : Table<Artist> {
  column<&Artist::id, primary_key> id;
  column<&Artist::name> name;
  has_many<Albums> albums;
};
struct Albums : Table<Album> {
  column<&Album::id, primary_key> id;
  column<&Album::artist_id> artist_id;
  column<&Album::title> title;
  column<&Album::year> year;
  column<&Album::decade, generated<"year / 10">> decade;
  belongs_to<Artists> artist;
};
struct Logs : Table<Log, "logs", stored_in<"archive">> {
  column<&Log::line> line;
};

inline constexpr Artists artists;
inline constexpr Albums albums;
inline constexpr Logs logs;
