// Hash power that follows a schedule, or the difficulty.
#include "sim/engine/power.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "sim/estimate/json_values.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

/// Stands in for a rule: all mine at one target, but for a few.
struct GivenTargets {
  std::uint32_t common = 0;
  std::map<MinerId, std::uint32_t> own;
  bool tells = true;

  Block parent_for(MinerId miner) const {
    return {.next_bits = own.contains(miner) ? own.at(miner) : common};
  }
  bool list_on_other_tips(std::vector<MinerId>& miners, std::size_t /*most*/) const {
    for (const auto& each : own) miners.insert(miners.begin(), 2, each.first);
    return tells;
  }
};

/// What Power does, one miner at a time.
struct PlainPower {
  struct Each {
    double rated = 0;
    bool idle = false;
    double work = 0;
    double until = 0;

    double power() const { return idle ? 0 : rated; }
    void account(double time) { work += power() * (time - std::exchange(until, time)) / 600; }
  };

  explicit PlainPower(const MovingPower& given) : moving(given) {
    for (const double rated : moving.first) miners.push_back({rated});
    for (const auto& hopper : moving.hoppers) miners[hopper.miner].idle = true;
  }

  double hopping() const {
    double sum = 0;
    for (const auto& hopper : moving.hoppers) sum += miners[hopper.miner].power();
    return sum;
  }

  /// Miner 0 alone does not hop.
  MinerId pick(core::Random random) const {
    double rest = random.fraction() * (miners[0].rated + hopping()) - miners[0].rated;
    MinerId miner = 0;
    while (rest >= 0) rest -= miners.at(++miner).power();
    return miner;
  }

  void shift(double time) {
    for (const auto& change : moving.changes) {
      for (MinerId i = 0; change.time == time && i < change.count; ++i) {
        miners[change.first + i].account(time);
        miners[change.first + i].rated = change.power;
      }
    }
  }

  std::multiset<MinerId> hop(Affected affected, const auto& difficulty_of, double time) {
    std::multiset<MinerId> changed;
    for (const auto& [miner, join_below, leave_above] : moving.hoppers) {
      if (!affected.everyone && std::ranges::count(affected.miners, miner) == 0) continue;
      Each& each = miners[miner];
      if (each.idle ? difficulty_of(miner) >= join_below : difficulty_of(miner) <= leave_above)
        continue;
      each.account(time);
      each.idle = !each.idle;
      changed.insert(miner);
    }
    return changed;
  }

  const MovingPower& moving;
  std::vector<Each> miners;
};

}  // namespace

TEST_CASE("blocks come at the scheduled rate, sampled or really mined") {
  const std::string work = GENERATE("sampled", "sha256, difficulty: 64");
  // In block intervals: b has 1 until 200, none until 300, and then 9. a has 3 until 250, and from
  // 280.
  Prepared prepared(R"(
chain: {block_interval: 1}
miners:
  - {name: a, hash_power: 3, schedule: [{at: 250, hash_power: 0}, {at: 280, hash_power: 3}]}
  - {name: b, schedule: [{at: 200, hash_power: 0}, {at: 300, hash_power: 9}]}
simulation: {blocks: 800, work: )" +
                    work + "}");
  constexpr int runs = 30;
  constexpr std::array ends{200.0, 250.0, 280.0, 300.0, 400.0};
  std::array<std::array<double, 6>, 2> found{};
  for (int run = 0; run < runs; ++run) {
    double end = 0;
    const Tally tally =
        play(prepared.race(), run, {.trace = [&](const Block& block, bool) {
               ++found[block.miner][std::ranges::lower_bound(ends, block.time) - ends.begin()];
               end = block.time;
             }});
    CHECK(tally.work[0] == Approx(0.75 * (end - 30)));
    CHECK(tally.work[1] == Approx(50 + 2.25 * (end - 300)));
    if (tally.hashes > 0)
      CHECK(static_cast<double>(tally.hashes) ==
            Approx(64 * (tally.work[0] + tally.work[1])).margin(2));
  }
  const std::array<std::array<double, 5>, 2> expected{{{150, 37.5, 0, 15, 75}, {50, 0, 0, 0, 225}}};
  for (const MinerId miner : {0, 1}) {
    for (std::size_t i = 0; i < ends.size(); ++i) {
      const double mean = runs * expected[miner][i];
      CHECK(std::abs(found[miner][i] - mean) <= 4 * std::sqrt(mean));
    }
  }
}

