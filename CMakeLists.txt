cmake_minimum_required(VERSION 3.25)
project(hashrace VERSION 2.0.0 LANGUAGES CXX DESCRIPTION "Simulator of proof-of-work mining")

option(HASHRACE_TESTS "Build the tests" ON)
option(HASHRACE_PYTHON_PACKAGE "Build the Python package, in python/; needs pybind11" OFF)
option(HASHRACE_FUZZ "Build the libFuzzer target; needs clang" OFF)
option(HASHRACE_WERROR "Treat compiler warnings as errors" OFF)
set(HASHRACE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
set(HASHRACE_MAINTAINER "The hashrace maintainers <root@localhost>" CACHE STRING
  "The Debian package's maintainer, as NAME <ADDRESS>")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Parsing Boost, fmt and JSON once per library, not once per file, makes the build thrice as fast.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW) # use Boost's own package file
endif()
find_package(Boost 1.74 REQUIRED)
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(pugixml REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
# Debian's utf8proc has no CMake package.
find_library(UTF8PROC_LIBRARY utf8proc REQUIRED)
find_path(UTF8PROC_INCLUDE_DIR utf8proc.h REQUIRED)
include_directories(SYSTEM ${UTF8PROC_INCLUDE_DIR})

# Fused multiply-adds are off because they would make results depend on the CPU.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict) # g++ 12 reports it falsely inside std::string
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  add_compile_options(-Wno-error=deprecated-declarations) # libstdc++ 12's stable_sort has one
  add_compile_options(-Wno-bitwise-instead-of-logical) # the engine avoids branches that way
endif()
if(HASHRACE_WERROR)
  add_compile_options(-Werror)
endif()
if(HASHRACE_SANITIZE)
  add_compile_options(-fsanitize=${HASHRACE_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${HASHRACE_SANITIZE})
  # Without relocations, the programs that the tests start so often start a third sooner.
  string(APPEND CMAKE_EXE_LINKER_FLAGS " -no-pie")
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()
include_directories(${PROJECT_SOURCE_DIR})

add_subdirectory(core)
add_subdirectory(models)
add_subdirectory(sim)
add_subdirectory(tools)

if(HASHRACE_SANITIZE)
  # The tests spend their time in these. The rest would take longer to optimise than to run.
  foreach(target hashrace_analysis hashrace_core hashrace_engine hashrace_forks hashrace_market
                 hashrace_models hashrace_protocol)
    target_compile_options(${target} PRIVATE -O1)
  endforeach()
else()
  # No run spends its time in these, and optimising them fully would double the build's.
  foreach(name api cli python_module report run scenario show trace)
    if(TARGET hashrace_${name})
      target_compile_options(hashrace_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
    endif()
  endforeach()
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(tools/cmake/install.cmake)
endif()

if(HASHRACE_TESTS AND PROJECT_IS_TOP_LEVEL)
  enable_testing()
  add_subdirectory(tests)
endif()
