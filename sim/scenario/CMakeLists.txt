add_library(hashrace_scenario STATIC
  combinations.cpp features.cpp files.cpp hash_powers.cpp idle_keys.cpp keys.cpp read_deviations.cpp read_double_spend.cpp
  read_miners.cpp read_moving_power.cpp read_relay.cpp read_topology.cpp reader.cpp resolved.cpp schema.cpp
  section.cpp setting.cpp study.cpp sweep.cpp)
target_link_libraries(hashrace_scenario
  PUBLIC hashrace_protocol hashrace_input fmt::fmt nlohmann_json::nlohmann_json)
