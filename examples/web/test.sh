#!/usr/bin/env bash
# Usage: test.sh PROGRAM URL. Starts the service on a free loopback port, and uses it over HTTP.
set -euo pipefail
program=$1

arguments=()
if [[ $2 == postgres* ]]; then
  psql -q "$2" -c 'CREATE DATABASE web_one' -c 'CREATE DATABASE web_two'
  cat >database.yml <<END
test:
  primary: "$2"
  notes_shard_one: "$2&dbname=web_one"
  notes_shard_two: "$2&dbname=web_two"
  notes_shard_two_replica: "$2&dbname=web_two"
END
  arguments=(database.yml test)
fi

if "$program" eighty 2>error; then exit 1; fi
grep usage error
if "$program" 0 absent.yml test 2>error; then exit 1; fi
grep absent.yml error

mkfifo address
"$program" 0 "${arguments[@]}" >address &
server=$!
trap 'kill $server' EXIT
read -r base <address

send() { # METHOD PATH BODY CURL_OPTION...: prints the status.
  curl -sS --noproxy '*' -m 60 -w '%{http_code}\n' -X "$1" "$base$2" -H 'Content-Type: application/json' -d "$3" "${@:4}"
}

expect() { # STATUS TEXT METHOD PATH [BODY]
  local status
  status=$(send "$3" "$4" "${5:-}" -o body -D headers -b cookies -c cookies)
  if [[ $status != "$1" ]] || ! grep -qF -- "$2" body; then
    echo "$3 $4 gave $status $(cat body), not $1 with $2"
    exit 1
  fi
}

expect 201 '"shard":"shard_one"' POST /tenants '{"name": "acme"}'
expect 201 '"shard":"shard_two"' POST /tenants '{"name": "globex"}'
expect 201 '"shard":"shard_one"' POST /tenants '{"name": "initech"}'
expect 422 '"code":"taken"' POST /tenants '{"name": "acme"}'
expect 422 '"code":"unpermitted"' POST /tenants '{"name": "hooli", "shard": "shard_two"}'
expect 404 'no tenant' GET /tenants/hooli/notes

# Each shard has a note 1, and a tenant sees only its own, even on a shard that it shares.
expect 201 '{"id":1,' POST /tenants/acme/notes '{"title": "Buy anvils"}'
expect 201 '{"id":1,' POST /tenants/globex/notes '{"title": "Café ☕", "done": "on"}'
grep -q last_write cookies
expect 200 '"title":"Café ☕","done":true' GET /tenants/globex/notes/1
expect 200 '"notes":[]' GET /tenants/initech/notes
expect 404 error GET /tenants/initech/notes/1
expect 404 error PATCH /tenants/initech/notes/1 '{"title": "Ours now"}'

# One statement finds the shard, one the tenant, which is asked for twice, and one the notes.
expect 200 'Buy anvils' GET /tenants/acme/notes
grep -i '^X-Statements: 3' headers

expect 400 malformed POST /tenants/acme/notes '{"title": '
expect 422 '"code":"blank"' POST /tenants/acme/notes '{"title": " "}'
expect 422 not_a_boolean POST /tenants/acme/notes '{"title": "x", "done": "perhaps"}'
expect 422 unpermitted PATCH /tenants/acme/notes/1 '{"tenant_id": 3}'

expect 200 '"lock_version":1' PATCH /tenants/acme/notes/1 '{"done": true, "lock_version": 0}'
expect 409 'read it again' PATCH /tenants/acme/notes/1 '{"title": "Too late", "lock_version": 0}'
expect 200 '"title":"Buy anvils","done":true' GET /tenants/acme/notes/1
expect 200 '"lock_version":0' GET /tenants/globex/notes/1

# Of six rivals that read the same version, one wins.
rivals=()
for i in 1 2 3 4 5 6; do
  send PATCH /tenants/acme/notes/1 "{\"title\": \"Rival $i\", \"lock_version\": 1}" -o /dev/null >"status$i" &
  rivals+=($!)
done
wait "${rivals[@]}"
[[ $(sort status? | xargs) == '200 409 409 409 409 409' ]]

expect 201 '"tenant_id":3' POST /tenants/acme/notes/1/copy-to/initech
expect 403 'another shard' POST /tenants/acme/notes/1/copy-to/globex
expect 200 '{"tenants":3,"notes":3}' GET /statistics
expect 200 '"id":1' DELETE /tenants/globex/notes/1
expect 404 error GET /tenants/globex/notes/1
expect 200 Rival GET /tenants/acme/notes/1
