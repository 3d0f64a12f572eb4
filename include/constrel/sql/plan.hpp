#pragma once

// A rendered statement, and how its values become its parameters.

#include <cstddef>
#include <cstdint>

#include "constrel/sql/render.hpp"
#include "constrel/types/conversion.hpp"

namespace constrel::detail {

struct Plan {
  Statement statement{};
  const std::size_t* order = nullptr;  ///< For each parameter, the index of its value.
  const render::Twin* twins = nullptr;
  std::size_t twin_count = 0;
  std::size_t sorts = 0;
  std::uint64_t sort_id = 0;
};

constexpr Plan make_plan(const Term& root, const render::Survey& survey, const Text* texts, std::size_t text_count,
                         const Field* const* params, const Field* const* results, const std::size_t* order,
                         const render::Twin* twins) {
  const bool any_columns = survey.results == 0 || root.op == Op::explain;
  return {.statement = {.texts = texts,
                        .text_count = text_count,
                        .params = params,
                        .param_count = survey.params,
                        .results = any_columns ? nullptr : results,
                        .result_count = any_columns ? 0 : survey.results,
                        .database = survey.database,
                        .access = render::access_of(root, survey),
                        .constant = true,
                        .returns_key = root.op == Op::insert && root.key},
          .order = order,
          .twins = twins,
          .twin_count = survey.twins,
          .sorts = survey.sorts,
          .sort_id = survey.sort_id};
}

constexpr bool has_bytes(Kind kind) {
  return kind == Kind::text || kind == Kind::blob || kind == Kind::uuid || kind == Kind::invalid;
}

inline bool same_cells(const Cell* a, const Cell* b, std::size_t count) noexcept {
  for (; count > 0; --count, ++a, ++b) {
    if (a->kind != b->kind || a->size != b->size) return false;
    if (a->kind == Kind::null && a->size == render::erased_marker) {
      if (render::expansion_of(*a).query != render::expansion_of(*b).query) return false;
    } else if (a->kind == Kind::list) {
      if (!same_cells(a->items, b->items, a->size)) return false;
    } else if (has_bytes(a->kind) ? a->view() != b->view()
                                  : __builtin_memcmp(&a->integer, &b->integer, sizeof a->integer) != 0) {
      return false;
    }
  }
  return true;
}

/// Puts the values in the order of the parameters.
[[gnu::noinline]] inline const Cell* gather(const Plan& plan, const Cell* values, Cell* params) {
  for (std::size_t i = 0; i < plan.twin_count; ++i) {
    const render::Twin& twin = plan.twins[i];
    if (same_cells(values + twin.first, values + twin.second, twin.count)) continue;
    throw StatementInvalid(
        "an expression that is grouped, joined or selected appears again with other values; use the same values, or "
        "tell the two apart with as<>()");
  }
  // Member by member, as they were just written: a wider load would have to wait for those stores.
  for (std::size_t i = 0; i < plan.statement.param_count; ++i) {
    const Cell& value = values[plan.order[i]];
    params[i].kind = value.kind;
    params[i].size = value.size;
    __builtin_memcpy(&params[i].integer, &value.integer, sizeof value.integer);
  }
  return params;
}

/// A statement with its parameters.
struct Bound {
  const Plan* plan;
  const Cell* params;
};

}  // namespace constrel::detail
