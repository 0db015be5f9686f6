#include "sim/input/diagnostics.hpp"

#include <array>

#include "sim/input/limits.hpp"
#include "tests/sim/input/reading.hpp"

TEST_CASE("errors come together, in file and line order, without repeats") {
  const Location scenario = location_of("s.yaml");
  Diagnostics diagnostics;
  CHECK_NOTHROW(diagnostics.throw_if_errors());
  diagnostics.error({scenario.file, 10}, "b", "late");
  diagnostics.error(location_of("--set"), "", "other");
  diagnostics.error({scenario.file, 9}, "a", "early");
  diagnostics.error({location_of("s.yaml").file, 9}, "a", "early");
  CHECK_THROWS_WITH(diagnostics.throw_if_errors(),
                    "s.yaml:9: a: early\ns.yaml:10: b: late\n--set: other");
  diagnostics.warn(scenario, "", "once");
  diagnostics.warn(scenario, "", "once");
  CHECK(diagnostics.warnings() == std::vector<std::string>{"s.yaml: once"});
}

TEST_CASE("errors stop at the limit") {
  Diagnostics diagnostics;
  for (std::size_t i = 1; i < limits::errors; ++i) diagnostics.error({{}, i}, "", "bad");
  CHECK_THROWS_WITH(diagnostics.error({}, "", "bad"), has("stopped after 100 errors"));
}

TEST_CASE("users' text is safe to print") {
  CHECK(printable("矿池 é") == "矿池 é");
  CHECK(printable("\x1B[2J\n\xFF\xC2\x9B") == R"(\x1B[2J\n\xFF\u009B)");
  CHECK(printable(std::string{'\xE2', '\x80', '\xAE'}) == "\\u202E");
  CHECK(quote(repeat("é", 100)) == '\'' + repeat("é", 60) + "...'");
}

TEST_CASE("a near miss gets a suggestion, and anything else the choices") {
  constexpr std::array<std::string_view, 3> names = {"name", "hash_power", "seed"};
  CHECK(suggest("nmae", names) == "did you mean 'name'?");
  CHECK(suggest("HashPower", names) == "did you mean 'hash_power'?");
  CHECK(suggest("colour", names) == "use one of: name, hash_power, seed");
}
