#include "tools/bench/measure.hpp"

#include <fmt/format.h>

namespace hashrace::bench {

double seconds_of(const std::function<void()>& task) {
  const auto start = std::chrono::steady_clock::now();
  task();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::vector<double> best_rates(const std::vector<Work>& works, int rounds) {
  std::vector<double> best(works.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < works.size(); ++i) {
      double amount = 0;
      const double seconds = seconds_of([&] { amount = works[i](); });
      best[i] = std::max(best[i], amount / seconds);
    }
  }
  return best;
}

void report(std::string_view what, double ours, double baseline, std::string_view unit, Aim aim,
            double target) {
  const double ratio = ours / baseline;
  const bool met = aim == Aim::at_least ? ratio >= target : ratio <= target;
  fmt::print("{:<46}{:>9.4g}{:>9.4g} {:<11}{:>9.3g}  {} {:<6} {}\n", what, ours, baseline, unit,
             ratio, aim == Aim::at_least ? "≥" : "≤", target, met ? "met" : "MISSED");
  std::fflush(stdout);
}

sim::StudyResult run_scenario(const std::string& yaml, const sim::PlayOptions& options) {
  const sim::Study study = sim::load_study(sim::source_from_text(yaml));
  return sim::Experiment(study, {.threads = 1}).run(options);
}

std::string nine_pools(std::string_view strategy) {
  std::string miners = fmt::format("[{{hash_power: {}, strategy: {}}}", pool_powers[0], strategy);
  for (const int power : std::span(pool_powers).subspan(1))
    miners += fmt::format(", {{hash_power: {}}}", power);
  return miners + "]";
}

std::string pools_scenario(int replications, double delay, std::string_view strategy) {
  return fmt::format(R"(
chain: {{orphaning: longest_chain}}
network: {{base_delay: {}}}
miners: {}
simulation: {{blocks: 52596, warmup: 0, replications: {}}})",
                     delay, nine_pools(strategy), replications);
}

std::string internet_scenario(const Internet& internet) {
  return fmt::format(R"(
preset: paper
chain: {{block_interval: {}}}
network:
  block_bytes: {{base: 18kB}}
  topology: {{kind: random, nodes: {}, degree: 8, regions: internet-2019, draws: 1}}
miners: {}
simulation: {{blocks: {}, warmup: 0, replications: 1}})",
                     internet.block_interval, internet.nodes,
                     internet.miners.value_or(fmt::format("[{{count: {}}}]", internet.nodes)),
                     internet.blocks);
}

}  // namespace hashrace::bench
