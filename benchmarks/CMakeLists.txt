# Each contender is a program of its own, which scripts/bench drives.
add_library(bench_worker OBJECT worker.cpp)
target_include_directories(bench_worker PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(bench_worker PUBLIC Threads::Threads)

function(constrel_add_contender name)
  add_executable(bench_${name} contenders/${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE bench_worker ${ARGN})
endfunction()

constrel_add_contender(raw_sqlite SQLite::SQLite3)
constrel_add_contender(raw_libpq PostgreSQL::PostgreSQL)
constrel_add_contender(constrel_sqlite constrel::sqlite constrel::record)
constrel_add_contender(constrel_postgres constrel::postgres constrel::record)
constrel_add_contender(cluster constrel::cluster)
constrel_add_contender(sqlitecpp SQLiteCpp SQLite::SQLite3)
constrel_add_contender(pqxx pqxx PostgreSQL::PostgreSQL)
constrel_add_contender(soci soci_sqlite3 soci_postgresql soci_core SQLite::SQLite3 PostgreSQL::PostgreSQL)
