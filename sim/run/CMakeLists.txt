file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(hashrace_run STATIC ${sources})
target_link_libraries(hashrace_run PUBLIC hashrace_analysis Threads::Threads)
