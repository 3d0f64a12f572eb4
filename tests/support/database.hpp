#pragma once

#include <string>

#include "constrel/runtime/database.hpp"
#include "constrel/runtime/options.hpp"
#include "support/engine.hpp"

namespace test {

using Db = constrel::AnyDatabase;

/// `constrel::open`, compiled once so that test files need not compile the adapters.
[[nodiscard]] Db open(const std::string& url, const constrel::Options& options = {});

/// An empty database on the engine under test. It lasts until the end of the test case.
[[nodiscard]] inline Db fresh_database(const constrel::Options& options = {}) {
  return test::open(fresh_url(), options);
}

}  // namespace test
