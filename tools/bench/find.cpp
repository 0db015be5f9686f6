// `find` on one thread, against a plain run of its scenario at the value found.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "sim/estimate/json_values.hpp"
#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

struct Question {
  std::string_view name;
  std::string race;
  std::string_view find;
};

std::vector<Question> questions() {
  const std::string pools = "miners: " + nine_pools("honest");
  const auto withholder = [](std::string_view strategy) {
    return fmt::format(
        "miners: [{{name: a, strategy: {}, gamma: 0}}, {{name: b, hash_power: rest}}]", strategy);
  };
  constexpr std::string_view count =
      "key: network.base_delay, between: [0s, 10s], where: chain.stale_rate, "
      "equals: {count: 48, of: 53000}";
  constexpr std::string_view threshold =
      "key: miners.a.hash_power, between: [0%, 45%], where: miners.a.gain, equals: 0";
  return {
      {"delay for 2% stale", pools,
       "key: network.base_delay, between: [0s, 60s], where: chain.stale_rate, equals: 2%"},
      {"delay for a count", pools, count},
      {"the same, retargeting", pools + "\npreset: bitcoin", count},
      {"selfish threshold", withholder("selfish"), threshold},
      {"optimal threshold", withholder("optimal"), threshold},
      {"delay, no theory", pools,
       "key: network.base_delay, between: [0s, 60s], where: chain.block_interval, equals: 615s"},
      {"large graph, short race",
       pools + "\nnetwork: {topology: {kind: random, nodes: 5000, draws: 1}}\nsimulation: {blocks: "
               "1e4}",
       "key: network.topology.latency, between: [10ms, 10s], where: chain.stale_rate, "
       "equals: 0.5%"},
      {"latency of a graph", pools + "\nnetwork: {topology: {kind: random, nodes: 200, draws: 1}}",
       "key: network.topology.latency, between: [10ms, 10s], where: chain.stale_rate, "
       "equals: 0.5%"}};
}

}  // namespace

void bench_find() {
  constexpr double most_runs = 20;
  for (const Question& question : questions()) {
    const std::string yaml = fmt::format("{}\nfind: {{{}}}", question.race, question.find);
    sim::StudyResult result;
    const double ours = seconds_of([&] { result = run_scenario(yaml); });
    const sim::PointResult& point = result.points.front();
    sim::Json plain = resolved(*point.own_scenario);
    plain.erase("find");
    const double baseline = 1 / best_rates({[&] {
                                             run_scenario(plain.dump());
                                             return 1.0;
                                           }},
                                           3)[0];
    report(fmt::format("{} / a plain run", question.name), ours, baseline, "s", Aim::at_most,
           most_runs);
    const auto raced = static_cast<double>(point.run->replications);
    report("  the same in replications",
           raced + found_at(point, "find").at("replications").get<double>(), raced, "",
           Aim::at_most, most_runs);
  }
}

}  // namespace hashrace::bench
