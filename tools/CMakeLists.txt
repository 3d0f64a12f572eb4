add_executable(constrel_command constrel.cpp)
set_target_properties(constrel_command PROPERTIES OUTPUT_NAME constrel)
target_link_libraries(constrel_command PRIVATE constrel::tasks)
constrel_test_program(command constrel_command "${CMAKE_CURRENT_SOURCE_DIR}")

if(CONSTREL_INSTALL)
  # Optional, so that the headers can be installed without building anything.
  install(TARGETS constrel_command OPTIONAL)
endif()
