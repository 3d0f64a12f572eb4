// The parser that rebuilds SQLite tables: it refuses its input or gives every byte back, and the statement splitter
// stays within its script.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "constrel/migration/sqlite_ddl.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace ddl = constrel::detail::ddl;
  const std::string_view sql(reinterpret_cast<const char*>(data), size);
  for (const ddl::Engine engine : {ddl::Engine::sqlite, ddl::Engine::postgres}) {
    for (const ddl::ScriptStatement& statement : ddl::split_script(sql, engine)) {
      if (statement.sql.empty() || statement.tokens.back().end() > size) std::abort();
    }
  }
  try {
    if (ddl::parse_table(sql).sql() != sql) std::abort();
    if (ddl::names_in_index(ddl::renamed_index(sql, "name")).size() > size + 1) std::abort();
  } catch (const constrel::MigrationError&) {
    return 0;
  }
  return 0;
}
