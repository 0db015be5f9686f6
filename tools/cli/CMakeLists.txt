find_package(CLI11 REQUIRED)

add_library(hashrace_cli STATIC
  arguments.cpp cli.cpp console.cpp examples.cpp out_folder.cpp progress_bar.cpp process.cpp
  study_command.cpp)
target_link_libraries(hashrace_cli PUBLIC hashrace_report hashrace_trace PRIVATE CLI11::CLI11)
target_compile_definitions(hashrace_cli PRIVATE HASHRACE_VERSION="${PROJECT_VERSION}")

add_executable(hashrace_program main.cpp)
set_target_properties(hashrace_program PROPERTIES OUTPUT_NAME hashrace)
target_link_libraries(hashrace_program PRIVATE hashrace_cli)
