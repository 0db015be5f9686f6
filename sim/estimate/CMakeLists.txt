file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(hashrace_estimate STATIC ${sources})
target_link_libraries(hashrace_estimate PUBLIC hashrace_prepare)
