file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(hashrace_input STATIC ${sources})
target_link_libraries(hashrace_input PRIVATE fmt::fmt Iconv::Iconv pugixml::pugixml
  ${UTF8PROC_LIBRARY} $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
