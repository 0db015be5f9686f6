// libFuzzer's entry points, for the one reader that --reader=NAME chooses.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <span>
#include <string>

#include "tests/fuzz/fuzz_readers.hpp"

namespace {
FuzzReader chosen;
}  // namespace

/// Most inputs are refused with an exception, and the first check makes each one slow. The others
/// spare every allocation a stack trace and a fresh page; ASAN_OPTIONS can bring them back.
extern "C" __attribute__((visibility("default"))) const char* __asan_default_options() {  // NOLINT
  return "detect_stack_use_after_return=0:malloc_context_size=0:quarantine_size_mb=16";
}

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
  for (const char* argument : std::span(*arguments, *count)) {
    for (const auto& [name, reader] : fuzz_readers()) {
      if (argument == "--reader=" + std::string(name)) chosen = reader;
    }
  }
  if (chosen) return 0;
  std::fputs("pass --reader=NAME, with the name of a folder in tests/fuzz/corpus\n", stderr);
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen({reinterpret_cast<const char*>(data), size});
  return 0;
}
