#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/postgres/encode.hpp"
#include "constrel/postgres/session.hpp"

namespace constrel::detail::pg {

/// Stores rows by binary COPY. The server reads those bytes as whatever type the column has, without a check, so the
/// types come from a query in the same round trip, whose lock keeps them from changing.
class Copy {
 public:
  /// What `run` returns when it stored nothing because a value has no binary form.
  static constexpr std::int64_t declined = -1;

  Copy(Session& session, const BulkInsert& bulk) noexcept
      : session_(session), wire_(session.wire()), bulk_(bulk), guarded_(wire_.state() == State::in_transaction) {}

  [[gnu::noinline]] std::int64_t run(std::string_view columns) {
    const std::string sql = concat({"COPY ", bulk_.table, " (", columns, ") FROM STDIN (FORMAT binary)"});
    // A value that turns out not to fit must leave the transaction as it was.
    const char* prelude = guarded_                       ? "SAVEPOINT constrel_copy;"
                          : session_.limits().due(wire_) ? session_.limits().for_transaction().c_str()
                                                         : "";
    wire_.send_script(concat({prelude, "SELECT ", columns, " FROM ", bulk_.table, " LIMIT 0;", sql,
                              guarded_ ? ";RELEASE constrel_copy" : ""})
                          .c_str());
    Result shape;
    Result result = wire_.next(true);
    for (; result && result.status() != PGRES_COPY_IN; result = wire_.next(true)) shape = std::move(result);

    if (result) {
      bool complete = false;
      try {
        complete = send_rows(shape);
      } catch (...) {
        abort();
        throw;
      }
      if (!complete) {
        abort();
        return declined;
      }
      wire_.sent(PQputCopyEnd(wire_.get(), nullptr));
    }
    const std::int64_t stored = wire_.next().changed();
    if (const Result error = wire_.finish()) wire_.raise(error, sql, bulk_.statement);
    return stored;
  }

 private:
  static constexpr std::size_t chunk_size = std::size_t{32} * 1024;

  bool send_rows(const Result& shape) {
    const std::size_t count = bulk_.statement->param_count;
    const Field* const* fields = bulk_.statement->params;
    Scratch arrays;
    Cell* cells = arrays.cells(count);
    auto* types = allocate_array<ServerType>(arrays, count);
    for (std::size_t i = 0; i < count; ++i) {
      types[i] = session_.catalog().known(PQftype(shape.get(), static_cast<int>(i)));
      types[i].modifier = PQfmod(shape.get(), static_cast<int>(i));
    }

    Scratch scratch;
    Buffer out;
    out.append("PGCOPY\n\377\r\n");
    out.put('\0');
    out.put<std::int64_t>(0);  // No flags and no extension.
    for (std::size_t row = 0; row < bulk_.row_count; ++row) {
      bulk_.fill(bulk_.rows, row, cells, scratch);
      out.put(static_cast<std::int16_t>(count));
      for (std::size_t i = 0; i < count; ++i) {
        if (put_plain(cells[i], types[i], out)) continue;
        if (travels_as_text(cells[i], types[i], fields[i]->type)) [[unlikely]]
          return false;
        if (const Refusal refusal = encode_field(cells[i], types[i], fields[i]->type, false, out)) {
          throw_refusal(cells[i], *fields[i], refusal);
        }
      }
      scratch.clear();
      if (out.size() >= chunk_size) flush(out);
    }
    out.put<std::int16_t>(-1);
    flush(out);
    return true;
  }

  /// The usual values, which need no conversion, in a third of the steps of `encode_field`. False for any other.
  [[gnu::always_inline]] static bool put_plain(const Cell& cell, const ServerType& type, Buffer& out) {
    if (type.element != 0) return false;
    if (type.family == Family::text) {
      if (cell.kind != Kind::text || type.modifier >= 0 || cell.size == 0 || cell.size > chunk_size ||
          std::memchr(cell.bytes, 0, cell.size) != nullptr) {
        return false;
      }
      std::memcpy(store(out.extend(4 + cell.size), static_cast<std::int32_t>(cell.size)), cell.bytes, cell.size);
    } else if (type.family == Family::int8 && cell.kind == Kind::integer) {
      store(store(out.extend(12), std::int32_t{8}), cell.integer);
    } else if (type.family == Family::int4 && cell.kind == Kind::integer && std::in_range<std::int32_t>(cell.integer)) {
      store(store(out.extend(8), std::int32_t{4}), static_cast<std::int32_t>(cell.integer));
    } else if (type.family == Family::float8 && cell.kind == Kind::real) {
      store(store(out.extend(12), std::int32_t{8}), std::bit_cast<std::int64_t>(cell.real));
    } else {
      return false;
    }
    return true;
  }

  [[gnu::noinline]] void flush(Buffer& out) {
    // One message holds at most 1 GiB, and rows may straddle messages.
    constexpr std::size_t most = 16 * chunk_size;
    for (std::size_t at = 0; at < out.size(); at += most) {
      const std::size_t size = out.size() - at < most ? out.size() - at : most;
      wire_.sent(PQputCopyData(wire_.get(), out.data() + at, static_cast<int>(size)));
    }
    out.truncate(0);
  }

  [[gnu::cold]] void abort() {
    if (wire_.lost()) return;
    wire_.sent(PQputCopyEnd(wire_.get(), "a value could not be sent"));
    (void)wire_.finish();
    if (guarded_) wire_.execute("ROLLBACK TO constrel_copy; RELEASE constrel_copy");
  }

  Session& session_;
  Wire& wire_;
  const BulkInsert& bulk_;
  bool guarded_;
};

}  // namespace constrel::detail::pg
