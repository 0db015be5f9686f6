#include <fmt/format.h>

#include "sim/run/outdated.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE(
    "strategies get their tabulated shares in the engine, and are judged by their own theory") {
  const auto [keys, power, share] = GENERATE(table<std::string, int, double>(
      {{"stubborn, gamma: 0.5, lead: true", 30, 0.32029},
       {"stubborn, gamma: 0.5, equal_fork: true", 40, 0.53931},
       {"stubborn, gamma: 0.9, lead: true, equal_fork: true", 40, 0.65241},
       {"stubborn, gamma: 0.5, lead: true, trail: 2", 30, 0.30783},
       {"stubborn, gamma: 0.5, lead: true, equal_fork: true, trail: 1", 40, 0.56953},
       {"optimal", 40, 0.488663},
       {"optimal, gamma: 0.5", 35, 0.430177},
       {"optimal, gamma: 1", 30, 0.428571},
       {"optimal", 30, 0.3}}));
  CAPTURE(keys, power);
  const auto result =
      run_point(fmt::format("miners: [{{hash_power: {}%, strategy: {}}}, {{count: 3, hash_power: "
                            "rest}}]\nsimulation: {{blocks: 6e5}}",
                            power, keys));
  check_estimate(result.of("share", 0).simulated, share, 0.0025);
  CHECK(result.of("share", 0).theory->value == Approx(share).margin(2e-5));
  CHECK(judged(result, theory_verdict).verdict == Verdict::agrees);
  CHECK(keys.starts_with(result.theory.name));
}

TEST_CASE("short replications do not reject a strategy's theory") {
  const std::string keys =
      GENERATE("stubborn, lead: true, equal_fork: true",
               "stubborn, gamma: 0.9, lead: true, trail: 9", "optimal, gamma: 1", "optimal");
  const int warmup = GENERATE(0, 300);
  CAPTURE(keys, warmup);
  const auto result =
      run_point(fmt::format("miners: [{{hash_power: 2, strategy: {}}}, {{count: 3}}]\nsimulation: "
                            "{{blocks: 200, replications: 4000, warmup: {}}}",
                            keys, warmup));
  CHECK(judged(result, theory_verdict).verdict != Verdict::differs);
  CHECK_THAT(result.notes.back(),
             has("show in the " + keys.substr(0, keys.find(',')) + " miner's"));
}

TEST_CASE("real work, delays and retargeting leave a strategy near its share") {
  const auto [keys, share] = GENERATE(table<std::string, double>(
      {{"stubborn, lead: true, equal_fork: true", 0.56574}, {"optimal", 0.572507}}));
  const auto [setting, within] = GENERATE(table<std::string, double>(
      {{"simulation: {work: sha256, difficulty: 100, blocks: 8000}", 0.03},
       {"simulation: {blocks: 5e4}\nnetwork: {base_delay: 1ms}", 0.01},
       {"simulation: {blocks: 5e4}\nchain: {retarget: {every: 5000}}", 0.01}}));
  CAPTURE(keys, setting);
  const auto result = run_point(fmt::format(
      "miners: [{{hash_power: 2, gamma: 0.5, strategy: {}}}, {{count: 3}}]\n{}", keys, setting));
  check_estimate(result.of("share", 0).simulated, share, within);
}

TEST_CASE("a lead-stubborn miner matches by height where branches seldom tie") {
  const auto [rule, share] =
      GENERATE(table<std::string, double>({{"asert", 0.447}, {"lwma", 0.442}, {"cw144", 0.429}}));
  CAPTURE(rule);
  Prepared prepared(fmt::format(R"(
chain: {{retarget: {{algorithm: {}}}}}
miners: [{{hash_power: 35%, strategy: stubborn, lead: true, gamma: 0.5}}, {{hash_power: 65%}}]
simulation: {{blocks: 4e4}})",
                                rule));
  CHECK_FALSE(why_outdated(Tally{.revision = 3}, prepared.plan()).empty());
  check_estimate(prepared.experiment.run().points[0].of("share", 0).simulated, share, 0.009, 0.001);
}

TEST_CASE("a pool that withholds only at times gets each strategy's share in its time") {
  const std::string ties = GENERATE("first_seen", "random");
  constexpr double phase = 150'000;
  Prepared prepared(fmt::format(R"(
chain: {{block_interval: 1, ties: {0}}}
miners:
  - {{hash_power: 40%, schedule: [{{at: {1}, strategy: selfish}}, {{at: {2}, strategy: honest}}]}}
  - {{hash_power: rest, count: 3}}
simulation: {{blocks: 450000}})",
                                ties, phase, 2 * phase));
  std::array<double, 3> own{};
  std::array<double, 3> all{};
  std::array<int, 3> stale{};
  play(prepared.race(), 0, {.trace = [&](const Block& block, bool won) {
         const auto part = std::min<std::size_t>(2, static_cast<std::size_t>(block.time / phase));
         own.at(part) += won && block.miner == 0 ? 1 : 0;
         all.at(part) += won ? 1 : 0;
         stale.at(part) += won ? 0 : 1;
       }});
  // Eyal and Sirer's shares at a γ of 0 and ½. Its leads make the standard error about 0.003.
  CHECK(own[1] / all[1] == Approx(ties == "random" ? 0.52558 : 0.48372).margin(0.012));
  for (const std::size_t part : {0, 2})
    CHECK(own.at(part) / all.at(part) == Approx(0.4).margin(4 * std::sqrt(0.24 / phase)));
  CHECK(stale[0] == 0);
  CHECK(stale[2] <= 2);  // a tie that was open, and the block that it first answers
}

}  // namespace hashrace::sim
