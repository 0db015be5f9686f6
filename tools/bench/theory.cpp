// What `solve` costs under real forks, from reading the scenario to its result.
#include <fmt/format.h>

#include "tools/bench/measure.hpp"

namespace hashrace::bench {

void bench_theory() {
  constexpr std::string_view unlike = "transactions: {mean: 2000, stddev: 400}";
  constexpr std::string_view graph =
      "network: {block_bytes: {base: 1MB}, topology: {kind: random, degree: 4, regions: "
      "internet-2019, draws: 1}}";
  for (const auto& [what, yaml] : std::initializer_list<std::pair<std::string_view, std::string>>{
           {"1e6 alike miners", "miners: [{count: 1e6, delay: 60}]"},
           {"1,000 unlike miners", fmt::format("miners: [{{count: 1000, {}}}]\n"
                                               "network: {{delay_per_transaction: 30ms}}",
                                               unlike)},
           {"30 on a graph", fmt::format("miners: [{{count: 30}}]\n{}", graph)},
           {"300 on a graph, sampled", fmt::format("miners: [{{count: 300}}]\n{}", graph)}}) {
    const Work solve = [text = yaml] {
      const sim::Study study = sim::load_study(sim::source_from_text(text));
      return static_cast<double>(sim::Experiment(study, {.threads = 1}).solve().points.size());
    };
    const auto rates = best_rates({solve, bare_boost_loop}, 3);
    report(fmt::format("solve, {} / 1e8 bare draws", what), 1e3 / rates[0], 1e11 / rates[1], "ms",
           Aim::at_most, 1);
  }
}

}  // namespace hashrace::bench
