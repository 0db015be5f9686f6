add_library(hashrace_input STATIC
  characters.cpp
  csv.cpp
  diagnostics.cpp
  dot.cpp
  dot_lexer.cpp
  edge_list.cpp
  graph_builder.cpp
  graph_file.cpp
  graphml.cpp
  heading.cpp
  miner_table.cpp
  quantity.cpp
  table.cpp
  table_numbers.cpp
  text.cpp
  yaml.cpp
  yaml_screen.cpp)
set_target_properties(hashrace_input PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(hashrace_input PRIVATE
  fmt::fmt pugixml::pugixml $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
