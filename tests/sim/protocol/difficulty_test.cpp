// The rules that set each block's difficulty: their arithmetic, and how they steer a chain.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/protocol/ancestry.hpp"
#include "sim/protocol/sorted_times.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {

// clang-format off
namespace lwma { core::ChainWork next_work(std::span<const Ancestor>, const Start&); }
namespace cw144 { core::ChainWork next_work(std::span<const Ancestor>, const Start&); }
namespace monero { core::ChainWork next_work(std::span<const Ancestor>, const Start&, SortedTimes&); }
// clang-format on

namespace {

/// With its defaults, and for ASERT with Bitcoin Cash's two days.
Retarget rule_named(std::string_view name, const Start& start) {
  const DifficultyRule& rule = **std::ranges::find(difficulty_rules(), name, &DifficultyRule::name);
  ParameterValues values;
  if (name == "asert") values.set(rule.parameters.front(), 172'800);
  return rule.set_up(values, start);
}

/// Blocks of difficulty 1,000,000 at even intervals.
std::vector<Ancestor> even_chain(std::size_t count, double interval) {
  std::vector<Ancestor> chain;
  chain.reserve(count);
  for (std::uint64_t i = 0; i < count; ++i)
    chain.push_back({i, static_cast<double>(i) * interval, {.low = i * 1'000'000}});
  return chain;
}

core::ChainWork lwma_work(std::vector<Ancestor> chain, const Start& start) {
  const Retarget rule = rule_named("lwma", start);
  chain.front().sums.fill(core::ChainWork{} -
                          core::ChainWork{.low = 5});  // so that they wrap round
  for (std::size_t i = 1; i < chain.size(); ++i) rule.add_up(chain[i - 1], chain[i]);
  return lwma::next_work(chain, start);
}

core::ChainWork monero_work(std::span<const Ancestor> chain) {
  SortedTimes sorted;
  return monero::next_work(chain, {.block_interval = 120, .in_order = false}, sorted);
}

}  // namespace

TEST_CASE("ASERT matches rows of Bitcoin Cash Node's test vectors") {
  // Heights count from the anchor, and times from its parent.
  const auto [anchor, height, time, expected] = GENERATE(
      table<std::uint32_t, Height, double, std::uint32_t>({{0x01010000, 1, 174000, 0x01020000},
                                                           {0x01010000, 7, 1214400, 0x02008000},
                                                           {0x01010000, 225, 39015600, 0x1d00ffff},
                                                           {0x1802aee8, 1, 1200, 0x1802aee8},
                                                           {0x1802aee8, 2, 1310, 0x1802ad91},
                                                           {0x1802aee8, 3, 1327, 0x1802abf8},
                                                           {0x1802aee8, 7, 2746, 0x1802a94b},
                                                           {0x1802aee8, 8, 7099, 0x1802b39c},
                                                           {0x1802aee8, 1000, 589738, 0x180291ad},
                                                           {0x1802aee8, 10, 9600, 0x1802b73d}}));
  const Retarget rule = rule_named("asert", {600, anchor, 0x1d00ffff});
  CHECK(rule.next_bits(std::array{Ancestor{height, time - 600}}, 0) == expected);
  CHECK(rule.next_bits(std::array{Ancestor{1, 1e300}}, 0) == 0x1d00ffff);
  CHECK(rule.next_bits(std::array{Ancestor{1'000'000'000, 0}}, 0) == 0x01010000);
}

TEST_CASE("Monero's rule matches the first rows of its test vector, and cuts a full window") {
  const std::vector<std::pair<double, std::uint64_t>> rows{
      {996, 1},    {985, 1},     {978, 11},    {1001, 80},  {1040, 480}, {1196, 1108},
      {1109, 925}, {1241, 1434}, {1243, 1843}, {986, 2664}, {920, 3870}, {2213, 4613}};
  std::vector<Ancestor> chain;
  std::uint64_t total = 0;
  for (const auto& [time, difficulty] : rows) {
    CHECK(monero_work(chain).low == difficulty);
    chain.push_back({0, time, {.low = total += difficulty}});
  }
  chain = even_chain(735, 120);
  for (std::size_t i = 660; i < chain.size(); ++i) chain[i].timestamp += 1e6;
  for (std::size_t i = 0; i < 60; ++i) chain[i].timestamp -= 1e6;
  CHECK(monero_work(chain).low == 1'000'000);
  chain[659].timestamp += 120;
  CHECK(monero_work(chain).low == 998'334);  // 599 ÷ 600, rounded up
}

TEST_CASE("LWMA and cw-144 give the worked values, at any block interval") {
  const double interval = GENERATE(600.0, 1.0, 0.25, 0x1p-20);
  std::vector<Ancestor> chain = even_chain(61, interval);
  CHECK(lwma_work(chain, {interval}).low == 990'000);
  chain.back().timestamp += 9 * interval;
  CHECK(lwma_work(chain, {interval}).low == 850'563);
  CHECK(lwma_work(even_chain(61, 0), {600}).low == 10'065'000);  // 61 · 99 · 20 ÷ (200 · 60)

  chain = even_chain(147, interval);
  chain.back().timestamp += 50 * interval;  // the median passes over it
  CHECK(cw144::next_work(chain, {interval}).low == 1'000'000);
  chain[145].timestamp += 6 * interval;
  CHECK(cw144::next_work(chain, {interval}).low == 960'000);
  CHECK(cw144::next_work(even_chain(147, interval / 8), {interval}).low == 2'000'000);
  CHECK(cw144::next_work(even_chain(147, interval * 8), {interval}).low == 500'000);
}

TEST_CASE("time is rounded to the nearest tick, and a half up") {
  const auto [interval, tick] = GENERATE(table<double, double>(
      {{600, 0x1p-11}, {1, 0x1p-20}, {0.999, 0x1p-21}, {1e-9, 0x1p-50}, {1e15, 0x1p29}}));
  for (const double edge : {-3.0, 0.0, 0.5, 1.5, 2.5, 1e6 + 0.5, 0x1p52, 0x1p53, 0x1p62, 1e200}) {
    for (const double ticks : {std::nextafter(edge, -1e300), edge, std::nextafter(edge, 1e300)}) {
      CAPTURE(interval, ticks);
      CHECK(Start{interval}.ticks(ticks * tick) ==
            static_cast<std::uint64_t>(std::clamp(std::round(ticks), 0.0, 0x1p62)));
    }
  }
}

TEST_CASE("LWMA weighs each capped interval by its place, in windows of any length") {
  const std::uint64_t n = GENERATE(2, 3, 4, 7, 60, 61, 90, 1500);
  constexpr std::uint64_t second = 1U << 20U;  // in ticks
  constexpr std::uint64_t each = std::uint64_t{1} << 60U;
  core::Random random(n, core::Purpose::ties);
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<Ancestor> chain(n + 1);
    for (std::size_t i = 1; i <= n; ++i) {  // in whole ticks, so that no sum is rounded
      const double interval = 0.1 + 7 * std::pow(random.fraction(), 5);
      chain[i].timestamp = chain[i - 1].timestamp + std::round(interval * second) / second;
    }
    chain.back().work = core::ChainWork{.low = each}.times(n);
    const auto ticks = [&] {
      double sum = 0;
      for (std::size_t i = 1; i <= n; ++i)
        sum += static_cast<double>(i) * std::min(chain[i].timestamp - chain[i - 1].timestamp, 6.0);
      return sum * second;
    };
    CAPTURE(n, trial);
    REQUIRE(lwma_work(chain, {1}) == core::scale_work({.low = each}, n * (n + 1) * second * 99,
                                                      200 * std::llround(ticks())));
  }
}

TEST_CASE("DigiShield matches Zcash's test vectors, by median times and the last 17 targets") {
  const auto [mean, span, expected] =
      GENERATE(table<std::uint32_t, double, std::uint32_t>({{0x1d00ffff, 3570, 0x1d011998},
                                                            {0x1c05a3f4, 918, 0x1c04bceb},
                                                            {0x1c05a3f4, 1, 0x1c04bceb},
                                                            {0x1c387f6f, 5814, 0x1c4a93bb},
                                                            {0x1c387f6f, 1e6, 0x1c4a93bb}}));
  const Retarget rule =
      rule_named("digishield", {.block_interval = 150, .bits = 0x1b400000, .in_order = false});
  // Of 28 blocks, the first 11 and the last 11 give the two times. A block's target is its parent's
  // next one.
  std::vector<Ancestor> chain(28, {.timestamp = span / 2, .next_bits = mean});
  for (std::size_t i = 0; i < 11; ++i) {
    const double off = 1e5 * (static_cast<double>(i * 4 % 11) - 5);
    chain[i].timestamp = off;
    chain[17 + i].timestamp = span - off;
  }
  for (std::size_t i = 0; i < 10; ++i) chain[i].next_bits = 0x1b000001;
  chain[10].next_bits += 100;
  chain[26].next_bits -= 100;
  chain[27].next_bits = 0;
  for (std::size_t i = 1; i < chain.size(); ++i) rule.add_up(chain[i - 1], chain[i]);
  CHECK(rule.next_bits(chain, mean) == expected);
}

TEST_CASE("WTEMA multiplies the difficulty by H over H − T + the last interval") {
  const double interval = GENERATE(0.1, 60.0);
  const Race race = Prepared(fmt::format("miners: [{{}}]\nchain: {{block_interval: {}, retarget: "
                                         "{{algorithm: wtema}}}}",
                                         interval))
                        .race();
  for (const double last : {0.0, 1.0, 3.0, 241.0}) {
    const std::array<Ancestor, 2> ends{{{.timestamp = 5}, {.timestamp = 5 + last * interval}}};
    CHECK(race.difficulty_of(race.retarget->next_bits(ends, race.first_bits())) ==
          Approx(240 / (239 + last)).epsilon(2e-7).scale(0));
  }
}

TEST_CASE("each rule adapts to a tenfold change in the reference number of blocks") {
  const auto [name, up, down] = GENERATE(table<std::string, double, double>(
      {{"asert", 1825, 951}, {"lwma", 93, 101}, {"cw144", 207, 221}, {"monero", 660, 648}}));
  const Start start{600, 0x1b400000};
  const Retarget rule = rule_named(name, start);
  for (const auto& [power, expected] : {std::pair{10.0, up}, {0.1, down}}) {
    Ancestry ancestry(rule);
    std::vector<Block> chain{{.next_bits = start.bits}};
    const auto difficulty = [&] {
      return core::success_chance(start.bits) / core::success_chance(chain.back().next_bits);
    };
    while (std::abs(difficulty() / power - 1) > 0.1 && chain.size() < 5000) {
      const Block last = chain.back();
      Block block = child_of(last, last.id + 1, 0, last.time + 600 * difficulty() / power);
      block.next_bits = ancestry.next_bits(block, last.next_bits, chain);
      ancestry.settle(chain.emplace_back(block));
    }
    CAPTURE(name, power);
    CHECK(static_cast<double>(chain.back().height) == Approx(expected).margin(2));
  }
}

TEST_CASE("each rule keeps the reference pace and spread, also at a tenth of a second") {
  const auto [keys, pace, spread, blocks] = GENERATE(
      table<std::string, double, double, int>({{"asert, half_life: 28.8", 1.0000, 0.0345, 30'000},
                                               {"lwma", 1.0028, 0.132, 10'000},
                                               {"cw144", 1.0036, 0.084, 15'000},
                                               {"monero", 1.0010, 0.041, 20'000},
                                               {"digishield", 1.0050, 0.129, 10'000},
                                               {"wtema", 1.0021, 0.0457, 20'000}}));
  CAPTURE(keys);
  Prepared prepared(
      fmt::format("miners: [{{}}]\nchain: {{block_interval: 0.1, retarget: {{algorithm: {}}}}}\n"
                  "simulation: {{blocks: {}, warmup: 1500}}",
                  keys, blocks));
  const Value seen = prepared.experiment.run().points.front().of("relative_interval");
  check_estimate(seen.simulated, pace, 0.004, 0.0001);
  CHECK(*seen.formula == Approx(pace).margin(0.001));
  Race race =
      Prepared(
          fmt::format("miners: [{{}}]\nchain: {{block_interval: 0.1, retarget: {{algorithm: {}}}}}",
                      keys))
          .race();
  race.warmup = 0;
  race.blocks = 4 * static_cast<std::uint64_t>(blocks);
  core::RatioSums sums;
  play(race, 0, {.trace = [&](const Block& block, bool) {
         sums.add(1 / core::success_chance(block.next_bits), 1);
       }});
  // The difficulty forgets itself in about 1 ÷ spread² blocks.
  const double error = 1 / (spread * std::sqrt(2 * sums.x));
  CHECK(std::sqrt(sums.yy * sums.x / (sums.y * sums.y) - 1) == Approx(spread).epsilon(4 * error));
  CHECK(4 * error < 0.3);
}

TEST_CASE("each rule follows hash power that grows as Bitcoin's has, a million billion times") {
  const std::string_view name = GENERATE(from_range(difficulty_rules()))->name;
  CAPTURE(name);
  std::string schedule;
  for (int step = 1; step <= 15; ++step)
    schedule += fmt::format("{{at: {}d, hash_power: 1e{}}}, ", 100 * step, step);
  Prepared prepared(fmt::format(
      "miners: [{{hash_power: 1, schedule: [{}]}}]\nchain: {{retarget: {{algorithm: {}}}}}\n"
      "simulation: {{blocks: 300000}}",
      schedule, name));
  core::RatioSums late;
  play(prepared.race(), 0, {.trace = [&](const TracedBlock& block, bool) {
         if (block.id > 280'000) late.add(block.difficulty, 1);
       }});
  // The mean of 20,000 intervals has a standard error of 0.7%.
  CHECK(late.y / late.x / 1e15 == Approx(prepared.race().retarget->pace).epsilon(0.03).scale(0));
}

TEST_CASE("a rule that misses its target gets a note, before or after the race") {
  const auto notes = [](const std::string& retarget, const std::string& schedule) {
    return fmt::format(
        "{}",
        fmt::join(
            run_point(
                fmt::format(
                    "miners: [{{{}}}]\nchain: {{retarget: {{{}}}}}\nsimulation: {{blocks: 3000}}",
                    schedule, retarget))
                .notes,
            " "));
  };
  CHECK_THAT(notes("every: 2", ""),
             has("times the target interval: chain.retarget averages too few"));
  CHECK_THAT(notes("every: 10", ""), has("came at 1.2"));
  CHECK_THAT(solve_point("miners: [{}]\nchain: {retarget: {every: 2}}").notes.at(0),
             has("far more slowly"));
  CHECK_THAT(notes("", "schedule: [{at: 1h, hash_power: 0.1}]"), has("did not keep to the target"));
  CHECK(notes("algorithm: lwma", "").empty());
}

}  // namespace hashrace::sim
