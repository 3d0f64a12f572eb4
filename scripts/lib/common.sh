# What the shell scripts share.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")

library_packages=(g++ cmake ninja-build mold pkg-config libsqlite3-dev libpq-dev libfmt-dev libre2-dev libyaml-cpp-dev
  nlohmann-json3-dev libcli11-dev libcpp-httplib-dev)
# Any Boost will do, and Debian's versions of it conflict with each other.
[[ -e /usr/include/boost/hana.hpp ]] || library_packages+=(libboost1.81-dev)
rails_packages=(ruby-activerecord ruby-sqlite3 ruby-pg)
peer_packages=(libsoci-dev libsqlitecpp-dev libpqxx-dev "${rails_packages[@]}")
test_packages=(catch2 librapidcheck-dev python3 git curl dpkg-dev file sqlite3 postgresql pgbouncer "${rails_packages[@]}")

# Installs those of the named Debian packages that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get here, so the equivalents of these must be installed already: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "As root, run: apt-get update && apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

# Configures build/NAME and sets $build to it. Further arguments go to CMake.
configure() {
  build=$root/build/$1
  local linker=
  if command -v mold >/dev/null; then linker=-fuse-ld=mold; fi
  cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING -DCMAKE_EXE_LINKER_FLAGS="$linker" "${@:2}"
}

# Builds the named targets of $build, or all of them.
build_targets() {
  cmake --build "$build" --parallel "$(nproc)" --target "${@:-all}"
}

# Runs the tests of $build, then lists the skips, which CTest hides when a program passes.
run_tests() {
  local status=0
  ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@" || status=$?
  grep -a '^SKIPPED: ' "$build/Testing/Temporary/LastTest.log" | sort -u || true
  return $status
}

# Sets $scratch to a directory that is removed, with any server in it stopped, however this script ends.
make_scratch() {
  scratch=$(mktemp -d /tmp/constrel-test-XXXXXX)
  chmod 711 "$scratch"
  exec 9> >(exec setsid "$root/scripts/lib/server" sweep "$scratch" >/dev/null 2>&1)
}

# Starts a server in $scratch, and sets $url to an empty database on it.
start_postgres() {
  mkdir "$scratch/postgres"
  # The server must not hold the sweeper's pipe open.
  "$root/scripts/lib/server" init "$scratch/postgres" 5432 "$@" 9>&-
  "$root/scripts/lib/server" start "$scratch/postgres" 9>&-
  psql -X -q -h "$scratch/postgres" -p 5432 -U postgres -d postgres -c 'CREATE DATABASE test'
  url="postgresql:///test?host=$scratch/postgres&port=5432&user=postgres"
}
