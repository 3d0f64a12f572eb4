#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "constrel/migration/text.hpp"
#include "constrel/schema/inflection.hpp"

// Rails' naming conventions, for names that are known only at run time.
namespace constrel::detail::ddl {

[[nodiscard]] inline std::string plural(std::string_view name) {
  const std::size_t stem = name.size() > longest_name ? name.size() - longest_name : 0;
  return cat({name.substr(0, stem), pluralize(name.substr(stem)).view()});
}

/// The inverse of `plural`, as far as English has one. A name that is singular already stays.
[[nodiscard]] inline std::string singular(std::string_view name) {
  struct Rule {
    std::string_view plural;
    std::string_view singular;
  };
  // clang-format off
  static constexpr Rule rules[] = {
      {"people", "person"}, {"children", "child"}, {"women", "woman"}, {"smen", "sman"}, {"quizzes", "quiz"},
      {"matrices", "matrix"}, {"vertices", "vertex"}, {"indices", "index"}, {"aliases", "alias"}, {"alias", "alias"},
      {"statuses", "status"}, {"buses", "bus"}, {"octopi", "octopus"}, {"crises", "crisis"}, {"yses", "ysis"},
      {"diagnoses", "diagnosis"}, {"theses", "thesis"}, {"synopses", "synopsis"}, {"shoes", "shoe"}, {"oes", "o"},
      {"movies", "movie"}, {"cookies", "cookie"}, {"zombies", "zombie"}, {"caches", "cache"}, {"series", "series"},
      {"species", "species"}, {"news", "news"}, {"xes", "x"}, {"ches", "ch"}, {"sses", "ss"}, {"shes", "sh"},
      {"ies", "y"}, {"lves", "lf"}, {"rves", "rf"}, {"knives", "knife"}, {"wives", "wife"}, {"oriums", "orium"},
      {"oria", "orium"}, {"media", "medium"}, {"ss", "ss"}, {"sis", "sis"}, {"atus", "atus"}, {"bus", "bus"},
      {"pus", "pus"}, {"rus", "rus"}, {"nus", "nus"}, {"s", ""}};
  // clang-format on
  for (const PluralRule& rule : plural_rules) {
    if (rule.match == PluralRule::whole_name && name == rule.plural) return rule.singular;
  }
  if (name == "men" || name == "menus") return name == "men" ? "man" : "menu";
  for (const Rule& rule : rules) {
    if (name.size() > 1 && name.ends_with(rule.plural)) {
      return cat({name.substr(0, name.size() - rule.plural.size()), rule.singular});
    }
  }
  return std::string(name);
}

/// `artist_id` for `artists`.
[[nodiscard]] inline std::string key_column_for(std::string_view table) { return singular(table) + "_id"; }

/// `albums_artists`, and `music_albums_artists` for two tables that start with `music_`.
[[nodiscard]] inline std::string join_table_for(std::string_view a, std::string_view b) {
  const std::string_view first = std::min(a, b);
  const std::string_view second = std::max(a, b);
  std::size_t shared = 0;
  for (std::size_t i = 0; i + 1 < first.size() && i + 1 < second.size() && first[i] == second[i]; ++i) {
    if (first[i] == '_') shared = i + 1;
  }
  return cat({first, "_", second.substr(shared)});
}

}  // namespace constrel::detail::ddl
