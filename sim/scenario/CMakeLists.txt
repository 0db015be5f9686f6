file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(hashrace_scenario STATIC ${sources})
target_link_libraries(hashrace_scenario
  PUBLIC hashrace_protocol hashrace_input fmt::fmt nlohmann_json::nlohmann_json)
