#include "sim/input/series.hpp"

#include <fmt/format.h>

#include "sim/input/quantity.hpp"
#include "tests/sim/input/reading.hpp"

namespace {

/// 2030-01-31 00:00 UTC, by `date -ud 2030-01-31 +%s`.
constexpr double last_of_january = 1'896'048'000;

/// Each change in days from the first, and then the end.
std::string series(const std::string& bytes, const SeriesOptions& options = {}) {
  return outcome("f", bytes, [&](const Text& text, Diagnostics& diagnostics) {
    const PowerSeries read = read_series(
        text, {{"at", Dimension::duration}, {"hash_power", Dimension::hash_power}, {"strategy"}},
        {}, options, diagnostics);
    const auto days = [&](double time) { return (time - read.changes.front().time) / 86'400; };
    std::string all;
    for (const auto& [time, keys] : read.changes)
      all += fmt::format("{} {} ", days(time), show(keys));
    return all + fmt::format("until {}", days(read.end));
  });
}

}  // namespace

TEST_CASE("dates are read as spreadsheets write them") {
  for (const char* text : {"2030-01-31", "2030/1/31", "20300131", "31 Jan 2030", "31-Jan-30",
                           "Jan 31, 2030", "Thursday, January 31, 2030", "2030年1月31日"}) {
    CAPTURE(text);
    CHECK(parse_date(text) == DateSpan{last_of_january, last_of_january + 86'400});
  }
  for (const char* text : {"2030-01-31 18:30", "2030-01-31T18:30:00Z", "2030-01-31T18:30:00.000Z",
                           "2030-01-31 20:30:00+02:00", "2030-01-31 6:30 PM",
                           "2030-01-31 6:30:00\u202FPM", "Thu, 31 Jan 2030 18:30:00 GMT"}) {
    CAPTURE(text);
    CHECK(parse_date(text).start == last_of_january + 18.5 * 3600);
  }
  CHECK(parse_date("2030-01").end == last_of_january + 86'400);
  CHECK(read_date("31.01.30", DateFormat::day_first)->start == last_of_january);
  CHECK(read_date("1/31/30 0:00", DateFormat::month_first)->start == last_of_january);
  CHECK(read_date("47514.5", DateFormat::spreadsheet)->start == last_of_january + 43'200);
  CHECK(read_date("1896048000000", DateFormat::unix_ms)->start == last_of_january);
  for (const char* text : {"2030-02-30", "2030-13-01", "01/02/2030", "2030-01-31 25:00",
                           "2030-01-311", "2030-01-31 10:00 CET", "soon", ""}) {
    CAPTURE(text);
    CHECK_THROWS_AS(parse_date(text), BadValue);
  }
}

TEST_CASE("a series reads the same however its times are written") {
  for (const char* text :
       {"date,hash rate\n2030-01-31,1\n2030-02-01,2", "Date;Hashrate\n01.02.2030;2\n31.01.2030;1",
        "date,hash_power\n1/31/30,1\n2/1/30,2", "timestamp,hashrate\n1896048000,1\n1896134400,2",
        "day,hashrate\n0,1\n1,2", "time (h),hashrate\n0,1\n24,2", "at,hash_power\n0s,1\n1d,2",
        R"([{"time": "2030-01-31", "hashrate": 1}, {"time": "2030-02-01", "hashrate": 2}])"}) {
    CHECK(series(text) == "0 {hash_power: 1} 1 {hash_power: 2} until 2");
  }
  CHECK(series("time,hashrate\n0,1\n7,2", {.time_unit = "d", .hash_power_unit = "TH/s"}) ==
        "0 {hash_power: 1 TH/s} 7 {hash_power: 2 TH/s} until 14");
  CHECK_THAT(series("day,hashrate,strategy\n0,1,\n1,,selfish"),
             has("1 {strategy: selfish} until 2"));
}

TEST_CASE("a series that could mean two things names the key that settles it") {
  const std::string text = "date,hashrate\n01/02/2030,1\n01/03/2030,2";
  CHECK_THAT(series(text), has("f:2: date: '01/02/2030' may mean 2030-02-01 or 2030-01-02") &&
                               has("schedule.date_format to day_first or month_first"));
  CHECK_THAT(series(text, {.dates = {.format = DateFormat::day_first}}), has("28 {hash_power: 2}"));
  CHECK_THAT(series(text, {.dates = {.format = DateFormat::month_first}}),
             has("1 {hash_power: 2}"));
  CHECK_THAT(series("date,hashrate\n13/02/2030,1\n02/14/2030,2"), has("f:3:") && has("one way"));
  CHECK_THAT(series("date,hashrate\n47514,1\n47515,2"), has("date_format to spreadsheet"));
  CHECK_THAT(series("time,hashrate\n0,1\n2030,2"), has("schedule.time_unit"));
  CHECK_THAT(series("date,Value\n2030-01-01,1"), has("`columns: {hash_power: Value}`"));
  CHECK_THAT(series("day,hashrate\n0,1\n1,2\n0,3"),
             has("f:4: at: this row has the same time as line 2"));
}

TEST_CASE("a gap in a series keeps the power before it, and is told") {
  CHECK_THAT(series("day,hashrate\n0,1\n1,\n2,3\n3,NA\n4,5"),
             has("0 {hash_power: 1} 2 {hash_power: 3} 4 {hash_power: 5} until 6") &&
                 has("f:3: hash_power: is missing in 2 rows"));
  CHECK_THAT(series("day,hashrate\n0,1\n1,2\n2,3\n40,4"),
             has("until 41") && has("f:4: at: this row holds for 38 d"));
}
