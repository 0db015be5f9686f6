# `tools/dev fuzz` builds this with libFuzzer. Otherwise it is a test that replays the corpus.
if(NOT HASHRACE_FUZZ)
  hashrace_test(fuzz_corpus SOURCES fuzz_readers.cpp corpus_test.cpp
    LIBRARIES hashrace_run hashrace_trace)
  return()
endif()

add_executable(fuzz_reader fuzz_readers.cpp main.cpp)
target_link_libraries(fuzz_reader PRIVATE hashrace_run hashrace_trace)
target_link_options(fuzz_reader PRIVATE -fsanitize=fuzzer)
