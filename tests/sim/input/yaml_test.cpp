#include "sim/input/yaml.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <array>

#include "sim/input/limits.hpp"
#include "tests/sim/input/reading.hpp"

namespace {

std::string yaml(const std::string& bytes) {
  return outcome("f", bytes, [](const Text& text, Diagnostics& diagnostics) {
    return show(*parse_yaml(text, diagnostics));
  });
}

NodePtr yaml_tree(const std::string& content) {
  Diagnostics diagnostics;
  return parse_yaml({location_of("f"), content}, diagnostics);
}

}  // namespace

TEST_CASE("ordinary YAML") {
  CHECK(yaml("") == "~");
  CHECK(yaml("%YAML 1.2\n--- # start\na: 1\n...\n# end\n") == "{a: 1}");
  CHECK(yaml("{a: 'two\n  lines', b: 1,}") == "{a: two lines, b: 1}");
  CHECK(yaml("  a: 1\n---\n") == "{a: 1}");
  CHECK(yaml("  a: 1\n  b: 2") == "{a: 1, b: 2}");
  CHECK(yaml("a: \"null\"\nb: null\nc:\nd: !!str null") == "{a: null, b: ~, c: ~, d: null}");
  CHECK(yaml("m:\n- a: it's [x\n  b: 'it''s' # \"\n- {a: 2}\nc: 3") ==
        "{m: [{a: it's [x, b: it's}, {a: 2}], c: 3}");
  CHECK(yaml("a: |-\n  \"x: [\n\n  \\_\nb: 'two\n  lines'") == "{a: \"x: [\n\n\\_, b: two lines}");
}

TEST_CASE("scalars keep their text, for quantity.hpp to read") {
  CHECK(yaml("[010, 1e4, 0.125, .nan, no]") == "[010, 1e4, 0.125, .nan, no]");
}

TEST_CASE("nodes know their lines") {
  const NodePtr root = yaml_tree("# c\na:\n\nb:\n  - x\n  - y\n");
  CHECK(root->find("a")->value->where.line == 2);
  CHECK(root->find("b")->where.line == 4);
  CHECK(root->find("b")->value->items[1]->where.line == 6);
}

TEST_CASE("repeated keys name both lines, all in one go") {
  CHECK_THAT(yaml("c:\n  a: 1\n  b: 1\n  'a': 2\nc: 3"),
             has("f:4: c.a: this key is repeated, on line 2 and line 4") && has("f:5: c:"));
}

TEST_CASE("merges apply: a map's own keys win, then earlier sources") {
  CHECK_THAT(yaml("- &a {p: 1, q: 1}\n- &b {<<: *a, q: 2, r: 2}\n- {p: 3, <<: [*b, *a]}"),
             has("{p: 1, q: 2, r: 2}, {p: 3, q: 2, r: 2}]"));
  CHECK(yaml("'<<': 1") == "{<<: 1}");
  CHECK_THAT(yaml("<<: 1"), has("only maps can be merged"));
  CHECK_THAT(yaml("<<: {a: 1}\n<<: {b: 1}"), has("write <<: [*a, *b]"));
}

TEST_CASE("no text is dropped") {
  CHECK_THAT(yaml("a: 1\n---\nb: 2"), has("f:3: this is in a second document"));
  for (const char* text : {"{a: 1}\nb: 2", "  a: 1\nb: 2", "{a: 1}\n,", "{a: 1}\nx"}) {
    CHECK_THAT(yaml(text), has("f:2: this text is outside the document"));
  }
  CHECK_THAT(yaml("a: 1\n...\nb: 2"), has("error: f:3:"));
  CHECK_THAT(yaml("a: 1\n% b: 2"), has("f:2: a line cannot start with %"));
  CHECK_THAT(yaml("a: !big pool"), has("f:1: a: the tag '!big'"));
  CHECK_THAT(yaml("a: Pool #1"), has("error: f:1: a: # starts a comment"));
  CHECK_THAT(yaml("- a\n  - b"), has("error: f:1: 'a - b' runs on to the next line"));
  CHECK_THAT(yaml("name: a\n  hash_power 5"), has("error: f:1: name: 'a hash_power 5' runs on"));
  CHECK(yaml("a:" + repeat(" word", 16) + "\n  more") == "{a:" + repeat(" word", 16) + " more}");
}

TEST_CASE("an unclosed quote swallows nothing") {
  for (const char* text :
       {"a: \"x\nb: 2\n", "a: 'x", "a: \"x\\\"", "a: \"x\nb: y\"\n", "a: &n 'x\nb: 2\n"}) {
    CHECK_THAT(yaml(text), has("error: f:1:") && has("quote") && has("clos"));
  }
}

