#pragma once

#include <cstddef>
#include <exception>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/schema/column.hpp"
#include "constrel/types/error.hpp"

namespace constrel {

namespace detail {

/// A column's name in SQL, given as the column or as text.
struct ColumnName {
  // NOLINTBEGIN(google-explicit-constructor)
  template <ColumnType C>
  ColumnName(const C& /*column*/) : text(C::traits.name) {}
  template <class Text>
    requires std::is_convertible_v<const Text&, std::string_view>
  ColumnName(const Text& name) : text(name) {}
  // NOLINTEND(google-explicit-constructor)

  std::string_view text;
};

}  // namespace detail

/// One reason why a record cannot be saved.
struct ValidationError {
  std::string column{};   ///< Its name in SQL; empty if the whole record is at fault.
  std::string code{};     ///< For programs: `blank`, `taken`.
  std::string message{};  ///< For people, to follow the column's name: `can't be blank`.

  friend bool operator==(const ValidationError&, const ValidationError&) = default;
};

/// Every reason why a record cannot be saved, in the order of its rules.
class ValidationErrors {
 public:
  void add(detail::ColumnName column, std::string code, std::string message) {
    items_.push_back({std::string(column.text), std::move(code), std::move(message)});
  }

  [[nodiscard]] bool empty() const noexcept { return items_.empty(); }
  [[nodiscard]] std::size_t size() const noexcept { return items_.size(); }
  [[nodiscard]] auto begin() const noexcept { return items_.begin(); }
  [[nodiscard]] auto end() const noexcept { return items_.end(); }

  /// Those of one column.
  [[nodiscard]] std::vector<ValidationError> on(detail::ColumnName column) const {
    std::vector<ValidationError> found;
    for (const ValidationError& error : items_) {
      if (error.column == column.text) found.push_back(error);
    }
    return found;
  }

  /// Whether the column has an error with this code, or with any.
  [[nodiscard]] bool has(detail::ColumnName column, std::string_view code = {}) const noexcept {
    for (const ValidationError& error : items_) {
      if (error.column == column.text && (code.empty() || error.code == code)) return true;
    }
    return false;
  }

 private:
  std::vector<ValidationError> items_;
};

/// "name can't be blank".
[[nodiscard]] inline std::string to_string(const ValidationError& error) {
  return error.column.empty() ? error.message : error.column + ' ' + error.message;
}

/// "name can't be blank; age must be less than 150".
[[nodiscard]] inline std::string to_string(const ValidationErrors& errors) {
  std::string text;
  for (const ValidationError& error : errors) text.append(text.empty() ? "" : "; ").append(to_string(error));
  return text;
}

/// A record broke its rules, or a callback halted its save.
class RecordInvalid : public Error {
 public:
  RecordInvalid(std::string_view table, ValidationErrors errors)
      : Error(std::string("the record of ").append(table).append(" is invalid: ").append(to_string(errors))),
        errors_(std::move(errors)) {}

  [[nodiscard]] const ValidationErrors& errors() const noexcept { return errors_; }

 private:
  ValidationErrors errors_;
};

/// A callback halted a destroy, or the record has `dependent::restrict` rows.
class RecordNotDestroyed : public Error {
 public:
  using Error::Error;
};

/// The row's `lock_version` is not the record's: someone else has changed or deleted it.
class StaleObject : public Error {
 public:
  using Error::Error;
};

/// The record cannot be written: it is marked read-only, or has been destroyed.
class ReadOnlyRecord : public Error {
 public:
  using Error::Error;
};

/// The call needs a record that is stored, or one without unsaved changes.
class RecordNotSaved : public Error {
 public:
  using Error::Error;
};

/// Throw this from a callback to undo the write. The caller gets the reason as an error with the code `halted`.
class Halt : public std::exception {
 public:
  explicit Halt(std::string reason = "a callback halted the write") : reason_(std::move(reason)) {}

  [[nodiscard]] const char* what() const noexcept override { return reason_.c_str(); }

 private:
  std::string reason_;
};

namespace detail {

/// Errors found in the middle of a save. Its own type keeps them apart from those of a save inside a callback.
class Refusal : public RecordInvalid {
 public:
  using RecordInvalid::RecordInvalid;
};

inline ValidationErrors halted(const Halt& halt) {
  ValidationErrors errors;
  errors.add("", "halted", halt.what());
  return errors;
}

template <class E, class... Texts>
[[noreturn, gnu::cold]] void throw_about(std::string_view table, const Texts&... texts) {
  std::string message = std::string("the record of ").append(table).append(" ");
  (message.append(texts), ...);
  throw E(message);
}

}  // namespace detail
}  // namespace constrel
