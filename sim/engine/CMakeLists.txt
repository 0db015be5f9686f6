add_library(hashrace_engine STATIC
  block_tree.cpp graph_relay.cpp hashing_source.cpp ledger.cpp race.cpp)
target_link_libraries(hashrace_engine PUBLIC hashrace_models hashrace_protocol)
