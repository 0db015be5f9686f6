add_library(hashrace_trace STATIC verify.cpp)
target_link_libraries(hashrace_trace PUBLIC hashrace_input hashrace_protocol fmt::fmt nlohmann_json::nlohmann_json)
