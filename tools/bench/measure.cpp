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
  fmt::print("{:<46}{:>9.4g}{:>9.4g} {:<11}{:>7.2f}  {} {:<4} {}\n", what, ours, baseline, unit,
             ratio, aim == Aim::at_least ? "≥" : "≤", target, met ? "met" : "MISSED");
  std::fflush(stdout);
}

sim::StudyResult run_scenario(const std::string& yaml, const sim::PlayOptions& options) {
  const sim::Study study = sim::load_study(sim::source_from_text(yaml));
  return sim::Experiment(study, {.threads = 1}).run(options);
}

std::string pools_scenario(int replications) {
  return fmt::format(R"(
chain: {{orphaning: longest_chain}}
network: {{base_delay: 1s}}
miners: [{{hash_power: 30}}, {{hash_power: 29}}, {{hash_power: 12}}, {{hash_power: 11}},
         {{hash_power: 8}}, {{hash_power: 5}}, {{hash_power: 3}}, {{hash_power: 1}}, {{hash_power: 1}}]
simulation: {{blocks: 52596, replications: {}}})",
                     replications);
}

std::string internet_scenario(std::string_view miners) {
  return fmt::format(R"(
network:
  block_bytes: {{base: 18kB}}
  topology: {{kind: random, degree: 8, regions: internet-2019}}
miners: [{{{}}}]
simulation: {{blocks: 100000, replications: 1}})",
                     miners);
}

}  // namespace hashrace::bench
