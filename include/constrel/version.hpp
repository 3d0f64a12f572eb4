#pragma once

#include <string_view>

namespace constrel {

/// The parts of this release's version. Releases with the same major version are source compatible.
inline constexpr int version_major = 1;
inline constexpr int version_minor = 0;
inline constexpr int version_patch = 0;

/// This release's version, as text.
inline constexpr std::string_view version_string = "1.0.0";

}  // namespace constrel
