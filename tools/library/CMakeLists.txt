# The Python module holds this too, and so needs no libhashrace.
add_library(hashrace_api OBJECT library.cpp)
target_link_libraries(hashrace_api PRIVATE hashrace_report)
target_compile_definitions(hashrace_api PRIVATE HASHRACE_VERSION="${PROJECT_VERSION}")
target_include_directories(hashrace_api PUBLIC include)

# Shared, with every dependency private, so that its users need none of their headers.
add_library(hashrace SHARED)
add_library(hashrace::hashrace ALIAS hashrace)
target_link_libraries(hashrace PRIVATE hashrace_api)
target_compile_features(hashrace PUBLIC cxx_std_20)
target_include_directories(hashrace PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
# The public structs may grow, which keeps sources working but not binaries: so minor versions count.
set_target_properties(hashrace PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
