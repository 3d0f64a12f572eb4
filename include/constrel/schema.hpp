#pragma once

// Tables, columns and associations, declared as types.

#include "constrel/schema/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/schema/columns_of.hpp"
#include "constrel/schema/description.hpp"
#include "constrel/schema/join_table.hpp"
#include "constrel/schema/link.hpp"
#include "constrel/schema/table.hpp"
#include "constrel/types.hpp"
