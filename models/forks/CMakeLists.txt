add_library(hashrace_forks STATIC
  curve.cpp
  delay_table.cpp
  direct.cpp
  lag.cpp
  prediction.cpp
  second_term.cpp
  series.cpp
  theory.cpp)
target_link_libraries(hashrace_forks PRIVATE hashrace_core)
