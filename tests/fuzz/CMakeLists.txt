# Needs clang. For libFuzzer to see into the readers, they need coverage too:
#   cmake -B build-fuzz -DCMAKE_CXX_COMPILER=clang++-19 -DHASHRACE_FUZZ=ON \
#     -DHASHRACE_SANITIZE=address,undefined -DCMAKE_CXX_FLAGS=-fsanitize=fuzzer-no-link
#   cmake --build build-fuzz --target fuzz
set(HASHRACE_FUZZ_SECONDS 600 CACHE STRING "How long the fuzz target runs")

add_executable(fuzz_readers fuzz_readers.cpp)
target_link_libraries(fuzz_readers PRIVATE hashrace_input)
target_compile_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)

# New inputs go to the first folder, so the seeds stay as they are.
add_custom_target(fuzz
  COMMAND ${CMAKE_COMMAND} -E make_directory found
  COMMAND fuzz_readers found ${CMAKE_CURRENT_SOURCE_DIR}/corpus
          -max_total_time=${HASHRACE_FUZZ_SECONDS} -max_len=2048 -len_control=20 -timeout=10
  USES_TERMINAL)
