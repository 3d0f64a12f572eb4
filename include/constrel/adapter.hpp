#pragma once

// All that the author of an adapter needs. docs/adapters.md states the contract.

#include <memory>
#include <string>
#include <utility>

#include "constrel/association.hpp"
#include "constrel/runtime/statement_cache.hpp"

namespace constrel::adapter {

/// A handle on a new pool of `connector`'s connections. Throws `ConfigurationError` if it is for another engine than
/// the dialect `D`.
template <DialectType D>
[[nodiscard]] BasicDatabase<Access::write, D> open(std::unique_ptr<Connector> connector, const Options& options = {}) {
  if (connector == nullptr || connector->engine() != D::dialect.engine) {
    throw ConfigurationError(std::string("this dialect needs a connector whose engine is ").append(D::dialect.engine));
  }
  return BasicDatabase<Access::write, D>(detail::open_pool(std::move(connector), options));
}

}  // namespace constrel::adapter
