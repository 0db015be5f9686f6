// The game in the race, on one thread, against the time that the bare loop takes for 2·10⁹ draws.
#include <fmt/format.h>

#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

constexpr std::string_view adapted = ", retarget: {}";
constexpr std::string_view common_keys = "preset: paper\nsimulation: {warmup: 0}";

/// Of so many miners with each number of transactions.
std::string demand_game(int interval, std::string_view chain, int count = 1, int groups = 3) {
  std::string miners;
  for (int group = 1; group <= groups; ++group)
    miners += fmt::format("{{count: {}, transactions: {}}}, ", count, 100 * group);
  return fmt::format(
      "chain: {{block_interval: {}{}}}\nmarket: {{pricing: fixed, price: 100}}\nminers: [{}]\n"
      "game: {{}}\n{}",
      interval, chain, miners, common_keys);
}

/// Four miners, or groups, with 40, 30, 20 and 10% of the power.
std::string size_game(std::string_view chain, int count = 1) {
  std::string miners;
  for (int power = 4; power > 0; --power)
    miners += fmt::format("{{count: {}, hash_power: {}}}, ", count, power);
  return fmt::format(
      "chain: {{block_interval: 10{}}}\nminers: [{}]\ngame: {{max_transactions: 20000}}\n{}", chain,
      miners, common_keys);
}

}  // namespace

void bench_game() {
  const std::string halving = ", fee_halving: 500";
  const std::vector<std::tuple<std::string_view, std::string, double>> rows{
      {"demands, 10 s", demand_game(10, ""), 1},
      {"demands, 10 s, adapted", demand_game(10, adapted), 1},
      {"demands, 4 s", demand_game(4, ""), 1},
      {"demands, 2 s", demand_game(2, ""), 1},
      {"sizes, falling fees", size_game(halving), 1},
      {"sizes, falling fees, adapted", size_game(halving + std::string(adapted)), 1},
      {"sizes, a constant fee", size_game(""), 1},
      {"demands, 100 miners", demand_game(10, "", 25, 4), 10},
      {"sizes, 100 miners", size_game(halving, 25), 10}};
  for (const auto& [name, scenario, target] : rows) {
    const double loop = 2e9 / best_rates({bare_boost_loop}, 3)[0];
    const double ours = seconds_of([&yaml = scenario] { run_scenario(yaml); });
    report(fmt::format("{} / 2e9 draws", name), ours, loop, "s", Aim::at_most, target);
  }
}

}  // namespace hashrace::bench
