find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

add_library(hashrace_python_module OBJECT module.cpp pictures.cpp)
target_link_libraries(hashrace_python_module PRIVATE hashrace_api hashrace_report pybind11::headers Python::Module)

# Makes `target`, which leaves the package in `folder`, with any further objects. A test makes a second.
function(hashrace_python_package target folder)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  Python_add_library(${target} MODULE WITH_SOABI ${ARGN})
  target_link_libraries(${target} PRIVATE hashrace_python_module hashrace_api)
  set(package ${folder}/hashrace)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
  set(home ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/hashrace)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${home} ${home}/*.py* ${home}/py.typed)
  file(MAKE_DIRECTORY ${package})
  foreach(source IN LISTS sources)
    file(CREATE_LINK ${home}/${source} ${package}/${source} SYMBOLIC COPY_ON_ERROR)
  endforeach()
endfunction()

hashrace_python_package(hashrace_python ${PROJECT_BINARY_DIR}/python)
