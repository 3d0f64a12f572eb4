#pragma once

// Joins, filters and loads by association. With the layers below it, this is the core.

#include "constrel/association/rules.hpp"
#include "constrel/expression/rules.hpp"
#include "constrel/query/rules.hpp"
#include "constrel/runtime/rules.hpp"
#include "constrel/schema/rules.hpp"
#include "constrel/sql/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/association/filters.hpp"
#include "constrel/association/includes.hpp"
#include "constrel/association/joins.hpp"
#include "constrel/association/owner_query.hpp"
#include "constrel/runtime.hpp"
