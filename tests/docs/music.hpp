#pragma once

// The tables that pages of the manual share through `<!-- prelude: music -->`.
#include <optional>
#include <string>

#include "constrel/sqlite.hpp"

struct Artist {
  constrel::Id<Artist> id{};
  std::string name{};
};

struct Album {
  constrel::Id<Album> id{};
  constrel::Id<Artist> artist_id{};
  std::string title{};
  std::optional<int> year{};
};

struct Track {
  constrel::Id<Track> id{};
  constrel::Id<Album> album_id{};
  std::string name{};
  int seconds{};
};

using namespace constrel;

struct Albums;
struct Tracks;

struct Artists : Table<Artist, "artists"> {
  column<&Artist::id, primary_key> id;
  column<&Artist::name, unique> name;
  has_many<Albums> albums;
};

struct Albums : Table<Album, "albums"> {
  column<&Album::id, primary_key> id;
  column<&Album::artist_id> artist_id;
  column<&Album::title> title;
  column<&Album::year> year;
  belongs_to<Artists> artist;
  has_many<Tracks> tracks;

  [[nodiscard]] constexpr auto since(int first_year) const { return year >= first_year; }
};

struct Tracks : Table<Track, "tracks"> {
  column<&Track::id, primary_key> id;
  column<&Track::album_id> album_id;
  column<&Track::name> name;
  column<&Track::seconds> seconds;
  belongs_to<Albums> album;
};

inline constexpr Artists artists;
inline constexpr Albums albums;
inline constexpr Tracks tracks;
