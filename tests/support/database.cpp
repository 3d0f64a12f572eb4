#include "support/database.hpp"

#include "constrel/open.hpp"

namespace test {

Db open(const std::string& url, const constrel::Options& options) { return constrel::open(url, options); }

}  // namespace test
