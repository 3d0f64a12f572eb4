#pragma once

// The words inside a table's declarations that only records heed.

#include "constrel/schema/list.hpp"

namespace constrel {

/// The table's `created_at`, `created_on`, `updated_at` and `updated_on` are columns like any other.
struct no_timestamps {};

}  // namespace constrel
