#include "constrel/runtime/statement_cache.hpp"

#include <memory>
#include <vector>

#include "support/catch.hpp"

namespace runtime_statement_cache_test {

using namespace constrel::adapter;
using Cache = StatementCache<int>;

constexpr Text text{.sql = "SELECT $1"};
constexpr Statement a{.texts = &text, .text_count = 1, .constant = true};
constexpr Statement b = a;
constexpr Statement c = a;

TEST_CASE("the statement cache evicts the least recently used", "[once]") {
  Cache cache("sqlite", 2);
  cache.insert(a, 1);
  cache.insert(b, 2);
  CHECK(cache.find(a)->handle == 1);
  std::vector<int> evicted;
  cache.insert(c, 3, [&](int handle) { evicted.push_back(handle); });
  CHECK(evicted == std::vector{2});
  CHECK(cache.find(b) == nullptr);
  CHECK(cache.find(c)->handle == 3);
  CHECK(cache.size() == 2);
}

TEST_CASE("the statement cache finds a run-time statement by text and parameter types", "[once]") {
  const Field integer{.type = {.kind = Kind::integer, .bytes = 8}};
  const Field narrow{.type = {.kind = Kind::integer, .bytes = 4}};
  const Field* param = &integer;
  Text changing = text;
  const Statement statement{.texts = &changing, .text_count = 1, .params = &param, .param_count = 1};
  Cache cache("postgres", 10);
  cache.insert(statement, 1);
  CHECK(cache.find(Statement(statement))->handle == 1);
  param = &narrow;
  CHECK(cache.find(statement) == nullptr);
  param = &integer;
  changing.sql = "SELECT $1 + 1";
  CHECK(cache.find(statement) == nullptr);
}

TEST_CASE("a cached statement in use is neither lent nor dropped", "[once]") {
  Cache cache("sqlite", 1);
  auto* const entry = cache.insert(a, 1);
  {
    const Cache::Use use(*entry);
    CHECK(cache.find(a) == nullptr);
    cache.insert(a, 2);
    CHECK(cache.find(a)->handle == 2);
    cache.clear();
    CHECK(entry->handle == 1);
    CHECK(cache.size() == 1);
  }
  CHECK(cache.find(a) == nullptr);
  cache.insert(b, 3);
  CHECK(cache.size() == 1);
}

TEST_CASE("the statement cache destroys each handle it drops", "[once]") {
  const auto owner = std::make_shared<int>();
  {
    StatementCache<std::shared_ptr<int>> cache("sqlite", 10);
    cache.insert(a, owner);
    cache.invalidate(cache.insert(b, owner));
    CHECK(cache.find(b) == nullptr);
    cache.insert(c, owner);
    CHECK(owner.use_count() == 3);
  }
  CHECK(owner.use_count() == 1);
}

}  // namespace runtime_statement_cache_test
