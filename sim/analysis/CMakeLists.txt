file(GLOB sources CONFIGURE_DEPENDS *.cpp */*.cpp)
add_library(hashrace_analysis STATIC ${sources})
target_link_libraries(hashrace_analysis PUBLIC hashrace_show)
set_source_files_properties(list.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
