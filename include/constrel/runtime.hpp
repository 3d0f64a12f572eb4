#pragma once

// The runtime layer: handles and their calls, transactions and the pool, and the contract that adapters implement.

#include "constrel/expression/rules.hpp"
#include "constrel/query/rules.hpp"
#include "constrel/runtime/rules.hpp"
#include "constrel/schema/rules.hpp"
#include "constrel/sql/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/runtime/connection.hpp"
#include "constrel/runtime/database.hpp"
#include "constrel/runtime/options.hpp"
#include "constrel/runtime/pool.hpp"
