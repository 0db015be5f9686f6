#include "sim/input/miner_table.hpp"

#include <fmt/format.h>

#include "sim/input/limits.hpp"
#include "sim/input/yaml.hpp"
#include "tests/sim/input/reading.hpp"

namespace {

constexpr ColumnKey miner_keys[]{{"name"},
                                 {"count", Dimension::number, true},
                                 {"hash_power", Dimension::hash_power},
                                 {"delay", Dimension::duration},
                                 {"price", Dimension::number},
                                 {"gamma", Dimension::fraction},
                                 {"node"}};

std::string table(const std::string& bytes, const std::string& columns = "",
                  bool wants_hash_power = true, const MinerTableOptions& options = {}) {
  return outcome("f", bytes, [&](const Text& text, Diagnostics& diagnostics) {
    const NodePtr map = parse_yaml({location_of("s"), columns}, diagnostics);
    return show(*read_miner_table(text, {miner_keys, map->entries, wants_hash_power, options},
                                  diagnostics));
  });
}

std::string table_with(const std::string& bytes, const MinerTableOptions& options) {
  return table(bytes, "", true, options);
}

}  // namespace

TEST_CASE("tables read the same however they were saved") {
  const std::string clean = "[{name: a, hash_power: 1.5}, {name: b, hash_power: 2000}]";
  for (const char* text : {
           "name,hash_power\na,1.5\nb,2000",
           "Name;Hash Power\r\na;1,5\r\nb;2.000\r\n",
           "NAME\thash-power\na\t1.5\nb\t2,000\n",
           "sep=|\nname|HashPower\na|1,5\nb|2 000\n",
           "\"name\",\"hash\npower\"\n \"a\" ,\"1,5\"\nb , 2'000\u00A0\n",
           "\n,,,,\n,name,,hash_power,\n,a,,1.5,\n,,,,\n\n,b,,2000,\n",
           "# by name\nname;hash_power\na;1,5 # old\nb;2000",
           "name,hash_power\na,1.5 # old, small\nb,2000",
           "# name\thash_power\na\t1.5\t# old\nb\t2000",
           "#name,hash_power\na,1.5\n# c,7\n#more to come\nb,2000",
           "name;hash_power\na;1,5;\nb;2000;\n",
       }) {
    CHECK(table(text) == clean);
  }
  for (const char* title : {"Pools, May 2024\n\n", "Hash power;\n", "Hash power, May 2024\n"}) {
    CHECK_THAT(table(std::string(title) + "name;hash_power\na;1,5\nb;2000"),
               has(clean + "\nwarning: f:1:") && has("skipped as a title"));
  }
}

TEST_CASE("names are never rewritten, and lines count through quoted line breaks") {
  CHECK(table("name;hash_power;node\n1,5;1,5;1.000\n5\" disk;1;") ==
        "[{name: 1,5, hash_power: 1.5, node: 1.000}, {name: 5\" disk, hash_power: 1}]");
  CHECK(table("name\n\"a, \"\"b\"\"\"") == "[{name: a, \"b\"}]");
  CHECK_THAT(table("sep=,\nname,hash_power\n\"a\nb\",1\nc,"), has("f:5: hash_power: this cell"));
}

