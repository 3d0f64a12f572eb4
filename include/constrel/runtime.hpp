#pragma once

// The runtime layer: handles, transactions and the pool, and the contract that adapters implement.

#include "constrel/runtime/connection.hpp"
#include "constrel/runtime/database.hpp"
#include "constrel/runtime/options.hpp"
#include "constrel/runtime/pool.hpp"
