#pragma once

// The values that a column can hold, and the errors.

#include "constrel/types/codec.hpp"
#include "constrel/types/decimal.hpp"
#include "constrel/types/error.hpp"
#include "constrel/types/fixed_string.hpp"
#include "constrel/types/id.hpp"
#include "constrel/types/list.hpp"
#include "constrel/types/scalars.hpp"
#include "constrel/types/time.hpp"
#include "constrel/types/uuid.hpp"