TEST_CASE("an ambiguous number needs the rest of the table to decide it") {
  CHECK_THAT(table("name;hash_power\na;1.234"), has("f:2: hash_power: '1.234' may mean 1234 or"));
  CHECK_THAT(table("name;hash_power\na;1,234"), has("write 1234 or 1.2340"));
  CHECK_THAT(table("name,hash_power\na,\"1,234\""), has("may mean"));
  CHECK_THAT(table("name;hash_power\n0,5;1.234"), has("may mean"));
  CHECK_THAT(table("name;hash_power\na;1.234\nb;0,5\nc;0.5"), has("may mean"));
  CHECK_THAT(table("name,hash_power\na,1.234\nb,\"0,5\""), has("may mean"));
  CHECK_THAT(table("name;hash_power;delay\na;1.234;0,5"), has("hash_power: 1234,"));
  CHECK_THAT(table("name;hash_power;delay\na;1.234;0.125"), has("hash_power: 1.234,"));
  CHECK(table("name,hash_power\na,1.234") == "[{name: a, hash_power: 1.234}]");
  CHECK(table("name;hash_power\na;1,234E+5") == "[{name: a, hash_power: 1.234E+5}]");
  CHECK(table("name;hash_power\na;1.234.567,8") == "[{name: a, hash_power: 1234567.8}]");
  CHECK_THAT(table("name\thash_power\na\t1.234"),
             has("error: f:2:") && has("set miners.decimal_comma"));
  CHECK_THAT(table_with("name\thash_power\na\t1.234", {{.decimal_comma = true}}),
             has("power: 1234}"));
  CHECK_THAT(table_with("name;hash_power\na;1.234", {{.decimal_comma = false}}),
             has("power: 1.234}"));
  CHECK_THAT(table("name;hash_power\na;18.05.2024"), has("is not a number"));
}

TEST_CASE("numbers keep their value in either convention") {
  check_property([] {
    const int whole = *rc::gen::inRange(0, 1'000'000);
    const int cents = *rc::gen::inRange(0, 100);
    const bool german = *rc::gen::arbitrary<bool>();
    const std::string grouped =
        whole < 1000 ? std::to_string(whole)
                     : fmt::format("{}{}{:03}", whole / 1000, german ? '.' : ',', whole % 1000);
    RC_ASSERT(
        table(fmt::format("hash_power{0}price\n{1}{0}{1}{2}{3:02}", *rc::gen::element(';', '\t'),
                          grouped, german ? ',' : '.', cents)) ==
        fmt::format("[{{hash_power: {0}, price: {0}.{1:02}}}]", whole, cents));
  });
}

TEST_CASE("a unit in the header applies to its cells") {
  CHECK(table("name,Hash power (EH/s),Delay [ms],gamma %\na,1,2,3\nb,1 PH/s,2s,3%") ==
        "[{name: a, hash_power: 1 EH/s, delay: 2 ms, gamma: 3%}, "
        "{name: b, hash_power: 1 PH/s, delay: 2s, gamma: 3%}]");
  for (const char* header : {"delay_ms", "Delay in ms", "delayMs", "Delay / ms", "Delay (in ms)"}) {
    CHECK_THAT(table(fmt::format("name,{}\na,2", header)), has("delay: 2 ms") || has("2 Ms"));
  }
  CHECK(table("name,Share (%),ping_ms_avg\na,1,2", "{hash_power: share, delay: ping_ms_avg}") ==
        "[{hash_power: 1%, delay: 2 ms, name: a}]");
  CHECK_THAT(table("name,Delay (m)\na,2"),
             has("f:2: delay: '1 m' may mean minutes or milliseconds"));
  CHECK_THAT(table("name,hash_power,delay_min\na,1,2"),
             has("error: f:1: delay_min: this is not read"));
  CHECK_THAT(table("name,Count (thousands)\na,2"), has("error: f:1: count: 'thousands'"));
  CHECK_THAT(table("name,delay\na,200"),
             has("error: f:2: delay: '200' has no unit; set miners.delay_unit"));
  CHECK(table_with("name,delay\na,200\nb,1s", {.delay_unit = "ms"}) ==
        "[{name: a, delay: 200 ms}, {name: b, delay: 1s}]");
}

