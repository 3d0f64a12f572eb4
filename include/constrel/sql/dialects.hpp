#pragma once

// The dialects are in the core, since `to_sql<Postgres>` and a handle for either engine need no driver.

#include "constrel/sql/postgres_dialect.hpp"
#include "constrel/sql/sqlite_dialect.hpp"
