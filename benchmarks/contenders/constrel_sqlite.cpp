#include "benchmarks/contenders/constrel.hpp"
#include "constrel/sqlite.hpp"

namespace bench {

std::unique_ptr<Contender> make_contender(const Setup& setup) {
  return std::make_unique<Constrel<sqlite::Database>>(sqlite::open(setup.path(), {.pool_size = most_threads}));
}

}  // namespace bench