TEST_CASE("columns maps other headers, and wins") {
  const std::string pools = "rank,pool_name,blocks\n1,BTC.com,35\n";
  CHECK_THAT(table(pools), has("f:1:") && has("`columns: {name: pool_name, hash_power: blocks}`"));
  CHECK_THAT(table(pools), has("the unused columns are 'rank', 'pool_name', 'blocks'"));
  CHECK_THAT(table(pools, "name: Pool Name"), has("{name: Pool Name, hash_power: blocks}"));
  CHECK_THAT(table(pools, "name: pool_name", false, {{.ignore = {"rank", "Blocks"}}}),
             has("[{name: BTC.com}]") && !has("warning"));
  CHECK_THAT(table(pools, "{name: pool_name, hash_power: blocks}"),
             has("[{name: BTC.com, hash_power: 35}]\nwarning: f:1: unused columns: 'rank';"));
  CHECK_THAT(table("name,count,hash_power\na,2,3", "hash_power: count"),
             has("error: f:1: hash_power: this is not read"));
  CHECK(table(",hash_power\na,2", "name: column 1") == "[{name: a, hash_power: 2}]");
  CHECK_THAT(table(pools, "hash_power: block"), has("s:1:") && has("did you mean 'blocks'?"));
  CHECK_THAT(table(pools, "blocks: hash_power"), has("not a key of a miner"));
  CHECK_THAT(table("name,hash_power,Hash Power\na,1,2"), has("both give this key"));
  CHECK_THAT(table("a,1\nb,2"), has("add a header"));
}

TEST_CASE("rows that are not miners are not read as miners") {
  CHECK_THAT(table("name,hash_power\na,0,5\nb\n"),
             has("f:2: this row has 3 cells, but line 1 has 2") && has("f:3: this row has 1 cell"));
  CHECK_THAT(table("name,hash_power,delay\na,0,5,\n"), has("f:2: this row has 4 cells"));
  CHECK_THAT(table("name,hash_power,\na,0,5\n"), has("error: f:2:"));
  CHECK_THAT(table("name\na;1\n"), has("error: f:2:"));
  CHECK_THAT(table("name,hash_power\na,1\nTotal:,1"), has("f:3: 'Total:' looks like a summary"));
  CHECK_THAT(table("name\na\nname\nb"), has("f:3: this row repeats the header"));
  CHECK_THAT(table("a,1 EH/s\nname,hash_power\nb,2"), has("f:1: this looks like data"));
  CHECK_THAT(table("name,hash_power\n\"a,1\nb,2"), has("f:2: a quote opened in this row"));
  CHECK_THAT(table("name,hash_power\n\"a,1\n\"b\",2"), has("f:2: a quoted cell"));
  CHECK_THAT(table("name,hash_power\n"), has("no rows"));
  CHECK_THAT(table(" \n"), has("empty"));
}

TEST_CASE("a row that looks like a total needs a word from the scenario") {
  for (const char* rows :
       {"a,1\nb,2\nPools,3", "Pools,3\na,1\nb,2", "a,1\nPools,3\nb,2", "a,1\nb,2\nTotal,3"}) {
    const std::string text = std::string("name,hash_power\n") + rows;
    CHECK_THAT(table(text), has("error:") && has("set miners.skip_totals to true"));
    CHECK(table_with(text, {.skip_totals = true}) ==
          "[{name: a, hash_power: 1}, {name: b, hash_power: 2}]");
    CHECK_THAT(table_with(text, {.skip_totals = false}), has("hash_power: 3}") && !has("warning"));
  }
  CHECK_THAT(table("name,hash_power\na,50\nb,30\nc,20"), has("[{name: a, hash_power: 50}, "));
  CHECK_THAT(table("name,hash_power\nAll pools,50\nb,30\nc,20"), has("error: f:2:"));
  CHECK_THAT(table_with("name,hash_power\na,2\nb,1\nc,1\nTotal,4", {.skip_totals = true}),
             has("name: a,") && !has("Total"));
}

