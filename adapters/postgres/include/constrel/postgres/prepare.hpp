#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "constrel/postgres/catalog.hpp"
#include "constrel/postgres/limits.hpp"
#include "constrel/postgres/placeholders.hpp"
#include "constrel/postgres/wire.hpp"
#include "constrel/sql/statement.hpp"

namespace constrel::detail::pg {

/// A statement whose types are known.
struct Prepared {
  std::string name{};  ///< Empty if the server keeps nothing, and the text goes with each run.
  std::string sql{};
  std::vector<Oid> oids{};
  std::vector<ServerType> params{};
  bool binary = true;  ///< Whether every result column has a binary decoder.

  /// For the INSERT of one row: whether COPY can stand in for it.
  enum class Copyable : std::uint8_t { unknown, yes, no } copyable = Copyable::unknown;
};

/// The protocol counts parameters in 16 bits.
inline constexpr std::size_t max_parameters = 65'535;

/// Settles the types of one statement's parameters and results. The server infers the types that only it can know, and
/// is told the C++ type's wherever it fails to, or guesses what the value cannot be.
class Preparer {
 public:
  /// With `declare_lists`, a list of numbers keeps its own type, so that it may hold numbers that the column cannot.
  Preparer(Wire& wire, Catalog& catalog, const Limits& limits, const Statement& statement, bool declare_lists) noexcept
      : wire_(wire), catalog_(catalog), limits_(limits), statement_(statement), declare_lists_(declare_lists) {}

  /// Fills in `out`, whose `name` is set. `held` says, even after a throw, whether the server has it by that name.
  [[gnu::cold]] void run(Prepared& out, bool& held) {
    append(out.sql, {statement_.sql_for(engine_name)});
    if (out.sql.find('\0') != std::string::npos) throw StatementInvalid("SQL cannot hold a NUL byte");
    if (count() > max_parameters) throw StatementInvalid("PostgreSQL takes at most 65,535 parameters in a statement");
    out.oids = std::vector<Oid>(count());
    out.params = std::vector<ServerType>(count());
    for (std::size_t i = 0; i < count(); ++i) out.oids[i] = inferred(field(i)) ? 0 : declared_oid(field(i).type);

    Result shape = describe(out, held);
    while (!accept_params(shape, out)) {
      if (!out.name.empty()) wire_.execute(concat({"DEALLOCATE ", out.name}).c_str());
      held = false;
      shape = describe(out, held);
    }
    for (std::size_t i = 0; i < count(); ++i) out.oids[i] = out.params[i].oid;
    for (int i = 0; i < PQnfields(shape.get()); ++i) {
      if (catalog_.look_up(wire_, PQftype(shape.get(), i)).family == Family::other) out.binary = false;
    }
    if (statement_.access == Access::write) find_modifiers(out);
  }

 private:
  /// After this many failures, every parameter is declared at once.
  static constexpr int patience = 8;

  [[nodiscard]] std::size_t count() const noexcept { return statement_.param_count; }
  [[nodiscard]] const Field& field(std::size_t index) const noexcept { return *statement_.params[index]; }

  static bool names_column(const Field& field) noexcept { return !field.table.empty() && !field.column.empty(); }
  static bool is_number(Kind kind) noexcept {
    return kind == Kind::integer || kind == Kind::real || kind == Kind::decimal;
  }

  // A time is inferred because comparing `timestamp` with `timestamptz` depends on the session's zone. A list is,
  // because the server hashes a long one only if its type is the column's.
  [[nodiscard]] bool inferred(const Field& param) const noexcept {
    const Kind kind = param.type.kind;
    if (names_column(param)) return true;
    if (kind == Kind::list) return !declare_lists_ || !is_number(param.type.element);
    return kind == Kind::null || kind == Kind::text || kind == Kind::json || kind == Kind::timestamp ||
           kind == Kind::date;
  }

  /// The type to declare in place of one that the server guessed, or 0 to keep that.
  [[gnu::cold]] static Oid correction(const Field& param, const ServerType& guess) noexcept {
    if (names_column(param)) return 0;
    const Kind kind = scalar_kind(param.type);
    const bool list = param.type.kind == Kind::list;
    if (list && guess.element == 0) return declared_oid(param.type);
    if (kind == Kind::timestamp && guess.family == Family::date) {
      return list ? builtin::timestamp.array : builtin::timestamp.oid;
    }
    const bool time = guess.family == Family::timestamp || guess.family == Family::date;
    return !list && (kind == Kind::timestamp || kind == Kind::date) && !time ? declared_oid(param.type) : 0;
  }

