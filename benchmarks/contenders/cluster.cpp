// A find through a cluster of one database, to show what routing costs.
#include "constrel/cluster.hpp"

#include "benchmarks/tables.hpp"

namespace bench {

std::unique_ptr<Contender> make_contender(const Setup& setup) {
  return std::make_unique<Finder<Cluster>>(Cluster(ClusterConfig{{{.url = setup.url}}}));
}

}  // namespace bench
