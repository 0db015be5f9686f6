// How the solver's time grows with the miners, at the paper's defaults and with varied blocks.
#include <fmt/format.h>

#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

Work solves_of(std::string_view pricing, std::string_view spread, int miners, int most) {
  const auto study = std::make_shared<sim::Study>(sim::load_study(sim::source_from_text(fmt::format(
      "preset: paper\nminers: [{{count: {}, transactions: {}}}]\nmarket: {{pricing: {}}}", miners,
      spread, pricing))));
  return
      [study, roster = sim::draw_roster(study->points[0]), repeats = std::min(100, most / miners)] {
        sim::SetUp set_up;
        for (int i = 0; i < repeats; ++i) sim::presolve(study->points[0], roster, set_up);
        return repeats;
      };
}

/// Reports the worst tenfold step from 100 miners up to `most`.
void bench_growth(std::string_view pricing, std::string_view label, std::string_view spread,
                  int most) {
  std::vector<Work> works;
  for (int miners = 100; miners <= most; miners *= 10)
    works.push_back(solves_of(pricing, spread, miners, most));
  const auto rates = best_rates(works);
  std::size_t worst = 1;
  for (std::size_t i = 1; i < rates.size(); ++i) {
    if (rates[i - 1] / rates[i] > rates[worst - 1] / rates[worst]) worst = i;
  }
  report(fmt::format("{}, {}: 1e{} / 1e{} miners", pricing, label, worst + 2, worst + 1),
         1e3 / rates[worst], 1e3 / rates[worst - 1], "ms", Aim::at_most, 15);
}

}  // namespace

void bench_solver() {
  for (const auto& [label, spread] : {std::pair{"alike", "{mean: 200, variance: 5}"},
                                      std::pair{"varied", "{mean: 2000, stddev: 400}"}}) {
    bench_growth("uniform", label, spread, 1'000'000);
    bench_growth("discriminatory", label, spread, 100'000);
  }
}

}  // namespace hashrace::bench
