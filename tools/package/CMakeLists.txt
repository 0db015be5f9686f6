add_executable(hashrace_describe describe.cpp)
target_link_libraries(hashrace_describe PRIVATE hashrace_cli)
target_compile_definitions(hashrace_describe PRIVATE HASHRACE_VERSION="${PROJECT_VERSION}")
target_compile_options(hashrace_describe PRIVATE -O0)
set_target_properties(hashrace_describe PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

find_program(HASHRACE_GZIP gzip REQUIRED)
string(TIMESTAMP build_date "%a, %d %b %Y %H:%M:%S +0000" UTC)
configure_file(changelog.in changelog @ONLY)
add_custom_command(OUTPUT hashrace.1.gz hashrace.bash changelog.gz VERBATIM
  DEPENDS hashrace_describe ${CMAKE_CURRENT_BINARY_DIR}/changelog
  COMMAND hashrace_describe hashrace.1 hashrace.bash
  COMMAND ${HASHRACE_GZIP} -9nfk hashrace.1 changelog)
add_custom_target(package_files ALL DEPENDS hashrace.1.gz hashrace.bash changelog.gz)
