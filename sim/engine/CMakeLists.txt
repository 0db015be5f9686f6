add_library(hashrace_engine STATIC
  block_tree.cpp contested_race.cpp contested_rule.cpp flight_flood.cpp flights.cpp graph_relay.cpp
  hashing_source.cpp uncle_tracker.cpp ledger.cpp power.cpp race.cpp route_relay.cpp sampled_source.cpp
  late_citer.cpp wave.cpp)
target_link_libraries(hashrace_engine PUBLIC hashrace_models hashrace_protocol)
# A tip that is stored word by word and then loaded as a vector stalls the CPU.
target_compile_options(hashrace_engine PRIVATE -fno-tree-slp-vectorize)
