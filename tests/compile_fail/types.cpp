#include <optional>
#include <string>
#include <vector>

#include "constrel/types.hpp"

using namespace constrel;

struct Artist;
struct Album;

bool ids(Id<Artist> artist, Id<Album> album) {
#if FAIL_id_equal_to_another_tables
  // error: constrel: these ids belong to different tables
  // error: Album
  (void)(artist == album);
#endif
#if FAIL_id_less_than_another_tables
  // error: constrel: these ids belong to different tables
  (void)(artist < album);
#endif
#if FAIL_id_assigned_from_another_table
  // error: constrel: these ids belong to different tables
  artist = album;
#endif
  return artist == album.value;
}

#if FAIL_decimal_from_double
// error: constrel: a floating-point number is not exact
Decimal<10, 2> price = 1.99;
#else
Decimal<10, 2> price("1.99");
#endif

#if FAIL_decimal_too_precise
// error: constrel: Decimal<Precision, Scale> needs a Precision from 1 to 38
Decimal<39, 2> huge;
#endif

enum class Color { red, green };
#if FAIL_enum_label_repeated
// error: constrel: EnumText repeats a label
template <>
struct constrel::Codec<Color> : EnumText<Color, "red", "red"> {};
#elif FAIL_enum_label_too_long
// error: constrel: an enum's label has at most 63 bytes
template <>
struct constrel::Codec<Color>
    : EnumText<Color, "a label that goes on for longer than PostgreSQL lets any label go on"> {};
#endif

struct Point {};
template <>
struct constrel::Codec<Point> {
#if FAIL_codec_not_storable
  // error: constrel: Codec<T>::encode must return a storable type
  static char encode(const Point& point);
#else
  static std::string encode(const Point& point);
#endif
#if FAIL_codec_without_decode
  // error: constrel: Codec<T> needs `static T decode(Stored)`
#else
  static Point decode(const std::string& text);
#endif
};

void codecs(const adapter::Cell& cell, Point& point) {
  detail::Value<Point>::decode(cell, point, {});
#if FAIL_array_of_views
  // error: constrel: the elements of an array cannot be borrowed
  std::vector<std::string_view> views;
  detail::Value<decltype(views)>::decode(cell, views, {});
#endif
}