TEST_CASE("a hopper mines exactly while its thresholds say so") {
  const std::string work = GENERATE("sampled", "sha256, difficulty: 200");
  Prepared prepared(R"(
chain: {retarget: {algorithm: lwma, window: 20}}
miners: [{name: steady}, {name: hopper, hash_power: 2, hop: {join_below: 1.1, leave_above: 1.5}}]
simulation: {blocks: 2000, warmup: 0, work: )" +
                    work + "}");
  bool mining = true;
  double last = 0;
  double seconds = 0;
  int hops = 0;
  const double first = core::success_chance(prepared.race().first_bits());
  const Tally tally = play(prepared.race(), 0, {.trace = [&](const Block& block, bool) {
                             REQUIRE((mining || block.miner == 0));
                             seconds += mining ? block.time - last : 0;
                             last = block.time;
                             const double difficulty =
                                 first / core::success_chance(block.next_bits);
                             const bool next = mining ? difficulty <= 1.5 : difficulty < 1.1;
                             hops += next != std::exchange(mining, next) ? 1 : 0;
                           }});
  CHECK(hops > 30);
  CHECK(tally.work[0] == Approx(last / 600));
  CHECK(tally.work[1] == Approx(2 * seconds / 600));
}

TEST_CASE("hoppers that are alike have the powers, picks and work that they would one by one") {
  // Each entry differs from the one before in one way. The powers add up without rounding.
  Prepared prepared(R"(
chain: {retarget: {algorithm: lwma}}
miners:
  - {name: steady, hash_power: 8}
  - {name: a, count: 30, hash_power: 0.25, hop: {}}
  - {name: b, count: 2, hash_power: 0.75, hop: {}}
  - {name: c, count: 9, hash_power: 0.75, hop: {join_below: 0.9}}
  - {name: d, hash_power: 0.75, hop: {join_below: 0.9, leave_above: 1.3}}
  - {name: e, count: 5, hash_power: 0.75, hop: {join_below: 0.9, leave_above: 1.3},
     schedule: [{at: 300, hash_power: 0}, {at: 400, hash_power: 1.125}]})");
  const Race& race = prepared.race();
  Power power(race, nullptr);
  PlainPower plain(*race.moving);
  core::Random random(1, core::Purpose::ties);
  const auto any_miner = [&] { return random.below(plain.miners.size()); };
  const auto any_target = [&] { return race.first_bits() - 0x200000 + random.below(0x300000); };
  double time = 0;
  for (int step = 0; step < 3000; ++step) {
    time += random.below(2) * random.fraction();
    if (power.next_shift() <= time) {
      plain.shift(power.next_shift());
      power.shift();
    }
    if (step == 500) {
      power.start_counting(time);
      for (auto& each : plain.miners) each = {each.rated, each.idle, 0, time};
    }
    GivenTargets rule{.common = any_target(), .tells = random.below(10) > 0};
    for (auto left = random.below(8); left > 0; --left) rule.own[any_miner()] = any_target();
    const std::array one{any_miner()};
    const Affected affected{.everyone = random.below(4) > 0, .miners = one};
    std::multiset<MinerId> changed;
    for (const auto [first, end] : power.hop(affected, rule, time)) {
      for (MinerId miner = first; miner < end; ++miner) changed.insert(miner);
    }
    const auto difficulty_of = [&](MinerId miner) {
      return core::success_chance(race.first_bits()) /
             core::success_chance(rule.parent_for(miner).next_bits);
    };
    CAPTURE(step);
    REQUIRE(changed == plain.hop(affected, difficulty_of, time));
    REQUIRE(power.total() == plain.miners[0].rated + plain.hopping());
    REQUIRE(power.of(one[0]) == plain.miners[one[0]].power());
    const MinerId picked = plain.pick(random);
    REQUIRE(power.pick(random) == picked);
  }
  const std::vector<double> work = power.stop_counting(time);
  for (MinerId miner = 0; miner < work.size(); ++miner) {
    plain.miners[miner].account(time);
    CHECK(work[miner] > 0);
    CHECK(work[miner] == plain.miners[miner].work);
  }
}

