#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/postgres/libpq.hpp"
#include "constrel/sql/statement.hpp"
#include "constrel/types/conversion.hpp"
#include "constrel/types/error.hpp"

namespace constrel::detail::pg {

/// Appends out of line: each inlined append would cost compile time in every file that opens a database.
[[gnu::noinline]] inline void append(std::string& out, std::initializer_list<std::string_view> parts) {
  for (const std::string_view part : parts) out.append(part);
}

[[gnu::noinline]] inline std::string concat(std::initializer_list<std::string_view> parts) {
  std::string out;
  append(out, parts);
  return out;
}

[[gnu::noinline]] inline std::string spell(std::int64_t number) {
  char buffer[number_text_size];
  return std::string(format_decimal(number, 0, buffer));
}

/// libpq ends its own messages with a newline.
inline std::string_view trimmed(std::string_view text) noexcept {
  while (text.ends_with('\n')) text.remove_suffix(1);
  return text;
}

/// Whether the error's SQLSTATE is among `codes`, which are separated by spaces.
[[gnu::cold]] inline bool has_code(const Result& error, std::string_view codes) noexcept {
  const std::string_view code = error.diagnostic(PG_DIAG_SQLSTATE);
  return !code.empty() && codes.find(code) != std::string_view::npos;
}

/// Whether a prepared statement's result no longer has the types that it had. Other errors share the SQLSTATE.
[[gnu::cold]] inline bool result_type_changed(const Result& error) noexcept {
  return has_code(error, "0A000") && error.diagnostic(PG_DIAG_SOURCE_FUNCTION) == "RevalidateCachedQuery";
}

/// The number after the last `$` of a message, or 0. The words around it depend on the server's language.
[[gnu::cold]] inline std::size_t mentioned_parameter(std::string_view message) noexcept {
  const std::size_t dollar = message.rfind('$');
  if (dollar == std::string_view::npos) return 0;
  message.remove_prefix(dollar + 1);
  return static_cast<std::size_t>(leading_integer(message));
}

/// The names in `Key (a, "B")=(1, 2) already exists`, the only place where the server gives them.
[[gnu::cold]] inline std::string key_columns(std::string_view detail) {
  const std::size_t open = detail.find('(');
  const std::size_t close = detail.find(")=(");
  std::string columns;
  if (close == std::string_view::npos) return columns;
  for (std::size_t i = open + 1; i < close; ++i) {
    const bool doubled = detail[i] == '"' && detail[i + 1] == '"';
    if (doubled) ++i;
    if (doubled || detail[i] != '"') columns.push_back(detail[i]);
  }
  return columns;
}

/// The parameter, or the column of a COPY, that the server could not take.
[[gnu::cold]] inline Field refused_field(const Result& error, const Statement* statement) {
  std::string_view context = error.diagnostic(PG_DIAG_CONTEXT);
  context.remove_prefix(context.rfind('\n') + 1);  // The outermost comes last.
  const std::size_t number = mentioned_parameter(context);
  for (std::size_t i = 0; statement != nullptr && i < statement->param_count; ++i) {
    const Field& field = *statement->params[i];
    if (context.starts_with("COPY ") ? context.ends_with(concat({" ", field.column})) : i + 1 == number) return field;
  }
  return {.table = error.diagnostic(PG_DIAG_TABLE_NAME), .column = error.diagnostic(PG_DIAG_COLUMN_NAME)};
}

/// The server's words, without the detail that quotes a row's values, which may be secrets.
[[gnu::cold]] inline std::string error_message(const Result& error) {
  std::string message(error.diagnostic(PG_DIAG_MESSAGE_PRIMARY));
  if (message.empty()) return std::string(trimmed(PQresultErrorMessage(error.get())));
  const std::string_view code = error.diagnostic(PG_DIAG_SQLSTATE);
  const std::string_view detail = error.diagnostic(PG_DIAG_MESSAGE_DETAIL);
  const std::string_view hint = error.diagnostic(PG_DIAG_MESSAGE_HINT);
  if (!detail.empty() && !code.starts_with("22") && !code.starts_with("23")) append(message, {". ", detail});
  if (!hint.empty()) append(message, {message.ends_with('.') ? " " : ". ", hint});
  if (has_code(error, "26000 42P05")) {
    append(message, {". Behind a pooler in transaction mode, set prepared_statements=false"});
  }
  return message;
}

template <class Exception>
[[noreturn]] void throw_with(const std::string& message, StatementInvalid::Details& details) {
  throw Exception(message, std::move(details));
}

/// Throws the error that a SQLSTATE stands for.
[[noreturn, gnu::cold]] inline void throw_server_error(const Result& error, std::string_view sql,
                                                       const Statement* statement) {
  std::string message = error_message(error);
  if (has_code(error, "22001 22003 22007 22008 22009 22015 22021 22026 22P02 22P03 22P05")) {
    throw_conversion(refused_field(error, statement), message);
  }
  if (has_code(error, "25P02")) throw TransactionError(message);

  StatementInvalid::Details details;
  append(details.code, {error.diagnostic(PG_DIAG_SQLSTATE)});
  append(details.sql, {sql});
  append(details.table, {error.diagnostic(PG_DIAG_TABLE_NAME)});
  append(details.columns, {error.diagnostic(PG_DIAG_COLUMN_NAME)});
  append(details.constraint, {error.diagnostic(PG_DIAG_CONSTRAINT_NAME)});
  if (has_code(error, "23505 23503 23P01")) {
    details.columns = key_columns(error.diagnostic(PG_DIAG_MESSAGE_DETAIL));
    if (!details.columns.empty()) append(message, {" (", details.columns, ")"});
  }

  struct Rule {
    std::string_view codes;
    void (*raise)(const std::string&, StatementInvalid::Details&);
  };
  static constexpr Rule rules[] = {
      {"23505", throw_with<RecordNotUnique>},  {"23503 23001", throw_with<InvalidForeignKey>},
      {"23502", throw_with<NotNullViolation>}, {"23514 23P01 P0001", throw_with<CheckViolation>},
      {"25006", throw_with<ReadOnlyError>},    {"40001", throw_with<SerializationFailure>},
      {"57014", throw_with<StatementTimeout>}, {"40P01", throw_with<Deadlocked>},
      {"55P03", throw_with<LockWaitTimeout>},
  };
  for (const Rule& rule : rules) {
    if (has_code(error, rule.codes)) rule.raise(message, details);
  }
  // The statement is prepared anew on its next use, so running the transaction again cures it.
  if (result_type_changed(error)) throw_with<TransactionConflict>(message, details);
  throw_with<StatementInvalid>(message, details);
}

}  // namespace constrel::detail::pg
