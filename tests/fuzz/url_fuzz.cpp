#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "constrel/postgres/conninfo.hpp"

// Only parses: nothing is connected to. Each `~` stands for a secret, which no message may repeat.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::string_view secret = "hunter2";
  std::string target;
  for (std::size_t i = 0; i < size; ++i) {
    target += data[i] == '~' ? std::string(secret) : std::string(1, static_cast<char>(data[i]));
  }
  constrel::Options options;
  try {
    const constrel::detail::pg::Conninfo parsed(target, options);
    if (!options.prepared_statements && target.find("prepared_statements") == std::string::npos) std::abort();
  } catch (const constrel::ConfigurationError& error) {
    if (std::string_view(error.what()).find(secret) != std::string_view::npos) std::abort();
  }
  return 0;
}
