file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(hashrace_show STATIC ${sources})
target_link_libraries(hashrace_show PUBLIC hashrace_estimate)
