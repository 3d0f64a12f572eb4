cmake_minimum_required(VERSION 3.21)

file(STRINGS include/constrel/version.hpp version_line REGEX "version_string = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(constrel VERSION ${version} LANGUAGES CXX DESCRIPTION "Active Record for C++20, with SQL built at compile time")

include(cmake/constrel-parts.cmake)
constrel_add_parts(
  CORE "${PROJECT_SOURCE_DIR}/include"
  SQLITE "${PROJECT_SOURCE_DIR}/adapters/sqlite/include"
  POSTGRES "${PROJECT_SOURCE_DIR}/adapters/postgres/include"
  SCOPE GLOBAL)
foreach(part IN LISTS constrel_PARTS)
  if(NOT TARGET constrel::${part})
    message(STATUS "constrel::${part} is not available: it needs ${constrel_${part}_NEEDS}")
  endif()
endforeach()

option(CONSTREL_INSTALL "Install constrel's headers and package files" ${PROJECT_IS_TOP_LEVEL})
if(CONSTREL_INSTALL)
  include(cmake/install.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/development.cmake)
  include(cmake/package.cmake)
  if(TARGET constrel::tasks AND EXISTS "${PROJECT_SOURCE_DIR}/tools/constrel.cpp")
    add_subdirectory(tools)
  endif()
  if(BUILD_TESTING)
    add_subdirectory(tests)
  endif()
  if(CONSTREL_BUILD_EXAMPLES)
    add_subdirectory(examples)
  endif()
  if(CONSTREL_BUILD_BENCHMARKS)
    add_subdirectory(benchmarks)
  endif()
endif()
