#pragma once

#include <constrel/record.hpp>
#include <constrel/record/format_rule.hpp>
#include <string>
#include <tuple>

namespace web {

using namespace constrel;

struct Tenant {
  Id<Tenant> id{};
  std::string name{};
  std::string shard{};
};

struct Note {
  Id<Note> id{};
  Id<Tenant> tenant_id{};
  std::string title{};
  bool done{};
  int lock_version{};
};

/// The directory, in the default database: which shard holds whose notes.
struct Tenants : Table<Tenant, "tenants"> {
  column<&Tenant::id, primary_key> id;
  column<&Tenant::name, unique> name;
  column<&Tenant::shard> shard;

  [[nodiscard]] auto validations() const {
    return std::tuple{validates::format<"[a-z0-9-]{1,40}">(name), validates::uniqueness(name)};
  }
};

struct Notes : Table<Note, "notes", stored_in<"notes">> {
  column<&Note::id, primary_key> id;
  column<&Note::tenant_id, indexed> tenant_id;
  column<&Note::title> title;
  column<&Note::done> done;
  column<&Note::lock_version> lock_version;

  [[nodiscard]] auto validations() const {
    return std::tuple{validates::presence(title), validates::length(title, {.max = 200})};
  }
};

inline constexpr Tenants tenants;
inline constexpr Notes notes;

}  // namespace web
