#include "sim/input/text.hpp"

#include "sim/input/limits.hpp"
#include "tests/sim/input/reading.hpp"
#include "tests/support/scratch.hpp"

namespace {

std::string decoded(const std::string& bytes) {
  return outcome("f", bytes, [](const Text& text, Diagnostics&) { return text.content; });
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8U : unit & 0xFFU);
    bytes += static_cast<char>(big_endian ? unit & 0xFFU : unit >> 8U);
  }
  return bytes;
}

}  // namespace

TEST_CASE("encodings and line ends give the same text") {
  CHECK(decoded("").empty());
  CHECK(decoded("\uFEFFa\r\nb\rc\n\r\nd") == "a\nb\nc\n\nd");
  for (const bool big_endian : {false, true}) {
    CHECK(decoded(utf16(u"\uFEFFname: 矿😀\r\n", big_endian)) == "name: 矿😀\n");
    CHECK(decoded(utf16(u"name: 一😀\r\n", big_endian)) == "name: 一😀\n");
  }
  CHECK(decoded(std::string("\xFF\xFE\0\0a\0\0\0", 8)) == "a");
  CHECK_THAT(decoded("a\nM\xFCller \x80"), has("a\nMüller €\nwarning: f:2: the file is not UTF-8"));
}

TEST_CASE("XML is read in the encoding that it declares") {
  const auto declared = [](const std::string& encoding, const std::string& bytes) {
    const std::string head = "<?xml version='1.0' encoding = \"" + encoding + "\"?>";
    const std::string text = decoded(head + bytes);
    return text.starts_with(head) ? text.substr(head.size()) : text;
  };
  CHECK(declared("GBK", repeat("\xB1\xB1\xBE\xA9", 5000)) == repeat("北京", 5000));
  CHECK(declared("Shift_JIS", "\x93\x8C\x8B\x9E\\~\x87\x40") == "東京\\~①");
  CHECK(declared("ISO-2022-JP", "\x1B$BEl5~\x1B(B") == "東京");
  CHECK(declared("Big5", "\xA5\x78\xA5\x5F") == "台北");
  CHECK(declared("EUC-KR", "\xBC\xAD\xBF\xEF") == "서울");
  CHECK(declared("windows-1251", "\xCC\xE8\xF0") == "Мир");
  CHECK(declared("ISO-8859-1", "\xFC\x80") == "ü€");
  CHECK(declared("UTF-16", "ü") == "ü");
  CHECK(declared("no-such", "a") == "a");
  CHECK_THAT(declared("ISO-8859-1", "ü"), has("ü\nwarning: f:1: encoding: the file declares"));
  CHECK_THAT(declared("no-such", "\xFC"), has("'no-such' is unknown") && has("as Windows-1252"));
}

TEST_CASE("what is not text is refused") {
  CHECK_THAT(decoded("é\n\xE9\n"), has("f:2: this line has bytes that are not UTF-8, but line 1"));
  CHECK_THAT(decoded("\xE9\né\n"), has("f:1: this line has bytes that are not UTF-8, but line 2"));
  CHECK_THAT(decoded("\uFEFFx\xE9"), has("error: f:1:"));
  CHECK_THAT(decoded("x\x81"), has("save it as UTF-8"));
  CHECK_THAT(decoded("PK\x03\x04..."), has("xlsx"));
  CHECK_THAT(decoded(std::string("seed: 1\n\0more", 13)), has("f:2: found the control character"));
  CHECK_THAT(decoded("a: 1\n\x04"), has("binary"));
  CHECK_THAT(decoded(std::string("\xFF\xFE\0\0a\0\0", 7)), has("UTF-32 text is damaged"));
  CHECK_THAT(decoded(utf16(u"\uFEFFa\n\xDC00zzz", false)), has("f:2: the UTF-16 text is damaged"));
  CHECK_THAT(decoded(utf16(u"\uFEFFab", false) + 'c'), has("cut short"));
  CHECK_THAT(decoded(utf16(u"\uFEFFa😀", false).substr(0, 6)), has("cut short"));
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
  CHECK(count_lines(repeat(utf16(u"a😀\r\n", false), 40'000)) == 40'000);
  CHECK_THROWS_WITH(count_lines(std::string(2 * limits::line_bytes, 'x')), has("limit of 1 MiB"));
}
