#pragma once

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>

#include "constrel/cluster/config.hpp"
#include "constrel/cluster/erb.hpp"
#include "constrel/cluster/text_file.hpp"
#include "constrel/cluster/url.hpp"
#include "constrel/cluster/yaml_entry.hpp"
#include "constrel/cluster/yaml_tree.hpp"

namespace constrel {

namespace detail {

inline constexpr std::size_t max_config_bytes = std::size_t{256} << 10U;

/// Whether an environment lists databases by name, instead of being the settings of one.
[[nodiscard]] inline bool lists_databases(const YamlNode& environment, const ErbTemplate& source) {
  const auto& members = environment.members;
  if (environment.shape != YamlNode::Shape::map || members.empty()) return false;
  for (const char* setting : {"adapter", "url", "database", "variables", "pragmas"}) {
    if (environment.find(setting) != nullptr) return false;
  }
  return std::ranges::all_of(members, [&](const YamlNode::Member& member) {
    return member.value->shape == YamlNode::Shape::map || !scheme_of(source.expand(member.value->text)).empty();
  });
}

[[nodiscard]] inline const YamlNode::Member& find_environment(const YamlNode& root, std::string_view environment,
                                                              std::string_view file) {
  if (root.text.empty() && root.members.empty()) refuse_line(file, root.line, "the file is empty");
  if (root.shape != YamlNode::Shape::map) refuse_line(file, root.line, "expected a mapping of environments");
  if (const YamlNode::Member* found = root.find(environment)) return *found;
  std::string known;
  for (const YamlNode::Member& member : root.members) {
    known += (known.empty() ? "" : ", ") + member.key + " (line " + std::to_string(member.line) + ")";
  }
  refuse_line(file, root.line, "there is no environment '" + std::string(environment) + "'; the file has " + known);
}

}  // namespace detail

/// The resolved databases of one environment, from the bytes of a Rails `database.yml`. Throws `ConfigurationError`,
/// naming `file` and the line.
[[nodiscard]] inline ClusterConfig parse_database_yml(std::string_view bytes, std::string_view environment,
                                                      const EnvLookup& lookup = detail::process_variable,
                                                      std::string_view file = "database.yml") {
  using detail::YamlNode;
  if (bytes.size() > detail::max_config_bytes) {
    throw ConfigurationError(std::string(file) + ": the file is larger than 256 KiB");
  }
  const detail::ErbTemplate source(detail::decode_text_file(bytes, file), file, lookup);
  const detail::YamlTree tree(source, file);
  const YamlNode::Member& chosen = detail::find_environment(tree.root(), environment, file);
  const YamlNode::Member* shared = tree.root().find("shared");

  ClusterConfig config{.environment = std::string(environment)};
  const auto add = [&](const std::string& name, const YamlNode::Member& member) {
    if (config.databases.size() == 2048) detail::refuse_line(file, member.line, "there are more than 2048 databases");
    detail::YamlEntry entry(source, file, name, member.line);
    if (shared != nullptr) {
      const auto* base = detail::lists_databases(*shared->value, source) ? shared->value->find(name) : shared;
      if (base != nullptr) entry.add(*base->value);
    }
    entry.add(*member.value);
    config.databases.push_back(entry.finish(lookup));
  };
  if (detail::lists_databases(*chosen.value, source)) {
    for (const YamlNode::Member& member : chosen.value->members) add(member.key, member);
  } else {
    add("primary", chosen);
  }
  return config.resolved();
}

/// The same, from a file.
[[nodiscard]] inline ClusterConfig read_database_yml(const std::string& path, std::string_view environment,
                                                     const EnvLookup& lookup = detail::process_variable) {
  std::string bytes(detail::max_config_bytes + 1, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (!file.is_open() || file.bad()) {
    throw ConfigurationError("cannot read " + path + ": " + std::generic_category().message(errno));
  }
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  return parse_database_yml(bytes, environment, lookup, path);
}

}  // namespace constrel
