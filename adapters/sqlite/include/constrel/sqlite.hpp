#pragma once

#include <memory>
#include <string_view>

#include "constrel/association.hpp"
#include "constrel/sqlite/connector.hpp"

namespace constrel::sqlite {

/// A pool of connections to one SQLite database.
using Database = BasicDatabase<Access::write, Sqlite>;

/// Opens a database, creating the file unless `options.read_only` is set. `path` is a file name, `:memory:` or a
/// `file:` URI, and may follow `sqlite:` or `sqlite3:`. Throws `ConnectionNotEstablished`.
[[nodiscard, gnu::cold]] inline Database open(std::string_view path, const Options& options = {}) {
  return Database(detail::open_pool(std::unique_ptr<adapter::Connector>(new detail::lite::Connector(path)), options));
}

}  // namespace constrel::sqlite
