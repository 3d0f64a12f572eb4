cmake_minimum_required(VERSION 3.21)
project(consumer CXX)
# Turns on this project's own BUILD_TESTING, which must not bring in constrel's tests.
include(CTest)

if(ROUTE STREQUAL "subdirectory")
  add_subdirectory("${SOURCE}" constrel)
elseif(ROUTE STREQUAL "fetch")
  include(FetchContent)
  FetchContent_Declare(constrel GIT_REPOSITORY "file://${SOURCE}" GIT_TAG main)
  FetchContent_MakeAvailable(constrel)
else()
  find_package(constrel 1.0 REQUIRED COMPONENTS sqlite ${PARTS})
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE constrel::sqlite)

# Each part's header must build with that part's target alone.
foreach(part IN LISTS PARTS)
  file(WRITE "${PROJECT_BINARY_DIR}/${part}.cpp" "#include <constrel/${part}.hpp>\nint main() {}\n")
  add_executable(${part} "${PROJECT_BINARY_DIR}/${part}.cpp")
  target_link_libraries(${part} PRIVATE constrel::${part})
endforeach()
