#pragma once

// Subtypes in one table or in several, and value objects. See docs/inheritance.md.

// clang-format off
#include "constrel/inheritance/rules.hpp"
// clang-format on

#include "constrel/inheritance/hierarchy.hpp"
#include "constrel/inheritance/value_object.hpp"