TEST_CASE("no column that may matter is dropped") {
  CHECK_THAT(table("name,hash_power,latency\na,1,30s"),
             has("error: f:1: latency:") && has("`delay: latency`") && has("ignore to [latency]"));
  CHECK_THAT(table("name,hash_power,fee\na,1,2e-2\nb,1,none"), has("error: f:1: fee:"));
  CHECK_THAT(table("name,hash_power,gama\na,1,half"),
             has("error: f:1: gama:") && has("`gamma: gama`"));
  CHECK_THAT(table(",name,hash_power,note\n0,a,1,new"),
             has("[{name: a, hash_power: 1}]\nwarning: f:1: unused columns: 'column 1', 'note'"));
  CHECK(table_with("name,hash_power,price\na,1,2", {{.ignore = {"price"}}}) ==
        "[{name: a, hash_power: 1}]");
}

TEST_CASE("what may not be meant as it is read is refused") {
  const std::string pools = "pool,count,share\na,3,1\n";
  CHECK_THAT(table(pools, "{name: pool, hash_power: share}"),
             has("error: f:1: count: this column would make each row that many miners"));
  CHECK_THAT(table(pools, "{name: pool, hash_power: share, count: count}"), !has("warning"));
  CHECK_THAT(table("name,count\na,3"), !has("warning"));
  const std::string marked = "name,hash_power\na,1\n#b,2";
  CHECK_THAT(table(marked), has("error: f:3:") && has("set miners.comments to true"));
  CHECK(table_with(marked, {{.comments = true}}) == "[{name: a, hash_power: 1}]");
  CHECK_THAT(table_with(marked, {{.comments = false}}), has("{name: #b, hash_power: 2}]"));
  CHECK(table("name,hash_power\n\"#b\",2\n#1,3") ==
        "[{name: #b, hash_power: 2}, {name: #1, hash_power: 3}]");
  CHECK_THAT(table("name,hash_power\na,1\n#2,0,5"), has("error: f:3: this row has 3 cells"));
  CHECK_THAT(table("[draft]\nname\n[a]"), has("[{name: [a]}]"));
}

TEST_CASE("a JSON list of records is a table") {
  for (
      const char* json :
      {R"({"n": 2, "pools": [{"name": "a", "hash_power": 1.234}, {"hash_power": 2, "name": "b"}]})",
       "[\n\t{\"name\": \"a\", \"hash_power\": \"1.234\", \"delay\": "
       "null},\n{\"name\":\"b\",\"hash_power\":2}]"}) {
    CHECK(table(json) == "[{name: a, hash_power: 1.234}, {name: b, hash_power: 2}]");
  }
  CHECK(table(R"([{"pool": {"name": "a, \"b\""}}])", "name: pool.name") == "[{name: a, \"b\"}]");
  CHECK_THAT(table("[{\"name\": \"a\\nb\", \"hash_power\": 1},\n\n\n\n{\"name\": \"c\"}]"),
             has("f:5: hash_power: this cell is empty"));
  const std::string two = R"({"old": [{"name": "a"}], "data": {"new": [{"name": "b"}]}})";
  CHECK_THAT(table(two), has("miners.records: missing") && has("old, data.new"));
  CHECK(table_with(two, {{.records = "data.new"}}) == "[{name: b}]");
  CHECK_THAT(table(R"({"a": 1})"), has("no list of records"));
  CHECK_THAT(table(R"([{"name": "a"}, 3])"), has("not a record"));
}

