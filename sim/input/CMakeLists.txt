file(GLOB sources CONFIGURE_DEPENDS *.cpp)
# Debian's Graphviz has no CMake package.
find_library(CGRAPH_LIBRARY cgraph REQUIRED)
find_path(CGRAPH_INCLUDE_DIR cgraph.h PATH_SUFFIXES graphviz REQUIRED)
add_library(hashrace_input STATIC ${sources})
target_include_directories(hashrace_input SYSTEM PRIVATE ${CGRAPH_INCLUDE_DIR})
target_link_libraries(hashrace_input PRIVATE fmt::fmt pugixml::pugixml ${CGRAPH_LIBRARY}
  ${UTF8PROC_LIBRARY} $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
