# Settings for building constrel's own programs. A project that uses constrel never reads this file.
set(CMAKE_CXX_STANDARD 20 CACHE STRING "The C++ standard")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
# Our headers reach our programs through imported targets, whose warnings would otherwise be hidden.
set(CMAKE_NO_SYSTEM_FROM_IMPORTED ON)

find_package(Catch2 QUIET CONFIG)
find_package(rapidcheck QUIET CONFIG)
find_package(Python3 3.9 QUIET COMPONENTS Interpreter)

set(available_parts "")
set(missing "")
foreach(part IN LISTS constrel_PARTS)
  if(TARGET constrel::${part})
    list(APPEND available_parts constrel::${part})
  else()
    list(APPEND missing constrel::${part})
  endif()
endforeach()
foreach(package IN ITEMS Catch2 rapidcheck Python3)
  if(NOT ${package}_FOUND)
    list(APPEND missing ${package})
  endif()
endforeach()
string(COMPARE EQUAL "${missing}" "" complete)

option(BUILD_TESTING "Build the tests; on by default if all that they need is installed" ${complete})
option(CONSTREL_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(CONSTREL_WERROR "Treat warnings as errors" OFF)
if(NOT DEFINED CONSTREL_BUILD_EXAMPLES)
  set(CONSTREL_BUILD_EXAMPLES ${BUILD_TESTING})
endif()

if(BUILD_TESTING)
  if(NOT complete)
    message(FATAL_ERROR "The tests need ${missing}. Run scripts/test, which installs them, or pass -DBUILD_TESTING=OFF.")
  endif()
  enable_testing()
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow $<$<BOOL:${CONSTREL_WERROR}>:-Werror>)

# Adds the tests NAME.sqlite and NAME.postgres. Further arguments are the command.
function(constrel_test_on_both_engines name)
  foreach(engine IN ITEMS sqlite postgres)
    add_test(NAME ${name}.${engine} COMMAND ${ARGN})
    set_tests_properties(${name}.${engine} PROPERTIES ENVIRONMENT CONSTREL_TEST_ENGINE=${engine} TIMEOUT 900)
  endforeach()
endfunction()

# Tests a program with the test.sh in `folder`, if there is one.
function(constrel_test_program name target folder)
  if(BUILD_TESTING AND EXISTS "${folder}/test.sh")
    constrel_test_on_both_engines(${name}
      "${PROJECT_SOURCE_DIR}/scripts/lib/test-program" "${folder}/test.sh" $<TARGET_FILE:${target}>)
    set_tests_properties(${name}.sqlite ${name}.postgres PROPERTIES SKIP_RETURN_CODE 77)
  endif()
endfunction()
