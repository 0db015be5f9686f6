add_library(hashrace_output STATIC
  attacks_json.cpp attacks_table.cpp csv.cpp declarations.cpp deviation_table.cpp examples.cpp file.cpp grid.cpp json.cpp
  number_format.cpp point_table.cpp progress_text.cpp stored.cpp sweep_table.cpp table.cpp trace.cpp
  verdict_text.cpp warnings.cpp)
target_link_libraries(hashrace_output PUBLIC hashrace_run)

file(GLOB_RECURSE scenarios CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenarios/*.yaml)
hashrace_embed(hashrace_output bundled_scenarios ${PROJECT_SOURCE_DIR}/scenarios ${scenarios})
