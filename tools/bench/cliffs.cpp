// Whole runs of the default length on one thread, in draws of the bare Boost loop.
#include <fmt/format.h>

#include <cstdlib>
#include <set>

#include "sim/estimate/json_values.hpp"
#include "sim/input/quantity.hpp"
#include "sim/scenario/policies.hpp"
#include "tools/bench/measure.hpp"
#include "tools/bench/random_scenario.hpp"
#include "tools/bench/run_time.hpp"

namespace hashrace::bench {
namespace {

constexpr double most_draws = 3e9;

/// For each second of processor time.
double bare_draws() {
  double best = 0;
  for (int round = 0; round < 3; ++round) {
    double draws = 0;
    const double seconds = cpu_seconds_of([&] { draws = bare_boost_loop(); });
    best = std::max(best, draws / seconds);
  }
  return best;
}

std::vector<std::pair<std::string_view, std::string>> known_cliffs() {
  const std::string policy = sim::Json(sim::optimal_policy_csv("45%", "0.5", "500")).dump();
  return {{"retargeting with random latency", R"(
chain: {block_interval: 13s, retarget: {}}
network: {topology: {kind: random, nodes: 1000, latency: {exponential: 100ms}}}
miners: [{count: 9}])"},
          {"a selfish miner, and equal hops", R"(
network: {topology: {kind: random, nodes: 1000, latency: 100ms}}
miners: [{hash_power: 30%, strategy: selfish}, {hash_power: rest, count: 8}])"},
          {"200 hoppers", R"(
chain: {block_interval: 13s, retarget: {algorithm: lwma}}
network: {block_bytes: {base: 20kB}, topology: {kind: random, nodes: 1000, regions: internet-2019}}
miners: [{hash_power: 200}, {count: 200, hop: {}}])"},
          {"a double spend on a ring", R"(
network: {delay_per_transaction: 4ms, topology: {kind: ring, nodes: 100, degree: 3, latency: 4s}}
miners:
  - {name: thief, hash_power: 3.62, transactions: 100}
  - {hash_power: 0.259, transactions: 2000}
  - {hash_power: 0.265, transactions: 500}
  - {hash_power: 0.39, transactions: 200, count: 10}
double_spend: {attacker: thief, confirmations: 30})"},
          {"a double spend with compact blocks", R"(
chain: {block_interval: 13s}
network:
  delay_per_transaction: 0s
  relay: {compact: {}}
  topology: {kind: random, nodes: 1000, regions: internet-2019}
miners:
  - {name: thief, hash_power: 10%, transactions: 80}
  - {hash_power: rest, count: 9, transactions: 80}
double_spend: {attacker: thief})"},
          {"LWMA over 2,640 blocks", R"(
chain: {block_interval: 1s, retarget: {algorithm: lwma, window: 2640}}
miners: [{name: all}])"},
          {"five points of a policy with branches of 500", R"(
miners: [{hash_power: 40%, gamma: 0.5, strategy: table, policy: p}, {hash_power: rest, count: 8}]
sweep: {network.base_delay: [0s, 1s, 2s, 5s, 10s]}
files: {p: )" + policy + "}"}};
}

std::uint64_t count_in(const char* variable, std::uint64_t otherwise) {
  const char* text = std::getenv(variable);
  return text != nullptr ? sim::parse_count(text) : otherwise;
}

struct Trial {
  std::uint64_t number = 0;
  RandomScenario scenario;
  RunTime time;
};

/// A scenario that is refused, or in which all miners stop, is drawn again.
Trial try_scenario(std::uint64_t number, double limit) {
  core::Random random(number, core::Purpose::solutions);
  while (true) {
    try {
      RandomScenario scenario = draw_scenario(random);
      const RunTime time = estimate_run_time(scenario.yaml, limit);
      return {number, std::move(scenario), time};
    } catch (const sim::InputError&) {
      continue;
    } catch (const sim::Stalled&) {
      continue;
    }
  }
}

void print_features(std::span<const Trial> trials, double limit) {
  std::map<std::string, std::pair<int, int>> counts;
  for (const auto& [number, scenario, time] : trials) {
    for (const auto& feature : std::set(scenario.features.begin(), scenario.features.end())) {
      counts[feature].first += time.total() > limit ? 1 : 0;
      ++counts[feature].second;
    }
  }
  for (const auto& [feature, count] : counts)
    fmt::print("  {:<44}{:>9} of {} missed\n", feature, count.first, count.second);
}

}  // namespace

void bench_cliffs() {
  const double draws = bare_draws();
  for (const auto& [name, yaml] : known_cliffs()) {
    const RunTime time = estimate_run_time(yaml, most_draws / draws);
    report(name, time.total() * draws / 1e9, most_draws / 1e9, "G draws", Aim::at_most, 1);
    fmt::print("  {:.3g} s, of which set-up takes {:.2f} s\n", time.total(), time.set_up);
  }
}

void bench_search() {
  const std::uint64_t first = count_in("HASHRACE_SEARCH_FIRST", 1);
  const std::uint64_t count = count_in("HASHRACE_SEARCH_COUNT", 500);
  const double draws = bare_draws();
  const double limit = most_draws / draws;
  std::vector<Trial> trials;
  trials.reserve(count);
  for (std::uint64_t i = 0; i < count; ++i) trials.push_back(try_scenario(first + i, limit));
  std::ranges::sort(trials, std::greater(), [](const Trial& each) { return each.time.total(); });
  const std::span misses(trials.begin(), std::ranges::find_if(trials, [&](const Trial& each) {
                           return each.time.total() <= limit;
                         }));
  report(fmt::format("random scenarios within {:g} G draws", most_draws / 1e9),
         static_cast<double>(count - misses.size()), static_cast<double>(count), "scenarios",
         Aim::at_least, 0.99);
  print_features(trials, limit);
  for (const auto& [number, scenario, time] : misses) {
    fmt::print("\n# {}: {:.3g} G draws; set-up {:.1f} s, races {:.0f} s, questions {:.0f} s\n{}\n",
               number, time.total() * draws / 1e9, time.set_up, time.races, time.questions,
               scenario.yaml);
  }
}

}  // namespace hashrace::bench
