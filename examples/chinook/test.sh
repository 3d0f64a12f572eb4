#!/usr/bin/env bash
# Usage: test.sh PROGRAM URL. The URL is not used: the program reads SQLite's file, and tests/chinook runs its queries
# on both engines.
set -euo pipefail
program=$1

fails_with() {
  if "$program" "${@:2}" 2>error; then return 1; fi
  grep -- "$1" error
}

fails_with usage
fails_with usage chinook.sqlite one
fails_with absent.sqlite absent.sqlite
[[ ! -e absent.sqlite ]]
echo 'This is some text, and not a database.' >text
fails_with 'not a database' text

original=$CONSTREL_CHINOOK/chinook.sqlite
if [[ ! -f $original ]]; then
  echo "SKIPPED: $original is absent; set CONSTREL_CHINOOK to its folder"
  exit 77
fi
mkdir data
cp "$original" data/
chmod u+w data/chinook.sqlite
"$program" data/chinook.sqlite 2 >report
grep -E '^  Iron Maiden +140 +138\.60$' report
grep -E '^  USA +91 +523\.06$' report
grep 'Invoices of Leonie Köhler' report
grep -E '^  1 +2021-01-01 +2 +1\.98$' report
fails_with 'no row of Customer' data/chinook.sqlite 9999
cmp "$original" data/chinook.sqlite
[[ $(ls data) == chinook.sqlite ]]
