#pragma once

// Records: rows with changes, validations, callbacks and locking.

#include "constrel/record/rules.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/association.hpp"
#include "constrel/record/association_calls.hpp"
#include "constrel/record/association_validators.hpp"
#include "constrel/record/finding.hpp"
#include "constrel/record/validators.hpp"