TEST_CASE("hoppers that are alike race as do ones that only just differ") {
  const auto [network, rival, work] = GENERATE(table<std::string, std::string, std::string>(
      {{"base_delay: 0", "", "sampled"},
       {"base_delay: 400", "", "sampled"},
       {"base_delay: 100", "", "sha256, difficulty: 20"},
       {"base_delay: 100", ", strategy: selfish, gamma: 0.5", "sampled"},
       {"base_delay: 100", ", strategy: selfish, count: 2, hop: {}", "sampled"},
       {"base_delay: 30, topology: {kind: ring}", "", "sampled"}}));
  CAPTURE(network, rival, work);
  // Those that do not hop have a power of two between them, so that no sum is rounded.
  const int steady = rival.ends_with("hop: {}") ? 8 : 10;
  Race race = Prepared(fmt::format(R"(
chain: {{retarget: {{algorithm: lwma, window: 10}}}}
network: {{{}}}
miners:
  - {{name: steady, hash_power: {}}}
  - {{name: rival, hash_power: 6{}}}
  - {{name: hopper, count: 40, hash_power: 0.25, hop: {{}}}}
simulation: {{blocks: 1500, warmup: 50, work: {}}})",
                                   network, steady, rival, work))
                  .race();
  const Tally together = play(race, 0);
  MovingPower moving = *race.moving;
  for (auto& hopper : moving.hoppers) hopper.leave_above += 1e-14 * hopper.miner;
  race.moving = std::make_shared<MovingPower>(moving);
  CHECK(together.work.back() > 0);
  CHECK(together == play(race, 0));
}

TEST_CASE(
    "on its own branch each miner finds blocks at its own difficulty, however far apart they are") {
  // Neither hears the other, and the strong one's difficulty soon rises ten thousandfold.
  Prepared prepared(R"(
chain: {block_interval: 1, retarget: {algorithm: asert, half_life: 10}}
miners: [{delay: 1e9, schedule: [{at: 1, hash_power: 1e4}]}, {delay: 1e9}]
simulation: {blocks: 4000})");
  const Race& race = prepared.race();
  std::array<double, 2> heights{};
  double end = 0;
  play(race, 0, {.trace = [&](const Block& block, bool) {
         heights[block.miner] = static_cast<double>(block.height);
         end = block.time;
       }});
  // A chain is as many half-lives ahead of schedule as its power is doublings above the first.
  const double spread = std::sqrt(10 / std::log(2.0) / 2);
  CHECK(heights[0] - end == Approx(10 * std::log2(1e4 / 2)).margin(4 * spread));
  CHECK(heights[1] - end == Approx(-10).margin(4 * spread));
}

TEST_CASE("the course has the mean of each step") {
  const PointResult result = run_point(R"(
chain: {block_interval: 1, retarget: {algorithm: asert, half_life: 20}}
miners: [{schedule: [{at: 512, hash_power: 4}]}]
simulation: {blocks: 1500, replications: 70})");
  CHECK(found_at(result, "chain.course")["replications"] == 64);
  const std::vector<TimeStep> steps = steps_in(result);
  REQUIRE(steps.size() >= Series::most_steps / 2);
  REQUIRE(steps.size() <= Series::most_steps);
  for (const TimeStep& step : steps)
    CHECK(step.power.mean->mean == Approx(step.time < 512 ? 1 : 4));
  check_estimate(steps.back().block_interval.mean, 1, 0.15);
  // The mean over time of an exponential walk's level is a little above its median.
  check_estimate(steps.back().difficulty.mean, 4, 0.3, 0.03);
  CHECK(steps[32].block_interval.mean->high < 0.6);
  CHECK(result.of("work_share", 0).simulated->mean == 1);
  CHECK_FALSE(result.theory);
  CHECK_FALSE(result.of("win_rate", 0).formula);
  CHECK(judged(result, formula_verdict).verdict == Verdict::inconclusive);
}

TEST_CASE("a race in which nobody is left ends") {
  Race race = Prepared(
                  "miners: [{count: 2, delay: 1e5, schedule: [{at: 1e5, hash_power: 0}]}]\n"
                  "simulation: {blocks: 50}")
                  .race();
  CHECK(play(race, 0).batches.size() == 1);  // only its settling is cut short
  race.blocks = 500;
  CHECK_THROWS_AS(play(race, 0), Stalled);
}

}  // namespace hashrace::sim
