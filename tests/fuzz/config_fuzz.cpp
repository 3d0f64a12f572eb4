#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

#include "constrel/cluster/database_yml.hpp"

// Any bytes give a configuration or a ConfigurationError, and what the environment holds never reaches a message.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto lookup = [](const std::string& name) -> std::optional<std::string> {
    if (name == "DATABASE_URL") return "postgres://user:s3cr3t-w0rd@one,two:5433/shop?pool=3";
    if (name == "SHOP_PASSWORD") return "a: [b, #'\"\n  c: *d";
    return std::nullopt;
  };
  try {
    const auto config = constrel::parse_database_yml({reinterpret_cast<const char*>(data), size}, "production", lookup);
    if (config.default_database().replica || config.resolved().databases.size() != config.databases.size()) {
      std::abort();
    }
  } catch (const constrel::ConfigurationError& error) {
    if (std::string_view(error.what()).find("s3cr3t-w0rd") != std::string_view::npos) std::abort();
  }
  return 0;
}
