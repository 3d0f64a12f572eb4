#pragma once

#include <sys/random.h>

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "constrel/types/conversion.hpp"
#include "constrel/types/value.hpp"

namespace constrel {

/// A universally unique identifier. The default is all zeros.
struct Uuid {
  std::array<std::uint8_t, detail::uuid_size> bytes{};

  /// Reads 32 hexadecimal digits, with or without the hyphens. Throws `ConversionError`.
  [[nodiscard]] static constexpr Uuid parse(std::string_view text) {
    Uuid uuid;
    if (!detail::parse_uuid(text, uuid.bytes.data())) {
      detail::throw_conversion({}, "the text is not a UUID: expected hexadecimal digits in groups of 8-4-4-4-12");
    }
    return uuid;
  }

  /// A version 4 UUID from the system's secure generator.
  [[nodiscard]] static Uuid random() {
    Uuid uuid;
    if (::getentropy(uuid.bytes.data(), uuid.bytes.size()) != 0) throw Error("the system gave no random bytes");
    uuid.bytes[6] = static_cast<std::uint8_t>((uuid.bytes[6] & 0x0FU) | 0x40U);
    uuid.bytes[8] = static_cast<std::uint8_t>((uuid.bytes[8] & 0x3FU) | 0x80U);
    return uuid;
  }

  /// Lower case, with hyphens.
  [[nodiscard]] std::string to_string() const {
    char buffer[detail::uuid_text_size];
    return std::string(detail::format_uuid(reinterpret_cast<const char*>(bytes.data()), buffer));
  }

  friend constexpr auto operator<=>(const Uuid&, const Uuid&) = default;
};

template <>
struct detail::Value<Uuid> {
  static constexpr Type type{.kind = Kind::uuid};

  static Cell encode(const Uuid& value, Scratch& /*scratch*/) noexcept {
    return Cell::of_bytes({reinterpret_cast<const char*>(value.bytes.data()), uuid_size}, Kind::uuid);
  }
  static void decode(const Cell& cell, Uuid& out, const Field& field) {
    if ((cell.kind == Kind::uuid || cell.kind == Kind::blob) && cell.size == uuid_size) {
      cell.view().copy(reinterpret_cast<char*>(out.bytes.data()), uuid_size);
    } else if (cell.kind != Kind::text || !parse_uuid(cell.view(), out.bytes.data())) {
      throw_unreadable(cell, field, "a UUID");
    }
  }
};

}  // namespace constrel

template <>
struct std::hash<constrel::Uuid> {
  std::size_t operator()(const constrel::Uuid& uuid) const noexcept {
    return std::hash<std::string_view>{}({reinterpret_cast<const char*>(uuid.bytes.data()), uuid.bytes.size()});
  }
};
