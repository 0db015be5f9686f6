#include <filesystem>
#include <fstream>

#include "tests/fuzz/fuzz_readers.hpp"
#include "tests/support/catch.hpp"

TEST_CASE("every reader keeps its promises on the whole of the fuzzer's corpus") {
  const std::filesystem::path corpus = HASHRACE_SOURCE_DIR "/tests/fuzz/corpus";
  for (const auto& reader : fuzz_readers()) {
    CAPTURE(reader.first);
    CHECK_FALSE(std::filesystem::is_empty(corpus / reader.first));
    for (const auto& entry : std::filesystem::recursive_directory_iterator(corpus)) {
      if (entry.is_directory()) continue;
      std::ifstream file(entry.path(), std::ios::binary);
      const std::string bytes(std::istreambuf_iterator<char>(file), {});
      CAPTURE(entry.path());
      CHECK_NOTHROW(reader.second(bytes));
    }
  }
}
