#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "constrel/types/cell.hpp"
#include "constrel/types/error.hpp"

namespace constrel {

/// What a statement, or a handle, may do to the database.
enum class Access : std::uint8_t {
  read,
  lock,  ///< A read that locks its rows. SQLite takes the write lock for it.
  write,
  unknown,  ///< Raw SQL. It is routed by its handle, and never cached or repeated.
};

namespace adapter {

/// A statement as one engine spells it.
struct Text {
  std::string_view engine{};   ///< "sqlite" or "postgres"; empty if any engine may take it.
  std::string_view sql{};      ///< Not terminated. Parameters are numbered from 1 without gaps, and may repeat.
  std::string_view refusal{};  ///< Why the engine cannot run it; usually empty.
};

/// Everything about a statement but its values.
struct Statement {
  const Text* texts = nullptr;
  std::size_t text_count = 0;
  const Field* const* params = nullptr;
  std::size_t param_count = 0;
  /// Null if the caller takes whatever columns come. Otherwise any other number of columns is an error.
  const Field* const* results = nullptr;
  std::size_t result_count = 0;
  std::string_view database{};  ///< The `stored_in` name of its tables; empty, for raw SQL, means the handle's own.
  Access access = Access::unknown;
  /// True if this object lives unchanged as long as the program, so that its address identifies it. Otherwise its
  /// text and parameter types do.
  bool constant = false;
  /// True for an INSERT of one row that ends in ` RETURNING` and the key column, which `results[0]` names.
  bool returns_key = false;

  /// The text for an engine. Throws `Unsupported` if it has none.
  [[nodiscard]] std::string_view sql_for(std::string_view engine) const {
    for (std::size_t i = 0; i < text_count; ++i) {
      if (!texts[i].engine.empty() && texts[i].engine != engine) continue;
      if (!texts[i].refusal.empty()) throw Unsupported(std::string(texts[i].refusal));
      return texts[i].sql;
    }
    throw Unsupported(std::string("this statement was not compiled for ").append(engine));
  }
};

}  // namespace adapter

namespace detail {
using adapter::Statement;
using adapter::Text;
}  // namespace detail

}  // namespace constrel
