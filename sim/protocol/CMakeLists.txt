file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(hashrace_protocol STATIC ${sources})
target_link_libraries(hashrace_protocol PUBLIC hashrace_models)
