# Adds to `target` a definition of `function`, which tools/assets.hpp declares.
function(hashrace_embed target function base)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/cmake/embed.cmake)
  list(JOIN ARGN "|" files)
  add_custom_command(OUTPUT ${output} DEPENDS ${ARGN} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=${output} -DFUNCTION=${function} -DBASE=${base}
            -DFILES=${files} -P ${script})
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES
    SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Wno-overlength-strings)
endfunction()

add_subdirectory(output)
add_subdirectory(report)
add_subdirectory(library)
if(HASHRACE_PYTHON_PACKAGE)
  add_subdirectory(python)
endif()
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(cli)
  add_subdirectory(bench)
  add_subdirectory(lint)
  add_subdirectory(package)
  add_custom_target(programs) # all but the tests
  add_dependencies(programs hashrace hashrace_bench hashrace_program package_files)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
  if(MPI_FOUND)
    add_subdirectory(mpi)
    add_dependencies(programs hashrace_mpi)
  endif()
endif()
