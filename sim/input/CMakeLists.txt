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

target_link_libraries(hashrace_input PRIVATE
  fmt::fmt pugixml::pugixml $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
