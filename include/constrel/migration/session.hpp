#pragma once

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/migration/errors.hpp"
#include "constrel/migration/text.hpp"
#include "constrel/migration/tokens.hpp"
#include "constrel/runtime/backend.hpp"
#include "constrel/runtime/block.hpp"

namespace constrel::detail::ddl {

/// Each cell as text: a NULL is empty, a boolean "1" or "0".
using Rows = std::vector<Strings>;

/// Zero unless the text starts with a number that fits.
[[nodiscard]] inline std::int64_t to_integer(std::string_view text) noexcept {
  std::int64_t value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

/// Puts words before the message of an error that is about to be thrown again, which keeps its type.
inline void add_context(Error& error, std::string_view context) {
  static_cast<std::runtime_error&>(error) = std::runtime_error(cat({context, ": ", error.what()}));
}

/// One connection, kept for as long as this lives, that takes SQL made at run time.
class Session {
 public:
  explicit Session(const std::shared_ptr<Backend>& backend)
      : backend_(backend->home({})), engine_(engine_of(*backend_)), pin_(backend_->pin({})) {}

  [[nodiscard]] Engine engine() const noexcept { return engine_; }
  [[nodiscard]] bool on_postgres() const noexcept { return engine_ == Engine::postgres; }
  [[nodiscard]] const std::shared_ptr<Backend>& backend() const noexcept { return backend_; }
  [[nodiscard]] OpenScope begin(const TransactionOptions& options = {}) {
    return OpenScope(backend_->begin({}, options));
  }
  void execute(std::string_view script) { backend_->execute({}, script); }

  /// Puts back a setting or a lock, from a destructor. If that fails, nobody gets this connection again.
  void restore(std::string_view script) noexcept {
    try {
      execute(script);
    } catch (...) {
      pin_->discard_connection();
    }
  }

  /// The parameters are text, written `$1`, `$2` and first used in that order.
  Rows query(std::string_view sql, const Strings& params = {}) {
    static constexpr Field text_field{.type = {.kind = Kind::text}};
    const std::vector<const Field*> fields(params.size(), &text_field);
    std::vector<Cell> cells;
    cells.reserve(params.size());
    for (const std::string& param : params) cells.push_back(Cell::of_bytes(param));
    const Text text{.sql = sql};
    const Statement statement{.texts = &text, .text_count = 1, .params = fields.data(), .param_count = fields.size()};
    Rows rows;
    backend_->run({.statement = &statement, .params = cells.data(), .sink = {.context = &rows, .take = take}});
    return rows;
  }

  /// The first column.
  [[nodiscard]] Strings values(std::string_view sql, const Strings& params = {}) {
    Strings firsts;
    for (Strings& row : query(sql, params)) firsts.push_back(std::move(row.front()));
    return firsts;
  }

  /// The first cell; empty if there is none.
  [[nodiscard]] std::string value(std::string_view sql, const Strings& params = {}) {
    const Strings firsts = values(sql, params);
    return firsts.empty() ? std::string() : firsts.front();
  }

  [[nodiscard]] bool has_table(const std::string& name) {
    return !value(on_postgres() ? "SELECT to_regclass(quote_ident($1))::text"
                                : "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = $1 COLLATE NOCASE",
                  {name})
                .empty();
  }

 private:
  [[nodiscard]] static Engine engine_of(Backend& backend) {
    const std::string_view name = backend.engine({});
    if (name != "sqlite" && name != "postgres") throw Unsupported(cat({"there are no migrations for ", name}));
    return name == "sqlite" ? Engine::sqlite : Engine::postgres;
  }

  static bool take(void* context, const Cell* cells, std::size_t count) {
    Strings& row = static_cast<Rows*>(context)->emplace_back(count);
    for (std::size_t i = 0; i < count; ++i) {
      if (cells[i].kind == Kind::integer || cells[i].kind == Kind::boolean) row[i] = std::to_string(cells[i].integer);
      if (cells[i].kind == Kind::text) row[i] = cells[i].view();
    }
    return true;
  }

  std::shared_ptr<Backend> backend_;
  Engine engine_;
  OpenScope pin_;
};

inline constexpr std::string_view versions_table = "schema_migrations";
/// Exists only while a migration without a transaction is unfinished.
inline constexpr std::string_view progress_table = "schema_migration_steps";
/// Where Rails notes the environment that a database belongs to.
inline constexpr std::string_view metadata_table = "ar_internal_metadata";

[[nodiscard]] constexpr bool is_bookkeeping(std::string_view table) noexcept {
  return any_word(table, {versions_table, progress_table, metadata_table});
}

/// Every row of `schema_migrations`, whoever wrote it.
[[nodiscard]] inline Strings stored_versions(Session& session) {
  if (!session.has_table(std::string(versions_table))) return {};
  return session.values(
      "SELECT CAST(version AS text) FROM schema_migrations ORDER BY length(CAST(version AS text)), version");
}

}  // namespace constrel::detail::ddl
