#pragma once

// Checks whole statements, and writes them as SQL.

#include "constrel/expression/rules.hpp"
#include "constrel/query/rules.hpp"
#include "constrel/schema/rules.hpp"
#include "constrel/sql/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/query.hpp"
#include "constrel/sql/any_query.hpp"
#include "constrel/sql/ddl.hpp"
#include "constrel/sql/dialects.hpp"
#include "constrel/sql/to_sql.hpp"
