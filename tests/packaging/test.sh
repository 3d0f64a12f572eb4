#!/usr/bin/env bash
# Usage: test.sh ROUTE BUILD_DIR
# Builds and runs a small program outside the checkout, against constrel obtained by one route.
set -euo pipefail
source "$(dirname "$0")/../../scripts/lib/common.sh"
route=$1
build=$(realpath "$2")
version=$(sed -n 's/.*version_string = "\(.*\)";/\1/p' "$root/include/constrel/version.hpp")
without_libpq=(-DCMAKE_DISABLE_FIND_PACKAGE_PostgreSQL=ON)

make_scratch
cd "$scratch"
cp -r "$root/tests/packaging/consumer" consumer

fail() {
  echo "$route: $1" >&2
  exit 1
}

expect_working() {
  [[ $("$1") == "Nina $version" ]] || fail "the consumer printed the wrong thing"
  [[ $(ldd "$1") != *libpq* ]] || fail "a SQLite program links libpq"
  rm consumer.db*
}

with_cmake() {
  cmake -S consumer -B out -G Ninja -DROUTE="$route" "$@"
  cmake --build out --parallel 1
  expect_working out/consumer
  [[ $(ctest --test-dir out -N) == *"Total Tests: 0"* ]] || fail "the consumer got constrel's tests"
}

expect_programs() {
  [[ $(grep -c 'CXX_EXECUTABLE_LINKER' "$1/build.ninja") == "$2" ]] || fail "$1 builds programs that were not asked for"
}

with_flags() {
  "${CXX:-g++}" -std=c++20 consumer/main.cpp -o direct "$@"
  expect_working ./direct
}

case $route in
  install)
    cmake -S "$root" -B library -G Ninja -DBUILD_TESTING=OFF "${without_libpq[@]}"
    expect_programs library 0
    cmake --install library --prefix "$scratch/first" >/dev/null
    mv first moved
    with_cmake -DCMAKE_PREFIX_PATH="$scratch/moved" "${without_libpq[@]}"
    refusal=$(cmake -S consumer -B out -DPARTS=postgres 2>&1) && fail "a missing part was accepted"
    [[ $refusal == *libpq-dev* ]] || fail "a missing part does not say what to install: $refusal"
    ;;
  subdirectory)
    with_cmake -DSOURCE="$root"
    expect_programs out 1
    ;;
  fetch)
    # A repository of the files as they are now, committed or not.
    git init -q -b main repository
    cp -r "$root"/{CMakeLists.txt,LICENSE,cmake,include,adapters,tests,tools,examples,benchmarks} repository
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -qm Snapshot
    with_cmake -DSOURCE="$scratch/repository" "${without_libpq[@]}"
    expect_programs out 1
    ;;
  bare) with_flags -I"$root/include" -I"$root/adapters/sqlite/include" -lsqlite3 ;;
  deb)
    cpack --config "$build/CPackConfig.cmake" -G DEB -B packages
    [[ $(dpkg-deb --field packages/*.deb Version) == "$version" ]] || fail "the .deb has the wrong version"
    dpkg-deb --extract packages/*.deb unpacked
    with_cmake -DCMAKE_PREFIX_PATH="$scratch/unpacked/usr" -DPARTS="postgres;format;record;json;yaml;cluster;tasks"
    unpacked/usr/bin/constrel --help >/dev/null
    ;;
  archive)
    cpack --config "$build/CPackConfig.cmake" -G TGZ -B packages
    mkdir unpacked
    tar -xzf packages/*.tar.gz -C unpacked --strip-components 1
    export PKG_CONFIG_PATH=$scratch/unpacked/share/pkgconfig
    for file in "$PKG_CONFIG_PATH"/*.pc; do
      pkg-config --print-errors --exists "$(basename -s .pc "$file") = $version"
    done
    with_flags $(pkg-config --cflags --libs constrel-sqlite)
    ;;
  *) fail "no such route" ;;
esac
