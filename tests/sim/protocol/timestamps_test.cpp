// What miners write as the time, and what the difficulty rules make of it.
#include <fmt/format.h>

#include <numeric>

#include "sim/protocol/sorted_times.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

constexpr double day = 86'400;

/// By id, from the genesis.
std::vector<TracedBlock> blocks_of(const Race& race) {
  std::vector<TracedBlock> blocks(1);
  blocks[0].next_bits = race.first_bits();
  play(race, 0, {.trace = [&](const TracedBlock& block, bool) { blocks.push_back(block); }});
  return blocks;
}

/// The last `count` timestamps up to a block's own, oldest first. A race with `interval` between
/// them is taken to have gone before the genesis, if that is given.
std::vector<double> times_to(BlockId id, std::size_t count, const std::vector<TracedBlock>& blocks,
                             double interval = 0) {
  std::vector<double> times{blocks[id].timestamp};
  while (times.size() < count && (id > 0 || interval > 0)) {
    times.push_back(id > 0 ? blocks[blocks[id].parent].timestamp : times.back() - interval);
    id = blocks[id].parent;
  }
  std::ranges::reverse(times);
  return times;
}

double middle_of(std::span<const double> times) {
  std::vector<double> sorted(times.begin(), times.end());
  std::ranges::sort(sorted);
  return sorted[sorted.size() / 2];
}

/// With many forks, so that rules are asked about several branches in turn.
std::string liars(const std::string& chain, const std::string& simulation = "") {
  return fmt::format(
      "chain: {{{}}}\nnetwork: {{base_delay: 200s}}\nminers: [{{hash_power: 6}}, "
      "{{timestamps: earliest}}, {{timestamps: latest}}, {{timestamps: warp}}, "
      "{{timestamps: -45min}}, {{timestamps: 90s}}]\nsimulation: {{blocks: 2500, warmup: 0{}}}",
      chain, simulation);
}

struct PaceRow {
  std::string keys;
  double interval;
  std::string bounds;
  std::array<std::pair<double, double>, 3> by_liar;  ///< pace and spread
};

}  // namespace

TEST_CASE("each miner writes what its key says, within the bounds") {
  const auto [median_of, more] = GENERATE(table<std::size_t, std::string>(
      {{11, ""}, {1, ""}, {60, ", may_equal: true"}, {11, ", median_limit: 90min"}}));
  Prepared prepared(
      liars(fmt::format("block_interval: 150, retarget: {{every: 40, warp_limit: 10min}}, "
                        "timestamps: {{median_of: {}{}}}",
                        median_of, more)));
  const auto blocks = blocks_of(prepared.race());
  REQUIRE(blocks.size() > 1000);
  for (const TracedBlock& block : std::span(blocks).subspan(1)) {
    const double median = middle_of(times_to(block.parent, median_of, blocks));
    const double unwarped = block.height % 40 == 0 ? blocks[block.parent].timestamp - 600 : 0;
    const double earliest = std::max(median + (median_of == 60 ? 0 : 1), unwarped);
    const double latest =
        std::min(block.time + 7200, more.ends_with("min") ? median + 5400 : core::never);
    const std::array wishes{
        block.time,        earliest,       latest, block.height % 40 == 39 ? block.time : earliest,
        block.time - 2700, block.time + 90};
    const double wish = wishes.at(block.miner);
    CAPTURE(block.id, block.miner);
    REQUIRE(block.timestamp ==
            std::min(wish > median && wish >= unwarped ? wish : earliest, latest));
  }
}

TEST_CASE("bounds that honest miners could not keep, and offsets beyond them, are refused") {
  CHECK_THROWS_WITH(Prepared("miners: [{}]\nchain: {timestamps: {median_limit: 90min}}"),
                    has("would hold back honest timestamps"));
  CHECK_THROWS_WITH(Prepared("miners: [{timestamps: 3h}]"), has("write latest"));
  CHECK_THROWS_WITH(Prepared("miners: [{timestamps: lastest}]"), has("did you mean 'latest'"));
}

