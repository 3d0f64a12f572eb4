#pragma once

// Opt-in formatters for fmt. Ids take the format of their bare value; the other types take that of a string.

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <type_traits>

#include "constrel/io/rows.hpp"
#include "constrel/types.hpp"

namespace constrel::detail {

/// Formats a value as the text of its cell.
template <class T>
struct CellFormatter : fmt::formatter<std::string_view> {
  template <class Context>
  auto format(const T& value, Context& context) const {
    Scratch scratch;
    char buffer[number_text_size];
    return fmt::formatter<std::string_view>::format(format_cell(Value<T>::encode(value, scratch), buffer), context);
  }
};

/// Whether a column's name says that its value does not belong in a log. These are Rails' default filters.
constexpr bool is_secret(std::string_view name) {
  for (const std::string_view mark :
       {"passw", "secret", "token", "_key", "crypt", "salt", "certificate", "otp", "ssn"}) {
    if (name.find(mark) != std::string_view::npos) return true;
  }
  return false;
}

template <class C, class Row>
void append_inspected(std::string& out, [[maybe_unused]] const Row& row) {
  out.append(out.ends_with('{') ? "" : ", ").append(C::accessor::name).append(": ");
  if constexpr (is_secret(C::accessor::name)) {
    out += "[FILTERED]";
  } else {
    // A log line is most needed when a value is wrong, so it says so instead of throwing.
    try {
      const io::Document value = io::to_document(C::accessor::get(row));
      if (value.sort == io::Document::bytes) {
        out += fmt::format("<{} bytes>", value.value.size());
      } else {
        out +=
            value.sort == io::Document::number || value.sort == io::Document::time ? value.value : io::json_text(value);
      }
    } catch (const io::Misfit& misfit) {
      out += fmt::format("<{}>", misfit.what());
    }
  }
}

template <class T, class Row, class... Columns>
std::string inspected([[maybe_unused]] const Row& row, List<Columns...> /*columns*/) {
  std::string out = std::string(type_name<RowOf<T>>.view()) + '{';
  if constexpr (std::is_base_of_v<RowOf<T>, Row>) {
    (append_inspected<Columns>(out, row), ...);
  } else {
    (void)rule::ColumnIsOfRow<T, Row>{};
  }
  return out + '}';
}

}  // namespace constrel::detail

namespace constrel {

/// A row on one line, for people: `Album{id: 7, title: "Blue", year: null}`. Passwords and tokens are left out.
template <TableType T, class Row>
[[nodiscard]] std::string inspect(const T& /*table*/, const Row& row) {
  return detail::io::with_own_table<T>(row, []<class Own>(Own /*table*/, const auto& held) {
    return detail::inspected<Own>(held, typename detail::Meta<Own>::columns{});
  });
}

/// Has fmt print a row as `inspect` does: `template <> struct fmt::formatter<Album> : RowFormatter<Albums> {};`.
template <TableType T>
struct RowFormatter : fmt::formatter<std::string_view> {
  template <class Row, class Context>
  auto format(const Row& row, Context& context) const {
    return fmt::formatter<std::string_view>::format(inspect(T{}, row), context);
  }
};

}  // namespace constrel

template <class Row, class Value>
struct fmt::formatter<constrel::Id<Row, Value>> : fmt::formatter<Value> {
  template <class Context>
  auto format(const constrel::Id<Row, Value>& id, Context& context) const {
    return fmt::formatter<Value>::format(id.value, context);
  }
};

template <int P, int S>
struct fmt::formatter<constrel::Decimal<P, S>> : constrel::detail::CellFormatter<constrel::Decimal<P, S>> {};

template <>
struct fmt::formatter<constrel::Uuid> : constrel::detail::CellFormatter<constrel::Uuid> {};

template <>
struct fmt::formatter<constrel::Json> : constrel::detail::CellFormatter<constrel::Json> {};
