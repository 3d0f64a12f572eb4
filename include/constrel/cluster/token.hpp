#pragma once

#include <array>
#include <charconv>
#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "constrel/cluster/replica.hpp"
#include "constrel/cluster/url.hpp"
#include "constrel/types/time.hpp"

namespace constrel::detail {

/// A user's last write, kept between requests as `TIME.SITE-POSITION.SITE-POSITION` in hexadecimal, which is safe in a
/// cookie or a header. Forging one can only choose between the writer and a replica.
struct WriteToken {
  Timestamp time{};
  std::map<std::int64_t, WalPosition> positions{};  ///< By `key_of` the writer's name.

  /// FNV-1a: the same in every process, and it keeps the names of databases from clients.
  [[nodiscard]] static std::int64_t key_of(std::string_view name) noexcept {
    std::uint64_t hash = 0xCBF29CE484222325U;
    for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
    return static_cast<std::int64_t>(hash >> 1U);
  }

  /// Unset if the text is damaged.
  [[nodiscard]] static std::optional<WriteToken> parse(std::string_view text) {
    WriteToken token;
    if (text.empty()) return token;
    bool valid = true;
    const auto number = [&](std::string_view digits) {
      std::int64_t value = 0;
      const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, 16);
      valid = valid && error == std::errc{} && end == digits.data() + digits.size() && value >= 0;
      return value;
    };
    const auto pieces = split_text(text, '.');
    token.time = Timestamp(std::chrono::microseconds(number(pieces[0])));
    for (std::size_t i = 1; i < pieces.size() && valid; ++i) {
      const auto pair = split_text(pieces[i], '-');
      valid = pair.size() == 2;
      token.positions[number(pair.front())] = number(pair.back());
    }
    return valid ? std::optional(token) : std::nullopt;
  }

  [[nodiscard]] std::string text() const {
    const auto hex = [](std::int64_t value) {
      std::array<char, 17> digits{};
      return std::string(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value, 16).ptr);
    };
    std::string out = hex(time.time_since_epoch().count());
    for (const auto& [key, position] : positions) out += "." + hex(key) + "-" + hex(position);
    return out;
  }
};

}  // namespace constrel::detail
