// The decimal parser agrees with the formatter and with the standard library. The JSON array reader sees the same
// input.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "constrel/types.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace constrel::detail;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  Scratch scratch;
  Cell list = Cell::null();
  if (JsonArrayReader(text, scratch).read(list) && list.size > size) std::abort();

  Scaled number;
  if (!parse_decimal(text, number)) return 0;
  for (const int scale : {0, 2, 18, max_decimal_digits}) {
    Int128 units = 0;
    if (!rescale(number, scale, units)) continue;
    char buffer[number_text_size];
    Scaled again;
    if (!parse_decimal(format_decimal(units, scale, buffer), again)) std::abort();
    if (again.digits != number.digits || again.exponent != number.exponent) std::abort();
    double real = 0;
    if (!parse_real(text, real) || real != nearest_real(units, scale)) std::abort();
    Int128 read = 0;
    if (survives_double(units) && (!real_to_decimal(real, scale, 0, read) || read != units)) std::abort();
  }
  return 0;
}
