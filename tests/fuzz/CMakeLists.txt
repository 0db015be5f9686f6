# `tools/dev fuzz` builds this with libFuzzer. Otherwise it is a test that replays the corpus.
if(NOT HASHRACE_FUZZ)
  hashrace_test(fuzz_corpus SOURCES fuzz_readers.cpp corpus_test.cpp LIBRARIES hashrace_trace)
  return()
endif()

set(HASHRACE_FUZZ_SECONDS 600 CACHE STRING "How long the fuzz target runs")
add_executable(fuzz_readers fuzz_readers.cpp)
target_link_libraries(fuzz_readers PRIVATE hashrace_trace)
target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)

# New inputs go to the first folder, so the seeds stay as they are.
add_custom_target(fuzz
  COMMAND ${CMAKE_COMMAND} -E make_directory found
  COMMAND fuzz_readers found ${CMAKE_CURRENT_SOURCE_DIR}/corpus ${PROJECT_SOURCE_DIR}/scenarios
          -max_total_time=${HASHRACE_FUZZ_SECONDS} -max_len=2048 -len_control=20 -timeout=60
  USES_TERMINAL)
