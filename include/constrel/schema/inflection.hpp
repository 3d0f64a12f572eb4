#pragma once

// Rails' default English inflections, as far as table and key names need them.

#include <cstddef>
#include <string_view>

#include "constrel/schema/names.hpp"

namespace constrel::detail {

/// `line_item` for `LineItem`, and `http_log` for `HTTPLog`.
constexpr NameBuffer underscore(std::string_view name) {
  const auto upper = [](char c) { return c >= 'A' && c <= 'Z'; };
  const auto lower = [](char c) { return c >= 'a' && c <= 'z'; };
  NameBuffer out;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    if (upper(c) && i > 0 && name[i - 1] != '_' &&
        (!upper(name[i - 1]) || (i + 1 < name.size() && lower(name[i + 1])))) {
      out += "_";
    }
    out.chars[out.size++] = upper(c) ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return out;
}

struct PluralRule {
  enum Match : char { whole_name, ending };
  Match match;
  const char* singular;
  const char* plural;
};

// clang-format off
/// The first rule that matches wins.
inline constexpr PluralRule plural_rules[] = {
    {PluralRule::whole_name, "equipment", "equipment"}, {PluralRule::whole_name, "information", "information"},
    {PluralRule::whole_name, "rice", "rice"}, {PluralRule::whole_name, "money", "money"},
    {PluralRule::whole_name, "fish", "fish"}, {PluralRule::whole_name, "sheep", "sheep"},
    {PluralRule::whole_name, "police", "police"}, {PluralRule::whole_name, "ox", "oxen"},
    {PluralRule::whole_name, "oxen", "oxen"}, {PluralRule::whole_name, "mouse", "mice"},
    {PluralRule::whole_name, "louse", "lice"}, {PluralRule::whole_name, "mice", "mice"},
    {PluralRule::whole_name, "lice", "lice"}, {PluralRule::whole_name, "axis", "axes"},
    {PluralRule::whole_name, "testis", "testes"},
    {PluralRule::ending, "person", "people"}, {PluralRule::ending, "people", "people"},
    {PluralRule::ending, "man", "men"}, {PluralRule::ending, "men", "men"},
    {PluralRule::ending, "child", "children"}, {PluralRule::ending, "children", "children"},
    {PluralRule::ending, "quiz", "quizzes"}, {PluralRule::ending, "matrix", "matrices"},
    {PluralRule::ending, "vertex", "vertices"}, {PluralRule::ending, "index", "indices"},
    {PluralRule::ending, "x", "xes"}, {PluralRule::ending, "ch", "ches"}, {PluralRule::ending, "ss", "sses"},
    {PluralRule::ending, "sh", "shes"}, {PluralRule::ending, "quy", "quies"}, {PluralRule::ending, "ay", "ays"},
    {PluralRule::ending, "ey", "eys"}, {PluralRule::ending, "iy", "iys"}, {PluralRule::ending, "oy", "oys"},
    {PluralRule::ending, "uy", "uys"}, {PluralRule::ending, "yy", "yys"}, {PluralRule::ending, "y", "ies"},
    {PluralRule::ending, "ffe", "ffes"}, {PluralRule::ending, "fe", "ves"}, {PluralRule::ending, "lf", "lves"},
    {PluralRule::ending, "rf", "rves"}, {PluralRule::ending, "sis", "ses"}, {PluralRule::ending, "ta", "ta"},
    {PluralRule::ending, "ia", "ia"}, {PluralRule::ending, "tum", "ta"}, {PluralRule::ending, "ium", "ia"},
    {PluralRule::ending, "buffalo", "buffaloes"}, {PluralRule::ending, "tomato", "tomatoes"},
    {PluralRule::ending, "bus", "buses"}, {PluralRule::ending, "alias", "aliases"},
    {PluralRule::ending, "status", "statuses"}, {PluralRule::ending, "octopi", "octopi"},
    {PluralRule::ending, "viri", "viri"}, {PluralRule::ending, "octopus", "octopi"},
    {PluralRule::ending, "virus", "viri"}, {PluralRule::ending, "s", "s"}, {PluralRule::ending, "", "s"}};
// clang-format on

/// The plural of a lower-case name.
constexpr NameBuffer pluralize(std::string_view name) {
  NameBuffer out;
  for (const PluralRule& rule : plural_rules) {
    const std::string_view singular = rule.singular;
    if (rule.match == PluralRule::whole_name ? name != singular : !name.ends_with(singular)) continue;
    out += name.substr(0, name.size() - singular.size());
    out += rule.plural;
    break;
  }
  return out;
}

/// `line_items` for the row `LineItem`.
template <class Row>
inline constexpr NameBuffer conventional_table_name = pluralize(underscore(type_name<Row>.view()).view());

/// `line_item_id` for the row `LineItem`.
template <class Row>
inline constexpr NameBuffer conventional_key_name = (underscore(type_name<Row>.view()) += "_id");

}  // namespace constrel::detail
