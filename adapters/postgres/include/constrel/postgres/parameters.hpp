#pragma once

#include <cstddef>
#include <cstdint>

#include "constrel/postgres/encode.hpp"
#include "constrel/postgres/prepare.hpp"
#include "constrel/postgres/wire.hpp"
#include "constrel/runtime/request.hpp"

namespace constrel::detail::pg {

/// The encoded parameters of one or more requests, so that none is sent before all are known to fit. Each is a byte for
/// its format, its length, its value and a terminator.
class Parameters {
 public:
  /// The parameter that did not fit, and why; no reason if all did.
  struct Misfit {
    std::size_t index = 0;
    Refusal reason = nullptr;
  };

  void clear() noexcept {
    data_.clear();
    sent_ = 0;
  }

  /// Adds all of a request's parameters, or none.
  [[nodiscard, gnu::noinline]] Misfit add(const Prepared& prepared, const Request& request) {
    const std::size_t mark = data_.size();
    for (std::size_t i = 0; i < prepared.params.size(); ++i) {
      const Cell& cell = request.params[i];
      const Type& source = request.statement->params[i]->type;
      const bool as_text = travels_as_text(cell, prepared.params[i], source);
      data_.put<std::int8_t>(as_text ? 0 : 1);
      if (const Refusal reason = encode_field(cell, prepared.params[i], source, as_text, data_)) {
        data_.truncate(mark);
        return {i, reason};
      }
      data_.put('\0');
    }
    return {};
  }

  /// Sends the oldest request that has not been sent.
  [[gnu::noinline]] void send(Wire& wire, const Prepared& prepared) {
    const std::size_t count = prepared.params.size();
    arrays_.truncate(0);
    auto* values = reinterpret_cast<const char**>(arrays_.extend(count * (sizeof(char*) + 2 * sizeof(int))));
    auto* lengths = reinterpret_cast<int*>(values + count);
    int* formats = lengths + count;
    for (std::size_t i = 0; i < count; ++i) {
      const char* at = data_.data() + sent_;
      const auto length = load<std::int32_t>(at + 1);
      formats[i] = *at != 0 ? 1 : 0;
      lengths[i] = length < 0 ? 0 : length;
      values[i] = length < 0 ? nullptr : at + 1 + sizeof length;
      sent_ += 2 + sizeof length + static_cast<std::size_t>(lengths[i]);
    }
    const auto size = static_cast<int>(count);
    const int format = prepared.binary ? 1 : 0;
    wire.sent(prepared.name.empty()
                  ? PQsendQueryParams(wire.get(), prepared.sql.c_str(), size, prepared.oids.data(), values, lengths,
                                      formats, format)
                  : PQsendQueryPrepared(wire.get(), prepared.name.c_str(), size, values, lengths, formats, format));
  }

 private:
  Buffer data_;
  Buffer arrays_;
  std::size_t sent_ = 0;
};

}  // namespace constrel::detail::pg
