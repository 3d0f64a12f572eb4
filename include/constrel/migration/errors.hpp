#pragma once

#include "constrel/types/error.hpp"

namespace constrel {

/// A migration, a list of migrations or a schema dump is wrong, or cannot be applied to this database.
class MigrationError : public Error {
 public:
  using Error::Error;
};

/// A migration does not say how to undo itself. Nothing was touched.
class IrreversibleMigration : public MigrationError {
 public:
  using MigrationError::MigrationError;
};

}  // namespace constrel
