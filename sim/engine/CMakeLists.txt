add_library(hashrace_engine STATIC
  block_tree.cpp eyal_sirer.cpp graph_relay.cpp hashing_source.cpp ledger.cpp race.cpp strategy.cpp)
target_link_libraries(hashrace_engine PUBLIC hashrace_models)
