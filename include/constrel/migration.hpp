#pragma once

// Migrations, schema dumps, and the comparison of declared tables with a live database. Needs no library of its own.

#include "constrel/migration/dump.hpp"
#include "constrel/migration/migrate.hpp"
#include "constrel/migration/verify.hpp"
