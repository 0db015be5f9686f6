#include "sim/input/quantity.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <locale>

#include "tests/sim/input/reading.hpp"

TEST_CASE("numbers are decimal") {
  CHECK(parse_number("010") == 10);
  CHECK(parse_number("+1_000.5") == 1000.5);
  CHECK(parse_number(" -.5e1\u00A0") == -5);
  CHECK(parse_number("1\u202F000\u00A0000") == 1e6);
  CHECK_FALSE(std::signbit(parse_number("-0")));
  for (const char* bad :
       {"",      ".",      "-",    "e5", "1e", ".nan",  "nan",     "-.inf", "0x10", "0o7",
        "1e999", "1e-999", "1__0", "_1", "1_", "1.2.3", "100 200", "5s",    "5%",   "1:30"}) {
    INFO(bad);
    CHECK_THROWS_AS(parse_number(bad), BadValue);
  }
}

TEST_CASE("a comma in a number gets advice") {
  CHECK_THROWS_WITH(parse_number("0,5"), has("write 0.5"));
  CHECK_THROWS_WITH(parse_count("1,000"), has("write 1000, or 1.000"));
  CHECK_THROWS_WITH(parse_duration("2,5 min"), has("write 2.5 min"));
  CHECK_THROWS_WITH(parse_number("1,000,000"), has("no thousands separators"));
}

TEST_CASE("a decimal-comma locale changes nothing") {
  struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale(), new German));
  CHECK(parse_number("0.125") == 0.125);
  std::locale::global(before);
}

TEST_CASE("counts are exact") {
  CHECK(parse_count("1e4") == 10'000);
  CHECK(parse_count("1000000.0") == 1'000'000);
  CHECK(parse_count("2.50e1") == 25);
  CHECK(parse_count("0e99999999999999999999") == 0);
  CHECK(parse_count("9007199254740993") == 9'007'199'254'740'993U);
  CHECK(parse_count("18446744073709551615") == UINT64_MAX);
  CHECK_THROWS_WITH(parse_count("18446744073709551616"), has("too large"));
  CHECK_THROWS_WITH(parse_count("1e999999999999"), has("too large"));
  CHECK_THROWS_WITH(parse_count("1.0000000000000000001"), has("not a whole number"));
  CHECK_THROWS_WITH(parse_count("-1"), has("negative"));
}

TEST_CASE("durations") {
  for (const char* text : {"0.005", "5ms", "5\u00A0ms", "5 msec", "5 Milliseconds", "5000us",
                           "5000\u00B5s", "5000 \u03BCs", "5e6ns", "0.005 secs"}) {
    INFO(text);
    CHECK(parse_duration(text) == 0.005);
  }
  CHECK(parse_duration("2.5 min") == 150);
  CHECK(parse_duration("1.1 hours") == 3960);
  CHECK(parse_duration("14d") == 1'209'600);
  CHECK(parse_duration("2 weeks") == 1'209'600);
  CHECK(parse_duration("4 years") == 1461 * 86'400);
  CHECK_THROWS_WITH(parse_duration("1 month"), has("d, weeks or years"));
  CHECK_THROWS_WITH(parse_duration("10m"), has("write min or ms"));
  CHECK_THROWS_WITH(parse_duration("1h30min"), has("one number"));
  CHECK_THROWS_WITH(parse_duration("1e308 d"), has("too large"));
}

TEST_CASE("bits and bytes are told apart") {
  for (const char* text : {"8e6", "8Mbit/s", "8 Mbps", "8mbps", "8Mb/s", "8mbit", "1MB/s", "1 MBps",
                           "1000 kbytes/sec", "8 megabits/s"}) {
    INFO(text);
    CHECK(parse_bandwidth(text) == 8e6);
  }
  CHECK(parse_bandwidth("1 KiB/s") == 8192);
  CHECK(std::isinf(parse_bandwidth("unlimited")));
  for (const char* bad : {"8M", "8MB", "8 mb/s", "8 MBPS", "inf"}) {
    INFO(bad);
    CHECK_THROWS_AS(parse_bandwidth(bad), BadValue);
  }
  CHECK(parse_bytes("18kB") == 18'000);
  CHECK(parse_bytes("1 MiB") == 1'048'576);
  CHECK(parse_bytes("80 bytes") == 80);
  CHECK_THROWS_WITH(parse_bytes("1Mb"), has("bits or bytes"));
}

TEST_CASE("fractions and hash powers") {
  CHECK(parse_fraction("0.7 %") == 0.007);
  CHECK(parse_hash_power("5e3").unit == HashPower::Unit::none);
  CHECK(parse_hash_power("30%").value == 30);
  CHECK(parse_hash_power("30%").unit == HashPower::Unit::percent);
  CHECK(parse_hash_power("1.5EH/s").value == 1.5e18);
  CHECK(parse_hash_power("2 PH").value == 2e15);
  CHECK(parse_hash_power("2 H/s").unit == HashPower::Unit::hashes_per_second);
  CHECK_THROWS_AS(parse_hash_power("5 E"), BadValue);
}

TEST_CASE("every double reads back, and a unit adds no rounding") {
  check_property([] {
    const auto bits = *rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>());
    const auto value = std::bit_cast<double>(bits);
    RC_PRE(std::isfinite(value));
    RC_ASSERT(parse_number(fmt::format("{}", value)) == value);
    const std::uint64_t whole = bits >> 40U;
    RC_ASSERT(parse_duration(fmt::format("{}ms", whole)) == static_cast<double>(whole) / 1000);
  });
  CHECK(parse_number("5e-324") > 0);
}
