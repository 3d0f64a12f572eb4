#pragma once

#include <string>
#include <string_view>

#include "constrel/query/raw.hpp"
#include "constrel/sql/compiled.hpp"

namespace constrel {

/// A query's SQL in the dialect `Sqlite` or `Postgres`: a constant `std::string_view`. If the query's values choose its
/// shape, it is the `std::string` for those values.
template <adapter::DialectType D, class Q>
  requires(detail::QueryType<Q> || detail::RawType<Q>)
[[nodiscard]] constexpr auto to_sql([[maybe_unused]] const Q& query) {
  using namespace detail;
  if constexpr (survey_of<Q, D>.fault != render::Fault::none) {
    (void)BrokenRule<survey_of<Q, D>>{};
    return std::string_view("SELECT");
  } else if constexpr (Q::term.shaped) {
    return [&query] {
      Scratch scratch;
      Cell cells[room_for<Q>];
      query.bind(cells, scratch);
      return std::string(bound_statement<Q>(List<D>{}, cells, scratch).plan->statement.texts[0].sql);
    }();
  } else {
    return Q::term.broken ? std::string_view("SELECT")
                          : std::string_view(rendering_of<Q, D>.text, survey_of<Q, D>.size);
  }
}

}  // namespace constrel
