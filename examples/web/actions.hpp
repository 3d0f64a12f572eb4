#pragma once

// What the service does. No action chooses a server: its handle already has the request's role and shard.

#include <httplib.h>

#include <constrel/cluster.hpp>
#include <constrel/json.hpp>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "schema.hpp"

namespace web {

struct Reply {
  int status;
  nlohmann::ordered_json body;
};

using Action = Reply (*)(const Cluster& db, const httplib::Request& request);

inline Tenant tenant_called(const Cluster& db, const std::string& name) {
  const auto found = db.first(from(tenants).where(tenants.name == name));
  if (!found) throw RecordNotFound("there is no tenant '" + name + "'");
  return *found;
}

/// Call it as often as is convenient: the request's query cache answers all but the first.
inline Tenant current_tenant(const Cluster& db, const httplib::Request& request) {
  return tenant_called(db, request.matches[1]);
}

/// Tenants share a shard, so every query starts here.
inline auto notes_of(const Tenant& tenant) { return from(notes).where(notes.tenant_id == tenant.id); }

inline Record<Notes> requested_note(const Cluster& db, const httplib::Request& request) {
  return db.edit(notes_of(current_tenant(db, request)), std::stoll(request.matches[2]));
}

inline Reply create_tenant(const Cluster& db, const httplib::Request& request) {
  Record<Tenants> tenant;
  permit(tenants.name).assign(tenant, Json{request.body});
  const std::vector<std::string> shards = db.database("notes").all_shards().names();
  tenant.shard = shards[static_cast<std::size_t>(db.count(tenants)) % shards.size()];
  db.save(tenant);
  return {201, as_json(tenants, tenant)};
}

/// The only action that reads every shard.
inline Reply statistics(const Cluster& db, const httplib::Request& /*request*/) {
  return {200, {{"tenants", db.count(tenants)}, {"notes", db.all_shards().count(notes)}}};
}

inline Reply list_notes(const Cluster& db, const httplib::Request& request) {
  const auto rows = db.all(notes_of(current_tenant(db, request)).order(notes.id));
  return {200, {{"tenant", current_tenant(db, request).name}, {"notes", as_json(notes, rows)}}};
}

inline Reply show_note(const Cluster& db, const httplib::Request& request) {
  return {200, as_json(notes, requested_note(db, request))};
}

inline Reply create_note(const Cluster& db, const httplib::Request& request) {
  Note note;
  permit(notes.title, notes.done).assign(note, Json{request.body});
  return {201, as_json(notes, db.create(notes_of(current_tenant(db, request)), std::move(note)))};
}

/// The client sends back the `lock_version` that it read, so it cannot overwrite a change that it has not seen.
inline Reply update_note(const Cluster& db, const httplib::Request& request) {
  Record<Notes> note = requested_note(db, request);
  permit(notes.title, notes.done, notes.lock_version).assign(note, Json{request.body});
  db.save(note);
  return {200, as_json(notes, note)};
}

inline Reply destroy_note(const Cluster& db, const httplib::Request& request) {
  Record<Notes> note = requested_note(db, request);
  db.destroy(note);
  return {200, as_json(notes, note)};
}

/// The shard lock lets this through only for a tenant on the same shard.
inline Reply copy_note(const Cluster& db, const httplib::Request& request) {
  const Record<Notes> note = requested_note(db, request);
  const Tenant partner = tenant_called(db, request.matches[3]);
  return {201, as_json(notes, db.shard(partner.shard).create(notes_of(partner), {.title = note.title}))};
}

}  // namespace web
