#!/usr/bin/env bash
# Usage: test.sh PROGRAM URL. The second run starts from what the first left.
set -euo pipefail

for _ in 1 2; do
  "$1" "$2" | tee output
  [[ $(grep -c '^  Refused: ' output) == 3 ]]
  for line in 'Refused: .*the room is in use at that time' 'showtime 1, in the Studio at 2026-03-06 19:00:00' \
    "Ada's order is now for 2026-03-06 19:30:00" 'is too late: 1 left, and 2 wanted' 'UPDATE "orders" SET' \
    'The General  Rex    4 tickets   50.00' 'Metropolis   Odeon  3 tickets   29.70'; do
    grep -q "$line" output || { echo "missing: $line"; exit 1; }
  done
done
