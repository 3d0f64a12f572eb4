#include "benchmarks/contenders/constrel.hpp"
#include "constrel/postgres.hpp"

namespace bench {

std::unique_ptr<Contender> make_contender(const Setup& setup) {
  return std::make_unique<Constrel<postgres::Database>>(postgres::open(setup.url, {.pool_size = most_threads}));
}

}  // namespace bench
