#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace constrel {

/// The base of every run-time failure.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The engine refused a statement.
class StatementInvalid : public Error {
 public:
  /// What the engine said about the failure. A member is empty where it said nothing.
  struct Details {
    std::string code{};  ///< The SQLSTATE, or the name of SQLite's extended result code.
    std::string sql{};
    std::string table{};
    std::string columns{};  ///< Separated by ", ".
    std::string constraint{};
  };

  explicit StatementInvalid(const std::string& message) : Error(message) {}
  [[gnu::cold, gnu::noinline]] StatementInvalid(const std::string& message, Details details)
      : Error(message), details_(std::move(details)) {}
  StatementInvalid(const StatementInvalid&) = default;
  StatementInvalid& operator=(const StatementInvalid&) = default;
  // Out of line, or each derived error would compile a copy.
  [[gnu::cold, gnu::noinline]] ~StatementInvalid() override = default;

  [[nodiscard]] const Details& details() const noexcept { return details_; }

 private:
  Details details_;
};

/// No row has the key that was asked for.
class RecordNotFound : public Error {
 public:
  using Error::Error;
};

/// `sole` found more than one row.
class SoleRecordExceeded : public Error {
 public:
  using Error::Error;
};

/// A value does not fit, on its way to or from the database. The message names the table and column.
class ConversionError : public Error {
 public:
  using Error::Error;
};

/// This engine lacks the feature.
class Unsupported : public Error {
 public:
  using Error::Error;
};

/// A URL, an option or a configuration file is wrong.
class ConfigurationError : public Error {
 public:
  using Error::Error;
};

/// A transaction was misused, or cannot go on after an earlier failure.
class TransactionError : public Error {
 public:
  using Error::Error;
};

/// The base of the errors about connections.
class ConnectionError : public Error {
 public:
  using Error::Error;
};

/// The database could not be opened, or the role or shard is unknown.
class ConnectionNotEstablished : public ConnectionError {
 public:
  using ConnectionError::ConnectionError;
};

/// No pooled connection came free in time.
class ConnectionTimeout : public ConnectionError {
 public:
  using ConnectionError::ConnectionError;
};

/// The connection broke. A write that was under way may or may not have happened.
class ConnectionLost : public ConnectionError {
 public:
  using ConnectionError::ConnectionError;
};

/// The connection broke during COMMIT, so the transaction may or may not be stored.
class CommitOutcomeUnknown : public ConnectionLost {
 public:
  using ConnectionLost::ConnectionLost;
};

/// A primary key or a unique constraint was violated.
class RecordNotUnique : public StatementInvalid {
 public:
  using StatementInvalid::StatementInvalid;
};

/// A foreign key was violated.
class InvalidForeignKey : public StatementInvalid {
 public:
  using StatementInvalid::StatementInvalid;
};

/// A required column was left NULL.
class NotNullViolation : public StatementInvalid {
 public:
  using StatementInvalid::StatementInvalid;
};

/// A check constraint, or a trigger that raises, refused the row.
class CheckViolation : public StatementInvalid {
 public:
  using StatementInvalid::StatementInvalid;
};

/// A write reached a read-only transaction, file or server.
class ReadOnlyError : public StatementInvalid {
 public:
  using StatementInvalid::StatementInvalid;
};

/// The statement ran past its time limit.
class StatementTimeout : public StatementInvalid {
 public:
  using StatementInvalid::StatementInvalid;
};

/// The base of the errors that running the transaction again may cure.
class TransactionConflict : public StatementInvalid {
 public:
  using StatementInvalid::StatementInvalid;
};

/// The transaction could not be serialized with another.
class SerializationFailure : public TransactionConflict {
 public:
  using TransactionConflict::TransactionConflict;
};

/// The engine ended this transaction to break a deadlock.
class Deadlocked : public TransactionConflict {
 public:
  using TransactionConflict::TransactionConflict;
};

/// A lock was not free in time, or SQLite was busy.
class LockWaitTimeout : public TransactionConflict {
 public:
  using TransactionConflict::TransactionConflict;
};

}  // namespace constrel
