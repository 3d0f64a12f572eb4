#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

#include "constrel/runtime/request.hpp"

namespace constrel::detail {

/// What stands behind a handle: a pool, one transaction, or a router over several pools. Its members are virtual so
/// that a source file which only runs queries compiles none of their code.
class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  /// These three are `Connection`'s, on the calling thread's transaction if it has one.
  virtual std::int64_t run(const Request& request) = 0;
  virtual void run_batch(const Request* requests, std::size_t count) = 0;
  virtual std::int64_t insert_rows(const BulkInsert& bulk) = 0;

  /// The engine of the database with this `stored_in` name.
  [[nodiscard]] virtual std::string_view engine(std::string_view database) = 0;
};

}  // namespace constrel::detail
