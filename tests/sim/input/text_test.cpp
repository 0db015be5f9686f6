#include "sim/input/text.hpp"

#include "sim/input/limits.hpp"
#include "tests/sim/input/reading.hpp"
#include "tests/support/scratch.hpp"

namespace {

std::string decoded(const std::string& bytes) {
  return outcome("f", bytes, [](const Text& text, Diagnostics&) { return text.content; });
}

}  // namespace

TEST_CASE("byte-order marks and line ends give the same text") {
  CHECK(decoded("").empty());
  CHECK(decoded("\uFEFFa\r\nb\rc\n\r\n\uFEFF矿😀") == "a\nb\nc\n\n矿😀");
}

TEST_CASE("what is not UTF-8 text is refused, with the way to save it") {
  using namespace std::string_literals;
  // Windows-1251 and 1252, UTF-16 with and without a mark, ISO-2022-JP, xlsx and gzip.
  for (const std::string& bytes : {"\xCF\xF3\xEB"s, "M\xFCller"s, "\xFF\xFEn\0"s, "n\0a\0"s,
                                   "\x1B$BEl5~"s, "PK\x03\x04"s, "\x1F\x8B"s}) {
    CHECK_THAT(decoded("é\n" + bytes), has("error: f:2: this is not UTF-8") && has("as CSV UTF-8"));
  }
}

TEST_CASE("a file that cannot be read is reported where it was named") {
  const Scratch scratch;
  const auto read = [](const std::filesystem::path& path) {
    Diagnostics diagnostics;
    read_text(path, diagnostics, {location_of("s.yaml").file, 3}, "miners.file");
  };
  CHECK_THROWS_WITH(read(scratch.folder() / "none"),
                    has("s.yaml:3: miners.file: cannot read") && has("no such file"));
  CHECK_THROWS_WITH(read(scratch.folder()), has("it is a folder"));
  const auto large = scratch.write("large", "");
  std::filesystem::resize_file(large, limits::file_bytes + 1);
  CHECK_THROWS_WITH(read(large), has("limit of 128 MiB"));
  CHECK_THROWS_WITH(read("/dev/zero"), has("limit of 128 MiB"));
}

TEST_CASE("reading by lines decodes across chunks, and limits a line") {
  const Scratch scratch;
  const auto count_lines = [&](const std::string& bytes) {
    Diagnostics diagnostics;
    std::size_t good = 0;
    read_lines(scratch.write("lines", bytes), diagnostics,
               [&](std::string_view line, const Location& where) {
                 if (line == "a😀" && where.line == good + 1) ++good;
               });
    return good;
  };
  CHECK(count_lines(repeat("a😀\r\n", 70'000) + "a😀") == 70'001);
  CHECK_THROWS_WITH(count_lines("a\n\xFC"), has("lines:2: this is not UTF-8"));
  CHECK_THROWS_WITH(count_lines(std::string(2 * limits::line_bytes, 'x')), has("limit of 1 MiB"));
}
