#pragma once

// Subtypes in one table or in several, and value objects. See docs/inheritance.md.

#include "constrel/inheritance/rules.hpp"
#include "constrel/runtime.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/inheritance/hierarchy.hpp"
#include "constrel/inheritance/value_object.hpp"
