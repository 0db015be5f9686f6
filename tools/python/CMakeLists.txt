find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

Python_add_library(hashrace_python MODULE WITH_SOABI module.cpp)
target_link_libraries(hashrace_python PRIVATE hashrace_api pybind11::headers)
set(package ${PROJECT_BINARY_DIR}/python/hashrace)
set_target_properties(hashrace_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/hashrace hashrace/*.py*
  hashrace/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(source IN LISTS sources)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/hashrace/${source} ${package}/${source} SYMBOLIC
    COPY_ON_ERROR)
endforeach()
