add_library(hashrace_output STATIC
  csv.cpp file.cpp grid.cpp json.cpp number_format.cpp point_table.cpp sweep_table.cpp table.cpp
  trace.cpp)
target_link_libraries(hashrace_output PUBLIC hashrace_run)
