#pragma once

// Conditions, arithmetic, functions and orderings over columns.

#include "constrel/expression/rules.hpp"
#include "constrel/schema/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/expression/aggregates.hpp"
#include "constrel/expression/build.hpp"
#include "constrel/expression/conditional.hpp"
#include "constrel/expression/fragment.hpp"
#include "constrel/expression/functions.hpp"
#include "constrel/expression/windows.hpp"
#include "constrel/schema.hpp"
