include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(DIRECTORY include/ adapters/sqlite/include/ adapters/postgres/include/ TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)

set(package_dir "${CMAKE_INSTALL_DATADIR}/cmake/constrel")
set(generated "${PROJECT_BINARY_DIR}/package")
configure_package_config_file(cmake/constrel-config.cmake.in "${generated}/constrel-config.cmake"
  INSTALL_DESTINATION "${package_dir}" PATH_VARS CMAKE_INSTALL_INCLUDEDIR NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file("${generated}/constrel-config-version.cmake"
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(FILES cmake/constrel-parts.cmake "${generated}/constrel-config.cmake" "${generated}/constrel-config-version.cmake"
  DESTINATION "${package_dir}")

# The path is relative, so that the files stay right when the installed tree is moved.
file(RELATIVE_PATH pkgconfig_to_include "${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
function(constrel_install_pkgconfig name requires)
  configure_file(cmake/constrel.pc.in "${generated}/${name}.pc" @ONLY)
  install(FILES "${generated}/${name}.pc" DESTINATION "${CMAKE_INSTALL_DATADIR}/pkgconfig")
endfunction()
constrel_install_pkgconfig(constrel "")
constrel_install_pkgconfig(constrel-sqlite "sqlite3 >= 3.38")
constrel_install_pkgconfig(constrel-postgres "libpq >= 14")
constrel_install_pkgconfig(constrel-format "fmt")
constrel_install_pkgconfig(constrel-record "re2")
constrel_install_pkgconfig(constrel-json "nlohmann_json")
constrel_install_pkgconfig(constrel-yaml "yaml-cpp")
constrel_install_pkgconfig(constrel-cluster "constrel-sqlite, constrel-postgres, yaml-cpp")
constrel_install_pkgconfig(constrel-tasks "constrel-cluster, CLI11")
