#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

/// What the core and an adapter exchange. Only the author of an adapter needs these names.
namespace constrel::adapter {

/// The engine-neutral kinds of value.
enum class Kind : std::uint8_t {
  null,
  boolean,    ///< `integer` is 0 or 1.
  integer,    ///< `integer`.
  real,       ///< `real`.
  text,       ///< `bytes` and `size`, UTF-8, not terminated.
  blob,       ///< `bytes` and `size`.
  decimal,    ///< `integer` / 10^`size`. A decimal too long for that travels as `text`.
  timestamp,  ///< `integer` microseconds since 1970-01-01 UTC.
  date,       ///< `integer` days since 1970-01-01.
  uuid,       ///< 16 `bytes`.
  json,       ///< Only in a `Type`; its cells are `text`.
  list,       ///< `size` `items`.
  invalid,    ///< A value that cannot be stored; `bytes` says why. The adapter throws `ConversionError` for it.
};

/// One value on its way to or from an engine. It borrows whatever it points to.
struct Cell {
  Kind kind;
  std::size_t size;
  union {
    std::int64_t integer;
    double real;
    const char* bytes;
    const Cell* items;
  };

  [[nodiscard]] static constexpr Cell null() noexcept { return {.kind = Kind::null, .size = 0, .integer = 0}; }
  [[nodiscard]] static constexpr Cell of_integer(std::int64_t value, Kind kind = Kind::integer) noexcept {
    return {.kind = kind, .size = 0, .integer = value};
  }
  [[nodiscard]] static constexpr Cell of_real(double value) noexcept {
    return {.kind = Kind::real, .size = 0, .real = value};
  }
  [[nodiscard]] static constexpr Cell of_bytes(std::string_view value, Kind kind = Kind::text) noexcept {
    // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size goes with it.
    return {.kind = kind, .size = value.size(), .bytes = value.data()};
  }
  [[nodiscard]] static constexpr Cell of_list(const Cell* first, std::size_t count) noexcept {
    return {.kind = Kind::list, .size = count, .items = first};
  }

  /// The bytes of a `text`, `blob`, `uuid` or `invalid` cell.
  [[nodiscard]] constexpr std::string_view view() const noexcept { return {bytes, size}; }
};

/// How a C++ type is stored. For a `list`, the members after `element` describe the elements.
struct Type {
  Kind kind = Kind::null;
  Kind element = Kind::null;
  std::uint8_t bytes = 0;  ///< The width of the narrowest signed integer, or the float, that holds every value.
  std::uint8_t precision = 0;
  std::uint8_t scale = 0;
  std::uint8_t unsigned_bytes = 0;  ///< The width of an unsigned integer.

  friend bool operator==(const Type&, const Type&) = default;
};

/// What a parameter or a result column stands for. Errors quote the names.
struct Field {
  Type type{};
  /// Empty unless the value is read from, written to or compared with this column itself. A parameter that names a
  /// column takes that column's real type; any other takes `type`.
  std::string_view table{};
  std::string_view column{};
};

}  // namespace constrel::adapter

namespace constrel::detail {
using adapter::Cell;
using adapter::Field;
using adapter::Kind;
using adapter::Type;
}  // namespace constrel::detail
