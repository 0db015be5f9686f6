add_library(hashrace_output STATIC
  csv.cpp figures.cpp file.cpp grid.cpp json.cpp point_table.cpp sweep_table.cpp table.cpp trace.cpp)
target_link_libraries(hashrace_output PUBLIC hashrace_experiment)
