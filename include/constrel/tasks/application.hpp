#pragma once

#include <functional>
#include <string>
#include <vector>

#include "constrel/cluster/config.hpp"
#include "constrel/migration/declared.hpp"
#include "constrel/migration/schema_calls.hpp"
#include "constrel/runtime/database.hpp"

namespace constrel {

/// The migrations and seeds of a database other than the default one. Each of its shards gets them.
struct OtherDatabase {
  std::string name{};  ///< As in `stored_in`.
  std::vector<Migration> migrations{};
  std::function<void(AnyDatabase&)> seed{};
};

/// What `run_tasks` knows about an application.
struct Application {
  /// Those of the default database.
  std::vector<Migration> migrations{};
  /// Run by `db:seed`, in one transaction.
  std::function<void(AnyDatabase&)> seed{};
  /// The tables of all databases, for `db:verify` and `generate migration --diff`.
  std::vector<detail::ddl::DeclaredTable> tables{};
  std::vector<OtherDatabase> others{};
  /// The databases of an environment, in place of `config/database.yml`.
  std::function<ClusterConfig(const std::string& environment)> config{};
};

}  // namespace constrel
