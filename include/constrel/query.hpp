#pragma once

// Relations: `from` and its clauses, aliases, subqueries and raw SQL.

#include "constrel/expression/rules.hpp"
#include "constrel/query/rules.hpp"
#include "constrel/schema/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/expression.hpp"
#include "constrel/query/from.hpp"
#include "constrel/query/raw.hpp"
#include "constrel/query/subquery.hpp"