TEST_CASE("a comma inside a number is not a separator") {
  CHECK_THAT(yaml("x: {a: 0,5}"), has("f:1: x.a: the comma splits '0,5' in two; write 0.5"));
  CHECK_THAT(yaml("{a: 2,5ms, b: 1}"), has("write 2.5ms"));
  CHECK_THAT(yaml("[0,5, 1,5]"), has("write 0.5"));
  CHECK_THAT(yaml("[1,000]"), has("write 1000"));
  CHECK(yaml("[0,5]") == "[0, 5]");
  CHECK(yaml("[1,2,3,\n 4,0]") == "[1, 2, 3, 4, 0]");
  CHECK(yaml("[0.1,0.2, 0.3]") == "[0.1, 0.2, 0.3]");
  CHECK(yaml("{1: 2,3: 4}") == "{1: 2, 3: 4}");
}

TEST_CASE("slips of typing are named") {
  CHECK_THAT(yaml("a:\n\tb: 1"), has("f:2: this line is indented with a tab"));
  CHECK_THAT(yaml("a:\n\u00A0\u00A0b: 1"), has("f:2: this line has a non-breaking space"));
  CHECK_THAT(yaml("a: 1\nb:2\nc: 3"), has("f:3:") && has("each key has ': ' after it"));
  CHECK_THAT(yaml("a: 1\nb:2"), has("f:2: 'b:2' needs a space after the colon"));
  CHECK_THAT(yaml("{a:1}"), has("needs a space after the colon"));
  CHECK_THAT(yaml("a: 1\n  b: 2"), has("f:1: a: '1 b' runs on to the next line"));
  CHECK_THAT(yaml("a: [1, 2\n"), has("f:2:") && has("brackets"));
  CHECK_THAT(yaml("a: \"C:\\data\""), has("single quotes"));
  CHECK_THAT(yaml("[1,,2]"), has("a comma here has no value before it"));
  CHECK_THAT(yaml("a: *b"), has("no anchor"));
  CHECK_THAT(yaml("a: 1\n[b]: 1"), has("is not text"));
}

TEST_CASE("a tab in a blank line, or before a comment, is nothing") {
  for (const std::string line : {"\t", "  \t ", "\t# note"}) {
    CHECK(yaml(fmt::format("{0}\na:\n{0}\n  - b: c\n{0}\n  - 'd'\n{0}\ne: [1,\n{0}\n  2]\n{0}",
                           line)) == "{a: [{b: c}, d], e: [1, 2]}");
  }
  CHECK(yaml("a: |\n  b\tc\n\t\nd: 'e\tf'") == "{a: b\tc\n, d: e\tf}");
}

TEST_CASE("JSON") {
  CHECK(yaml("{\n\t\"a\":[1,2.5e-3,null],\n\t\"b\": {}\n}\n") == "{a: [1, 2.5e-3, ~], b: {}}");
  CHECK(yaml(R"(["\u00e9\/", "\\ud83d", '\_'])") == "[é/, \\ud83d, \\_]");
  CHECK(yaml(R"(["\ud83d\ude00", "\\ud83d\\ude00"])") == "[😀, \\ud83d\\ude00]");
  CHECK_THAT(yaml(R"("\ud83d")"), has("error: f:1:") && has("write the character itself"));
  CHECK_THAT(yaml(R"("\_")"), has("error: f:1:") && has("write \\u00A0"));

  check_property([] {
    std::string expected;
    std::string escaped;
    const auto character = rc::gen::inRange(1U, 0xD800U);
    for (const unsigned c : *rc::gen::container<std::vector<unsigned>>(character)) {
      std::array<utf8proc_uint8_t, 4> bytes{};
      expected.append(bytes.data(),
                      bytes.data() + utf8proc_encode_char(static_cast<int>(c), bytes.data()));
      escaped += fmt::format("\\u{:04x}", c);
    }
    RC_ASSERT(yaml_tree(fmt::format("[\"{}\"]", escaped))->items.at(0)->text == expected);
  });
}

TEST_CASE("alias cycles and runaway aliases are refused") {
  CHECK_THAT(yaml("a: &x [*x]"), has("f:1: a: this alias is inside the value that it names"));
  CHECK_THAT(yaml("a: &x {<<: *x}"), has("cycle"));
  std::string wide = "- &0 x\n";
  std::string deep = wide;
  for (int i = 1; i < 100; ++i) {
    wide += fmt::format("- &{0} [*{1}, *{1}]\n", i, i - 1);
    deep += fmt::format("- &{} [*{}]\n", i, i - 1);
  }
  CHECK_THAT(yaml(wide), has("limit of 10,000,000 values from aliases"));
  CHECK_THAT(yaml(deep), has("limit of 64 levels"));
}

TEST_CASE("nesting and the number of values are limited") {
  CHECK_NOTHROW(yaml_tree(repeat("[", limits::nesting) + repeat("]", limits::nesting)));
  CHECK_THAT(yaml(repeat("[", 100'000)), has("limit of 64 levels"));
  CHECK_THAT(yaml(repeat("- ", 100'000)), has("limit of 64 levels"));
  CHECK_THAT(yaml(std::string(limits::values + 1, '[')), has("limit of 20,000,000"));
}

TEST_CASE("a map with many keys on one line is read in linear time") {
  std::string text = "{";
  for (int i = 0; i < 100'000; ++i) text += fmt::format("k{}: 1, ", i);
  CHECK(yaml_tree(text + '}')->entries.size() == 100'000);
}
