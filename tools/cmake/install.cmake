# What is installed, and the Debian package. Everything installed here is promised for good.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hashrace)
install(TARGETS hashrace_program)
install(TARGETS hashrace EXPORT hashrace)
install(EXPORT hashrace NAMESPACE hashrace:: FILE hashrace-config.cmake DESTINATION ${config_dir})
write_basic_package_version_file(hashrace-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hashrace-config-version.cmake DESTINATION ${config_dir})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/library/include/ DESTINATION include)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/hashrace)
install(FILES ${PROJECT_SOURCE_DIR}/docs/scenario.schema.json
  DESTINATION ${CMAKE_INSTALL_DATADIR}/hashrace)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/tools/package/copyright TYPE DOC)
set(generated ${PROJECT_BINARY_DIR}/tools/package)
install(FILES ${generated}/changelog.gz TYPE DOC)
install(FILES ${generated}/hashrace.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${generated}/hashrace.bash RENAME hashrace
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${PROJECT_SOURCE_DIR}/tools/package/lintian-overrides RENAME hashrace
  DESTINATION ${CMAKE_INSTALL_DATADIR}/lintian/overrides)
# A cluster has its own MPI, so the package leaves this out and depends on none.
if(TARGET hashrace_mpi)
  install(TARGETS hashrace_mpi COMPONENT mpi)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};hashrace;main;/")
set(CPACK_MONOLITHIC_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "${HASHRACE_MAINTAINER}")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/tools/package/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Solves a market for hash power, plays the mining race out by sampling or with
real SHA-256 work, and tests the win rates against their formula. Includes the
program, example scenarios, and a C++ library with its CMake package.")
include(CPack)
