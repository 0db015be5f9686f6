// Setting up large graphs, in passes of Boost's Dijkstra over the same graph.
#include <fmt/format.h>

#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

struct LargeGraph {
  std::string_view name;
  Internet internet;
  std::uint32_t passes;  ///< of the baseline, in a round
  double released;       ///< the passes that its set-up was worth in release 1.0, on a Zen 5
};

/// From the loaded scenario to the plan of its race.
Work set_ups_of(const sim::Study& study, unsigned threads) {
  return [&study, threads] {
    const sim::Experiment experiment(study, {.threads = threads});
    return 1;
  };
}

/// Whole runs at the default length, with a graph for each replication and with one for all.
void bench_draws(int miners) {
  const auto runs = [&](std::string_view draws) -> Work {
    return [yaml = fmt::format(R"(
network:
  block_bytes: {{base: 18kB}}
  topology: {{kind: random, nodes: 10000, degree: 8, regions: internet-2019{}}}
miners: [{{count: {}}}])",
                               draws, miners)] {
      run_scenario(yaml);
      return 1;
    };
  };
  const auto rates = best_rates({runs(""), runs(", draws: 1")}, 3);
  report(fmt::format("{} miners, 10,000 nodes: every draw / one", miners), 1e3 / rates[0],
         1e3 / rates[1], "ms", Aim::at_most, 2);
}

}  // namespace

void bench_set_up() {
  for (const int miners : {9, 10'000}) bench_draws(miners);
  for (const LargeGraph& graph :
       {LargeGraph{"100,000 nodes", {.nodes = 100'000}, 20, 310},
        LargeGraph{"10,000 varied",
                   {.miners = "[{count: 10000, transactions: {mean: 2000, stddev: 500}}]"},
                   600,
                   12800}}) {
    const sim::Study study =
        sim::load_study(sim::source_from_text(internet_scenario(graph.internet)));
    const sim::Roster roster = sim::draw_roster(study.points.front());
    const auto rates = best_rates({dijkstra_passes(*roster.network, graph.passes),
                                   set_ups_of(study, 1), set_ups_of(study, 2)},
                                  3);
    report(fmt::format("set-up, {} / a Dijkstra pass", graph.name), 1e3 / rates[1], 1e3 / rates[0],
           "ms", Aim::at_most, graph.released / 2);
    report(fmt::format("set-up, {}: two threads / one", graph.name), rates[2], rates[1], "a second",
           Aim::at_least, 1.5);
  }
}

}  // namespace hashrace::bench
