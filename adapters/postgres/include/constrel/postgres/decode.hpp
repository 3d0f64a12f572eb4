#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/postgres/buffer.hpp"
#include "constrel/postgres/numeric.hpp"
#include "constrel/postgres/server_type.hpp"
#include "constrel/types/hex.hpp"
#include "constrel/types/scratch.hpp"

// From the binary format to cells. A value that no cell can hold gives an `invalid` one.
namespace constrel::detail::pg {

inline Cell too_many_dimensions() noexcept { return invalid_cell("only arrays of one dimension can be read"); }
inline Cell too_late() noexcept { return invalid_cell("the time is too late for a Timestamp"); }

/// An infinite date or time is text, which only a string accepts.
inline Cell infinite_time(bool past) noexcept { return Cell::of_bytes(past ? "-infinity" : "infinity"); }

inline Cell decode_date(std::int32_t days) noexcept {
  if (days == INT32_MIN || days == INT32_MAX) return infinite_time(days < 0);
  return Cell::of_integer(days + epoch_days, Kind::date);
}

inline Cell decode_timestamp(std::int64_t micros) noexcept {
  if (micros == INT64_MIN || micros == INT64_MAX) return infinite_time(micros < 0);
  return micros > INT64_MAX - epoch_micros ? too_late() : Cell::of_integer(micros + epoch_micros, Kind::timestamp);
}

[[gnu::always_inline]] inline Cell decode_binary(Family family, std::string_view bytes, Scratch& scratch) {
  const char* data = bytes.data();
  const std::size_t size = bytes.size();
  switch (family) {
    case Family::boolean: return size == 1 ? Cell::of_integer(*data != 0 ? 1 : 0, Kind::boolean) : malformed();
    case Family::int2: return size == 2 ? Cell::of_integer(load<std::int16_t>(data)) : malformed();
    case Family::int4: return size == 4 ? Cell::of_integer(load<std::int32_t>(data)) : malformed();
    case Family::int8: return size == 8 ? Cell::of_integer(load<std::int64_t>(data)) : malformed();
    case Family::float4:
      return size == 4 ? Cell::of_real(static_cast<double>(std::bit_cast<float>(load<std::int32_t>(data))))
                       : malformed();
    case Family::float8:
      return size == 8 ? Cell::of_real(std::bit_cast<double>(load<std::int64_t>(data))) : malformed();
    case Family::numeric: return decode_numeric(bytes, scratch);
    case Family::text: return Cell::of_bytes(bytes);
    case Family::jsonb: return size >= 1 && *data == 1 ? Cell::of_bytes({data + 1, size - 1}) : malformed();
    case Family::bytea: return Cell::of_bytes(bytes, Kind::blob);
    case Family::date: return size == 4 ? decode_date(load<std::int32_t>(data)) : malformed();
    case Family::timestamp: return size == 8 ? decode_timestamp(load<std::int64_t>(data)) : malformed();
    case Family::uuid: return size == uuid_size ? Cell::of_bytes(bytes, Kind::uuid) : malformed();
    case Family::other: break;
  }
  return invalid_cell("the column's type changed while its statement was cached; run it again");
}

/// An array is its number of dimensions, a flag, its element type, the size and lower bound of each dimension, and
/// then each element after its length.
[[gnu::noinline]] inline Cell decode_binary_array(Family family, std::string_view bytes, Scratch& scratch) {
  constexpr std::size_t word = 4;
  if (bytes.size() < 3 * word) return malformed();
  const auto dimensions = load<std::uint32_t>(&bytes.front());
  if (dimensions == 0) return Cell::of_list(nullptr, 0);
  if (dimensions != 1) return too_many_dimensions();
  if (bytes.size() < 5 * word) return malformed();
  const std::size_t count = load<std::uint32_t>(bytes.data() + 3 * word);
  bytes.remove_prefix(5 * word);
  if (count > bytes.size() / word) return malformed();

  Cell* items = scratch.cells(count);
  for (std::size_t i = 0; i < count; ++i) {
    if (bytes.size() < word) return malformed();
    const std::size_t length = load<std::uint32_t>(&bytes.front());
    bytes.remove_prefix(word);
    items[i] = Cell::null();
    if (length == UINT32_MAX) continue;
    if (length > bytes.size()) return malformed();
    items[i] = decode_binary(family, bytes.substr(0, length), scratch);
    if (items[i].kind == Kind::invalid) return items[i];
    bytes.remove_prefix(length);
  }
  return bytes.empty() ? Cell::of_list(items, count) : malformed();
}

}  // namespace constrel::detail::pg
