# Each folder is one program.
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *)
foreach(name IN LISTS entries)
  file(GLOB sources CONFIGURE_DEPENDS "${name}/*.cpp")
  if(sources)
    add_executable(${name} ${sources})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
    target_link_libraries(${name} PRIVATE ${available_parts} PkgConfig::httplib)
    constrel_test_program(examples.${name} ${name} "${CMAKE_CURRENT_SOURCE_DIR}/${name}")
  endif()
endforeach()
