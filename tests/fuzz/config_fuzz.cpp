#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

#include "constrel/cluster/database_yml.hpp"

namespace {

/// The error for these bytes, or nothing.
std::string complaint(std::string_view bytes, const std::string& password) {
  const auto lookup = [&](const std::string& name) -> std::optional<std::string> {
    if (name == "DATABASE_URL") return "postgres://user:" + password + "@one,two:5433/shop?pool=3";
    if (name == "SHOP_PASSWORD") return "a: [b, #'\"\n  c: *d";
    return std::nullopt;
  };
  try {
    const auto config = constrel::parse_database_yml(bytes, "production", lookup);
    if (config.default_database().replica || config.resolved().databases.size() != config.databases.size()) {
      std::abort();
    }
    return {};
  } catch (const constrel::ConfigurationError& error) {
    return error.what();
  }
}

}  // namespace

// Any bytes give a configuration or a ConfigurationError, whose message does not depend on the password in a URL.
// Searching the message for the password would not do: the fuzzer learns it, and writes it into the file.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string message = complaint(bytes, "s3cr3t");
  if (!message.empty() && message != complaint(bytes, "0th3r")) std::abort();
  return 0;
}
