#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "constrel/postgres/decode.hpp"
#include "constrel/postgres/decode_text.hpp"
#include "constrel/postgres/encode.hpp"

namespace {

using namespace constrel::detail;
using pg::Family;

/// Reads every byte that a cell points to.
std::string spelling(const Cell& cell) {
  char buffer[number_text_size];
  if (cell.kind != Kind::list) return std::string(cell.kind == Kind::blob ? cell.view() : format_cell(cell, buffer));
  std::string items;
  for (std::size_t i = 0; i < cell.size; ++i) items += spelling(cell.items[i]) + ",";
  return items;
}

}  // namespace

// The first byte picks a type and a format. Whatever decodes, and encodes again, must come back the same.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const auto family = static_cast<Family>((data[0] >> 2U) % (static_cast<unsigned>(Family::uuid) + 1));
  const bool text = (data[0] & 1U) != 0;
  const bool array = (data[0] & 2U) != 0;
  const pg::ServerType type{.element = array ? 1U : 0U, .family = family};
  const std::string_view bytes(reinterpret_cast<const char*>(data) + 1, size - 1);

  Scratch scratch;
  const auto binary = [&](std::string_view value) {
    return array ? pg::decode_binary_array(family, value, scratch) : pg::decode_binary(family, value, scratch);
  };
  const Cell cell = !text   ? binary(bytes)
                    : array ? pg::decode_text_array(type, bytes, scratch)
                            : pg::decode_text(family, bytes, scratch);
  const std::string first = spelling(cell);

  // A numeric that is too long for a decimal cell comes back with its digits, but not its trailing zeros.
  if (family == Family::numeric && cell.kind != Kind::decimal) return 0;
  pg::Buffer out;
  if (cell.kind == Kind::invalid || pg::encode_field(cell, type, {}, false, out) != nullptr) return 0;
  if (spelling(binary(out.view().substr(4))) != first) std::abort();
  return 0;
}
