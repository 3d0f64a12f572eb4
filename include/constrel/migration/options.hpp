#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/migration/errors.hpp"
#include "constrel/migration/text.hpp"

// What the calls of `Schema` take. Users write these as braces and never name them.
namespace constrel::detail::ddl {

/// One name, or several in braces.
struct Names {
  Strings list{};

  Names() = default;
  Names(std::initializer_list<std::string_view> names) : list(names.begin(), names.end()) {}
  explicit(false) Names(const char* name) : list{name} {}
  explicit(false) Names(std::string name) : list{std::move(name)} {}
  explicit(false) Names(Strings names) : list(std::move(names)) {}
};

/// A column's default: a number, a `bool`, a string, `std::nullopt` for none, or `Schema::sql("...")`.
struct Literal {
  enum class Form : std::uint8_t { unspecified, none, boolean, constant, expression };
  Form form = Form::unspecified;
  std::string sql{};

  Literal() = default;
  explicit(false) Literal(std::nullopt_t /*unused*/) : form(Form::none) {}
  explicit(false) Literal(const char* text) : Literal(std::string(text)) {}
  explicit(false) Literal(const std::string& text) : form(Form::constant), sql(quote_text(text)) {}
  template <std::same_as<bool> Bool>
  explicit(false) Literal(Bool value) : form(Form::boolean), sql(value ? "TRUE" : "FALSE") {}
  template <class Number>
    requires((std::integral<Number> || std::floating_point<Number>) && !std::same_as<Number, bool> &&
             !std::same_as<Number, char>)
  explicit(false) Literal(Number value) : form(Form::constant) {
    std::array<char, 64> digits{};
    sql.assign(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
    if (!is_digit(sql.back())) throw MigrationError(cat({"a default must be a finite number, not ", sql}));
  }

  [[nodiscard]] bool has_value() const noexcept { return !sql.empty(); }
};

struct ColumnOptions {
  /// Unset: a new column takes NULL, and a changed one stays as it is.
  std::optional<bool> null{};
  Literal default_value{};
  int limit = 0;  ///< The most characters of a string.
  std::optional<int> precision{};
  int scale = 0;
  bool array = false;
  std::string collation{};
  std::string as{};  ///< Computes the column from the others.
  bool primary_key = false;
  bool index = false;
  bool unique = false;  ///< Adds a unique index.
  std::string cast{};   ///< For `change_column`: the SQL that gives each row's new value.
  bool if_not_exists = false;
};

struct IndexOptions {
  std::string name{};
  bool unique = false;
  std::string where{};
  Names descending{};        ///< Those of its columns that sort downwards.
  std::string expression{};  ///< In place of columns. Needs a name.
  std::string method{};      ///< PostgreSQL's `gin`, `gist` and so on.
  bool concurrently = false;
  bool if_not_exists = false;
};

struct ForeignKeyOptions {
  Names column{};           ///< Empty: the other table's singular and `_id`.
  Names primary_key{};      ///< Empty: the other table's primary key.
  std::string on_delete{};  ///< `cascade`, `nullify`, `restrict` or `set_default`.
  std::string on_update{};
  bool deferred = false;
  std::string name{};
};

struct ReferenceOptions {
  bool null = true;
  std::string type = "bigint";
  bool polymorphic = false;
  bool index = true;
  bool unique = false;
  bool foreign_key = false;  ///< Implied by each of the options below.
  std::string to_table{};
  std::string on_delete{};
  std::string on_update{};
  bool deferred = false;
};

struct TableOptions {
  bool id = true;
  /// Columns that the block declares. Given these, or a column with `primary_key`, there is no `id`.
  Names primary_key{};
  std::string inherits{};
  bool if_not_exists = false;
};

struct JoinTableOptions {
  std::string table_name{};
  bool foreign_key = false;
};

struct DropOptions {
  bool if_exists = false;
};

struct ViewOptions {
  bool materialized = false;
};

struct RefreshOptions {
  bool concurrently = false;
};

struct TriggerOptions {
  std::string on{};     ///< Such as `BEFORE INSERT OR UPDATE`.
  std::string when{};   ///< A condition over NEW and OLD, which may hold subqueries.
  std::string raise{};  ///< Refuses the row with a `CheckViolation` that has this message.
  std::string body{};   ///< Statements to run for the row.
};

struct SequenceOptions {
  std::int64_t start = 1;
  std::int64_t increment = 1;
};

struct ColumnSpec {
  std::string name{};
  std::string type{};
  ColumnOptions options{};
};

struct IndexSpec {
  Strings columns{};
  IndexOptions options{};
};

struct ForeignKeySpec {
  std::string to_table{};
  ForeignKeyOptions options{};
};

struct CheckSpec {
  std::string expression{};
  std::string name{};
};

}  // namespace constrel::detail::ddl