TEST_CASE("daily counts are summed, and daily rates and shares are averaged") {
  const std::string days =
      "\n2030-01-01,a,30\n2030-01-01,b,20\n2030-01-02,a,28\n2030-01-03,a,2\n2030-01-03,b,1";
  CHECK(table("date,name,hash_power" + days) ==
        "[{name: a, hash_power: 60}, {name: b, hash_power: 21}]");
  CHECK(table("day,name,hash_power (kH/s)" + days) ==
        "[{name: a, hash_power: 20000 H/s}, {name: b, hash_power: 7000 H/s}]");
  CHECK(table("date,name,hash_power\n1,a,0.5\n1,b,0.5\n2,a,1") ==
        "[{name: a, hash_power: 0.75}, {name: b, hash_power: 0.25}]");
  const auto between = [&](const char* from, const char* to) {
    return table_with("date,name,hash_power" + days, {.dates = {parse_date(from), parse_date(to)}});
  };
  CHECK(between("2030-01-02", "2030-01-03") ==
        "[{name: a, hash_power: 30}, {name: b, hash_power: 1}]");
  CHECK(between("2030-01-02", "2030-01-02") == "[{name: a, hash_power: 28}]");
  CHECK_THAT(between("2030", "2030"), has("hash_power: 60}") && has("to 2030-01-03 only"));
  CHECK_THAT(between("2031", "2032"), has("no row is in this range") && has("from 2030-01-01"));
  CHECK(table_with("date,name,hash_power" + days + "\nTotal,a,60", {.skip_totals = true}) ==
        table("date,name,hash_power" + days));
  CHECK_THAT(table("date,name,hash_power" + days + "\n,a,60"),
             has("f:7: date: this cell is empty"));
}

TEST_CASE("a list of blocks is counted") {
  CHECK_THAT(
      table("height,name,size\n1,a,900\n2,b,800\n3,a,700\n4,,600"),
      has("[{name: a, hash_power: 2}, {name: b, hash_power: 1}, {name: Unknown, hash_power: 1}]"));
  CHECK_THAT(table("height,pool\n1,a\n2,a"), has("`columns: {name: pool}`"));
  CHECK_THAT(table("height,name\n1,a\n2,b\n1,a"), has("f:4: height: '1' is also on line 2"));
  CHECK(table("time,name\n2030-01-01 10:00,a\n2030-01-01 10:09,a") == "[{name: a, hash_power: 2}]");
  CHECK_THAT(table("date,name,blocks\n2030-01-01,a,5\n2030-01-02,a,7"),
             has("`columns: {hash_power: blocks}`, or `combine: count`"));
  CHECK(table_with("name\na\nb\na", {.combine = Combine::count}) ==
        "[{name: a, hash_power: 2}, {name: b, hash_power: 1}]");
}

TEST_CASE("a name that may be repeated by mistake is not summed") {
  for (const char* text :
       {"name,hash_power\na,1\nb,5\na,2",
        "name,hash_power,date\na,1,2011-05-01\nb,5,2014-03-01\na,2,2019-01-01",
        "name,hash_power,date\na,1,2030-01-01\nb,5,2030-01-01\na,2,2030-01-01"}) {
    CHECK_THAT(table(text), has("f:4: name: the name 'a' is already taken by line 2") &&
                                has("miners.combine to sum"));
    CHECK_THAT(table_with(text, {{.ignore = {"date"}}, {}, {}, Combine::sum}),
               has("[{name: a, hash_power: 3}, {name: b, hash_power: 5}]"));
  }
  CHECK_THAT(table_with("name,hash_power,delay\na,1,1s\na,2,2s", {.combine = Combine::sum}),
             has("f:3: delay: is '2s' here, but '1s'"));
}

TEST_CASE("the row for the other miners is known by its name") {
  for (const char* name :
       {"Unknown", "unknown pools", "OTHERS", "Other", "Others (12 pools)", "[unknown]",
        "Other/Unknown", "Unknown & Others", "All others", "Other miners", "未知"})
    CHECK(is_unknown(name));
  for (const char* name : {"Otherside", "Allpool", "Pool", "Solo CKPool", "Forest", ""})
    CHECK(!is_unknown(name));
  CHECK_THAT(table("name,hash_power\nUnknown,30\na,20\nb,10"),
             has("[{name: Unknown, hash_power: 30}"));
}

TEST_CASE("tables are limited") {
  CHECK_THAT(table("name\n" + repeat("a\n", limits::miners + 1)), has("1,000,000 miners"));
  CHECK_THAT(table("name" + repeat(",", limits::columns)), has("16,384 columns"));
}
