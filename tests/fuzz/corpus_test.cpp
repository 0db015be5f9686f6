#include <filesystem>
#include <fstream>

#include "tests/support/catch.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

TEST_CASE("every reader keeps its promises on the fuzzer's corpus") {
  for (const auto& entry :
       std::filesystem::directory_iterator(HASHRACE_SOURCE_DIR "/tests/fuzz/corpus")) {
    std::ifstream file(entry.path(), std::ios::binary);
    const std::vector<std::uint8_t> bytes(std::istreambuf_iterator<char>(file), {});
    CAPTURE(entry.path());
    CHECK_NOTHROW(LLVMFuzzerTestOneInput(bytes.data(), bytes.size()));
  }
}