TEST_CASE("rules sort false timestamps as their chains do, on every branch") {
  const std::string name =
      GENERATE("cw144", "monero", "digishield", "lwma", "dogecoin", "litecoin");
  CAPTURE(name);
  Prepared prepared(liars(
      fmt::format("retarget: {{algorithm: {}{}}}", name, name == "litecoin" ? ", every: 50" : "")));
  const Race& race = prepared.race();
  const auto blocks = blocks_of(race);
  REQUIRE(blocks.size() == 2501);
  for (const TracedBlock& block : std::span(blocks).subspan(1)) {
    // The difficulties that the last blocks met, oldest first.
    std::vector<double> met(735, 1);
    BlockId id = block.id;
    for (std::size_t back = 1; back <= met.size() && id > 0; ++back, id = blocks[id].parent)
      met[met.size() - back] = blocks[id].difficulty;
    std::vector<double> times = times_to(block.id, met.size(), blocks, 600);
    const auto work = [&](std::size_t after, std::size_t last) {
      return std::accumulate(&met[after] + 1, &met[last] + 1, 0.0);
    };
    double expected = block.difficulty;
    if (name == "cw144") {
      const auto suitable = [&](std::size_t last) {
        std::array three{last - 2, last - 1, last};
        std::ranges::stable_sort(three, {}, [&](std::size_t i) { return times[i]; });
        return three[1];
      };
      const std::size_t first = suitable(590);
      const std::size_t last = suitable(734);
      expected =
          work(first, last) * 600 / std::clamp(times[last] - times[first], 43'200.0, 172'800.0);
    } else if (name == "monero") {
      std::sort(times.begin(), times.begin() + 720);
      expected = work(60, 659) * 600 / (times[659] - times[60]);
    } else if (name == "digishield") {
      const double span =
          middle_of(std::span(times).last(11)) - middle_of(std::span(times).last(28).first(11));
      double targets = 0;
      for (const double each : std::span(met).last(17)) targets += 1 / each;
      expected = 17 / targets / std::clamp(0.75 + span / (4 * 17 * 600), 0.84, 1.32);
    } else if (name == "lwma") {
      double weighted = 0;
      for (std::size_t i = 675; i < 735; ++i) {
        times[i] = std::max(times[i], times[i - 1] + 1);
        weighted += static_cast<double>(i - 674) * std::min(times[i] - times[i - 1], 3600.0);
      }
      expected = work(674, 734) * 61 * 600 * 99 / (200 * std::max(weighted, 108'000.0));
    } else if (name == "dogecoin") {
      const auto last =
          static_cast<std::int64_t>(times[734]) - static_cast<std::int64_t>(times[733]);
      expected *=
          600 / static_cast<double>(std::clamp<std::int64_t>(600 + (last - 600) / 8, 450, 900));
    } else if (block.height % 50 == 49) {
      expected /= std::clamp((times[734] - std::max(0.0, times[684])) / 30'000, 0.25, 4.0);
    }
    CAPTURE(block.id);
    REQUIRE(race.difficulty_of(block.next_bits) == Approx(expected).epsilon(1e-4).scale(0));
  }
}

TEST_CASE("a real header has its block's timestamp, which is never old") {
  Prepared prepared(liars("retarget: {algorithm: asert}", ", work: sha256, difficulty: 700"));
  Race race = prepared.race();
  race.blocks = 300;
  const auto blocks = blocks_of(race);
  for (const TracedBlock& block : std::span(blocks).subspan(1)) {
    REQUIRE(block.proof->header.time == static_cast<std::uint32_t>(block.timestamp));
    REQUIRE(core::meets_target(core::hash_of(block.proof->header), block.proof->header.bits));
    if (block.miner != 2) continue;
    REQUIRE(block.timestamp <= Approx(block.time + 7200));
    REQUIRE(block.timestamp >= block.time + 7200 - 600.0 / 16);
  }
  for (const core::Backend backend : core::available_backends())
    CHECK(play(race, 0, {.backend = backend}) == play(race, 0));
}

TEST_CASE("each rule has the reference pace and spread beside a liar of 30%") {
  const PaceRow row = GENERATE(values<PaceRow>({
      {"bitcoin", 600, "", {{{1.0010, 2.2}, {1.0008, 2.2}, {1.0013, 2.3}}}},
      {"litecoin", 150, "", {{{1.0005, 2.2}, {1.0005, 2.2}, {1.0008, 2.6}}}},
      {"asert", 600, "", {{{1.0000, 3.5}, {1.0000, 3.6}, {1.0000, 3.7}}}},
      {"lwma", 600, "", {{{1.003, 13.2}, {1.021, 13.4}, {1.266, 16.6}}}},
      {"cw144", 600, "", {{{1.004, 8.5}, {1.005, 9.6}, {1.006, 9.8}}}},
      {"monero", 120, "median_of: 60", {{{1.001, 4.2}, {1.001, 4.4}, {1.001, 4.2}}}},
      {"digishield", 75, "", {{{1.005, 12.9}, {1.007, 14.7}, {1.334, 39.8}}}},
      {"digishield, window: 102", 25, "", {{{1.0006, 5.0}, {1.0007, 5.1}, {1.007, 19.2}}}},
      {"wtema",
       60,
       "median_of: 1, future_limit: 5min",
       {{{1.002, 4.6}, {1.004, 4.6}, {1.006, 4.7}}}},
      {"dogecoin", 60, "", {{{1.057, 25.3}, {0.948, 35.6}, {1.92, 90}}}},
  }));
  const auto points =
      Prepared(
          fmt::format(
              "miners: [{{name: a, hash_power: 30%}}, {{hash_power: rest}}]\n"
              "chain: {{block_interval: {}, retarget: {{algorithm: {}}}, timestamps: {{{}}}}}\n"
              "simulation: {{blocks: 40000}}\n"
              "sweep: {{miners.a.timestamps: [honest, earliest, latest]}}",
              row.interval, row.keys, row.bounds))
          .experiment.run()
          .points;
  for (std::size_t way = 0; way < points.size(); ++way) {
    CAPTURE(row.keys, way);
    // The reference paces are good to 0.3%, and the spreads to 2%, before they were rounded.
    const auto [pace, spread] = row.by_liar.at(way);
    check_estimate(points[way].of("relative_interval").simulated, pace, 0.015 * pace * pace,
                   0.001 * pace);
    check_estimate(points[way].of("difficulty_spread").simulated, spread / 100, 0.002 * spread,
                   1e-4 * spread);
    CHECK(points[way].of("relative_interval").formula.has_value() == (way == 0));
  }
  CHECK(*points[0].of("relative_interval").formula == Approx(row.by_liar[0].first).margin(0.002));
  if (const auto spread = points[0].of("difficulty_spread").formula)
    CHECK(100 * *spread == Approx(row.by_liar[0].second).epsilon(0.04));
}

TEST_CASE("a lone miner warps the difficulty to a half, a fifth and a thousandth") {
  Prepared prepared("miners: [{timestamps: warp}]\nchain: {retarget: {}}");
  const auto blocks = blocks_of(prepared.race());
  // One period's time is known to about 2%.
  for (const auto& [height, when, difficulty] : {std::tuple(4031, 28, 0.5), {6047, 35, 0.2}}) {
    CHECK(blocks.at(height).time / day == Approx(when).epsilon(0.07));
    CHECK(prepared.race().difficulty_of(blocks.at(height).next_bits) ==
          Approx(difficulty).epsilon(0.2).scale(0));
  }
  const PointResult point = prepared.experiment.run().points.front();
  const Json found = found_at(point, "chain.breakdown");
  CHECK(found.at("kind") == "collapse");
  CHECK(found.at("replications") == 16);
  check_estimate(estimate_from(found.at("time")), 39 * day, 1.5 * day, 0.25 * day);
  CHECK_FALSE(point.of("relative_interval").simulated);
}

TEST_CASE("a time warp fails against a warp limit, against Litecoin's rule, and with a minority") {
  const auto [retarget, others, pace] = GENERATE(table<std::string, int, double>(
      {{"warp_limit: 2h", 0, 0.9945}, {"algorithm: litecoin", 0, 1.000}, {"", 7, 1.000}}));
  const PointResult point =
      run_point(fmt::format("miners: [{{timestamps: warp, hash_power: 3}}, {{hash_power: {}}}]\n"
                            "chain: {{retarget: {{{}}}}}\nsimulation: {{blocks: 60000}}",
                            others, retarget));
  check_estimate(point.of("relative_interval").simulated, pace, 0.004, 0.0005);
  CHECK(found_at(point, "chain.breakdown").at("replications") == 0);
}

TEST_CASE("a chain whose time stands still ends with its difficulty a thousandfold") {
  const PointResult point = run_point("miners: [{timestamps: earliest}]\nchain: {retarget: {}}");
  const Json found = found_at(point, "chain.breakdown");
  CHECK(found.at("kind") == "runaway");
  // Five periods, each four times as long as the last.
  check_estimate(estimate_from(found.at("time")), 341 * 14 * day, 150 * day);
}

TEST_CASE("sorted times follow a window that moves along and between branches") {
  core::Random random(1, core::Purpose::ties);
  SortedTimes sorted;
  std::vector<Ancestor> line(1);
  for (BlockId id = 1; id < 5000; ++id) {
    if (random.below(4) == 0)
      line.resize(line.size() - random.below(std::min<std::size_t>(line.size(), 3)));
    if (random.below(300) == 0) line.resize(1 + line.size() / 2);
    line.push_back({.height = line.size(),
                    .timestamp = std::floor(static_cast<double>(id) / 3) + random.below(9),
                    .tag = Ancestor::tag_of(id)});
    if (random.below(10) == 0) continue;
    const auto window = std::span(line).last(std::min<std::size_t>(line.size(), 12));
    std::vector<double> expected(window.size());
    std::ranges::transform(window, expected.begin(), &Ancestor::timestamp);
    std::ranges::sort(expected);
    REQUIRE(std::ranges::equal(sorted.of(window), expected));
  }
}

}  // namespace hashrace::sim
