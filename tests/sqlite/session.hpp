#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "constrel/sqlite.hpp"
#include "support/catch.hpp"

namespace test::lite {

using namespace constrel::adapter;

/// One connection of the adapter, with no pool above it.
class Session {
 public:
  explicit Session(const std::string& path = ":memory:", const constrel::Options& options = {})
      : connection_(constrel::detail::lite::Connector(path).connect(options)) {}

  Connection* operator->() const { return connection_.get(); }

  /// A sink that appends rows to a string, as "1|a;2|b;".
  static RowSink into(std::string& rows) {
    return {&rows, [](void* context, const Cell* cells, std::size_t count) {
              for (std::size_t i = 0; i < count; ++i) {
                const auto text = constrel::detail::decode_new<std::optional<std::string>>(cells[i], {});
                static_cast<std::string*>(context)->append(text.value_or("NULL")).push_back(i + 1 < count ? '|' : ';');
              }
              return true;
            }};
  }

  /// Streams the rows to `sink`, and returns how many were changed.
  template <class... T>
  std::int64_t run(std::string_view sql, RowSink sink, const T&... values) const {
    Scratch scratch;
    const std::vector<Field> fields{Field{constrel::detail::Value<T>::type, {}, "param"}...};
    const std::vector<Cell> cells{constrel::detail::Value<T>::encode(values, scratch)...};
    std::vector<const Field*> params;
    params.reserve(fields.size());
    for (const Field& field : fields) params.push_back(&field);
    const Text text{.sql = sql};
    const Statement statement{.texts = &text, .text_count = 1, .params = params.data(), .param_count = params.size()};
    return connection_->run({.statement = &statement, .params = cells.data(), .sink = sink, .stream = true});
  }

  template <class... T>
  std::string operator()(std::string_view sql, const T&... values) const {
    std::string rows;
    run(sql, into(rows), values...);
    return rows;
  }

 private:
  std::unique_ptr<Connection> connection_;
};

/// A sink that calls `bool f()` for each row.
template <class F>
RowSink calling(F& f) {
  return {&f,
          [](void* context, const Cell* /*cells*/, std::size_t /*count*/) { return (*static_cast<F*>(context))(); }};
}

}  // namespace test::lite
