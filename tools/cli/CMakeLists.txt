find_package(CLI11 REQUIRED)
file(GLOB_RECURSE scenarios CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenarios/*.yaml)

add_library(hashrace_cli STATIC
  arguments.cpp cli.cpp console.cpp examples.cpp out_folder.cpp progress_bar.cpp process.cpp
  study_command.cpp warnings.cpp)
target_link_libraries(hashrace_cli PUBLIC hashrace_report hashrace_trace PRIVATE CLI11::CLI11)
target_compile_definitions(hashrace_cli PRIVATE HASHRACE_VERSION="${PROJECT_VERSION}")
hashrace_embed(hashrace_cli bundled_scenarios ${PROJECT_SOURCE_DIR}/scenarios ${scenarios})

add_executable(hashrace_program main.cpp)
set_target_properties(hashrace_program PROPERTIES OUTPUT_NAME hashrace)
target_link_libraries(hashrace_program PRIVATE hashrace_cli)
