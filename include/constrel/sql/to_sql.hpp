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
  using Stmt = std::conditional_t<has_eager<Q>, Composed<Op::eager_rows, Q>, Q>;
  if constexpr (survey_of<Stmt, D>.fault != render::Fault::none) {
    (void)BrokenRule<survey_of<Stmt, D>>{};
    return std::string_view("SELECT");
  } else if constexpr (Stmt::term.shaped) {
    return [&query] {
      Scratch scratch;
      Cell cells[room_for<Stmt>];
      query.bind(cells, scratch);
      return std::string(bound_statement<Stmt>(List<D>{}, cells, scratch).plan->statement.texts[0].sql);
    }();
  } else {
    return Stmt::term.broken ? std::string_view("SELECT")
                             : std::string_view(rendering_of<Stmt, D>.text, survey_of<Stmt, D>.size);
  }
}

}  // namespace constrel