  [[gnu::cold]] bool accept_params(const Result& shape, Prepared& out) {
    const auto wanted = static_cast<std::size_t>(PQnparams(shape.get()));
    if (wanted != count()) {
      throw StatementInvalid(
          concat({"the statement takes ", spell(static_cast<std::int64_t>(wanted)), " parameters, but was given ",
                  spell(static_cast<std::int64_t>(count())), ": ", out.sql}));
    }
    bool accepted = true;
    for (std::size_t i = 0; i < count(); ++i) {
      out.params[i] = catalog_.look_up(wire_, PQparamtype(shape.get(), static_cast<int>(i)));
      if (out.oids[i] != 0) continue;
      out.oids[i] = correction(field(i), out.params[i]);
      accepted = accepted && out.oids[i] == 0;
    }
    return accepted;
  }

  /// One round trip, unless the server cannot infer a type. A savepoint keeps that from failing a transaction.
  [[gnu::cold]] Result describe(Prepared& out, bool& held) {
    Result first_error;
    for (int attempt = 0;; ++attempt) {
      bool guarded = false;
      for (const Oid oid : out.oids) guarded = guarded || (oid == 0 && wire_.state() == State::in_transaction);
      const char* const prelude = guarded              ? "SAVEPOINT constrel_prepare"
                                  : limits_.due(wire_) ? limits_.call()
                                                       : nullptr;
      wire_.pipeline();
      if (prelude != nullptr) wire_.send(prelude);
      wire_.sent(
          PQsendPrepare(wire_.get(), out.name.c_str(), out.sql.c_str(), static_cast<int>(count()), out.oids.data()));
      wire_.sent(PQsendDescribePrepared(wire_.get(), out.name.c_str()));
      if (guarded) wire_.send("RELEASE constrel_prepare");
      wire_.sync();
      if (prelude != nullptr) wire_.skip();
      held = static_cast<bool>(wire_.next());
      Result shape = wire_.next();
      Result error = wire_.finish();
      if (!error) return shape;

      const bool about_types = !held && has_code(error, "42P18 42P08 42725 42883 42804 42846");
      if (!about_types || !declare_more(error, out, attempt >= patience)) {
        wire_.raise(about_types && first_error ? first_error : error, out.sql, &statement_);
      }
      if (!first_error) first_error = std::move(error);
      if (guarded) wire_.execute("ROLLBACK TO constrel_prepare; RELEASE constrel_prepare");
    }
  }

  /// Declares the parameter that an error names or lies nearest to, so that the others may still be enums and the like.
  [[gnu::cold]] bool declare_more(const Result& error, Prepared& out, bool all) const noexcept {
    const auto open = [&](std::size_t index) { return index < count() && out.oids[index] == 0; };
    std::size_t chosen = mentioned_parameter(error.diagnostic(PG_DIAG_MESSAGE_PRIMARY)) - 1;
    if (!open(chosen)) {
      const auto where = static_cast<std::size_t>(leading_integer(error.diagnostic(PG_DIAG_STATEMENT_POSITION)));
      std::size_t nearest = SIZE_MAX;
      for (Placeholders at(out.sql); at.next();) {
        std::size_t distance = at.position() > where ? at.position() - where : where - at.position();
        if (where == 0) distance = at.listed() ? 0 : 1;  // An error without a place is about a polymorphic function.
        if (!open(at.index()) || distance >= nearest) continue;
        nearest = distance;
        chosen = at.index();
      }
    }
    if (!open(chosen)) return false;
    for (std::size_t i = 0; i < count(); ++i) {
      if (open(i) && (all || i == chosen)) out.oids[i] = declared_oid(field(i).type);
    }
    return true;
  }

  /// A parameter's type comes without its length or scale, which the server applies later, by cutting and rounding.
  [[gnu::cold]] void find_modifiers(Prepared& out) {
    std::string_view table;
    Result columns;
    for (Placeholders at(out.sql); at.next();) {
      if (at.index() >= count() || !at.stored() || !names_column(field(at.index()))) continue;
      const Field& param = field(at.index());
      ServerType& type = out.params[at.index()];
      const Oid scalar = type.element != 0 ? type.element : type.base;
      if (scalar != builtin::numeric.oid && scalar != builtin::varchar.oid && scalar != builtin::bpchar.oid) continue;
      if (param.table != table) columns = Catalog::columns(wire_, param.table);
      table = param.table;
      for (int row = 0; row < PQntuples(columns.get()); ++row) {
        if (columns.text(row, 0) != param.column) continue;
        type.modifier = static_cast<int>(columns.integer(row, 1));
        if (type.modifier < 0) {
          type.modifier = catalog_.look_up(wire_, static_cast<Oid>(columns.integer(row, 2))).modifier;
        }
      }
    }
  }

  Wire& wire_;
  Catalog& catalog_;
  const Limits& limits_;
  const Statement& statement_;
  bool declare_lists_;
};

}  // namespace constrel::detail::pg
