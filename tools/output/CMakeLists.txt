add_library(hashrace_output STATIC
  csv.cpp deviation_table.cpp file.cpp grid.cpp json.cpp number_format.cpp point_table.cpp sweep_table.cpp table.cpp
  verdict_text.cpp trace.cpp)
target_link_libraries(hashrace_output PUBLIC hashrace_run)
