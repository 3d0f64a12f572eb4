#!/usr/bin/env bash
# Usage: test.sh PROGRAM URL. Compiles what the generators write, and reads every row through it.
set -euo pipefail
constrel=$1 url=$2
root=$(cd "$(dirname "$0")/.." && pwd)
unset DATABASE_URL CONSTREL_ENV RAILS_ENV

if [[ $url == sqlite* ]]; then
  engine=sqlite
  url_of() { echo "sqlite3:$PWD/$1.db"; }
  run_sql() { sqlite3 -bail "$1.db"; }
else
  engine=postgres
  url_of() { sed -E "s|^(postgres[a-z]*://[^/]*/[^?]*)|\1_$1|" <<<"$url"; }
  run_sql() { psql -qX -v ON_ERROR_STOP=1 "$(url_of "$1")" >/dev/null; }
fi
expect() {
  [[ $2 == "$1" ]] || { printf 'expected: %s\n     got: %s\n' "$1" "$2"; exit 1; }
}

databases=(odd chinook rails copy)
trap 'for name in "${databases[@]}"; do "$constrel" db:drop --url "$(url_of "$name")" >/dev/null; done' EXIT
for name in "${databases[@]}"; do "$constrel" db:create --url "$(url_of "$name")"; done

cat "$root/tools/test/odd.sql" "$root/tools/test/odd.$engine.sql" | run_sql odd
declare -A totals=([odd]="10 tables, 7 rows")

chinook=${CONSTREL_CHINOOK:-$root/../shared/data/chinook}
if [[ -d $chinook ]]; then
  if [[ $engine == sqlite ]]; then cat "$chinook/chinook.sqlite" >chinook.db; else run_sql chinook <"$chinook/chinook.postgres.sql"; fi
  totals[chinook]="11 tables, 15607 rows"
else
  echo "SKIPPED: Chinook is absent"
fi
if ruby -e 'require "active_record"; require "sqlite3"; require "pg"' 2>/dev/null; then
  ruby "$root/tools/test/rails.rb" "$(url_of rails)"
  totals[rails]="4 tables, 2 rows"
  "$constrel" db:migrate:status --url "$(url_of rails)" | grep "up  *20200101000000"
else
  echo "SKIPPED: Active Record is absent"
fi

"$constrel" generate models --url "$(url_of odd)" --namespace my::odd >odd.hpp
[[ $engine != sqlite ]] || grep -q "std::string> shouted" odd.hpp
"$constrel" generate models --url "$(url_of chinook)" --namespace chinook >chinook.hpp
DATABASE_URL=$(url_of rails) "$constrel" generate models --namespace rails >rails.hpp
"$constrel" generate model Artist 'name:string{80}!:uniq' mentor:references{polymorphic}
"$constrel" generate model Album artist:references title:text! price:decimal{8.2} class:smallint:index day:date \
  live:boolean cover:binary token:uuid extra:json ratio:float plays:bigint at:datetime
"$constrel" generate migration Nothing

${CXX:-g++} -std=c++20 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -I. -I"$root/include" \
  -I"$root"/adapters/{sqlite,postgres}/include -x c++ "$root/tools/test/read_all.cpp.in" -o read_all \
  $(pkg-config --cflags --libs sqlite3 libpq) -pthread
expect "2 tables, 2 rows" "$(./read_all scaffold "$url")"

for name in "${!totals[@]}"; do
  expect "${totals[$name]}" "$(./read_all "$name" "$(url_of "$name")")"
  "$constrel" db:schema:dump --url "$(url_of "$name")"
  "$constrel" db:reset --url "$(url_of copy)"
  "$constrel" db:verify --url "$(url_of copy)"
done

run_sql copy <<<"CREATE TABLE stray (a integer);"
expect 1 "$("$constrel" db:verify --url "$(url_of copy)" &>/dev/null || echo $?)"
expect 2 "$("$constrel" db:drop --url "" &>/dev/null || echo $?)"
expect 1 "$("$constrel" diagram --url "$(url_of odd)" 2>/dev/null >/dev/full || echo $?)"
