# Defines constrel's targets. The source tree and the installed package both use this file, so which parts exist depends
# on the libraries of the machine that uses constrel, not of the one that installed it.

# Defines constrel::NAME if every target in LINKS exists. NEEDS says what to install otherwise.
function(constrel_add_part name)
  cmake_parse_arguments(PARSE_ARGV 1 part "" "INCLUDE;NEEDS" "LINKS")
  set(constrel_PARTS ${constrel_PARTS} ${name} PARENT_SCOPE)
  set(constrel_${name}_NEEDS "${part_NEEDS}" PARENT_SCOPE)
  if(TARGET constrel::${name})
    return()
  endif()
  foreach(dependency IN LISTS part_LINKS)
    if(NOT TARGET ${dependency})
      return()
    endif()
  endforeach()
  add_library(constrel::${name} INTERFACE IMPORTED ${constrel_arg_SCOPE})
  set_target_properties(constrel::${name} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${part_INCLUDE}")
  target_compile_features(constrel::${name} INTERFACE cxx_std_20)
  target_link_libraries(constrel::${name} INTERFACE ${part_LINKS})
endfunction()

# CORE, SQLITE and POSTGRES are the include directories. SCOPE is GLOBAL or absent.
macro(constrel_add_parts)
  cmake_parse_arguments(constrel_arg "" "CORE;SQLITE;POSTGRES;SCOPE" "" ${ARGN})
  find_package(Threads QUIET)
  find_package(Boost 1.74 QUIET CONFIG)
  find_package(SQLite3 3.38 QUIET)
  find_package(PostgreSQL 14 QUIET)
  find_package(fmt QUIET CONFIG)
  find_package(nlohmann_json QUIET CONFIG)
  find_package(CLI11 QUIET CONFIG)
  find_package(yaml-cpp QUIET CONFIG)
  find_package(re2 QUIET CONFIG)

  # yaml-cpp named its target differently before 0.8, and Debian's RE2 has no CMake package.
  set(constrel_yaml_target yaml-cpp::yaml-cpp)
  if(TARGET yaml-cpp)
    set(constrel_yaml_target yaml-cpp)
  endif()
  set(constrel_re2_target re2::re2)
  if(NOT TARGET re2::re2)
    find_package(PkgConfig QUIET)
    if(PKG_CONFIG_FOUND)
      pkg_check_modules(constrel_re2 QUIET IMPORTED_TARGET re2)
      set(constrel_re2_target PkgConfig::constrel_re2)
    endif()
  endif()

  set(constrel_PARTS "")
  constrel_add_part(core INCLUDE "${constrel_arg_CORE}" LINKS Threads::Threads Boost::headers
    NEEDS "Boost's headers (libboost1.81-dev)")
  constrel_add_part(sqlite INCLUDE "${constrel_arg_SQLITE}" LINKS constrel::core SQLite::SQLite3
    NEEDS "constrel::core and SQLite 3.38 (libsqlite3-dev)")
  constrel_add_part(postgres INCLUDE "${constrel_arg_POSTGRES}" LINKS constrel::core PostgreSQL::PostgreSQL
    NEEDS "constrel::core and libpq 14 (libpq-dev)")
  constrel_add_part(format LINKS constrel::core fmt::fmt
    NEEDS "constrel::core and fmt (libfmt-dev)")
  constrel_add_part(record LINKS constrel::core ${constrel_re2_target}
    NEEDS "constrel::core and RE2 (libre2-dev, pkg-config)")
  constrel_add_part(json LINKS constrel::core nlohmann_json::nlohmann_json
    NEEDS "constrel::core and nlohmann-json (nlohmann-json3-dev)")
  constrel_add_part(yaml LINKS constrel::core ${constrel_yaml_target}
    NEEDS "constrel::core and yaml-cpp (libyaml-cpp-dev)")
  constrel_add_part(cluster LINKS constrel::sqlite constrel::postgres ${constrel_yaml_target}
    NEEDS "both adapters and yaml-cpp (libyaml-cpp-dev)")
  constrel_add_part(tasks LINKS constrel::cluster CLI11::CLI11
    NEEDS "constrel::cluster and CLI11 (libcli11-dev)")
endmacro()
