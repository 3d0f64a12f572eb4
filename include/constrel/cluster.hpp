#pragma once

// Several databases behind one handle: configuration, replicas, shards and the query cache. It links with yaml-cpp and
// both adapters.

#include "constrel/cluster/rules.hpp"
#include "constrel/runtime.hpp"
// The rules come first, so that their errors have a short include trace.
#include "constrel/cluster/config.hpp"
#include "constrel/cluster/database_yml.hpp"
#include "constrel/cluster/handle.hpp"
#include "constrel/cluster/selector.hpp"
