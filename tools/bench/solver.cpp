// How the solver's time grows with the miners, at the paper's defaults and with varied blocks,
// and what the market of real forks takes.
#include <fmt/format.h>

#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

Work solves_of(const std::string& yaml, int repeats) {
  const auto study = std::make_shared<sim::Study>(sim::load_study(sim::source_from_text(yaml)));
  return [study, roster = sim::draw_roster(study->points[0]), repeats] {
    sim::SetUp set_up;
    for (int i = 0; i < repeats; ++i) sim::presolve(study->points[0], roster, set_up);
    return repeats;
  };
}

constexpr std::string_view alike = "{mean: 200, variance: 5}";

std::string crowd(int miners, std::string_view spread, std::string_view market) {
  return fmt::format("preset: paper\nminers: [{{count: {}, transactions: {}}}]\nmarket: {{{}}}",
                     miners, spread, market);
}

/// Reports the worst tenfold step from 100 miners up to `most`.
void bench_growth(std::string_view pricing, std::string_view label, std::string_view spread,
                  int most) {
  std::vector<Work> works;
  for (int miners = 100; miners <= most; miners *= 10)
    works.push_back(solves_of(crowd(miners, spread, fmt::format("pricing: {}", pricing)),
                              std::min(100, most / miners)));
  const auto rates = best_rates(works);
  std::size_t worst = 1;
  for (std::size_t i = 1; i < rates.size(); ++i) {
    if (rates[i - 1] / rates[i] > rates[worst - 1] / rates[worst]) worst = i;
  }
  report(fmt::format("{}, {}: 1e{} / 1e{} miners", pricing, label, worst + 2, worst + 1),
         1e3 / rates[worst], 1e3 / rates[worst - 1], "ms", Aim::at_most, 15);
}

void bench_fork_market() {
  const std::string trio = R"(
preset: paper
chain: {block_interval: 10s, orphaning: longest_chain}
miners: [{transactions: 100}, {transactions: 200}, {transactions: 300}]
market: {pricing: fixed, price: 100)";
  const double game = seconds_of([&] { run_scenario(trio + "}\ngame: {}"); });
  const double market = 1 / best_rates({solves_of(trio + ", model: forks}", 100)})[0];
  report("forks, three miners: the market / the game", 1e3 * market, 1e3 * game, "ms", Aim::at_most,
         0.01);
  for (const std::string_view pricing : {"uniform", "discriminatory"}) {
    const std::string yaml =
        crowd(10'000, alike, fmt::format("model: forks, pricing: {}", pricing));
    const double loop = 2e9 / best_rates({bare_boost_loop}, 3)[0];
    report(fmt::format("forks, {}: 1e4 miners / 2e9 draws", pricing),
           seconds_of(solves_of(yaml, 1)), loop, "s", Aim::at_most, 1);
  }
}

/// Ten providers with unequal costs, and some with a capacity.
void bench_providers(std::string_view label, std::string_view spread) {
  std::string providers;
  for (int k = 0; k < 10; ++k)
    providers += fmt::format("{{cost_rate: {}, capacity: {}}}, ", 0.05 + 0.0005 * k, 40 + 20 * k);
  const std::string market = fmt::format("max_demand: 1000, providers: [{}]", providers);
  const auto rates = best_rates({solves_of(crowd(1000, spread, market), 1),
                                 solves_of(crowd(10'000, spread, market), 1), bare_boost_loop},
                                3);
  report(fmt::format("ten providers, {}: 1e4 miners / 1e8 draws", label), 1 / rates[1],
         1e8 / rates[2], "s", Aim::at_most, 1);
  report(fmt::format("ten providers, {}: 1e4 / 1e3 miners", label), 1e3 / rates[1], 1e3 / rates[0],
         "ms", Aim::at_most, 15);
}

}  // namespace

void bench_solver() {
  for (const auto& [label, spread] :
       {std::pair{"alike", alike},
        std::pair{"varied", std::string_view("{mean: 2000, stddev: 400}")}}) {
    bench_growth("uniform", label, spread, 1'000'000);
    bench_growth("discriminatory", label, spread, 100'000);
    bench_providers(label, spread);
  }
  bench_fork_market();
}

}  // namespace hashrace::bench
