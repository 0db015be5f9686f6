file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
add_library(hashrace_analysis STATIC ${sources} list.cpp)
target_link_libraries(hashrace_analysis PUBLIC hashrace_show)
set_source_files_properties(list.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# An analysis builds on every layer, and each layer loops over the list of them.
target_link_libraries(hashrace_scenario INTERFACE $<LINK_ONLY:hashrace_analysis>)
set_target_properties(hashrace_analysis PROPERTIES LINK_INTERFACE_MULTIPLICITY 3)
