#pragma once

// Values stored as the YAML that Rails' `serialize` writes. Needs yaml-cpp. See docs/input-output.md.

#include "constrel/io/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include <string>
#include <utility>

#include "constrel/io/values.hpp"
#include "constrel/io/yaml_reader.hpp"
#include "constrel/io/yaml_text.hpp"

namespace constrel {

/// A `Codec` that stores a struct as a YAML map of these members. With none, `T` derives from a container.
template <class T, auto... Members>
struct AsYaml : detail::io::Serializer<Members...> {
  [[nodiscard]] static std::string encode(const T& value) {
    return detail::io::yaml_text(detail::io::to_document(value));
  }
  [[nodiscard]] static T decode(std::string text) {
    const detail::io::Document stored = detail::io::parse_yaml(std::move(text));
    // As in Rails, an empty document is an empty value.
    if (stored.sort == detail::io::Document::null) return T{};
    return detail::io::from_document<T>(stored, detail::io::Origin::stored);
  }
};

/// `AsYaml` for a hash whose keys are Ruby symbols. Either kind reads both.
template <class T, auto... Members>
struct AsSymbolYaml : AsYaml<T, Members...> {
  static constexpr bool symbol_keys = true;
};

}  // namespace constrel
