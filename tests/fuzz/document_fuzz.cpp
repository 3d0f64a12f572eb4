// JSON, and any string in YAML, reads back as it was written. Any text is parsed and cast, or is refused.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "constrel/io/json_reader.hpp"
#include "constrel/io/yaml_text.hpp"

namespace {

using namespace constrel::detail::io;

/// Runs `f`, which may refuse its input.
template <class F>
bool accepted(F f) {
  try {
    f();
    return true;
  } catch (const Misfit&) {
    return false;
  }
}

template <class... Values>
void cast_to_each(const Document& field) {
  (accepted([&] { (void)from_document<Values>(field, Origin::form); }), ...);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  Document read;
  if (accepted([&] { read = parse_json(text); }) && parse_json(json_text(read)) != read) std::abort();
  if (accepted([&] { read = parse_yaml(text); })) accepted([&] { (void)(yaml_text(read) + json_text(read)); });

  const Document field{Document::text, text};
  if (from_document<std::string>(parse_yaml(yaml_text(field)), Origin::stored) != text) std::abort();
  cast_to_each<bool, int, double, constrel::Decimal<10, 2>, constrel::Date, constrel::Timestamp, constrel::Uuid>(field);
  return 0;
}
