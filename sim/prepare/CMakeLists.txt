file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(hashrace_prepare STATIC ${sources})
target_link_libraries(hashrace_prepare PUBLIC hashrace_engine hashrace_scenario)
