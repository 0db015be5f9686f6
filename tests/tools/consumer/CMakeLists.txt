cmake_minimum_required(VERSION 3.25)
project(consumer CXX)

if(HASHRACE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(hashrace GIT_REPOSITORY ${HASHRACE_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(hashrace)
else()
  find_package(hashrace 1.0 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE hashrace::hashrace)
