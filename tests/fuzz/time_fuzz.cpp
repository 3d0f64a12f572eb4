// Whatever is read as a time is written so that it reads back the same.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "constrel/types/time.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace constrel::detail;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  char buffer[time_text_size];
  std::int64_t value = 0;
  std::int64_t again = 0;
  if (parse_date(text, value) && format_date(value, buffer) != text) std::abort();
  if (parse_timestamp(text, value) || unix_time(Cell::of_bytes(text), value)) {
    // A zone can move a time out of the years that have a spelling.
    const std::string_view written = format_timestamp(value, buffer);
    if (!written.empty() && (!parse_timestamp(written, again) || again != value)) std::abort();
  }
  return 0;
}
