find_package(Catch2 REQUIRED)
find_package(rapidcheck REQUIRED)

if(TARGET Catch2::Catch2WithMain AND Catch2_VERSION VERSION_GREATER_EQUAL 3)
  add_library(test_main INTERFACE)
  target_link_libraries(test_main INTERFACE Catch2::Catch2WithMain)
else()
  add_library(test_main STATIC support/main.cpp)
  target_compile_options(test_main PRIVATE -O0 -fno-sanitize=all)
  target_link_libraries(test_main PUBLIC Catch2::Catch2)
endif()

# All that the tests run.
add_custom_target(cpp_tests)
add_custom_target(tested DEPENDS hashrace_program cpp_tests)

# Of a template's copies, the linker keeps the first. Those of the optimised libraries must come
# before the tests' own, or the code under test runs several times slower.
function(link_optimised_first target)
  list(TRANSFORM ARGN REPLACE "^.+$" "$<TARGET_FILE:hashrace_\\0>" OUTPUT_VARIABLE files)
  target_link_options(${target} PRIVATE -Wl,--whole-archive ${files} -Wl,--no-whole-archive)
endfunction()
set(mathematics models market forks core)
set(races engine protocol ${mathematics} analysis)

# One Catch2 program, run as one CTest test. The code under test is optimised; the tests are not
# worth the compile time.
function(hashrace_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(test_${name} ${arg_SOURCES})
  target_link_libraries(test_${name} PRIVATE test_main ${arg_LIBRARIES})
  target_compile_options(test_${name} PRIVATE -O0)
  target_compile_definitions(test_${name} PRIVATE HASHRACE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND test_${name})
  add_dependencies(cpp_tests test_${name})
endfunction()

add_subdirectory(models/market)
add_subdirectory(sim/input)
add_subdirectory(fuzz)

file(GLOB sources CONFIGURE_DEPENDS core/*.cpp models/*.cpp)
hashrace_test(core_and_models SOURCES ${sources} LIBRARIES hashrace_models)
file(GLOB sources CONFIGURE_DEPENDS sim/scenario/*.cpp)
hashrace_test(scenario SOURCES ${sources} LIBRARIES hashrace_analysis rapidcheck)
file(GLOB sources CONFIGURE_DEPENDS sim/engine/*.cpp sim/protocol/*.cpp)
hashrace_test(engine SOURCES ${sources} LIBRARIES hashrace_run)
file(GLOB sources CONFIGURE_DEPENDS sim/prepare/*.cpp sim/estimate/*.cpp sim/analysis/*.cpp sim/run/*.cpp)
hashrace_test(experiment SOURCES ${sources} LIBRARIES hashrace_run)

file(GLOB sources CONFIGURE_DEPENDS mixtures/*.cpp)
hashrace_test(mixtures SOURCES ${sources} LIBRARIES hashrace_report)

link_optimised_first(test_core_and_models ${mathematics})
foreach(target test_engine test_experiment test_mixtures)
  link_optimised_first(${target} ${races})
endforeach()
if(HASHRACE_SANITIZE)
  link_optimised_first(hashrace_program ${races})
endif()

if(HASHRACE_SANITIZE STREQUAL thread)
  # The cases that start threads, without the wait for all the others to compile.
  hashrace_test(threads LIBRARIES hashrace_run
    SOURCES models/searches_test.cpp sim/prepare/set_up_test.cpp sim/run/scheduler_test.cpp)
endif()

hashrace_test(forecast SOURCES tools/forecast_test.cpp LIBRARIES hashrace_output)
hashrace_test(library SOURCES tools/library_test.cpp LIBRARIES hashrace::hashrace)

# Built here so that it is checked and linted; test_install.py builds it as users do.
add_executable(consumer tools/consumer/main.cpp)
target_link_libraries(consumer PRIVATE hashrace::hashrace)
set_target_properties(consumer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_library(system_shim MODULE support/system_shim.cpp)
target_compile_options(system_shim PRIVATE -fno-sanitize=all)
target_link_options(system_shim PRIVATE -fno-sanitize=all)
target_link_libraries(system_shim PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(system_shim PROPERTIES CXX_VISIBILITY_PRESET default
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_dependencies(tested system_shim)

# These use the programs from outside. Debian's Python comes first, as the one with its modules.
find_program(HASHRACE_PYTHON python3 HINTS /usr/bin)
if(NOT HASHRACE_PYTHON)
  set(HASHRACE_PYTHON python3) # so that the tests fail without it, but the build does not
endif()
file(GLOB scripts CONFIGURE_DEPENDS scenarios/test_*.py tools/test_*.py)
if(HASHRACE_SANITIZE)
  # These spend their time in other programs: compilers, lintian and the browser.
  list(FILTER scripts EXCLUDE REGEX "test_(install|package|report.*).py$")
  # These run the same few paths for hundreds of values.
  list(FILTER scripts EXCLUDE REGEX "test_(equilibria|paper|schema).py$")
  # Sanitizers reserve terabytes of address space, so they cannot start under a limit on it.
  list(FILTER scripts EXCLUDE REGEX "test_memory.py$")
endif()
if(TARGET hashrace_mpi)
  add_dependencies(tested hashrace_mpi)
else()
  list(FILTER scripts EXCLUDE REGEX "test_mpi.py$")
endif()
if(TARGET hashrace_python)
  # The program and the package once more, with a toy analysis in their list.
  add_library(toy_analysis OBJECT toy/toy.cpp)
  target_link_libraries(toy_analysis PRIVATE hashrace_analysis)
  target_compile_options(toy_analysis PRIVATE -O0)
  add_executable(toy_program $<TARGET_OBJECTS:toy_analysis> ../tools/cli/main.cpp)
  target_link_libraries(toy_program PRIVATE hashrace_cli)
  target_compile_options(toy_program PRIVATE -O0)
  set_target_properties(toy_program PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  hashrace_python_package(toy_python ${PROJECT_BINARY_DIR}/tests/toy $<TARGET_OBJECTS:toy_analysis>)
  add_dependencies(tested hashrace_python toy_program toy_python)
  file(GLOB package_scripts CONFIGURE_DEPENDS tools/python/test_*.py)
  list(APPEND scripts ${package_scripts})
endif()
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  string(REGEX REPLACE "^test_" "" name ${name})
  add_test(NAME ${name} COMMAND ${HASHRACE_PYTHON} -B -m unittest ${script}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support:${PROJECT_BINARY_DIR}/python;HASHRACE=$<TARGET_FILE:hashrace_program>")
endforeach()

# The longest start first, so that the cores finish together.
get_directory_property(longest TESTS)
list(FILTER longest INCLUDE REGEX "^(engine|equilibria|experiment|mixtures|pip)$")
set_tests_properties(${longest} PROPERTIES COST 100)
