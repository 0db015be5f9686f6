file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(hashrace_output STATIC ${sources})
target_link_libraries(hashrace_output PUBLIC hashrace_run)

file(GLOB_RECURSE scenarios CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenarios/*.yaml)
hashrace_embed(hashrace_output bundled_scenarios ${PROJECT_SOURCE_DIR}/scenarios ${scenarios})
